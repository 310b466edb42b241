package spectral

// Which samples lie far from their own population?
//
// One foreigner among many raises no component, and on the components that there are
// lies among the others. But both alleles of each of its genotypes come from the same
// foreign frequencies, so they stray from the cohort's together. The product of the two
// standardised alleles, averaged over the variants, measures that: it is the inbreeding
// coefficient F̂ III of Yang et al. (2011). Two other causes are taken off it:
//
//   - what the sample's place on the components explains, so that an admixed sample is not named;
//   - the share of its genome in runs of homozygosity, so that a child of relatives is not.
//
// A sample is distant if what remains is far over the rest of its cluster.

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// distantDeviations is how many standard deviations a distant sample is over the median
	// of its cluster. Chance gives that to one sample in three million.
	distantDeviations = 5
	// leastExcess is the least that it is over. Another continent gives people 0.1 to 0.5,
	// and another part of their own under 0.05.
	leastExcess = 0.07
)

// distant returns the samples that lie far from their cluster. It passes over those that
// are named for another reason, and families, whose members fit them unevenly.
func (s *screener) distant(ctx context.Context, res *Result, p *panel, whole *components) ([]int, error) {
	tallies, err := s.tallyHomozygosity(ctx, p)
	if err != nil {
		return nil, err
	}
	slopes, err := s.varianceSlopes(ctx, p, whole, res.K-1)
	if err != nil {
		return nil, err
	}
	named := make([]bool, s.samples)
	for _, a := range res.Aside {
		named[a.Sample] = true
	}
	for _, i := range res.FewCalls {
		named[i] = true
	}
	members := make([][]int, res.K)
	unexplained := make([]float64, s.samples)
	for i, c := range res.Labels {
		if named[i] || slices.Contains(res.Families, c) {
			continue
		}
		members[c] = append(members[c], i)
		// About the frequencies that the sample's components predict, the mean product is
		// explained, and random mating would give its genotypes the variance expected.
		x := res.PCs[i][:res.K-1]
		explained := floats.Dot(x, x) / 2 / float64(len(p.variants))
		expected := 1 - explained + floats.Dot(x, slopes)
		unexplained[i] = (tallies.meanProduct(i)-explained)/expected - tallies.shareInRuns(i)
	}
	meanSquare := p.inbredMeanSquare()
	var distant []int
	for _, cluster := range members {
		chance := math.Sqrt(productVariance(tallies.inbreeding(cluster), meanSquare) / float64(4*tallies.quads))
		distant = append(distant, farAbove(cluster, unexplained, chance)...)
	}
	slices.Sort(distant)
	return distant, nil
}

// inbredMeanSquare returns that of the product of a call's two standardised alleles where
// they are one allele twice: p/q + q/p − 1, over the panel's variants. A rare allele makes it large.
func (p *panel) inbredMeanSquare() (meanSquare float64) {
	for j := range p.variants {
		values := &p.quads[j/4].values[j%4]
		meanSquare += ((values[0]*values[0]+values[3]*values[3])/2 - 1) / float64(len(p.variants))
	}
	return meanSquare
}

// productVariance returns the variance of that product. An outbred call has the mean 0 and
// the mean square 1, and an inbred one the mean 1.
func productVariance(inbreeding, inbredMeanSquare float64) float64 {
	return max(1, 1-inbreeding+inbreeding*inbredMeanSquare-inbreeding*inbreeding)
}

// farAbove returns the members of a cluster whose values are far over the others'. The
// values have at least the standard deviation chance.
func farAbove(members []int, values []float64, chance float64) (far []int) {
	excess := make([]float64, len(members))
	for at, i := range members {
		excess[at] = values[i]
	}
	subtractMedian(excess)
	least := max(leastExcess, distantDeviations*max(robustDeviation(excess), chance))
	for at, i := range members {
		if excess[at] >= least {
			far = append(far, i)
		}
	}
	return far
}

// varianceSlopes returns how the mean variance of a standardised genotype changes along
// each of d components. For a variant that slope is (1 − 2p)/√(2pq) times its loading,
// and the factor is the entry of a heterozygote.
func (s *screener) varianceSlopes(ctx context.Context, p *panel, c *components, d int) ([]float64, error) {
	if err := p.findLoadings(ctx, c, d, s.opts.Threads); err != nil {
		return nil, err
	}
	slopes := make([]float64, d)
	for k := range slopes {
		for j, loading := range c.v[k] {
			slopes[k] += loading * p.quads[j/4].values[j%4][1]
		}
		slopes[k] /= float64(len(p.variants))
	}
	return slopes, nil
}
