package scan

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"ldblocks/core/geno"
	"ldblocks/core/internal/scan/spill"
)

// An input is variants in memory, and the options to scan them with. It is a
// source that can rewind unless it is piped.
type input struct {
	Options
	samples  []geno.Sample
	variants []geno.Variant
	piped    bool

	at, rewinds int
	warnings    string
}

func (in *input) Samples() []geno.Sample { return in.samples }
func (in *input) Where() string          { return fmt.Sprintf("variant %d", in.at) }
func (in *input) CanRewind() bool        { return !in.piped }

func (in *input) Rewind() error {
	in.at, in.rewinds = 0, in.rewinds+1
	return nil
}

func (in *input) Read(v *geno.Variant) error {
	if in.at == len(in.variants) {
		return io.EOF
	}
	v.CopyFrom(&in.variants[in.at])
	in.at++
	return nil
}

// newInput has sorted variants of any frequency on three chromosomes, with some
// share of their calls missing.
func newInput(seed uint64, samples, variants int, missing float64) *input {
	in := &input{Options: Options{Filters: Filters{MAF: 0.05, MaxMissing: 0.1}, LeastSamples: 2, Window: 5000}}
	for i := range samples {
		in.samples = append(in.samples, geno.Sample{FID: "0", IID: fmt.Sprint("S", i)})
		in.Kept = append(in.Kept, int32(i))
	}
	random := rand.New(rand.NewPCG(seed, 0))
	for j := range variants {
		chrom := []string{"2", "10", "X"}[3*j/variants]
		site := geno.Site{Chrom: chrom, Pos: int64(100 + 100*j), ID: fmt.Sprint("v", j), Ref: "A", Alt: "C"}
		v := geno.Variant{Site: site}
		v.Calls.Reset(samples)
		frequency := random.Float64()
		for i := range samples {
			g := 0
			for range 2 {
				if random.Float64() < frequency {
					g++
				}
			}
			if random.Float64() < missing {
				g = geno.Missing
			}
			v.Calls.Set(i, g)
		}
		in.variants = append(in.variants, v)
	}
	return in
}

func (in *input) tryLoad(t testing.TB, contents Contents) (*Store, error) {
	in.at, in.warnings, in.TempDir = 0, "", t.TempDir()
	in.Progress = func(int64) error { return nil }
	in.Warn = func(message string) { in.warnings += message + "\n" }
	store, err := Load(in, in.Options, contents)
	if err == nil {
		t.Cleanup(func() { store.Close() })
	}
	return store, err
}

func (in *input) load(t testing.TB, contents Contents) *Store {
	t.Helper()
	store, err := in.tryLoad(t, contents)
	if err != nil {
		t.Fatal(err)
	}
	return store
}

// outcome is the warnings of a scan, and then its error.
func (in *input) outcome(t testing.TB) string {
	if _, err := in.tryLoad(t, AllVariants); err != nil {
		return in.warnings + "error: " + err.Error()
	}
	return in.warnings
}

func spell(calls geno.Calls, n int) string {
	text := make([]byte, n)
	for i := range text {
		text[i] = ".012"[calls.At(i)+1]
	}
	return string(text)
}

// rows spells out each stored variant: its ID, whether it is flipped, its calls.
func rows(t testing.TB, s *Store) (rows []string) {
	err := s.eachRecord(func(r *spill.Record, _ int64) error {
		rows = append(rows, fmt.Sprint(r.ID, " ", r.Flipped, " ", spell(r.Calls, min(s.width(), 64*len(r.Calls.Any)))))
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

// everything spells out all that later stages can learn of a store's variants.
func everything(t testing.TB, s *Store) string {
	lines := []string{fmt.Sprint(s.Kept, s.VariantsIn, s.VariantsKept, s.Lost, s.Noted, s.Chromosomes, s.Census)}
	if s.contents != OnlyCandidates {
		lines = append(lines, rows(t, s)...)
	}
	candidates := s.Candidates()
	for i := range candidates.Len() {
		var calls geno.Calls
		site, err := candidates.Read(i, &calls)
		lines = append(lines, fmt.Sprint(site, calls, err))
	}
	return strings.Join(lines, "\n")
}
