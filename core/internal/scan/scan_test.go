package scan

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"ldblocks/core/geno"
	"ldblocks/core/internal/scan/spill"
)

// plainRows is the plain twin of a scan: what rows should give.
func plainRows(in *input) (rows []string) {
	for _, v := range in.variants {
		all, kept, stored := spell(v.Calls, len(in.samples)), "", ""
		for _, i := range in.Kept {
			if kept += all[i : i+1]; in.Stored == nil || in.Stored(in.Kept)[i] {
				stored += all[i : i+1]
			}
		}
		missing := strings.Count(kept, ".")
		alt, alleles := strings.Count(kept, "1")+2*strings.Count(kept, "2"), 2*(len(kept)-missing)
		if 10*missing > len(kept) || 20*min(alt, alleles-alt) < alleles {
			continue
		}
		flip := 2*alt > alleles || 2*alt == alleles && strings.HasPrefix(strings.TrimLeft(kept, ".1"), "2")
		if flip {
			stored = strings.NewReplacer("0", "2", "2", "0").Replace(stored)
		}
		rows = append(rows, fmt.Sprint(v.ID, " ", flip, " ", stored))
	}
	return rows
}

func TestStoreEqualsItsPlainTwin(t *testing.T) {
	for seed, n := range []int{8, 12, 63, 64, 65, 200} {
		for _, c := range []struct{ keep, store bool }{{}, {keep: true}, {store: true}, {true, true}} {
			in := newInput(uint64(seed), n, 150, 0.06)
			if c.keep {
				in.Kept = slices.DeleteFunc(in.Kept, func(i int32) bool { return i%4 == 0 })
			}
			var places []int32
			if c.store {
				marked := make([]bool, n)
				in.Stored = func([]int32) []bool { return marked }
				for place, i := range in.Kept {
					if marked[i] = i%3 != 1; marked[i] {
						places = append(places, int32(place))
					}
				}
			}
			store := in.load(t, AllVariants)
			if diff := cmp.Diff(plainRows(in), rows(t, store)); diff != "" || !slices.Equal(store.Stored, places) {
				t.Fatalf("%d samples, %+v: stored %v\n%s", n, c, store.Stored, diff)
			}
			reader := store.NewReader()
			for reader.Read(new(spill.Record)) == nil {
			}
			if planned := in.load(t, NoVariants).Census.Bytes; reader.Offset() != planned {
				t.Errorf("%d samples, %+v: %d bytes are stored, and %d planned", n, c, reader.Offset(), planned)
			}
		}
	}
}

func TestCountingEqualsItsPlainTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for words := range 40 {
		var some, both, mask []uint64
		for range words {
			a, b := random.Uint64(), random.Uint64()
			if words%2 == 0 {
				b &= a // none is missing
			}
			some, both, mask = append(some, a), append(both, b), append(mask, random.Uint64())
		}
		got, want := fmt.Sprint(countBits(some, both, mask)), fmt.Sprint(countBitsPlain(some, both, mask))
		if got != want {
			t.Errorf("%d words: got %s, want %s", words, got, want)
		}
	}
}

func TestWholeVariantsKeepTheirPhase(t *testing.T) {
	const n = 150
	in, random := newInput(1, n, 100, 0), rand.New(rand.NewPCG(1, 2))
	in.MAF, in.Kept = 0, slices.DeleteFunc(in.Kept, func(i int32) bool { return i%7 == 2 })
	plane := func() []uint64 { return []uint64{random.Uint64(), random.Uint64(), random.Uint64N(1 << (n % 64))} }
	for j := range in.variants {
		v := &in.variants[j]
		v.Calls.Set(0, 1)
		if j%4 != 0 {
			v.Notes, v.Phase = geno.Phased, geno.Phase{Known: plane(), AltFirst: plane(), Haploid: plane()}
		}
		for i := 0; j%4 == 1 && i < n; i++ {
			v.Phase.Sets = append(v.Phase.Sets, random.Uint32())
		}
	}
	describe := func(v *geno.Variant, i int) string {
		text := fmt.Sprint(v.Site, v.Notes, v.Calls.At(i))
		if p := v.Phase; v.Notes&geno.Phased != 0 {
			text += fmt.Sprint(p.Known[i/64]>>(i%64)&1, p.AltFirst[i/64]>>(i%64)&1, p.Haploid[i/64]>>(i%64)&1)
			if len(p.Sets) > 0 {
				text += fmt.Sprint(p.Sets[i])
			}
		}
		return text
	}
	want := slices.Clone(in.variants)
	slices.Reverse(in.variants[:30])
	err := in.load(t, WholeVariants).Each(func(v *geno.Variant) error {
		for place, i := range in.Kept {
			if got, want := describe(v, place), describe(&want[0], int(i)); got != want {
				return fmt.Errorf("sample %d: got %s, want %s", i, got, want)
			}
		}
		want = want[1:]
		return nil
	})
	if err != nil || len(want) > 0 {
		t.Errorf("%v; %d variants are left", err, len(want))
	}
}

func TestCallRatesEqualAPlainCount(t *testing.T) {
	for seed, missing := range []float64{0, 0.001, 0.3, 0.95} {
		in := newInput(uint64(seed), 131, 333, missing)
		in.Kept, in.AllowEmpty = in.Kept[5:], true
		in.variants[7].Notes = geno.FailedFilter // which does not count
		for i, got := range in.load(t, NoVariants).Calls.Rate {
			called := 0
			for j, v := range in.variants {
				if j != 7 && v.Calls.At(i) != geno.Missing {
					called++
				}
			}
			if want := float64(called) / 332; got != want {
				t.Fatalf("%g missing: sample %d has rate %g, want %g", missing, i, got, want)
			}
		}
	}
}

// withHopeless makes every fifth sample lack all but its first calls, which is
// enough for the filter of missingness to take every later variant.
func withHopeless() (in *input, hopeless []int32) {
	in = newInput(1, 70, 300, 0.04)
	for i := int32(0); i < 70; i += 5 {
		hopeless = append(hopeless, i)
		for _, v := range in.variants[20:] {
			v.Calls.Set(int(i), geno.Missing)
		}
	}
	return in, hopeless
}

func TestDroppingSamplesEqualsRemovingThem(t *testing.T) {
	for _, contents := range []Contents{AllVariants, OnlyCandidates, NoVariants, WholeVariants} {
		for _, piped := range []bool{false, true} {
			in, hopeless := withHopeless()
			in.MaxSampleMissing, in.piped = 0.9, piped
			store := in.load(t, contents)
			if !slices.Equal(store.Calls.Dropped, hopeless) || store.Calls.Rate[5] > 0.07 || piped && in.rewinds > 0 {
				t.Errorf("dropped %v, with the rates %v", store.Calls.Dropped, store.Calls.Rate)
			}
			if !strings.HasPrefix(in.warnings, "--mind 0.9 dropped 14 of 70 samples") ||
				!strings.Contains(in.warnings, "S5 (") || strings.Count(in.warnings, "\n") != 1 {
				t.Errorf("the warnings are %q", in.warnings)
			}
			in.MaxSampleMissing, in.Kept = 0, slices.DeleteFunc(in.Kept, func(i int32) bool { return i%5 == 0 })
			if diff := cmp.Diff(everything(t, in.load(t, contents)), everything(t, store)); diff != "" {
				t.Errorf("contents %d, piped %v:\n%s", contents, piped, diff)
			}
		}
	}
}

func TestLimitsOfSampleMissingness(t *testing.T) {
	in := newInput(1, 10, 100, 0)
	for j, v := range in.variants {
		for i, lacks := range []int{1, 30, 31, 100} {
			if j < lacks {
				v.Calls.Set(i, geno.Missing)
			}
		}
	}
	in.MaxMissing = 1
	for limit, want := range map[float64][]int32{0: nil, 1e-15: {0, 1, 2, 3}, 0.3: {2, 3}, 0.99: {3}, 1: nil} {
		in.MaxSampleMissing, in.rewinds = limit, 0
		if got := in.load(t, AllVariants).Calls.Dropped; !slices.Equal(got, want) || in.rewinds != min(len(want), 1) {
			t.Errorf("limit %g drops %v after %d rewinds, want %v", limit, got, in.rewinds, want)
		}
	}
	in.MaxSampleMissing, in.LeastSamples = 1e-15, 7
	if got := in.outcome(t); !strings.HasPrefix(got, "error: too few samples are left: --mind 0 dropped 4 of 10") {
		t.Errorf("got %q", got)
	}
}

func BenchmarkLoad(b *testing.B) {
	for _, missing := range []float64{0, 0.02} {
		in := newInput(1, 100_000, 20, missing)
		for j := 20; j < 2000; j++ {
			in.variants = append(in.variants, in.variants[j%20])
			in.variants[j].Chrom, in.variants[j].Pos = "Y", int64(j)
		}
		b.Run(fmt.Sprint(missing, "-missing"), func(b *testing.B) {
			b.SetBytes(2000 * 100_000 / 4)
			for b.Loop() {
				in.load(b, AllVariants).Close()
			}
		})
	}
}
