package vcf

import (
	"slices"

	"ldblocks/core/geno"
)

// namesKept is how many chromosome names are kept for a geno.RegionError.
const namesKept = 11

// A batch holds the records parsed from one share of the input.
type batch struct {
	records []record
	planes  []uint64 // the two planes of each record in turn
	samples int
	words   int   // in a plane
	at      place // the last line or BCF record looked at, counted within the batch
	err     error // what follows the records; it belongs to at

	// What some records have beside their calls.
	phases []uint64 // three planes each
	sets   []uint32
	copies []uint8
	next   extras // of the record in hand

	chroms  []string // the first chromosomes seen, in the region or not
	onChrom bool     // one of those seen is the region's
	format  string   // of a record without genotypes

	checksDepth bool
	depths      depths
}

type record struct {
	geno.Site
	notes   geno.Notes
	quality float32
	filter  string
	number  int64
	extras
}

func (b *batch) reset() {
	b.records, b.planes, b.chroms = b.records[:0], b.planes[:0], b.chroms[:0]
	b.phases, b.sets, b.copies = b.phases[:0], b.sets[:0], b.copies[:0]
	b.at, b.err, b.onChrom, b.format, b.depths = place{}, nil, false, "", depths{}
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
	b.samples, b.words = n, geno.Words(n)
	used := 2 * b.words * len(b.records)
	b.planes = slices.Grow(b.planes[:used], 2*b.words)[:used+2*b.words]
	clear(b.planes[used:])
	return b.calls(len(b.records))
}

// extras says where a record's phase and copies start in its batch.
type extras struct{ phases, sets, setsEnd, copies int32 }

// keepExtras stores what notes say that the next record has beside its calls.
func (b *batch) keepExtras(g *genotypes, notes geno.Notes) {
	b.next = extras{phases: int32(len(b.phases)), sets: int32(len(b.sets)), copies: int32(len(b.copies))}
	if p := &g.phase; notes&geno.Phased != 0 {
		b.phases = append(append(append(b.phases, p.Known...), p.AltFirst...), p.Haploid...)
		b.sets = append(b.sets, p.Sets...)
	}
	if b.next.setsEnd = int32(len(b.sets)); notes&geno.Polyploid != 0 {
		b.copies = append(append(b.copies, g.copies.Alt...), g.copies.Ploidy...)
	}
}

// keep drops all records but the first n.
func (b *batch) keep(n int) {
	for i := len(b.records) - 1; i >= n; i-- {
		if r := &b.records[i]; r.notes&(geno.Phased|geno.Polyploid) != 0 {
			b.phases, b.sets, b.copies = b.phases[:r.phases], b.sets[:r.sets], b.copies[:r.copies]
		}
	}
	b.records = b.records[:n]
}

// variant returns record i in the batch's own storage.
func (b *batch) variant(i int) geno.Variant {
	r := &b.records[i]
	v := geno.Variant{Site: r.Site, Notes: r.notes, Calls: b.calls(i), Filter: r.filter, Quality: r.quality}
	if r.notes&geno.Phased != 0 {
		p, w := b.phases[r.phases:], b.words
		v.Phase = geno.Phase{Known: p[:w], AltFirst: p[w : 2*w], Haploid: p[2*w : 3*w], Sets: b.sets[r.sets:r.setsEnd]}
	}
	if r.notes&geno.Polyploid != 0 {
		c, n := b.copies[r.copies:], b.samples
		v.Copies = geno.Copies{Alt: c[:n], Ploidy: c[n : 2*n]}
	}
	return v
}

// setAllMissing makes every one of n blank calls missing.
func setAllMissing(calls geno.Calls, n int) {
	for w := range calls.Both {
		calls.Both[w] = ^uint64(0) >> max(0, 64*(w+1)-n)
	}
}
