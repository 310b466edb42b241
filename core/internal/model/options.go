package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

const (
	// NoAnswer marks a missing answer.
	NoAnswer = math.MinInt
	// MaxCategories is the most categories that an item may have.
	MaxCategories = 32
)

// A Table holds ordinal data.
type Table struct {
	IDs   []string // one for each sample
	Items []Item
}

// An Item is one column of a Table.
type Item struct {
	Name    string
	Answers []int // one for each sample, or NoAnswer
}

// Options has the fields of core.FitOptions, which describes them.
type Options struct {
	TopVariance                                        int
	Correlation, Weights, Partition, Precision, Select string
	Tau                                                float64
	Resolutions, Lambda                                []float64
	PaperRepair, LambdaPerClass, Refine                bool
}

// The choices of Options: correlations, weights, partitions, estimators, criteria.
const (
	Polychoric, Pearson                         = "polychoric", "pearson"
	ScoreWeights, FilteredWeights, PaperWeights = "score", "filtered", "paper"
	Leiden, Components, OneBlock                = "leiden", "components", "none"
	GraphicalLasso, CLIME, NoPrecision          = "glasso", "clime", "none"
	CrossValidation, EBIC                       = "cv", "ebic"
)

// Check reports the first option that is out of range.
func (o *Options) Check() error {
	bad := func(v float64) bool { return !(v > 0) || math.IsInf(v, 0) }
	switch {
	case o.TopVariance < 0 || o.TopVariance == 1:
		return fmt.Errorf("the number of variants of top variance must be at least 2, not %d", o.TopVariance)
	case !(o.Tau >= 0 && o.Tau < 1):
		return fmt.Errorf("tau must be at least 0 and below 1, not %g", o.Tau)
	case len(o.Resolutions) == 0 || slices.ContainsFunc(o.Resolutions, bad):
		return fmt.Errorf("resolutions must be one or more positive numbers, not %v", o.Resolutions)
	case len(slices.Compact(slices.Sorted(slices.Values(o.Resolutions)))) < len(o.Resolutions):
		return fmt.Errorf("a resolution is given twice in %v", o.Resolutions)
	case len(o.Resolutions) > 1 && o.Partition != Leiden:
		return errors.New("only the leiden partition has resolutions")
	case slices.ContainsFunc(o.Lambda, bad):
		return fmt.Errorf("lambda must be positive, not %v", o.Lambda)
	case len(o.Lambda) > 0 && o.Precision == CLIME && slices.Max(o.Lambda) >= 1:
		return fmt.Errorf("lambda must be below 1 for CLIME, whose estimate is otherwise zero, not %v", o.Lambda)
	}
	return errors.Join(
		oneOf("correlation", o.Correlation, Polychoric, Pearson),
		oneOf("weights", o.Weights, ScoreWeights, FilteredWeights, PaperWeights),
		oneOf("partition", o.Partition, Leiden, Components, OneBlock),
		oneOf("precision", o.Precision, GraphicalLasso, CLIME, NoPrecision),
		oneOf("criterion", o.Select, CrossValidation, EBIC),
	)
}

func oneOf(what, got string, allowed ...string) error {
	if slices.Contains(allowed, got) {
		return nil
	}
	return fmt.Errorf("the %s must be one of %v, not %q", what, allowed, got)
}
