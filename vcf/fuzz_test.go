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

// The fast ways through sample columns must agree with scanCall alone, on what
// is an error too.
func FuzzGenotypes(f *testing.F) {
	f.Add(strings.Repeat("0|0\t", 70)+"0|1", true)
	f.Add(strings.Repeat("0/1\t1/1\t", 9)+"./.\t1\t|0|1", true)
	f.Add("0/1:12:0,3\t./.:.\t1|1\t.", false)
	f.Fuzz(func(t *testing.T, text string, onlyGT bool) {
		n := strings.Count(text, "\t") + 1
		var fast, plain geno.Calls
		fast.Reset(n)
		plain.Reset(n)
		a, b := scanner{text: []byte(text), alts: 1}, scanner{text: []byte(text), alts: 1}
		err := a.biallelic(n, onlyGT, fast)
		var want error
		for i := 0; i < n && want == nil; i++ {
			var c call
			if c, want = b.scanCall(); c[0] == uncalled {
				plain.Set(i, geno.Missing)
			} else {
				plain.Set(i, int(c[0]+c[1]))
			}
		}
		if fmt.Sprint(err) != fmt.Sprint(want) || err == nil && fmt.Sprint(fast, a.notes, a.at) != fmt.Sprint(plain, b.notes, b.at) {
			t.Errorf("got %v, %v; want %v, %v", fast, err, plain, want)
		}
	})
}
