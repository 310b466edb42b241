package core

// Checks on real genotypes, against programs that we did not write.

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"ldblocks/core/geno"
	"ldblocks/core/geno/genotest"
	"ldblocks/core/internal/block/leiden"
	"ldblocks/core/internal/block/tile"
	"ldblocks/core/internal/even"
	"ldblocks/core/internal/ld/lanes"
	"ldblocks/core/internal/ld/pairs"
)

// labelled gives the samples the labels in a table of the real data.
func (c *cohort) labelled(t testing.TB, name string) *cohort {
	text, err := os.ReadFile(genotest.Data(t, name))
	if err != nil {
		t.Fatal(err)
	}
	label := map[string]string{}
	for row := range slices.Chunk(strings.Fields(string(text)), 2) {
		label[row[0]] = row[1]
	}
	for _, s := range c.samples {
		c.opts.Labels = append(c.opts.Labels, label[s.IID])
	}
	return c
}

func thousandGenomes(t testing.TB, region geno.Region) *cohort {
	return realCohort(t, "1kg/regions.vcf.gz", region).labelled(t, "1kg/superpopulations.tsv")
}

func rice(t testing.TB, region geno.Region) *cohort {
	return realCohort(t, "nonhuman/rice", region).labelled(t, "nonhuman/rice.labels.tsv")
}

func writeTemp(t *testing.T, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func numbers(t *testing.T, text string, n int) (all []float64) {
	t.Helper()
	for field := range strings.FieldsSeq(text) {
		x, err := strconv.ParseFloat(field, 64)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, x)
	}
	if len(all) != n {
		t.Fatalf("got %d numbers, want %d", len(all), n)
	}
	return all
}

// polycorScript prints polycor's two-step estimate for each table, and how much
// more likely than it ours is, by polycor's own cell probabilities.
const polycorScript = `
tables <- as.matrix(read.table(commandArgs(TRUE)[1]))
for (i in seq_len(nrow(tables))) {
  x <- matrix(tables[i, 1:9], 3, byrow = TRUE)
  x <- x[rowSums(x) > 0, colSums(x) > 0]
  cuts <- function(m) qnorm(head(cumsum(m), -1) / sum(m))
  fit <- function(rho) sum((x * log(pmax(polycor:::binBvn(rho, cuts(rowSums(x)), cuts(colSums(x))), 1e-300)))[x > 0])
  theirs <- suppressWarnings(polycor::polychor(x, maxcor = 0.999))
  cat(theirs, fit(tables[i, 10]) - fit(theirs), "\n")
}`

func TestRealTablesAgreeWithPolycor(t *testing.T) {
	var text strings.Builder
	var ours []float64
	for _, c := range []*cohort{
		thousandGenomes(t, geno.Region{Chrom: "19", From: 45_350_000, To: 45_450_000}),
		rice(t, geno.Region{Chrom: "3", From: 1, To: 3_000_000}), // with missing calls
	} {
		t.Logf("greatest difference from the careful solver: %.1e", checkAgainstTwin(t, c, 20_000))
		all, pops := c.ld(t)
		calls := c.callsOf()
		for _, p := range even.Pick(all, 60) {
			for k, table := range plainTables(calls[p.A], calls[p.B], pops) {
				if rho := float64(p.Rho[k]); !math.IsNaN(rho) {
					fmt.Fprintln(&text, strings.Trim(fmt.Sprint(table), "[]"), rho)
					ours = append(ours, rho)
				}
			}
		}
	}
	theirs := numbers(t, genotest.Run(t, "Rscript", writeTemp(t, "polycor.R", polycorScript), writeTemp(t, "tables", text.String())), 2*len(ours))
	inner, worst := 0, 0.0
	for i, rho := range ours {
		want, gain := theirs[2*i], theirs[2*i+1]
		if math.Abs(rho) > 0.9989 { // the likelihood is flat there, and polycor stops anywhere
			if !(gain > -1e-6) {
				t.Errorf("table %d: ρ = %g is less likely than polycor's %g, by %g", i+1, rho, want, -gain)
			}
			continue
		}
		if inner, worst = inner+1, max(worst, math.Abs(rho-want)); !near(rho, want, 1e-3) {
			t.Errorf("table %d: ρ = %g, and polycor has %g; ours is likelier by %g", i+1, rho, want, gain)
		}
	}
	t.Logf("%d tables, %d of them inside the limits, differ by %.1e at most", len(ours), inner, worst)
}

// igraphScript prints the best Potts objective and modularity of five runs.
const igraphScript = `
import random, sys, igraph
random.seed(1)
rows = [line.split() for line in open(sys.argv[1])]
g = igraph.Graph([(int(a), int(b)) for a, b, _ in rows])
w = [float(row[2]) for row in rows]
def runs(objective, resolution):
    return [g.community_leiden(objective, w, resolution, n_iterations=3).membership for _ in range(5)]
def potts(m):
    inside = sum(x for (a, b), x in zip(g.get_edgelist(), w) if m[a] == m[b])
    return inside - 0.3 * sum(m.count(c) * (m.count(c) - 1) / 2 for c in set(m))
print(max(map(potts, runs("CPM", 0.3))), max(g.modularity(m, w) for m in runs("modularity", 1)))`

func TestLeidenMatchesIgraphOnRealLD(t *testing.T) {
	for name, c := range map[string]*cohort{
		"1000 Genomes chr19": thousandGenomes(t, geno.Region{Chrom: "19", From: 45_200_000, To: 45_500_000}),
		"1000 Genomes chr7":  thousandGenomes(t, geno.Region{Chrom: "7", From: 117_000_000, To: 117_500_000}),
		"rice":               rice(t, geno.Region{Chrom: "1", From: 1, To: 8_000_000}),
	} {
		all, _ := c.ld(t)
		index := map[geno.Site]int{}
		var rows []tile.Row
		var edges strings.Builder
		for _, p := range all {
			for _, s := range []geno.Site{p.A, p.B} {
				if _, known := index[s]; !known {
					index[s], rows = len(rows), append(rows, tile.Row{Pos: s.Pos})
				}
			}
			rows[index[p.B]].Weights = append(rows[index[p.B]].Weights, uint16(p.Weight*pairs.WeightUnit+0.5))
			if p.Weight > 0 {
				fmt.Fprintln(&edges, index[p.A], index[p.B], p.Weight)
			}
		}
		n := len(rows)
		community := (&tile.Tile{Rows: rows}).Communities(uint16(math.Round(0.3*pairs.WeightUnit)), 1, "1", &tile.Scratch{})
		matrix, potts := make([]float32, n*n), 0.0
		for _, p := range all {
			matrix[index[p.A]*n+index[p.B]], matrix[index[p.B]*n+index[p.A]] = p.Weight, p.Weight
		}
		for j := range n {
			for i := range j {
				if community[i] == community[j] {
					potts += float64(matrix[j*n+i]) - 0.3
				}
			}
		}
		_, modularity := leiden.Modularity(leiden.Dense(matrix, n), 1, 3, rand.New(rand.NewPCG(1, 1)))
		// Debian installs igraph for its own Python, which need not be first on PATH.
		theirs := numbers(t, genotest.Run(t, "/usr/bin/python3", "-c", igraphScript, writeTemp(t, "edges", edges.String())), 2)
		t.Logf("%s, %d variants: Potts %.4f and modularity %.4f of igraph's best", name, n, potts/theirs[0], modularity/theirs[1])
		if !near(potts/theirs[0], 1, 0.01) || !near(modularity/theirs[1], 1, 0.01) {
			t.Errorf("%s: want both within 1%%", name)
		}
	}
}

func TestBlocksKeepMoreLDThanPlinks(t *testing.T) {
	c, vcf := thousandGenomes(t, geno.Region{}), genotest.Data(t, "1kg/regions.vcf.gz")
	plink := filepath.Join(t.TempDir(), "plink")
	genotest.Run(t, "plink1.9", "--vcf", vcf, "--double-id", "--blocks", "no-pheno-req", "--blocks-max-kb", "500", "--out", plink)
	args := []string{
		"run", genotest.Data(t, "../tools/scoreblocks.go"), "-vcf", vcf, "-labels", genotest.Data(t, "1kg/superpopulations.tsv"),
		"-hotspots", genotest.Data(t, "annotation/hotspots.hg19.bed"), plink + ".blocks.det",
	}
	for _, c.opts.Resolution = range []float64{c.opts.Resolution, 0.57} {
		got := c.call(t)
		checkPartition(t, got, c.opts.Window)
		var bed strings.Builder
		for _, b := range got.Blocks {
			fmt.Fprintln(&bed, b.Chrom, b.First-1, b.Last)
		}
		args = append(args, writeTemp(t, "blocks.bed", bed.String()))
	}
	var scores [3]struct {
		Blocks, Kept float64
		Pairs        float64 `json:"pairs_per_variant"`
		Hotspots     float64 `json:"cuts_in_hotspots"`
	}
	lines := json.NewDecoder(strings.NewReader(genotest.Run(t, "go", args...)))
	for i := range scores {
		if err := lines.Decode(&scores[i]); err != nil {
			t.Fatal(err)
		}
	}
	theirs, ours, small := scores[0], scores[1], scores[2]
	t.Logf("PLINK %+.3v; default %+.3v; resolution 0.57 %+.3v", theirs, ours, small)
	if ours.Kept < 0.93 || ours.Pairs > 120 || ours.Hotspots < 0.44 {
		t.Error("want 0.93 kept at 120 pairs a variant, with 0.44 of the cuts in hotspots")
	}
	if small.Pairs > theirs.Pairs || small.Kept < 1.15*theirs.Kept {
		t.Error("want 1.15 times what PLINK keeps, at no more pairs")
	}
}

func TestRealRegionHasTheBlocksOfItsChromosome(t *testing.T) {
	c := realCohort(t, "hapmap3/chr2", geno.Region{})
	for _, s := range c.samples {
		c.opts.Labels = append(c.opts.Labels, s.FID)
	}
	whole := c.call(t).intervals()
	c.variants = c.variants[5000:9000]
	checkRegion(t, c, whole)
}

func TestEveryKernelCallsTheSameRealBlocks(t *testing.T) {
	for _, c := range []*cohort{
		thousandGenomes(t, geno.Region{Chrom: "12", From: 56_000_000, To: 56_600_000}),
		rice(t, geno.Region{Chrom: "9"}),
	} {
		want := c.call(t)
		for _, kernel := range lanes.Kernels()[1:] {
			c.kernel = &kernel
			if diff := diffCalls(want, c.call(t)); diff != "" {
				t.Errorf("%s: %s", kernel.Name, diff)
			}
		}
	}
}

func TestOtherSpeciesGetSensibleBlocks(t *testing.T) {
	sheep := realCohort(t, "nonhuman/sheep", geno.Region{})
	sheep.opts.K = 2
	for name, c := range map[string]*cohort{"rice": rice(t, geno.Region{}), "sheep": sheep} {
		got := c.call(t)
		checkPartition(t, got, c.opts.Window)
		counts := got.result.Counts
		t.Logf("%s: %d blocks hold %d of %d variants", name, counts.Blocks, counts.VariantsInBlocks, counts.VariantsKept)
		if 2*counts.VariantsInBlocks < counts.VariantsKept || counts.Blocks < 100 {
			t.Errorf("%s: want most variants in blocks, and at least 100 of them", name)
		}
		for _, b := range got.Blocks {
			if !slices.ContainsFunc(b.MeanRho, func(rho float64) bool { return rho > 0 && rho < 1 }) {
				t.Errorf("%s: %s has LD in no population: %v", name, b.Name(), b.MeanRho)
			}
		}
	}
}

func BenchmarkCall(b *testing.B) {
	c := thousandGenomes(b, geno.Region{})
	for _, kernel := range lanes.Kernels() {
		b.Run(kernel.Name, func(b *testing.B) {
			c.kernel, c.opts.Threads = &kernel, 1
			var result *Result
			for b.Loop() {
				result = c.call(b).result
			}
			b.ReportMetric(float64(result.Times[PhasePairs].Nanoseconds())/float64(result.Counts.Pairs), "ns/pair")
		})
	}
}
