package export

import (
	"fmt"
	"iter"
	"strconv"
	"strings"

	"ldblocks/report/internal/run"
)

// The formats that list variants by ID.

func writePLINKBlocks(e *exporter) error {
	e.line(1, '\t', "CHR", "BP1", "BP2", "KB", "NSNPS", "SNPS")
	return e.eachSet(func(s *set) error {
		kb := strconv.FormatFloat(float64(s.last-s.first+1)/1000, 'f', -1, 64)
		size := strconv.Itoa(len(s.ids))
		e.line(1, '\t', s.chrom, number(s.first), number(s.last), kb, size, strings.Join(s.ids, "|"))
		return e.line(0, ' ', "*", strings.Join(s.ids, " "))
	})
}

func writeSet(e *exporter) error {
	return e.eachSet(func(s *set) error {
		for i, id := range s.ids {
			if id == "END" {
				s.ids[i] = e.noteEncoded(id, "%45ND")
			}
		}
		return e.line(0, '\n', s.name, strings.Join(s.ids, "\n"), "END", "")
	})
}

// writeMAGMA declares another species if a chromosome's number is above that of
// human X, since MAGMA would skip it.
func writeMAGMA(e *exporter) error {
	if highest := highestNumber(e.run.Summary.Chromosomes); highest > humanX {
		const declaration = "# nonhuman = 1"
		e.row(declaration)
		if highest <= humanMT {
			e.warn("MAGMA would skip chromosome %d of a human, so the file starts with %q: "+
				"if 23 to 26 are human X, Y, XY and MT, delete that line", highest, declaration)
		}
	}
	return e.eachSet(func(s *set) error {
		return e.row(s.name, e.text(s.chrom, ":")+":"+number(s.from)+":"+number(s.to), strings.Join(s.ids, "\t"))
	})
}

// writeRegenie puts every variant in one category, and that in one mask.
func writeRegenie(e *exporter) error {
	const category = "all"
	e.line(2, '\t', "ALL", category)
	return e.eachSet(func(s *set) error {
		for _, id := range s.ids {
			e.line(1, '\t', id, s.name, category)
		}
		return e.row(s.name, s.chrom, number(s.first), strings.Join(s.ids, ","))
	})
}

func writeTags(e *exporter) error {
	nextBlock, stop := iter.Pull2(e.run.Blocks())
	defer stop()
	block, tag := "", ""
	for v, err := range e.run.Variants() {
		if err != nil {
			return err
		}
		e.ids.add(e.name(v), &v.Site)
		if v.Block != "" && v.Block != block {
			b, err, ok := nextBlock()
			if err != nil {
				return err
			} else if !ok || b.Name() != v.Block {
				return fmt.Errorf("%s lacks block %s: run it again", e.run.Prefix+run.BlocksFile, v.Block)
			}
			block, tag = v.Block, b.Tag
		}
		if v.Block == "" || v.Name() == tag {
			tag = "" // once, even if the block has that ID twice
			if err := e.row(e.id(v)); err != nil {
				return err
			}
		}
	}
	return nil
}
