package vcf

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"ldblocks/core/geno"
)

// fuzzFile checks that any bytes give records or an error that names the file,
// and the same ones on any number of threads.
func fuzzFile(t *testing.T, data string) {
	rows, err := parse(data, Options{})
	if err != nil && !strings.HasPrefix(err.Error(), "x.vcf") {
		t.Errorf("the error does not name the file: %v", err)
	}
	again, errAgain := parse(data, Options{Threads: 2})
	if sameRows(t, again, rows); fmt.Sprint(err) != fmt.Sprint(errAgain) {
		t.Errorf("one thread gives %v, and two %v", err, errAgain)
	}
	parse(data, Options{Region: geno.Region{Chrom: "chr1", From: 200, To: 500}})
}

func FuzzVCF(f *testing.F) {
	text := load(f, "testdata/forms.vcf")
	f.Add(text)
	f.Add(gzipped(text))
	f.Add(blocked(text, 500))
	f.Add(randomFile(rand.New(rand.NewPCG(8, 8)), 70, 3))
	f.Fuzz(fuzzFile)
}

func FuzzBCF(f *testing.F) {
	f.Add(gunzipped(f, load(f, "testdata/forms.bcf"))[5:])
	f.Fuzz(func(t *testing.T, data string) { fuzzFile(t, "BCF\x02\x02"+data) })
}
