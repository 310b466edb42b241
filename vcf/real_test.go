package vcf

import (
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"ldblocks/core/geno"
	"ldblocks/core/geno/genotest"
	"ldblocks/plink"
)

// bcftoolsRows returns the records as bcftools understands them.
func bcftoolsRows(t *testing.T, path string) []row {
	return plainRows(genotest.Run(t, "bcftools", "view", "--no-header", path))
}

func asBCF(t *testing.T, path string) string {
	bcf := filepath.Join(t.TempDir(), "x.bcf")
	genotest.Run(t, "bcftools", "view", "-Ob0", "-o", bcf, path)
	return bcf
}

func TestBCFAgainstPlainTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for _, samples := range []int{1, 16, 31, 64, 515} {
		// With 70 alleles GT takes two bytes a value.
		text := randomFile(rng, samples, 300) + "1\t99999\t.\tA\t" + strings.Repeat("C,", 69) + "G\t.\t.\t.\tGT" +
			strings.Repeat("\t70/3", samples) + "\n"
		text = declared(text, "unused", "1")
		bcf := asBCF(t, save(t, "x.vcf", text))
		for _, opts := range []Options{{Threads: 2}, {Phase: true}, {MinDP: 3}, {Phase: true, MinDP: 1}} {
			got, err := drainFull(Open(bcf, opts))
			if err != nil {
				t.Fatal(err)
			}
			sameRows(t, got, plainFull(text, opts))
		}
	}
}

func TestRealFilesAgainstBcftoolsAndPlink(t *testing.T) {
	slow(t)
	for _, name := range []string{"regions", "rare-chr1", "raw-chr1", "sparse-chrX"} {
		t.Run(name, func(t *testing.T) {
			path := genotest.Data(t, "1kg/"+name+".vcf.gz")
			rows := mustRead(t, path, Options{Threads: 2})
			sameRows(t, rows, mustRead(t, asBCF(t, path), Options{Threads: 2}))
			if len(rows) < 2000 { // the plain twin is slow
				sameRows(t, rows, bcftoolsRows(t, path))
			}

			// Without --lax-chrx-import plink2 wants sexes for X.
			bed := filepath.Join(t.TempDir(), "x")
			genotest.Run(t, "plink2", "--vcf", path, "--vcf-half-call", "missing", "--max-alleles", "2",
				"--lax-chrx-import", "--make-bed", "--threads", "1", "--memory", "1000", "--out", bed)
			theirs, err := plink.Open(bed, plink.Options{})
			if err != nil {
				t.Fatal(err)
			}
			defer theirs.Close()
			ours, err := Open(path, Options{})
			if err != nil {
				t.Fatal(err)
			}
			defer ours.Close()
			multi := func(v geno.Variant) bool { return v.Notes&geno.MultiAllelic != 0 }
			same := func(a, b geno.Variant) bool {
				return a.Site == b.Site && reflect.DeepEqual(a.Calls, b.Calls)
			}
			biallelic := slices.DeleteFunc(genotest.ReadAll(t, ours), multi)
			if !slices.Equal(ours.Samples(), theirs.Samples()) ||
				!slices.EqualFunc(biallelic, genotest.ReadAll(t, theirs), same) {
				t.Error("plink2 imports other samples, sites or genotypes")
			}
		})
	}
}

func TestRealPhaseAndPolyploids(t *testing.T) {
	slow(t)
	for _, name := range []string{"1kg/raw-chr1.vcf.gz", "nonhuman/potato.vcf.gz", "nonhuman/anolis.vcf.gz"} {
		path, opts := genotest.Data(t, name), Options{Phase: true, Threads: 2}
		got, err := drainFull(Open(path, opts))
		if err != nil || len(got) == 0 {
			t.Fatal(name, err)
		}
		sameRows(t, got, plainFull(gunzipped(t, load(t, path)), opts))
	}
}

// A spread drops most of the records that it parses, with their phase and copies.
func TestSpreadKeepsDetails(t *testing.T) {
	text, opts := declared(randomFile(rand.New(rand.NewPCG(6, 6)), 70, 3000), "1"), Options{Phase: true, Spread: 100}
	path := save(t, "x.vcf.gz", blocked(text, 20_000))
	genotest.Run(t, "bcftools", "index", path)
	got, err := drainFull(Open(path, opts))
	if err != nil || len(got) < 50 || len(got) > 200 {
		t.Fatalf("%d records, %v", len(got), err)
	}
	all := plainFull(text, opts)
	for _, r := range got {
		sameRows(t, []fullRow{r}, all[r.Row.Pos/100:][:1])
	}
}

func TestGzipAroundBCF(t *testing.T) {
	slow(t)
	const path = "/usr/share/doc/shapeit4/examples/test/reference.bcf.gz"
	if _, err := os.Stat(path); err != nil {
		genotest.Lacks(t, "shapeit4-example")
	}
	inner := save(t, "x.bcf", gunzipped(t, load(t, path)))
	sameRows(t, mustRead(t, path, Options{Threads: 2}), bcftoolsRows(t, inner))
}

// Each file of the hts-specs and htslib suites is read as its text says, or is
// refused for a reason that its text bears out.
func TestConformance(t *testing.T) {
	files := 0
	err := filepath.WalkDir(genotest.Data(t, "conformance"), func(path string, _ fs.DirEntry, err error) error {
		if ext := filepath.Ext(path); ext != ".vcf" && ext != ".bcf" {
			return err
		}
		files++
		text := load(t, path)
		if strings.HasSuffix(path, ".bcf") {
			text = genotest.Run(t, "bcftools", "view", path)
		}
		rows, err := drain(Open(path, Options{}))
		switch {
		case !strings.Contains(text, "\tFORMAT\t"):
			wantError(t, err, "no samples")
		case len(plainRows(text)) == 0:
			wantError(t, err, "no variants")
		case !strings.Contains(text, "\tGT"):
			wantError(t, err, "a GT field")
		case err != nil:
			t.Error(err)
		default:
			sameRows(t, rows, plainRows(text))
		}
		return nil
	})
	if err != nil || files < 80 {
		t.Errorf("found %d files: %v", files, err)
	}
}
