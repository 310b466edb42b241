package track

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"ldblocks/core/geno"
)

var region = geno.Region{Chrom: "chr7", From: 1000, To: 200_000}

func save(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAssociationForms(t *testing.T) {
	want := &Association{Points: []Point{{1000, 2}, {100_000, 400}}, Lead: 1, LeadName: "b"}
	for name, text := range map[string]string{
		"qassoc":      " CHR SNP BP NMISS P \n  7 z 999 9 0.5 \n  7 a 1000 9 0.01 \n  7 n 1500 9 NA \n  7 b 100000 9 1e-400 \n  8 c 2000 9 0.5 \n",
		"covariates":  "#CHROM\tPOS\tID\tTEST\tP\nchr7\t1000\ta\tINTERCEPT\t1e-900\nchr7\t1000\ta\tADD\t0.01\nchr7\t1000\ta\tPC1\t1e-900\nchr7\t100000\tb\tADD\t1e-400\n",
		"logarithms":  "##note\n#CHROM\tPOS\tID\tNEG_LOG10_P\n7\t1000\ta\t2\n7\t1e+05\tb\t400\n",
		"pandas":      "CHR,SNP,BP,P\n7.0,a,1000.0,0.01\n7.0,b,100000.0,1e-400\n",
		"spreadsheet": "\ufeffMy results;;;\r\nchr;snp;bp;p\r\n7;a;1.000;0,01\r\n;;;\r\n7;b;100.000;1,00E-400\r\n",
	} {
		got, err := ReadAssociation(save(t, text), region, func(w string) { t.Errorf("%s: %s", name, w) })
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-9)); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestAssociationChromosomes(t *testing.T) {
	for _, c := range []struct {
		rows, warning string
		want          []Point
	}{
		{"23 5 0\n", "its chromosome 23 is drawn", []Point{{5, math.Inf(1)}}},
		{"23 5 0.1\nX 6 1\n", "", []Point{{6, 0}}}, // 23 is an autosome of sheep
		{"1 5 0.1\n", `nothing on chromosome chrX; it has chromosomes such as ["1"]`, nil},
	} {
		warning := ""
		got, err := ReadAssociation(save(t, "CHR BP P\n"+c.rows), geno.Region{Chrom: "chrX"}, func(w string) { warning = w })
		if err != nil || !cmp.Equal(got.Points, c.want) || !strings.Contains(warning, c.warning) || (warning == "") != (c.warning == "") {
			t.Errorf("%q: got %v, %q, %v", c.rows, got, warning, err)
		}
	}
}

func TestGenes(t *testing.T) {
	got, err := ReadGenes(save(t, strings.Join([]string{
		`track name="my genes"`, "chrom\tstart\tend\tname",
		"7\t5000\t6000\tB 2\t0\t-\t0\t0\t0\t2\t100,200,\t0,800,",
		"7\t5000\t7000\tB 2\t0\t-\t0\t0\t0\t2\t100,50,\t0,1950,",
		"7\t0\t999\tbefore", "7\t500\t1000\tA", "7\t200000\t200001\tafter", "8\t5000\t6000\telsewhere", "7 9000 9100",
	}, "\n")), region, func(w string) { t.Error(w) })
	want := []Gene{
		{Span{501, 1000}, "A", 0, []Span{{501, 1000}}},
		{Span{5001, 7000}, "B 2", '-', []Span{{5001, 5100}, {5801, 6000}, {6951, 7000}}},
		{Span{9001, 9100}, "", 0, []Span{{9001, 9100}}},
	}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
}

func TestBadFilesAreExplained(t *testing.T) {
	association := func(path string) error { _, err := ReadAssociation(path, region, func(string) {}); return err }
	genes := func(path string) error { _, err := ReadGenes(path, region, func(string) {}); return err }
	for _, c := range []struct {
		read       func(string) error
		text, want string
	}{
		{association, "CHR SNP P\n7 a 0.1\n", "no header with a chromosome"},
		{association, "", "no header"},
		{association, "CHR BP P\n7 1000 0.1\n7 2000\n", "line 3: the row has 2 columns"},
		{association, "CHR BP P\n7 1000 1.5\n", `line 2: "1.5" is not a p-value`},
		{association, "CHR BP P\n7 1000 -0.5\n", `"-0.5" is not a p-value`},
		{association, "CHR BP LOG10_P\n7 1000 -3\n", `"-3" is not a -log10 p-value`},
		{association, "CHR BP P\n7 ten 0.5\n", `position "ten"`},
		{association, "CHR BP TEST P\n7 1000 SEX 0.5\n", `such as "SEX"`},
		{genes, "7\t10\t20\n7\t30\n", "line 2: the row has under 3 columns"},
		{genes, "7\t30\t20\n", "line 1: the end 20 is before the start 30"},
		{genes, "7\thavana\tgene\t10\t20\n", `line 1: "havana" and "gene" are not two positions`},
		{genes, "l\x1b\x01\x00\x00\x00", "not a text file"},
	} {
		if err := c.read(save(t, c.text)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.text, err, c.want)
		}
	}
}
