package core

import "ldblocks/core/internal/model"

// The phases of Fit that follow PhaseCluster.
const (
	PhaseCorrelate Phase = "correlating items"    // counts pairs
	PhasePrecision Phase = "estimating precision" // counts steps on blocks
	PhaseRefine    Phase = "refining classes"     // likewise
)

// A Model is a fitted block-dependent latent class model.
type Model struct {
	// Result has the classes as its Populations. Its Counts treat the items of a
	// table as variants.
	*Result
	// IDs and ClassOf describe the kept samples, in input order. A sample with no
	// answer at all has the class −1, and is not in Populations.
	IDs     []string
	ClassOf []int
	// Moved is the number of samples whose class FitOptions.Refine changed.
	Moved int

	Items   []ModelItem // those that vary, in input order
	Classes []Class     // in the order of Populations.Labels
	Weights Symmetric
	// Partitions has an entry for each resolution. Precision follows the first.
	Partitions []Partition
	// Unclustered is what the first of those becomes if all samples are taken as
	// one class. It is nil if they are one class.
	Unclustered *Partition
	// Grid holds the values of λ that were tried, descending; nil if λ was given.
	Grid []float64
}

// A ModelItem is an item, or a variant, with its categories in ascending order.
type ModelItem struct {
	Name       string
	Categories []int
}

// A Class holds the parameters of one latent class.
type Class struct {
	// Thresholds[j][a] is the normal quantile of the share of answers to item j
	// that are in its category a or below. A share of none or of all counts as half
	// an answer from that, and a class that never answered has NaN.
	Thresholds [][]float64
	// Correlations are as estimated, and NaN where a pair is uninformative.
	Correlations Symmetric

	// The rest is zero with NoPrecision.
	Lambda float64
	// Loss is the criterion at each value of Model.Grid, and NaN at those that the
	// search did not reach.
	Loss []float64
	// Precision holds the non-zero entries with A ≤ B, ordered by A and then B.
	Precision []Entry
	// Repaired counts the blocks whose correlations were too near singular.
	Repaired int
	// RepairRMS and RepairMax are the root mean square and the greatest of the
	// changes that the repair made to the correlations of those blocks.
	RepairRMS, RepairMax float64
}

// An Entry belongs to items A and B in a precision matrix.
type Entry struct {
	A, B  int
	Omega float64
	// Partial is their correlation given all other items, and 1 on the diagonal.
	Partial float64
}

// A Partition divides the items into blocks.
type Partition struct {
	Resolution float64
	// BlockOf numbers each item's block from 0, in order of their first items.
	BlockOf []int
	Blocks  int
	// OffBlock is the mean, over the pairs of items in different blocks, of the
	// classes' mean |ρ|; NaN if there is no such pair.
	OffBlock float64
}

// Members returns the items of each block, ascending.
func (p *Partition) Members() [][]int { return (*model.Partition)(p).Members() }

// A Symmetric holds a value for each pair of different items. That of items
// a < b is at index b(b−1)/2 + a.
type Symmetric []float32

// At returns the value of two items, in either order; NaN if they are the same.
func (s Symmetric) At(a, b int) float64 { return model.Symmetric(s).At(a, b) }
