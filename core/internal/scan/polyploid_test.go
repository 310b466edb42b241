package scan

import (
	"math/rand/v2"
	"strings"
	"testing"

	"ldblocks/core/geno"
)

// polyploidInput has one variant, of calls such as "1/4" for one Alt of four
// alleles, or "." for none.
func polyploidInput(calls []string, swapAlleles bool) *input {
	in := newInput(1, len(calls), 1, 0)
	in.MAF, in.MaxMissing, in.AllowEmpty = 0, 1, true
	v := &in.variants[0]
	v.Notes = geno.Polyploid
	for i, call := range calls {
		var alt, ploidy uint8
		g := geno.Missing
		if call != "." {
			if alt, ploidy = call[0]-'0', call[2]-'0'; swapAlleles {
				alt = ploidy - alt
			}
			g = int(min(alt, 1) + alt/ploidy)
		}
		v.Copies.Alt, v.Copies.Ploidy = append(v.Copies.Alt, alt), append(v.Copies.Ploidy, ploidy)
		v.Calls.Set(i, g)
	}
	return in
}

func TestClassesAreTheMostEven(t *testing.T) {
	for calls, want := range map[string]string{
		"0/4 0/4 1/4 1/4 2/4 3/4":       "001122",
		"0/4 1/4 2/4 2/4 3/4 4/4 .":     "001122.",
		"1/4 1/4 1/4 1/4 2/4 0/4":       "111120",
		"4/4 3/4 3/4 2/4 4/4 1/4":       "211020",
		"1/2 2/4 3/6 0/2 0/4 1/4 1/1":   "1110002",
		"0/4 0/4 1/4":                   "001",
		"0/4 0/4 4/4":                   "002",
		"2/4 2/4 3/4 3/4 3/4":           "11222",
		"2/4 2/4 1/2":                   "111",
		"1/3 2/6 0/3 0/6 2/3 5/6 . 0/1": "110022.0",
	} {
		store := polyploidInput(strings.Fields(calls), false).load(t, WholeVariants)
		if got := rows(t, store); len(got) != 1 || got[0] != "v0 false "+want || store.Noted.Polyploid != 1 {
			t.Errorf("%s: got %q and %+v, want %s", calls, got, store.Noted, want)
		}
	}
}

func TestClassesDoNotDependOnWhichAlleleIsAlt(t *testing.T) {
	random, dosages := rand.New(rand.NewPCG(1, 2)), strings.Fields("0/4 1/4 2/4 3/4 4/4 1/2 1/3 2/3 .")
	for range 400 {
		calls := make([]string, 2+random.IntN(7))
		for i := range calls {
			calls[i] = dosages[random.IntN(len(dosages))]
		}
		stored := func(swap bool) string {
			text := strings.Join(rows(t, polyploidInput(calls, swap).load(t, AllVariants)), "")
			return text[strings.LastIndexByte(text, ' ')+1:]
		}
		if a, b := stored(false), stored(true); a != b {
			t.Fatalf("%v gives %s, and %s with its alleles swapped", calls, a, b)
		}
	}
}

func TestPolyploidFrequencyIsTheTrueOne(t *testing.T) {
	calls := strings.Fields("1/4 1/4 0/4 0/4 0/4") // 0.1, and 0.2 in classes
	for maf, want := range map[float64]int64{0.1: 1, 0.11: 0} {
		in := polyploidInput(calls, false)
		if in.MAF = maf; in.load(t, NoVariants).VariantsKept != want {
			t.Errorf("--maf %g should keep %d", maf, want)
		}
	}
}

func TestOnlyKeptSamplesMakeAVariantPolyploid(t *testing.T) {
	in := polyploidInput(strings.Fields("3/4 0/2 1/2 1/2 0/2"), false)
	in.Kept = in.Kept[1:]
	if store := in.load(t, AllVariants); store.Noted.Polyploid != 0 || rows(t, store)[0] != "v0 false 0110" {
		t.Errorf("got %q and %+v", rows(t, store), store.Noted)
	}
}
