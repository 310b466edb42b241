// Score rates the blocks of any program on one yardstick.
//
//	score -vcf F.vcf.gz [-labels labels.tsv] [-hotspots H.bed] BLOCKS...
//
// BLOCKS are BED files or PLINK's .blocks.det. The VCF must be sorted, biallelic,
// diploid and complete. It prints a line of JSON, a score, for each file.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"sort"
)

// LD is Pearson r² within each population, averaged by their sizes. It is strong at
// strongR2 or more, between variants at most window apart.
const (
	window   = 500_000
	strongR2 = 0.2
)

type score struct {
	File   string `json:"file"`
	Blocks int    `json:"blocks"`
	// Kept is the share of the strong LD that lies inside blocks, and Pairs what that
	// costs: the pairs inside blocks, over the variants.
	Kept  float64 `json:"kept"`
	Pairs float64 `json:"pairs_per_variant"`
	// The shares of the cuts between neighbouring variants, and of all such gaps, that
	// touch a hotspot. The second is what chance gives.
	HotCuts float64 `json:"cuts_in_hotspots"`
	HotGaps float64 `json:"gaps_in_hotspots"`
	// Shared is the pairs inside blocks of both this file and the one before it, over
	// the mean of their numbers.
	Shared float64 `json:"pairs_shared_with_previous,omitempty"`
}

func main() {
	vcf := flag.String("vcf", "", "the genotypes")
	labels := flag.String("labels", "", "a table with the sample first and its population last (default: all one)")
	hotspots := flag.String("hotspots", "", "a BED file of recombination hotspots")
	flag.Parse()
	if err := run(os.Stdout, *vcf, *labels, *hotspots, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "score:", err)
		os.Exit(1)
	}
}

func run(out io.Writer, vcf, labels, hotspots string, files []string) error {
	g, err := readGenotypes(vcf, labels)
	if err != nil {
		return err
	}
	hot, err := hotGaps(g.variants, hotspots)
	if err != nil {
		return err
	}
	var partitions []partition
	for _, path := range files {
		blocks, err := readIntervals(path)
		if err != nil {
			return err
		}
		partitions = append(partitions, assign(g.variants, blocks))
	}
	for f, kept := range keptShares(g, partitions) {
		s := partitions[f].describe(g.variants, hot)
		if s.File, s.Kept = files[f], kept; f > 0 {
			s.Shared = partitions[f].shared(partitions[f-1])
		}
		if err := json.NewEncoder(out).Encode(s); err != nil {
			return err
		}
	}
	return nil
}

// A partition has, for each variant, the first variant of its block, or itself.
type partition []int

func assign(variants []variant, blocks map[string][]interval) partition {
	p := make(partition, len(variants))
	for i, v := range variants {
		list := blocks[v.chrom]
		b := sort.Search(len(list), func(b int) bool { return list[b].last >= v.pos })
		if p[i] = i; i > 0 && variants[i-1].chrom == v.chrom && b < len(list) && list[b].first <= variants[i-1].pos {
			p[i] = p[i-1]
		}
	}
	return p
}

// hotGaps says whether the gap before each variant touches a hotspot.
func hotGaps(variants []variant, path string) ([]bool, error) {
	hot := make([]bool, len(variants))
	if path == "" {
		return hot, nil
	}
	spots, err := readIntervals(path)
	for i := 1; i < len(variants); i++ {
		for _, s := range spots[variants[i].chrom] {
			hot[i] = hot[i] || variants[i].pos >= s.first && variants[i-1].pos < s.last
		}
	}
	return hot, err
}

func keptShares(g *genotypes, partitions []partition) []float64 {
	kept, total := make([]float64, len(partitions)), 0.0
	for i, a := range g.variants {
		for j := i + 1; j < len(g.variants); j++ {
			if b := &g.variants[j]; b.chrom != a.chrom || b.pos-a.pos > window {
				break
			}
			r2 := g.meanR2(i, j)
			if r2 < strongR2 {
				continue
			}
			total += r2
			for f, p := range partitions {
				if p[i] == p[j] {
					kept[f] += r2
				}
			}
		}
	}
	for f := range kept {
		kept[f] /= max(total, strongR2)
	}
	return kept
}

func (p partition) describe(variants []variant, hot []bool) (s score) {
	var gaps, cuts float64
	for i := 1; i < len(p); i++ {
		if s.Pairs += float64(i - p[i]); i == p[i]+1 {
			s.Blocks++
		}
		if variants[i].chrom != variants[i-1].chrom {
			continue
		}
		isCut := p[i] == i
		if gaps++; isCut {
			cuts++
		}
		if hot[i] {
			if s.HotGaps++; isCut {
				s.HotCuts++
			}
		}
	}
	s.Pairs, s.HotCuts, s.HotGaps = s.Pairs/float64(len(p)), s.HotCuts/max(cuts, 1), s.HotGaps/max(gaps, 1)
	return s
}

func (p partition) shared(other partition) float64 {
	both, each := 0, 0
	for i := range p {
		both, each = both+i-max(p[i], other[i]), each+2*i-p[i]-other[i]
	}
	return 2 * float64(both) / float64(max(each, 1))
}
