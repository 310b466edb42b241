package vcf

import (
	"slices"
	"sync"
	"unicode/utf8"

	"ldblocks/core/geno"
)

// namesKept is how many chromosome names are kept for a geno.RegionError.
const namesKept = 11

// A batch holds the records parsed from one share of the input.
type batch struct {
	records []record
	planes  []uint64 // the two planes of each record in turn
	words   int      // in a plane
	at      place    // the last line or BCF record looked at, counted within the batch
	err     error    // what follows the records; it belongs to at

	chroms  []string // the first chromosomes seen, in the region or not
	onChrom bool     // one of those seen is the region's
	format  string   // of a record without GT
	filled  sync.WaitGroup
}

type record struct {
	geno.Site
	notes  geno.Notes
	number int64
}

func (b *batch) reset() {
	b.records, b.planes, b.chroms = b.records[:0], b.planes[:0], b.chroms[:0]
	b.at, b.err, b.onChrom, b.format = place{}, nil, false, ""
}

// count moves on to the next line or BCF record.
func (b *batch) count() { b.at = place{number: b.at.number + 1} }

// calls returns the genotypes of record i.
func (b *batch) calls(i int) geno.Calls {
	planes := b.planes[2*b.words*i:]
	return geno.Calls{Any: planes[:b.words], Both: planes[b.words : 2*b.words]}
}

// blank returns genotype 0 for n samples, in the place of the next record.
func (b *batch) blank(n int) geno.Calls {
	b.words = geno.Words(n)
	used := 2 * b.words * len(b.records)
	b.planes = slices.Grow(b.planes[:used], 2*b.words)[:used+2*b.words]
	clear(b.planes[used:])
	return b.calls(len(b.records))
}

// A choice is a region, matched by its very name if the file has rival names.
type choice struct {
	geno.Region
	exact bool
}

func choose(region geno.Region, names []string) choice {
	rival := func(name string) bool { return name != region.Chrom && region.On(name) }
	return choice{region, slices.Contains(names, region.Chrom) && slices.ContainsFunc(names, rival)}
}

func (c choice) on(chrom string) bool { return chrom == c.Chrom || !c.exact && c.On(chrom) }

// sites is the part of parsing that VCF and BCF share.
type sites struct {
	header *header
	choice choice
	chrom  string // of the record in hand
	on     bool   // chrom is the region's
	alts   [][]byte
	tally  tally
	buf    []byte
}

func (s *sites) setChrom(chrom string) { s.chrom, s.on = chrom, s.choice.on(chrom) }

// wanted notes the place of the record in hand, and says if it is in the region.
func (s *sites) wanted(pos int64, b *batch) bool {
	b.at.chrom, b.at.pos = s.chrom, pos
	if s.choice.Chrom == "" {
		return true
	}
	if len(b.chroms) < namesKept && !slices.Contains(b.chroms, s.chrom) {
		b.chroms = append(b.chroms, s.chrom)
	}
	b.onChrom = b.onChrom || s.on
	return s.on && s.choice.Covers(pos)
}

// add completes the record whose genotypes were written to b.blank and count
// s.alts[alt]. Its three strings share one allocation.
func (s *sites) add(b *batch, id, ref []byte, alt int, notes geno.Notes) {
	if string(id) == "." {
		id = nil
	}
	site := geno.Site{Chrom: s.chrom, Pos: b.at.pos}
	if s.buf = append(append(append(s.buf[:0], id...), ref...), s.alts[alt]...); utf8.Valid(s.buf) {
		all := string(s.buf)
		site.ID, site.Ref, site.Alt = all[:len(id)], all[len(id):len(id)+len(ref)], all[len(id)+len(ref):]
	} else {
		site.ID, site.Ref, site.Alt = clean(id), clean(ref), clean(s.alts[alt])
	}
	if site.Pos < 1 || site.Chrom == "." {
		notes |= geno.Unplaced
	}
	named := 0
	for _, a := range s.alts {
		if string(a) != "<*>" && string(a) != "<NON_REF>" { // gVCF's "anything else"
			named++
		}
	}
	if named > 1 {
		notes |= geno.MultiAllelic
	}
	b.records = append(b.records, record{site, notes | site.AlleleNotes(), b.at.number})
}

// setAllMissing makes every one of n blank calls missing.
func setAllMissing(calls geno.Calls, n int) {
	for w := range calls.Both {
		calls.Both[w] = ^uint64(0) >> max(0, 64*(w+1)-n)
	}
}
