package export

import (
	"bufio"
	"slices"
	"strconv"
	"strings"

	"ldblocks/core"
	"ldblocks/report/internal/run"
)

// The formats that give positions and no IDs.

func writeRange(e *exporter) error {
	return e.eachSpan(func(s span) error { return e.row(s.chrom, number(s.from), number(s.to), s.name) })
}

// writeBED copies the blocks' own BED file, whose scores the table has rounded.
func writeBED(e *exporter) error {
	if e.Regions != nil {
		return e.eachSpan(func(s span) error { return e.row(s.chrom, number(s.from-1), number(s.to), s.name) })
	}
	file, err := e.run.File(run.BlocksBED)
	if err != nil {
		return err
	}
	defer file.Close()
	lines := bufio.NewScanner(file)
	for lines.Scan() {
		fields := strings.Split(lines.Text(), "\t")
		chrom := e.chroms[fields[0]]
		for i, field := range fields[1:] {
			fields[i+1] = e.text(field, "")
		}
		fields[0] = chrom
		e.row(fields...)
	}
	return lines.Err()
}

func writeLAVA(e *exporter) error {
	e.row("LOC", "CHR", "START", "STOP")
	var n int64
	return e.eachSpan(func(s span) error {
		n++
		return e.row(number(n), s.chrom, number(s.from), number(s.to))
	})
}

// writeSBayesRC covers every base that a chromosome could have, because SBayesRC
// fails on a variant in no block, and has variants that the run dropped or never saw.
func writeSBayesRC(e *exporter) error {
	const farEnd = 2_000_000_000 // which is still an integer to R
	e.row("Block", "Chrom", "StartBP", "EndBP")
	var n int64
	extent := func(c core.Chromosome) (from, past int64) { return 1, max(farEnd, c.Last+c.Last/4) }
	return e.eachTile(extent, func(chrom string, from, past int64) {
		n++
		e.row(number(n), chrom, number(from), number(past))
	})
}

// writeLDetect covers each chromosome from its first variant to its last, in BED coordinates.
func writeLDetect(e *exporter) error {
	e.row("chr", "start", "stop")
	extent := func(c core.Chromosome) (from, past int64) { return c.First, c.Last + 1 }
	return e.eachTile(extent, func(chrom string, from, past int64) { e.row(chrom, number(from-1), number(past-1)) })
}

// eachTile visits half-open, 1-based intervals that leave no gap in the extent of
// each chromosome: a span runs on to the next, and the outermost to the ends.
func (e *exporter) eachTile(
	extent func(core.Chromosome) (from, past int64), visit func(chrom string, from, past int64),
) error {
	starts := map[string][]int64{}
	err := e.eachSpan(func(s span) error {
		starts[s.chrom] = append(starts[s.chrom], s.from)
		return nil
	})
	if err != nil {
		return err
	}
	for _, c := range e.run.Summary.Chromosomes {
		chrom := e.chroms[c.Name]
		from, end := extent(c)
		later := starts[chrom][min(1, len(starts[chrom])):]
		for _, past := range append(later, end) {
			visit(chrom, from, past)
			from = past
		}
	}
	return nil
}

// A community is the distinct positions of its variants.
type community struct {
	number    int
	positions []int64
}

// writeBED12 holds one chromosome's positions, since communities interleave.
func writeBED12(e *exporter) error {
	var communities []community // by first position
	index, chrom := map[int]int{}, ""
	finish := func() {
		for i, c := range communities {
			e.writeCommunity(chrom, c, i)
		}
		communities = communities[:0]
		clear(index)
	}
	add := func(v *core.Variant) {
		i, seen := index[v.Community]
		if !seen {
			i, communities = len(communities), append(communities, community{number: v.Community})
			index[v.Community] = i
		}
		communities[i].positions = append(communities[i].positions, v.Pos)
	}
	for v, err := range e.run.Variants() {
		if err != nil {
			return err
		}
		if v.Chrom != chrom {
			finish()
			chrom = v.Chrom
		}
		add(v)
	}
	finish()
	return nil
}

func (e *exporter) writeCommunity(chrom string, c community, nth int) {
	// Okabe and Ito's colours, which the colour-blind can tell apart.
	colours := [...]string{"0,114,178", "230,159,0", "0,158,115", "204,121,167", "86,180,233", "213,94,0"}
	positions := slices.Compact(c.positions)
	offsets := make([]string, len(positions))
	for i, pos := range positions {
		offsets[i] = number(pos - positions[0])
	}
	start, end := number(positions[0]-1), number(positions[len(positions)-1])
	name := e.text(chrom+"_c"+strconv.Itoa(c.number), "")
	e.row(e.chroms[chrom], start, end, name, "0", ".", start, end, colours[nth%len(colours)],
		strconv.Itoa(len(positions)), "1"+strings.Repeat(",1", len(positions)-1), strings.Join(offsets, ","))
}
