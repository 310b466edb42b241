package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"ldblocks/core/geno/genotest"
)

// editedExample writes a VCF of 40 variants on each of the given chromosomes,
// after edit has seen the fields of each record.
func (w *workspace) editedExample(name string, chroms []string, edit func(nth int, record []string)) {
	text := w.unzip("example.vcf.gz")
	var vcf strings.Builder
	vcf.WriteString("##fileformat=VCFv4.2\n")
	for _, chrom := range chroms {
		fmt.Fprintf(&vcf, "##contig=<ID=%s>\n", chrom)
	}
	vcf.WriteString(text[strings.Index(text, "##FORMAT") : strings.Index(text, "\nchr1\t")+1])
	for i, record := range splitRows(text)[:40*len(chroms)] {
		record[0] = chroms[i/40]
		edit(i, record)
		vcf.WriteString(strings.Join(record, "\t") + "\n")
	}
	w.write(name, vcf.String())
}

// followAdvice runs the command that a warning gives, and checks that plink1.9
// then finds every variant of p's blocks by the name that the export gives it.
func (w *workspace) followAdvice(warning, exportFlags string) {
	w.t.Helper()
	_, command, _ := strings.Cut(warning, ":\n  ")
	command, _, _ = strings.Cut(command, "\n")
	w.contains(command, "plink2 ")
	w.t.Chdir(w.dir)
	genotest.Run(w.t, "plink2", "--version")
	genotest.Run(w.t, "bcftools", "--version")
	genotest.Run(w.t, "sh", "-c", command+" --memory 640")

	w.ok("export --from p --format set --out sets.txt " + exportFlags)
	w.plink("plink1.9 --bfile named --allow-extra-chr --chr-set 95 --set sets.txt --write-set")
	got, want := strings.Fields(w.read("plink.set")), strings.Fields(w.read("sets.txt"))
	if s := w.summary("p"); int64(len(want)) != s.Counts.VariantsInBlocks+2*s.Counts.Blocks {
		w.t.Errorf("the sets have %d words", len(want))
	}
	w.equal("after "+command, slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want)))
}

func TestThePrintedCommandNamesVariantsAsWeDo(t *testing.T) {
	unnamed := func(nth int, record []string) {
		if nth%3 > 0 {
			record[2] = "."
		}
		if nth%10 == 1 {
			record[4] = record[3] + strings.Repeat("ACGT", 30)
		}
		if nth%10 == 2 {
			record[9] = "./1"
		}
	}
	secondAllele := func(nth int, record []string) {
		if unnamed(nth, record); nth%6 == 5 {
			record[4] = record[3] + "TT," + record[4]
			for i := 9; i < len(record); i++ {
				record[i] = strings.ReplaceAll(record[i], "1", "2")
			}
		}
	}
	for name, c := range map[string]struct {
		chroms []string
		edit   func(int, []string)
	}{
		"UCSC":          {[]string{"chr1", "chrX", "chrM", "chrUn_1"}, unnamed},
		"Ensembl":       {[]string{"22", "X", "MT"}, unnamed},
		"cattle":        {[]string{"23", "29", "X"}, unnamed},
		"rice":          {[]string{"Chr01", "Chr12"}, unnamed},
		"multi-allelic": {[]string{"chr1", "chr2"}, secondAllele},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			w.editedExample("it's mine.vcf", c.chroms, c.edit)
			w.ok("call --labels example.labels.tsv --no-report --out p --vcf", "it's mine.vcf")
			got := w.ok("export --from p --format tags")
			w.contains(got.stderr, "warning: ", "have no ID")
			w.followAdvice(got.stderr, "")
		})
	}
}

func TestDuplicateIDsOfAMergedFileset(t *testing.T) {
	w := newWorkspace(t)
	w.editedExample("twice.vcf", []string{"1", "2"}, func(nth int, record []string) { record[2] = fmt.Sprint("rs", nth%40) })
	w.plink("plink2 --vcf twice.vcf --make-bed")
	for _, ext := range []string{".bed", ".bim", ".fam"} {
		w.write("twice"+ext, w.read("plink"+ext))
	}
	for _, chrom := range []string{"1", "2"} {
		w.ok("call --bfile=twice --labels example.labels.tsv --maf 0 --no-report --region " + chrom + " --out c" + chrom)
		if got := w.ok("export --format set --from c" + chrom); got.stderr != "" {
			t.Errorf("distinct IDs gave:\n%s", got.stderr)
		}
	}
	w.ok("merge c1 c2 --no-report --out p")
	got := w.ok("export --from p --format magma")
	w.contains(got.stderr, "warning: duplicate IDs: 40, such as rs0", "--ids position")
	w.followAdvice(got.stderr, "--ids position")
	if got := w.ok("export --from p --format range"); got.stderr != "" {
		t.Errorf("a format without IDs gave:\n%s", got.stderr)
	}
}
