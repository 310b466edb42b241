package core

import (
	"time"

	"ldblocks/core/geno"
)

// A Result describes a finished analysis. Whatever grows with the input goes to
// an Output instead.
type Result struct {
	Populations *Populations
	Counts      Counts
	// Chromosomes lists, in input order, those that have a variant kept.
	Chromosomes []Chromosome
	Preview     *Preview // nil unless Options.Preview asked Call for it
	Warnings    []string
	Times       map[Phase]time.Duration
}

// Populations assigns the kept samples to populations.
type Populations struct {
	Samples []geno.Sample // the kept samples, in input order
	Of      []int         // Of[i] is the population of Samples[i]
	// Labels and Sizes describe the populations, largest first and then by label.
	Labels []string
	Sizes  []int
	// Clustering is nil if the labels were given or K is 1.
	Clustering *Clustering
}

// Clustering is the evidence behind populations that were found in the data.
type Clustering struct {
	Variants int         // how many were used
	PCs      [][]float64 // PCs[i] is sample i's row of UΛ, with at least two entries
	// SingularValues are those of the centred and scaled matrix, descending.
	SingularValues []float64
	// Stability is the adjusted Rand index between the clusters of the first
	// and of the second half of the variants; 1 if there is one population.
	Stability float64
	// Evidence has an entry for each K tried, if K was chosen from the data.
	Evidence []Evidence
}

// Evidence rates one number of populations.
type Evidence struct {
	K          int     `json:"k"`
	Gap        float64 `json:"singular_value_gap"` // σ(K−1) / σ(K)
	Inertia    float64 `json:"inertia"`            // share of variance left within clusters: the elbow curve
	Silhouette float64 `json:"silhouette"`
	Stability  float64 `json:"stability"`
}

// Counts says what went into an analysis and what came out.
type Counts struct {
	SamplesIn    int   `json:"samples_in"`
	SamplesKept  int   `json:"samples_kept"`
	VariantsIn   int64 `json:"variants_in"`
	VariantsKept int64 `json:"variants_kept"`
	Lost         Lost  `json:"variants_lost"`
	Noted        Noted `json:"variants_noted"`

	Pairs            int64 `json:"pairs"` // within the window
	Blocks           int64 `json:"blocks"`
	VariantsInBlocks int64 `json:"variants_in_blocks"`
}

// Lost counts dropped records by the first reason, in this order, that applied.
type Lost struct {
	Unplaced     int64 `json:"unplaced"`
	Excluded     int64 `json:"excluded"` // by Options.KeepVariant
	FailedFilter int64 `json:"failed_filter"`
	NoGenotypes  int64 `json:"no_genotypes"`
	Missingness  int64 `json:"missingness"`
	Monomorphic  int64 `json:"monomorphic"`
	Rare         int64 `json:"maf"`
}

// Noted counts the kept variants that are not plain, named, diploid SNPs.
type Noted struct {
	MultiAllelic int64 `json:"multi_allelic"`
	Indel        int64 `json:"indel"`
	Symbolic     int64 `json:"symbolic"`
	Haploid      int64 `json:"haploid_calls"`
	HalfCalled   int64 `json:"half_calls"`
	FailedFilter int64 `json:"failed_filter"`
	SamePosition int64 `json:"same_position"` // as the variant before
	NoID         int64 `json:"no_id"`
	DuplicateID  int64 `json:"duplicate_id"` // of an earlier variant on the chromosome
}

// A Chromosome summarises the variants kept on one chromosome.
type Chromosome struct {
	Name     string `json:"name"`
	First    int64  `json:"first"` // position of the first variant
	Last     int64  `json:"last"`
	Variants int64  `json:"variants"`
	Blocks   int64  `json:"blocks"`
}

// An Estimate is what analysing an input is expected to take.
type Estimate struct {
	Counts      Counts // as far as reading decides them
	Populations int    // the number assumed
	WindowMost  int    // most variants in one window
	// What the function of each name needs.
	Call, LD, Cluster Need
}

// A Need is the resources of an analysis, in bytes.
type Need struct {
	Memory        int64 // with all of Options.Threads at work
	LeastMemory   int64 // the least Options.Memory that is not refused
	TemporaryDisk int64
}
