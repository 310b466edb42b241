package loci

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"ldblocks/core"
	"ldblocks/report/internal/run"
)

// BenchmarkWrite reads a million results in no order, nearly all in no block.
func BenchmarkWrite(b *testing.B) {
	r, err := run.Open(filepath.Join("..", "..", "..", "testdata", "format1", "run"))
	if err != nil {
		b.Fatal(err)
	}
	tiling, err := core.Regions(r.Variants(), core.RegionOptions{})
	if err != nil {
		b.Fatal(err)
	}
	random, text := rand.New(rand.NewPCG(1, 1)), []byte("CHR\tSNP\tPOS\tA1\tA2\tN\tAF1\tBETA\tSE\tP\n")
	for i := range 1_000_000 {
		text = fmt.Appendf(text, "%d\trs%d\t%d\tA\tG\t450331\t0.0494925\t-0.0027253\t0.00337976\t%.6g\n",
			1+random.IntN(22), i, 1+random.IntN(2e8), random.Float64())
	}
	opts := Options{Association: filepath.Join(b.TempDir(), "results"), Regions: tiling.Regions}
	if err := os.WriteFile(opts.Association, text, 0o666); err != nil {
		b.Fatal(err)
	}
	discard := func(string) (io.Writer, error) { return io.Discard, nil }
	for _, p := range []string{"5e-8", "1"} {
		b.Run("p="+p, func(b *testing.B) {
			opts.P.Set(p)
			for b.Loop() {
				if _, err := Write(b.Context(), discard, r, opts); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
