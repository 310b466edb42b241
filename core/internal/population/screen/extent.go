package screen

// A Doubt is a reason why an input cannot show populations, whatever its clusters.
type Doubt int

// The doubts.
const (
	None Doubt = iota
	// Short is an input of about one gene, whose clusters are its haplotypes.
	Short
	// Linked is an input in which LD reaches along whole chromosomes, as in a cross.
	Linked
)

const (
	// Within shortBases and under shortVariants, LD alone can make any two parts
	// of an input agree.
	shortBases    = 500_000
	shortVariants = 500
	// fewIndependent variants are the least that can confirm each other.
	fewIndependent = 50
	// In under FewSamples, variants repeat each other by chance.
	FewSamples = 20
	// An input of under briefBases on briefChromosomes seldom shows its populations.
	briefBases       = 3_000_000
	briefChromosomes = 3
	localBases       = 10_000_000
)

// Extent describes how much of the genome the variants of a matrix cover.
type Extent struct {
	// Doubt rules out finding populations.
	Doubt Doubt
	// Brief says that finding none proves little, and Narrow that finding some does.
	Brief, Narrow bool
	// Local says that it is one stretch, in which strangers may share haplotypes as kin do.
	Local bool
	// Straddles says that one chromosome has a third of the variants and their
	// middle, so that both halves may hold the same haplotypes.
	Straddles bool
	// Bases is the sum of the chromosomes' spans.
	Bases int64
}

// Measure returns the extent of variants that were thinned from so many, in some samples.
func Measure(variants []Variant, offered, samples int) (e Extent) {
	m, chroms := len(variants), chromosomes(variants)
	inWindow, onChromosome := 0, 0 // the most
	for _, c := range chroms {
		e.Bases += variants[c.to-1].Pos - variants[c.from].Pos + 1
		e.Straddles = e.Straddles || c.from < m/2 && m/2 < c.to && 3*c.len() >= m
		onChromosome = max(onChromosome, c.len())
		for from, j := c.from, c.from; j < c.to; j++ {
			for variants[j].Pos-variants[from].Pos > shortBases {
				from++
			}
			inWindow = max(inWindow, j+1-from)
		}
	}
	free := independent(variants, nil)
	e.Brief = e.Bases < briefBases && len(chroms) <= briefChromosomes || offered < fewIndependent
	e.Local = len(chroms) == 1 && e.Bases < localBases
	e.Narrow = len(chroms) == 1 && e.Bases <= 2*shortBases
	switch {
	case 3*inWindow >= 2*m && free < shortVariants:
		e.Doubt = Short
	case 3*onChromosome >= 2*m && free < fewIndependent && 2*free <= offered && samples >= FewSamples:
		e.Doubt = Linked
	}
	return e
}

// independent counts the variants outside some stretches that repeat no other.
func independent(variants []Variant, without []Stretch) (n int) {
	for _, v := range variants {
		if !v.Repeats && !Held(without, v.Chrom, v.Pos) {
			n++
		}
	}
	return n
}
