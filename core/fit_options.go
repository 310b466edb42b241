package core

import (
	"ldblocks/core/geno"
	"ldblocks/core/internal/model"
)

// A Table holds ordinal data, such as the answers to a survey.
type Table struct {
	IDs   []string // one for each sample
	Items []Item
}

// Samples returns the rows as samples with no family.
func (t *Table) Samples() []geno.Sample {
	samples := make([]geno.Sample, len(t.IDs))
	for i, id := range t.IDs {
		samples[i] = geno.Sample{FID: "0", IID: id}
	}
	return samples
}

// An Item is one column of a Table. Its categories are the distinct values of
// Answers, of which only the order matters.
type Item struct {
	Name    string
	Answers []int // one for each sample, or NoAnswer
}

const (
	// NoAnswer marks a missing answer.
	NoAnswer = model.NoAnswer
	// MaxCategories is the most categories that an item may have.
	MaxCategories = model.MaxCategories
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
	// ±0.999 are first pulled in, and such a block becomes the nearest
	// correlation matrix.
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
	Polychoric Correlation = model.Polychoric
	Pearson    Correlation = model.Pearson // of the answers as numbers
)

// Weights say how the classes' correlations ρ, and their test statistics z,
// combine into the weight of a pair of items.
type Weights string

// The weights. Means are over the classes in which the pair is informative.
const (
	ScoreWeights    Weights = model.ScoreWeights    // max(0, mean of z² − 1)
	FilteredWeights Weights = model.FilteredWeights // as in Call: mean of |ρ|·[|z| > 1.96] by class size
	PaperWeights    Weights = model.PaperWeights    // mean of |ρ|
)

// A Partitioner divides items into blocks.
type Partitioner string

// The partitioners.
const (
	Leiden     Partitioner = model.Leiden     // communities of the weights, by modularity
	Components Partitioner = model.Components // joined by a large correlation in any class
	OneBlock   Partitioner = model.OneBlock   // all items together
)

// An Estimator finds sparse precision matrices.
type Estimator string

// The estimators.
const (
	GraphicalLasso Estimator = model.GraphicalLasso
	CLIME          Estimator = model.CLIME
	NoPrecision    Estimator = model.NoPrecision
)

// A Criterion chooses the penalty λ.
type Criterion string

// The criteria.
const (
	CrossValidation Criterion = model.CrossValidation // five-fold
	EBIC            Criterion = model.EBIC
)

// Check reports the first option that is out of range.
func (o *FitOptions) Check() error { return o.stage().Check() }

func (o *FitOptions) stage() *model.Options {
	return &model.Options{
		TopVariance: o.TopVariance, Correlation: string(o.Correlation), Weights: string(o.Weights), Tau: o.Tau,
		Partition: string(o.Partition), Resolutions: o.Resolutions,
		Precision: string(o.Precision), PaperRepair: o.PaperRepair,
		Lambda: o.Lambda, Select: string(o.Select), LambdaPerClass: o.LambdaPerClass, Refine: o.Refine,
	}
}
