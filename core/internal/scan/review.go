package scan

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"ldblocks/core/geno"
)

// A loss is what one filter took.
type loss struct {
	count  int64
	reason string // follows the count
	advice string
	// usual is the share of the records that reach the filter which it may take
	// without a warning.
	usual float64
}

// fewVariants is how few must be left for rare and monomorphic variants to get
// a warning. In sequence data it is usual that nearly all are.
const fewVariants = 20

// losses lists the filters in the order in which they apply.
func (j *judge) losses(kept int64) []loss {
	loosen := func(flag string, l *ladder) string {
		if limit, passing := l.loosened(); passing > 0 {
			return fmt.Sprintf("%s %g would pass %d of them", flag, limit, passing)
		}
		return ""
	}
	usualRare := 1.0
	if kept < fewVariants {
		usualRare = 0.9
	}
	lost := j.lost
	return []loss{
		{lost.Unplaced, "with no position", "", 0.5},
		{lost.Excluded, "by --extract or --exclude", "", 1},
		{lost.FailedFilter, "failing FILTER" + j.failureValues(), "--keep-failed keeps them", 0.1},
		{lost.NoGenotypes, "with no genotypes", "", 0.5},
		{
			lost.LowQuality, fmt.Sprintf("with an imputation quality under --min-info %g", j.MinQuality),
			loosen("--min-info", &j.byQuality), 0.8,
		},
		{
			lost.Missingness, fmt.Sprintf("with more missing calls than --geno %g", j.MaxMissing),
			loosen("--geno", &j.byMissing), 0.5,
		},
		{lost.Monomorphic, "monomorphic", "", usualRare},
		{lost.Rare, fmt.Sprintf("rarer than --maf %g", j.MAF), loosen("--maf", &j.byMAF), usualRare},
	}
}

// failureValues lists the commonest values of FILTER that failed, in brackets.
func (j *judge) failureValues() string {
	const shown = 5
	values := slices.SortedFunc(maps.Keys(j.failures), func(a, b string) int {
		return cmp.Or(cmp.Compare(j.failures[b], j.failures[a]), cmp.Compare(a, b))
	})
	if values = slices.DeleteFunc(values, func(v string) bool { return v == "" }); len(values) == 0 {
		return ""
	}
	for i, value := range values {
		values[i] = fmt.Sprintf("%d %.60q", j.failures[value], value)
	}
	if len(values) > shown {
		values = append(values[:shown], "and others")
	}
	return " (" + strings.Join(values, ", ") + ")"
}

// review explains a pass that left too little to work on, and warns of whatever
// else in it should not go unseen.
func (p *pass) review(src geno.Source) error {
	o, s := p.opts, p.store
	switch {
	case len(s.Kept) < o.LeastSamples:
		return fmt.Errorf("too few samples: %d of %d are kept, and at least %d are needed",
			len(s.Kept), len(src.Samples()), o.LeastSamples)
	case s.VariantsKept > 0:
		p.warnOfLosses()
		p.warnOfQuality()
	case o.AllowEmpty:
		o.Warn(p.explainEmpty(src))
	default:
		return errors.New(p.explainEmpty(src))
	}
	return nil
}

func (p *pass) warnOfLosses() {
	s := p.store
	reached := s.VariantsIn
	for _, l := range p.judge.losses(s.VariantsKept) {
		if share := float64(l.count) / float64(reached); share > l.usual {
			message := fmt.Sprintf("the filters took %d of the %d variants, %s", l.count, s.VariantsIn, l.reason)
			if l.advice != "" {
				message += "; " + l.advice
			}
			p.opts.Warn(message)
			s.Depleted = s.Depleted || share >= 0.9
		}
		reached -= l.count
	}
}

func (p *pass) warnOfQuality() {
	switch s, least := p.store, p.opts.MinQuality; {
	case least > 0 && p.judge.imputed == 0:
		p.opts.Warn("--min-info had no effect: no variant has an imputation quality, such as R2, DR2 or INFO")
	case least == 0 && 20*s.Noted.PoorlyImputed > s.VariantsKept:
		p.opts.Warn(fmt.Sprintf("%d of the %d variants kept are poorly imputed, with a quality under %g, "+
			"which blurs their LD; drop them with --min-info, such as --min-info 0.8",
			s.Noted.PoorlyImputed, s.VariantsKept, poorQuality))
	}
}

// explainEmpty says what took every variant.
func (p *pass) explainEmpty(src geno.Source) string {
	if p.store.VariantsIn == 0 {
		why := ""
		if explainer, ok := src.(interface{ WhyEmpty() string }); ok {
			why = explainer.WhyEmpty()
		}
		return cmp.Or(why, "there are no variants to read")
	}
	var losses []string
	for _, l := range p.judge.losses(0) {
		if l.count > 0 && l.advice != "" {
			losses = append(losses, fmt.Sprintf("%d %s (%s)", l.count, l.reason, l.advice))
		} else if l.count > 0 {
			losses = append(losses, fmt.Sprintf("%d %s", l.count, l.reason))
		}
	}
	return fmt.Sprintf("no variants are left of %d: the filters took %s",
		p.store.VariantsIn, strings.Join(losses, ", "))
}
