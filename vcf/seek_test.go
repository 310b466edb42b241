package vcf

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"ldblocks/core/geno"
	"ldblocks/core/geno/genotest"
)

// indexed has bcftools write a file as VCF with each kind of index, and as BCF.
func indexed(t *testing.T, text string) map[string]string {
	plain := save(t, "x.vcf", text)
	files := map[string]string{"tbi": plain + ".a.gz", "csi": plain + ".b.gz", "bcf": plain + ".bcf"}
	for kind, flags := range map[string][2]string{"tbi": {"-Oz1", "--tbi"},
		"csi": {"-Oz1", "--csi"}, "bcf": {"-Ob1", "--csi"}} {
		genotest.Run(t, "bcftools", "view", flags[0], "-o", files[kind], plain)
		genotest.Run(t, "bcftools", "index", flags[1], files[kind])
	}
	return files
}

// genome returns three chromosomes of 200 samples, in which one record in five
// is common and a few are long deletions.
func genome(records int) string {
	rng := rand.New(rand.NewPCG(5, 5))
	var b strings.Builder
	b.WriteString(declared(headerOf(200), "chr1", "chrUn", "chr2", "chr3"))
	for _, chrom := range []string{"chr1", "chr2", "chr3"} {
		for i, pos := 0, 0; i < records; i++ {
			pos += rng.IntN(4000) + 1
			ref := strings.Repeat("A", 1+40_000*(rng.IntN(500)/499))
			fmt.Fprintf(&b, "%s\t%d\t.\t%s\tG\t.\t.\t.\tGT", chrom, pos, ref)
			for range 200 {
				if i%5 == 2 || rng.IntN(40) == 0 {
					b.WriteString([]string{"\t0|0", "\t0|1", "\t1|0", "\t1|1"}[rng.IntN(4)])
				} else {
					b.WriteString("\t0|0")
				}
			}
			b.WriteByte('\n')
		}
	}
	return b.String()
}

func inRegion(rows []row, chrom string, r geno.Region) []row {
	return slices.DeleteFunc(slices.Clone(rows), func(x row) bool { return x.Chrom != chrom || !r.Covers(x.Pos) })
}

// readCounting returns the records, and the share of the file that was read for them.
func readCounting(t *testing.T, path string, opts Options) ([]row, float64) {
	t.Helper()
	r, err := Open(path, opts)
	if err != nil {
		t.Fatal(err)
	}
	before := r.meter.bytes.Load()
	rows, err := drain(r, nil)
	if err != nil {
		t.Fatal(err)
	}
	return rows, float64(r.meter.bytes.Load()-before) / float64(len(load(t, path)))
}

func TestSeeking(t *testing.T) {
	slow(t)
	text := genome(8000)
	all, files := plainRows(text), indexed(t, text)
	rng := rand.New(rand.NewPCG(6, 6))
	regions := []geno.Region{{Chrom: "2"}, {Chrom: "chr3", From: 15e6}, {Chrom: "1", To: 1e5},
		{Chrom: "1", From: 1e12}, {Chrom: "2", From: 1e6, To: 1e18}}
	for range 20 {
		a := rng.IntN(7900)
		regions = append(regions, geno.Region{Chrom: "CHR1", From: all[a].Pos, To: all[a+rng.IntN(100)].Pos})
	}
	for kind, path := range files {
		t.Run(kind+" region", func(t *testing.T) {
			for i, region := range regions {
				rows, share := readCounting(t, path, Options{Region: region, Threads: i % 3})
				sameRows(t, rows, inRegion(all, "chr"+region.Chrom[len(region.Chrom)-1:], region))
				if share > 0.4 {
					t.Errorf("%v: read %.2f of the file", region, share)
				}
			}
		})
		t.Run(kind+" spread", func(t *testing.T) {
			rows, share := readCounting(t, path, Options{Spread: 9})
			if len(rows) != 9 || share > 0.2 {
				t.Errorf("%d records for 9, and %.2f of the file read", len(rows), share)
			}
			rows = mustRead(t, path, Options{Spread: 600})
			checkSpread(t, rows, all, 600)
			sameRows(t, mustRead(t, path, Options{Spread: 600, Threads: 3}), rows)
			region := geno.Region{Chrom: "2", From: 2e6, To: 15e6}
			checkSpread(t, mustRead(t, path, Options{Spread: 300, Region: region}), inRegion(all, "chr2", region), 300)
			sameRows(t, mustRead(t, path, Options{Spread: len(all) / 3}), all)
		})
	}
	sameRows(t, mustRead(t, save(t, "no index.gz", blocked(text, 65280)), Options{Spread: 9}), all)
}

// checkSpread checks that rows are about n common records of all, in order and
// with a fair share in each quarter.
func checkSpread(t *testing.T, rows, all []row, n int) {
	t.Helper()
	var quarters [4]int
	at, rare, neighbours := 0, 0, 0
	for _, r := range rows {
		skip := slices.Index(all[at:], r)
		if skip < 0 {
			t.Fatalf("%v is out of order, repeated or wrong", r.Site)
		}
		quarters[4*(at+skip)/len(all)]++
		if skip < 5 {
			neighbours++
		}
		if at += skip + 1; strings.Count(r.Calls, "0") > 150 {
			rare++
		}
	}
	if len(rows) > n || len(rows) < n*8/10 || rare > n/20 || slices.Min(quarters[:]) < n/8 || neighbours > n/4 {
		t.Errorf("for %d got %d records: %d rare, %d next to the one before, and by quarter %v",
			n, len(rows), rare, neighbours, quarters)
	}
}

func TestSpreadOnManyThreads(t *testing.T) {
	for _, path := range []string{"testdata/forms.vcf.gz", "testdata/forms.bcf"} {
		rows := mustRead(t, path, Options{Spread: 2, Threads: 4})
		if sameRows(t, rows, mustRead(t, path, Options{Spread: 2})); len(rows) != 2 {
			t.Errorf("%s gives %d records for 2", path, len(rows))
		}
	}
}

func TestRegionNames(t *testing.T) {
	file := small("chr1 5 a A G . . . GT 0 0 1", "chr22 5 b A G . . . GT 0 0 1", "chr22 9 c A G . . . GT 0 0 1",
		"7 5 d A G . . . GT 0 0 1", "chr7 5 e A G . . . GT 0 0 1")
	for region, want := range map[string]string{"22": "bc", "chr22:6-9": "c", "22:10-20": "", "7": "d", "chr7": "e"} {
		r, _ := geno.ParseRegion(region)
		rows, err := parse(declared(file, "7", "chr7"), Options{Region: r})
		got := ""
		for _, row := range rows {
			got += row.ID
		}
		if got != want || err != nil {
			t.Errorf("%s gives %q, %v; want %q", region, got, err, want)
		}
	}
	for _, path := range []string{"testdata/forms.vcf", "testdata/forms.vcf.gz", "testdata/forms.bcf"} {
		_, err := drain(Open(path, Options{Region: geno.Region{Chrom: "2"}}))
		if miss := new(geno.RegionError); !errors.As(err, &miss) || !slices.Equal(miss.Present, []string{"1", "X"}) {
			t.Errorf("%s: a miss gives %v", path, err)
		}
		sameRows(t, mustRead(t, path, Options{Region: geno.Region{Chrom: "chr1", From: 200, To: 400}}), formsRows[1:5])
	}
}

func TestContigsOfEveryLengthAndNumber(t *testing.T) {
	slow(t)
	var lines, contigs []string
	for i := range 100_000 {
		contigs = append(contigs, fmt.Sprintf("scaffold_%d.1,length=900", i))
		lines = append(lines, fmt.Sprintf("scaffold_%d.1 500 . A G . . . GT 0/0 0/1 1/1", i))
	}
	for _, c := range []struct {
		text string
		want geno.Site
	}{
		{declared(small(lines...)), site("scaffold_77777.1", 500, "", "A", "G")},
		{declared(small(lines[:3]...), contigs[:3]...), site("scaffold_1.1", 500, "", "A", "G")},
		{declared(small("1 5 . A G . . . GT 0 0 0", "1 10000000000 . A G . . . GT 0/0 0/1 1/1"),
			"1,length=20000000000"), site("1", 1e10, "", "A", "G")},
	} {
		path := save(t, "x.gz", blocked(c.text, 65280))
		if strings.Contains(c.text, "length=900") {
			genotest.Run(t, "bcftools", "view", "-Ob", "-o", path, save(t, "x.vcf", c.text))
		}
		genotest.Run(t, "bcftools", "index", path)
		if rows := mustRead(t, path, Options{Spread: 1000}); len(c.text) > 1e6 && len(rows) != 1000 {
			t.Errorf("a spread of 1000 over contigs of one variant has %d", len(rows))
		}
		for _, to := range []int64{0, c.want.Pos} {
			rows := mustRead(t, path, Options{Region: geno.Region{Chrom: c.want.Chrom, From: c.want.Pos - 9, To: to}})
			sameRows(t, rows, []row{{c.want, 0, "012"}})
		}
	}
}

func TestIndexThatDoesNotBelong(t *testing.T) {
	data, index := load(t, "testdata/forms.vcf.gz"), load(t, "testdata/forms.vcf.gz.tbi")
	read := func(data, index string, age time.Duration) (rows []row, warnings string, err error) {
		path := save(t, "x.vcf.gz", data)
		made := time.Now().Add(-age)
		if err := errors.Join(os.WriteFile(path+".tbi", []byte(index), 0o644),
			os.Chtimes(path+".tbi", made, made)); err != nil {
			t.Fatal(err)
		}
		rows, err = drain(Open(path, Options{Region: geno.Region{Chrom: "X"}, Warn: func(m string) { warnings += m }}))
		return rows, warnings, err
	}
	text := load(t, "testdata/forms.vcf")
	for _, c := range []struct {
		data    string
		age     time.Duration
		warning string
	}{
		{data, 0, ""},
		{data, time.Hour, "is older than the data"},
		{blocked(strings.Replace(text, "rs1", "rs1234", 1), 65280), 0, "does not fit the data"},
		{blocked(text[strings.Index(text, "#CHROM"):], 65280), time.Hour, "does not fit the data"},
	} {
		rows, warnings, err := read(c.data, index, c.age)
		if err != nil || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("got %v and warnings %q, want %q", err, warnings, c.warning)
		}
		sameRows(t, rows, formsRows[10:])
	}
	for _, bad := range []string{"", index[:40], data, gzipped("TBI\x01\xff\xff\xff\x7f")} {
		_, _, err := read(data, bad, 0)
		wantError(t, err, "x.vcf.gz.tbi: the index is damaged", "bcftools index")
	}
}
