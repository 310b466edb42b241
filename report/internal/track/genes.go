package track

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"ldblocks/core/geno"
	"ldblocks/core/text"
)

// A Span is 1-based and closed.
type Span struct{ First, Last int64 }

// A Gene is a feature of a BED file, or all that overlap under one name.
type Gene struct {
	Span
	Name   string
	Strand byte   // '+', '-' or 0
	Exons  []Span // by First; the whole span if the file gives none
}

// ReadGenes reads the features of a BED file that touch a region, in order.
func ReadGenes(path string, region geno.Region, warn func(string)) ([]Gene, error) {
	rows, err := text.OpenRows(path)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	s := newSieve[[]Gene](region)
	var heading error // about the first of the rows before any feature
	for features, headings := 0, 0; ; {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) && features == 0 && heading != nil {
			return nil, heading
		} else if errors.Is(err, io.EOF) {
			return joinTranscripts(*s.result(path, warn)), nil
		} else if err != nil {
			return nil, err
		}
		if word, _, _ := strings.Cut(row[0], " "); word == "track" || word == "browser" || strings.HasPrefix(word, "#") {
			continue
		}
		if len(row) < 3 { // a file may mix tabs and spaces
			row = strings.Fields(rows.Text())
		}
		gene, err := parseGene(row)
		if err != nil {
			err = fmt.Errorf("%s: %w", rows.Where(), err)
			if features > 0 || !isHeading(row) {
				return nil, err
			}
			if headings, heading = headings+1, cmp.Or(heading, err); headings > 5 {
				return nil, heading
			}
			continue
		}
		features++
		if genes := s.into(row[0]); genes != nil && gene.Last >= region.From && (region.To == 0 || gene.First <= region.To) {
			*genes = append(*genes, gene)
		}
	}
}

// isHeading reports whether a row may be a title or the names of the columns.
func isHeading(row []string) bool {
	if len(row) < 3 {
		return true
	}
	_, start := position(row[1])
	_, end := position(row[2])
	return !start && !end
}

func parseGene(row []string) (Gene, error) {
	const want = "BED has the chromosome, start and end, and then any name, score and strand"
	if len(row) < 3 {
		return Gene{}, errors.New("the row has under 3 columns; " + want)
	}
	start, ok := position(row[1])
	end, ok2 := position(row[2])
	if !ok || !ok2 {
		return Gene{}, fmt.Errorf("%.40q and %.40q are not two positions; %s", row[1], row[2], want)
	} else if end < start {
		return Gene{}, fmt.Errorf("the end %d is before the start %d; put the lesser first, on either strand", end, start)
	}
	g := Gene{Span: Span{start + 1, max(end, start+1)}}
	if len(row) > 3 && row[3] != "." {
		g.Name = row[3]
	}
	if len(row) > 5 && (row[5] == "+" || row[5] == "-") {
		g.Strand = row[5][0]
	}
	if g.Exons = parseExons(row, g.Span); g.Exons == nil {
		g.Exons = []Span{g.Span}
	}
	return g, nil
}

// parseExons returns nil unless columns 11 and 12 are those of BED12: other
// files keep their own data there.
func parseExons(row []string, gene Span) (exons []Span) {
	if len(row) < 12 {
		return nil
	}
	sizes, starts := strings.Split(strings.TrimSuffix(row[10], ","), ","), strings.Split(strings.TrimSuffix(row[11], ","), ",")
	if count, _ := position(row[9]); int(count) != len(sizes) || len(sizes) != len(starts) {
		return nil
	}
	for i := range sizes {
		size, ok := position(sizes[i])
		start, ok2 := position(starts[i])
		if !ok || !ok2 || start+size > gene.Last-gene.First+1 {
			return nil
		}
		exons = append(exons, Span{gene.First + start, gene.First + start + size - 1})
	}
	return exons
}

func joinTranscripts(features []Gene) (genes []Gene) {
	byFirst := func(a, b Span) int { return cmp.Or(cmp.Compare(a.First, b.First), cmp.Compare(a.Last, b.Last)) }
	slices.SortFunc(features, func(a, b Gene) int { return cmp.Or(byFirst(a.Span, b.Span), cmp.Compare(a.Name, b.Name)) })
	latest := map[string]int{}
	for _, f := range features {
		if i, ok := latest[f.Name]; ok && f.Name != "" && f.First <= genes[i].Last && f.Strand == genes[i].Strand {
			genes[i].Last, genes[i].Exons = max(genes[i].Last, f.Last), append(genes[i].Exons, f.Exons...)
		} else {
			latest[f.Name], genes = len(genes), append(genes, f)
		}
	}
	for i := range genes {
		slices.SortFunc(genes[i].Exons, byFirst)
		genes[i].Exons = slices.Compact(genes[i].Exons)
	}
	return genes
}
