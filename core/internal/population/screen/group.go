package screen

import (
	"cmp"
	"math/bits"
	"slices"

	"ldblocks/core/geno"
)

// Why a sample is set aside.
const (
	Outlier   = "outlier"
	Related   = "related"
	Duplicate = "duplicate"
)

// An Aside is a sample that is left out of the search for clusters.
type Aside struct {
	Sample int
	Reason string
}

const (
	// A family has under mostFamily samples. From there on it can have LD of its own.
	mostFamily = 20
	// The share of a direction's weight that a group must hold. Kinship is evidence
	// in itself, and many like families share their components.
	strangerShare, familyShare = 0.6, 0.3
	// standsOut is the least ratio to the singular values of noise of a direction
	// that strangers carry.
	standsOut = 1.15
	// A group that is farOut times the noise, and notable, is always named.
	farOut = 2
	// Kinships: the lower limit of the second degree, and of identical samples.
	closeKin, identical = 0.088, 0.354
)

// A Cohort is what FindGroups needs to know of the samples.
type Cohort struct {
	// Genotypes returns a sample's calls, with a bit for each variant.
	Genotypes func(sample int) geno.Calls
	Variants  int
	// StandsFor is how many samples there are for each that the matrix has.
	StandsFor float64
}

// Levels are the singular values by which a direction is judged. Most
// cohorts have relatives and local kinds far below their populations, and setting
// those aside would change nothing.
type Levels struct {
	// Noise is typical of the components that mean nothing.
	Noise float64
	// Decisive is the least that could change the clusters.
	Decisive float64
	// Notable is the least that stands apart from the noise.
	Notable float64
	// First says that nothing has been peeled off yet. Only then is what could not change
	// the clusters worth naming: a family or a lone outlier that is Notable, duplicates,
	// and weak long stretches. Later each would bare the next.
	First bool
}

// matter reports whether a group with a direction of some strength is set aside.
func (l Levels) matter(group []Aside, family bool, strength float64) bool {
	named := group[0].Reason == Duplicate || (family || len(group) == 1) && strength >= l.Notable
	return l.decides(strength) || l.First && named
}

// decides reports whether a group of some strength is set aside, whatever its kind.
func (l Levels) decides(strength float64) bool {
	return strength >= min(l.Decisive, max(l.Notable, farOut*l.Noise))
}

// Concentrated reports whether few samples hold most of component k. It is the
// quick sign that FindGroups is worth its cost.
func (s *Space) Concentrated(k int) bool {
	fourth := 0.0
	for _, x := range s.U[k] {
		fourth += x * x * x * x
	}
	return fourth*1.5*mostFamily > 1
}

// FindGroups returns the small groups of samples that carry a direction among the
// first r components, other than those of stretches.
//
// If g samples have a direction to themselves, UUᵀ is 1/g between any two of them
// and 0 between them and the rest, however the components mix. So each sample with
// a large diagonal entry seeds a group: those whose entry with it is half as large.
func (s *Space) FindGroups(r int, levels Levels, c Cohort, stretches Carried) (groups [][]Aside) {
	c.Genotypes = remembered(c.Genotypes)
	taken, entries := map[int]bool{}, make([]float64, len(s.U[0]))
	for _, seed := range s.seeds(r) {
		d := make(direction, r)
		for k := range d {
			d[k] = s.U[k][seed]
		}
		if taken[seed] || !d.normalise() || d.overlaps(stretches.directions) {
			continue
		}
		d.combine(entries, s.U)
		var members []int
		share := 0.0
		for i, x := range entries {
			if x >= entries[seed]/2 {
				members, share = append(members, i), share+x*x
			}
		}
		if len(members) >= mostFamily || 5*len(members) > s.Samples || share < familyShare {
			continue
		}
		// Any r directions give each sample about r/n.
		byChance := min(0.75, float64(r*len(members))/float64(s.Samples))
		share = (share - byChance) / (1 - byChance)
		strength := s.strength(d)
		if share < familyShare || !levels.First && !levels.decides(strength) {
			continue
		}
		group, family := c.describe(members)
		strangers := s.tooFew(len(members), c.StandsFor) && strength >= standsOut*levels.Noise
		carries := family || strangers && share >= strangerShare
		if !carries || !levels.matter(group, family, strength) {
			continue
		}
		groups = append(groups, slices.DeleteFunc(group, func(a Aside) bool { return taken[a.Sample] }))
		for _, i := range members {
			taken[i] = true
		}
	}
	return groups
}

// remembered asks only once for each sample, which may be in many groups.
func remembered(genotypes func(int) geno.Calls) func(int) geno.Calls {
	known := map[int]geno.Calls{}
	return func(sample int) geno.Calls {
		if _, ok := known[sample]; !ok {
			known[sample] = genotypes(sample)
		}
		return known[sample]
	}
}

// seeds returns the samples with most weight in the first r components, most first.
func (s *Space) seeds(r int) (seeds []int) {
	weight := make([]float64, len(s.U[0]))
	for i := range weight {
		for _, u := range s.U[:r] {
			weight[i] += u[i] * u[i]
		}
		if weight[i]*1.25*mostFamily > 1 {
			seeds = append(seeds, i)
		}
	}
	slices.SortStableFunc(seeds, func(a, b int) int { return cmp.Compare(weight[b], weight[a]) })
	return seeds
}

// tooFew reports whether so many unrelated samples are outliers, and not a population.
func (s *Space) tooFew(size int, standsFor float64) bool {
	return size < 5 && 6*size <= s.Samples || float64(size)*standsFor < 10 && 20*size <= s.Samples
}

// describe gives each member its reason, by its closest kin among the others, and
// reports whether on average they are close kin.
func (c Cohort) describe(members []int) (group []Aside, family bool) {
	calls, closest := make([]geno.Calls, len(members)), make([]float64, len(members))
	sum, pairs := 0.0, 0.0
	for a, i := range members {
		calls[a] = c.Genotypes(i)
		for b := range a {
			k := kinship(calls[a], calls[b], c.Variants)
			closest[a], closest[b], sum, pairs = max(closest[a], k), max(closest[b], k), sum+k, pairs+1
		}
	}
	for a, i := range members {
		reason := Outlier
		if closest[a] >= identical {
			reason = Duplicate
		} else if closest[a] >= closeKin {
			reason = Related
		}
		group = append(group, Aside{i, reason})
	}
	return group, pairs > 0 && sum >= closeKin*pairs
}

// kinship returns the estimate of KING-robust (Manichaikul et al. 2010) from m
// variants, which is about 0 for strangers of one population, whatever its allele
// frequencies. It rests on heterozygous calls, so inbred lines are only told to be
// identical, by agreeing at 98% of their calls.
func kinship(a, b geno.Calls, m int) float64 {
	var hetsA, hetsB, opposite, differ int
	for w := range a.Any {
		missing := a.Both[w]&^a.Any[w] | b.Both[w]&^b.Any[w]
		hetA, hetB := a.Any[w]&^a.Both[w]&^missing, b.Any[w]&^b.Both[w]&^missing
		m -= bits.OnesCount64(missing)
		hetsA, hetsB = hetsA+bits.OnesCount64(hetA), hetsB+bits.OnesCount64(hetB)
		opposite += bits.OnesCount64((a.Any[w] ^ b.Any[w]) &^ (hetA | hetB | missing))
		differ += bits.OnesCount64(hetA ^ hetB)
	}
	if 50*(differ+opposite) < m {
		return 0.5
	}
	return max(-0.5, 0.5-float64(differ+4*opposite)/float64(4*max(min(hetsA, hetsB), 1)))
}
