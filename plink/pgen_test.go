package plink

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"ldblocks/core/geno"
	"ldblocks/core/geno/genotest"
	"ldblocks/plink/internal/readtest"
)

func readPGEN(t *testing.T, prefix string, opts Options) []geno.Variant {
	t.Helper()
	all, err := readtest.All(OpenPGEN(prefix, opts))
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestPGENHoldsTheVCFItWasMadeOf(t *testing.T) {
	// 256 and 65,536 samples widen a list's entries, and 65,536 variants fill a block.
	for _, c := range []readtest.Cohort{
		{Samples: 255, Variants: 100}, {Samples: 256, Variants: 100}, {Samples: 700, Variants: 400, MostAlts: 40},
		{Samples: 65_536, Variants: 12, MostAlts: 3}, {Samples: 2, Variants: 66_000},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			path := c.Save(t)
			want, prefix := readtest.VCF(t, path, true), readtest.Plink2(t, "--vcf", path, "--make-pgen")
			readtest.Same(t, readPGEN(t, prefix, Options{Phase: true, Threads: 3}), want, 0)
			readtest.Same(t, readPGEN(t, prefix+".pgen", Options{}), want, geno.Phased)
			last := len(want) - len(want)/200 - 1
			region := geno.Region{Chrom: "chr2", From: want[last].Pos}
			readtest.Same(t, readPGEN(t, prefix, Options{Region: region, Phase: true}), want[last:], 0)
		})
	}
}

// checkEveryMode compares what plink2 writes in each of its modes with the VCF.
func checkEveryMode(t *testing.T, path string) {
	want, source := readtest.VCF(t, path, true), readtest.Plink2(t, "--vcf", path, "--make-pgen", "vzs")
	readtest.Same(t, readPGEN(t, source, Options{Phase: true, Threads: 2}), want, 0)
	for _, mode := range []string{"--make-pgen erase-phase", "--make-pgen format=2", "--make-bpgen vzs"} {
		prefix := readtest.Plink2(t, append([]string{"--pfile", source, "vzs"}, strings.Fields(mode)...)...)
		readtest.Same(t, readPGEN(t, prefix, Options{Threads: 2}), want, geno.Phased)
	}
	bed := readtest.Plink2(t, "--pfile", source, "vzs", "--make-bed")
	for _, threads := range []int{1, 4} {
		opts := Options{Spread: len(want) / 10, Threads: threads}
		stops, err := readtest.All(Open(bed, opts))
		if err != nil || len(stops) != opts.Spread {
			t.Fatalf("%d stops, %v", len(stops), err)
		}
		readtest.Same(t, readPGEN(t, source, opts), stops, 0)
	}
}

func TestEveryModeOfPGEN(t *testing.T) {
	checkEveryMode(t, readtest.Cohort{Samples: 300, Variants: 600}.Save(t))
}

func TestEveryModeOfRealPGEN(t *testing.T) { checkEveryMode(t, genotest.Data(t, "1kg/regions.vcf.gz")) }

func TestRealPGENAgainstPlink2(t *testing.T) {
	for _, args := range [][]string{
		{"--pfile", genotest.Data(t, "formats/pgen/toy-all")},
		{"--pfile", genotest.Data(t, "formats/pgen/chr21_phase3_start"), "vzs"},
		{"--pfile", readtest.Plink2(t, "--vcf", genotest.Data(t, "1kg/raw-chr1.vcf.gz"), "--make-pgen")},
	} {
		readtest.Same(t, readPGEN(t, args[1], Options{Phase: true}), readtest.Exported(t, true, args...), 0)
	}
}

func TestPGENDosagesAgainstPlink2(t *testing.T) {
	path := readtest.Cohort{Samples: 300, Variants: 120, Dosages: true}.Save(t)
	for _, field := range []string{"dosage=DS", "dosage=HDS"} {
		prefix := readtest.Plink2(t, "--vcf", path, field, "--make-pgen")
		filled := readtest.Plink2(t, "--pfile", prefix, "--make-pgen", "fill-missing-from-dosage")
		got := readPGEN(t, prefix, Options{})
		readtest.Same(t, got, readtest.Exported(t, false, "--pfile", filled), geno.Dosage)
		if !slices.ContainsFunc(got, func(v geno.Variant) bool { return v.Notes&geno.Dosage != 0 }) {
			t.Error("no variant is noted as a dosage")
		}
		for _, threshold := range []float64{0, 0.04, 0.3, 0.49} {
			t.Run(fmt.Sprint(field, threshold), func(t *testing.T) {
				called := readtest.Plink2(t, "--pfile", prefix, "--hard-call-threshold", fmt.Sprint(threshold),
					"--make-pgen")
				got := readPGEN(t, prefix, Options{HardCallThreshold: &threshold, Phase: true})
				want := readtest.Exported(t, true, "--pfile", called)
				readtest.NarrowPhase(got, want) // plink2 leaves close haplotype dosages unphased
				readtest.Same(t, got, want, geno.Dosage)
			})
		}
	}
}

func TestPGENSitesAndPloidyAreThoseOfVCF(t *testing.T) {
	path := readtest.Save(t, "x.vcf", strings.ReplaceAll(`##fileformat=VCFv4.3
##INFO=<ID=R2,Number=A,Type=Float,Description="Quality">
#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT m f u
1 1 . A *,C . GENOTYPED DR2=0.1;R2=0.5,0.75 GT 1|1 1|2 0|1
1 2 b A C,<NON_REF> . low;GENOTYPED_ONLY;few ER2=0.1;INFO=0.25 GT 2|2 0/1 ./.
1 3 c AT *,A . PASS R2=. GT 1|1 0|1 0|0
1 4 d A <DEL> . . DR2=1.01 GT 1|0 0|1 0|0
X 5 e A C . . . GT 1 1|1 0|0
X 6 f A C . . . GT 1|0 1|1 0|0
Y 7 g A C . . . GT 0 . 1
MT 8 h A C . . . GT 0 1 1
`, " ", "\t"))
	sexes := readtest.Save(t, "x.psam", "#IID\tSEX\nm\t1\nf\t2\nu\tNA\n")
	prefix := readtest.Plink2(t, "--vcf", path, "--psam", sexes, "--make-pgen")
	readtest.Same(t, readPGEN(t, prefix, Options{Phase: true}), readtest.VCF(t, path, true), 0)
}
