package polychoric

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestTailSeriesMatchesPanels(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		v := 0.15 * math.Pow(0.003, rng.Float64())
		total := 12 * math.Pow(1e-6, rng.Float64()*rng.Float64())
		alpha := total * math.Pow(rng.Float64(), 3) * float64(rng.IntN(20)) / 19
		if x, y := alpha/v, (total-alpha)*v; x < 600 {
			if got, want := tailBySeries(x, y, v), tailByPanels(x, y, v); !(math.Abs(got/want-1) < 1e-6) {
				t.Fatalf("x = %g, y = %g, v = %g: got %.10g, want %.10g", x, y, v, got, want)
			}
		}
	}
}
