package core

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A Table holds ordinal data, such as the answers to a survey.
type Table struct {
	IDs   []string // one for each sample
	Items []Item
}

// An Item is one column of a Table. Its categories are the distinct values of
// Answers, of which only the order matters.
type Item struct {
	Name    string
	Answers []int // one for each sample, or NoAnswer
}

const (
	// NoAnswer marks a missing answer.
	NoAnswer = math.MinInt
	// MaxCategories is the most categories that an item may have.
	MaxCategories = 32
)

// FitOptions control Steps 2 and 3 of Fit and FitGenotypes, and name their
// choices as the flags of "ldblocks fit" do. Start from DefaultFitOptions.
type FitOptions struct {
	// TopVariance keeps only that many variants, those whose allele counts vary
	// most; 0 keeps all. FitGenotypes only.
	TopVariance int `json:"top_variance"`

	Correlation Correlation `json:"correlation"`
	Weights     Weights     `json:"weights"`
	// Tau is the paper's τ₁: a smaller |ρ| adds nothing to a weight, and joins no
	// components. If it is 0, components are joined by a significance test.
	Tau       float64     `json:"tau"`
	Partition Partitioner `json:"partition"`
	// Resolutions are those of modularity. Step 3 uses the blocks of the first.
	Resolutions []float64 `json:"resolutions"`

	Precision Estimator `json:"precision"`
	// PaperRepair gives Step 3 the correlations as estimated, adding to the
	// diagonal of a block that is not positive definite. Otherwise values at
	// ±0.999 are first pulled in, and the diagonal is scaled back to 1.
	PaperRepair bool `json:"paper_repair"`
	// Lambda is the penalty of all classes, or of each. If it is empty, Select
	// chooses one for all classes or, with LambdaPerClass, for each.
	Lambda         []float64 `json:"lambda"`
	Select         Criterion `json:"select"`
	LambdaPerClass bool      `json:"lambda_per_class"`

	// Refine moves each sample to its likeliest class once, and fits again.
	Refine bool `json:"refine"`
}

// DefaultFitOptions returns the defaults of "ldblocks fit".
func DefaultFitOptions() FitOptions {
	return FitOptions{
		Correlation: Polychoric, Weights: ScoreWeights, Partition: Leiden, Resolutions: []float64{1},
		Precision: GraphicalLasso, Select: CrossValidation,
	}
}

// A Correlation is a measure of dependence between two items within a class.
type Correlation string

// The correlations.
const (
	Polychoric Correlation = "polychoric"
	Pearson    Correlation = "pearson" // of the answers as numbers
)

// Weights say how the classes' correlations ρ, and their test statistics z,
// combine into the weight of a pair of items.
type Weights string

// The weights. Means are over the classes in which the pair is informative.
const (
	ScoreWeights    Weights = "score"    // max(0, mean of z² − 1)
	FilteredWeights Weights = "filtered" // as in Call: mean of |ρ|·[|z| > 1.96] by class size
	PaperWeights    Weights = "paper"    // mean of |ρ|
)

// A Partitioner divides items into blocks.
type Partitioner string

// The partitioners.
const (
	Leiden     Partitioner = "leiden"     // communities of the weights, by modularity
	Components Partitioner = "components" // joined by a large correlation in any class
	OneBlock   Partitioner = "none"       // all items together
)

// An Estimator finds sparse precision matrices.
type Estimator string

// The estimators.
const (
	GraphicalLasso Estimator = "glasso"
	CLIME          Estimator = "clime"
	NoPrecision    Estimator = "none"
)

// A Criterion chooses the penalty λ.
type Criterion string

// The criteria.
const (
	CrossValidation Criterion = "cv" // five-fold
	EBIC            Criterion = "ebic"
)

// Check reports the first option that is out of range.
func (o *FitOptions) Check() error {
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

func oneOf[T ~string](what string, got T, allowed ...T) error {
	if slices.Contains(allowed, got) {
		return nil
	}
	return fmt.Errorf("the %s must be one of %v, not %q", what, allowed, got)
}
