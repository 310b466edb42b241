package scan

import (
	"strings"

	"ldblocks/core/geno"
)

// Filters choose variants. The fields are those of core.Options.
type Filters struct {
	KeepVariant     func(name string) bool
	KeepFailed      bool
	MinQuality      float64
	MAF, MaxMissing float64
	AllowEmpty      bool
	// MAFSlack keeps also the variants that fall short of MAF by up to this share of
	// it, for a later pass that applies MAF within each population.
	MAFSlack float64
}

// A judge applies the filters, and keeps what is needed to explain their losses.
type judge struct {
	*Filters
	samples *sampleSet
	lost    *Lost
	missing *missingCounts
	classes classCutter
	shares  *shareMaker // nil unless the store keeps shares

	// The variants lost to a limit, by the looser one that would have passed them.
	byMissing, byQuality, byMAF ladder
	failures                    map[string]int64 // by FILTER
	imputed                     int64            // records with a quality
}

// mostFailures bounds the different values of FILTER that are counted.
const mostFailures = 100

func newJudge(f *Filters, samples *sampleSet, lost *Lost, missing *missingCounts) *judge {
	return &judge{
		Filters: f, samples: samples, lost: lost, missing: missing, failures: map[string]int64{},
		byMissing: ladder{limits: []float64{0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1}},
		byQuality: ladder{limits: []float64{0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0}, least: true},
		byMAF:     ladder{limits: []float64{0.4, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.001, 0}, least: true},
	}
}

// judge reports whether v is kept, and stores its counts in c. If not, it counts v as
// lost to the first filter that it fails. The calls of a polyploid variant become its classes.
func (j *judge) judge(v *geno.Variant, c *counts) (keep bool) {
	if !j.passesSite(v) {
		return false
	}
	if j.shares != nil {
		callFromDosages(v)
	}
	anyMissing := j.samples.count(v.Calls, c)
	j.missing.add(v.Calls, anyMissing)
	if v.Notes&geno.Polyploid != 0 {
		j.classes.recode(v, j.samples, c)
	}
	if j.shares != nil {
		j.shares.add(v, j.samples, c)
	}
	missing := float64(c.missing) / float64(len(j.samples.indices))
	switch maf := float64(c.minor()) / float64(c.alleles); {
	case c.alleles == 0:
		j.lost.Missingness++
	case missing > j.MaxMissing:
		j.lost.Missingness++
		j.byMissing.add(missing)
	case maf == 0:
		j.lost.Monomorphic++
	case maf < j.MAF*(1-j.MAFSlack):
		j.lost.Rare++
		j.byMAF.add(maf)
	default:
		return true
	}
	return false
}

// passesSite applies the filters that do not look at calls.
func (j *judge) passesSite(v *geno.Variant) bool {
	imputed := v.Notes&geno.Imputed != 0
	if imputed {
		j.imputed++
	}
	switch {
	case v.Notes&geno.Unplaced != 0:
		j.lost.Unplaced++
	case j.KeepVariant != nil && !j.KeepVariant(v.Name()):
		j.lost.Excluded++
	case v.Notes&geno.FailedFilter != 0 && !j.KeepFailed:
		j.lost.FailedFilter++
		if _, known := j.failures[v.Filter]; known || len(j.failures) < mostFailures {
			j.failures[strings.Clone(v.Filter)]++
		}
	case v.Notes&geno.NoGenotypes != 0:
		j.lost.NoGenotypes++
	case imputed && j.MinQuality > 0 && v.Quality < float32(j.MinQuality): // so that 0.7 in a file meets 0.7
		j.lost.LowQuality++
		j.byQuality.add(float64(v.Quality) + 1e-7)
	default:
		return true
	}
	return false
}

// A ladder counts values by the first of some ever looser limits that they meet.
type ladder struct {
	limits []float64
	least  bool // the limits are lower ones
	counts [16]int64
}

func (l *ladder) add(x float64) {
	for i, limit := range l.limits {
		if l.least && x >= limit || !l.least && x <= limit {
			l.counts[i]++
			return
		}
	}
}

// loosened returns the tightest limit that four in five of the values meet, and
// how many do.
func (l *ladder) loosened() (limit float64, passing int64) {
	var all int64
	for _, n := range l.counts {
		all += n
	}
	for i, limit := range l.limits {
		if passing += l.counts[i]; 5*passing >= 4*all {
			return limit, passing
		}
	}
	return 0, 0
}
