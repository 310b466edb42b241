package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// awkwardVCF has two populations of 50, S0 to S99, and an inversion from 12 to
// 18 Mb. S100 is an outlier, S7 lacks 80% of its calls, and S101 has none.
func awkwardVCF() string {
	const samples, variants = 102, 1500
	rng := rand.New(rand.NewPCG(13, 1))
	var text strings.Builder
	text.WriteString("##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT")
	for i := range samples {
		fmt.Fprintf(&text, "\tS%d", i)
	}
	for j := range variants {
		fmt.Fprintf(&text, "\n1\t%d\t.\tA\tG\t.\t.\t.\tGT", 20_000*(j+1))
		ancestral := 0.2 + 0.6*rng.Float64()
		freq := []float64{ancestral, ancestral + 0.12*rng.NormFloat64(), float64(rng.IntN(2))}
		arrangements := []float64{rng.Float64(), rng.Float64()}
		for i := range samples {
			var call [2]int
			for side := range call {
				p := freq[i/50]
				if j >= 600 && j < 900 {
					p = arrangements[i>>side&1]
				}
				if rng.Float64() < p {
					call[side] = 1
				}
			}
			if i == 101 || i == 7 && j%5 > 0 {
				text.WriteString("\t./.")
			} else {
				fmt.Fprintf(&text, "\t%d/%d", call[0], call[1])
			}
		}
	}
	return text.String() + "\n"
}

func TestTableOfSamplesAndSummarySayWhatWasSetAside(t *testing.T) {
	w := newWorkspace(t)
	w.write("awkward.vcf", awkwardVCF())
	w.write("remove.txt", "S3\n")
	w.ok("cluster --vcf awkward.vcf --remove remove.txt -K 2 --no-report --out p")
	rows := w.rows("p.samples.tsv")
	if len(rows) != 102 {
		t.Fatalf("%d rows, want one for each of 102 samples", len(rows))
	}
	first, second := rows[0][2], rows[50][2]
	for i, want := range map[int][]string{
		3: {"NA", "1.0000", "dropped_list"}, 7: {first, "0.2000", "few_calls"}, 49: {first, "1.0000", "kept"},
		99: {second, "1.0000", "kept"}, 100: {rows[100][2], "1.0000", "outlier"}, 101: {"NA", "0", "dropped_mind"},
	} {
		if first == second || !slices.Equal(rows[i][2:], want) {
			t.Errorf("row %q, want %q", rows[i], want)
		}
	}
	c := w.summary("p").Clustering
	if len(c.SetAside) != 1 || c.SetAside[0].IID != "S100" || len(c.LeftOut) != 1 ||
		c.LeftOut[0].First/1e6 != 12 || (c.LeftOut[0].Last+5e5)/1e6 != 18 {
		t.Errorf("set aside %v, left out %v", c.SetAside, c.LeftOut)
	}
}
