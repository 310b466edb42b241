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
	phases  []uint64 // three planes each
	sets    []uint32
	copies  []uint8
	dosages []float32
	next    extras // of the record in hand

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
	b.dropExtras(extras{})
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

// extras says where a record's phase, copies and dosages start in its batch.
type extras struct {
	phases, sets, setsEnd, copies, dosages int
	hasDosages                             bool
}

// keepExtras stores what the next record has beside its calls.
func (b *batch) keepExtras(g *genotypes, notes geno.Notes) {
	b.next = extras{phases: len(b.phases), sets: len(b.sets), copies: len(b.copies), dosages: len(b.dosages)}
	if p := &g.phase; notes&geno.Phased != 0 {
		b.phases = append(append(append(b.phases, p.Known...), p.AltFirst...), p.Haploid...)
		b.sets = append(b.sets, p.Sets...)
	}
	b.next.setsEnd = len(b.sets)
	if notes&geno.Polyploid != 0 {
		b.copies = append(append(b.copies, g.copies.Alt...), g.copies.Ploidy...)
	}
	b.dosages = append(b.dosages, g.dosages...)
	b.next.hasDosages = len(g.dosages) > 0
}

// dropExtras drops the extras of one record and all after it.
func (b *batch) dropExtras(from extras) {
	b.phases, b.sets = b.phases[:from.phases], b.sets[:from.sets]
	b.copies, b.dosages = b.copies[:from.copies], b.dosages[:from.dosages]
}

// keep drops all records but the first n.
func (b *batch) keep(n int) {
	if n < len(b.records) {
		b.dropExtras(b.records[n].extras)
		b.records = b.records[:n]
	}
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
	if r.hasDosages {
		v.Dosages = b.dosages[r.dosages:][:b.samples]
	}
	return v
}

// copyTo stores record i in v. Most records have only calls, and are spared the general copy.
func (b *batch) copyTo(v *geno.Variant, i int) {
	r := &b.records[i]
	hasExtras := r.notes&(geno.Phased|geno.Polyploid) != 0 || r.hasDosages
	hadExtras := len(v.Phase.Known) > 0 || len(v.Copies.Alt) > 0 || len(v.Dosages) > 0
	if hasExtras || hadExtras {
		stored := b.variant(i)
		v.CopyFrom(&stored)
		return
	}
	v.Site, v.Notes, v.Filter, v.Quality = r.Site, r.notes, r.filter, r.quality
	v.Calls.CopyFrom(b.calls(i))
}

// setAllMissing makes every one of n blank calls missing.
func setAllMissing(calls geno.Calls, n int) {
	for w := range calls.Both {
		calls.Both[w] = ^uint64(0) >> max(0, 64*(w+1)-n)
	}
}
