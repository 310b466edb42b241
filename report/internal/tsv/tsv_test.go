package tsv

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func row(fill func(*Writer)) string {
	var out strings.Builder
	w := NewWriter(&out)
	fill(w)
	w.End()
	w.Flush()
	return strings.TrimSuffix(out.String(), "\n")
}

// The product of a float32 and 10⁴ is exact, so the two must round alike.
func TestFixedAgreesWithStrconv(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	values := []float32{0.999, -0.999, 1, 0.99996, 0.03125, 0.09375, -0.00004, 12345.678}
	for range 50_000 {
		values = append(values, float32(rng.NormFloat64()*math.Pow(10, float64(rng.IntN(12)-5))))
	}
	for _, x := range values {
		want := strconv.FormatFloat(float64(x), 'f', 4, 64)
		if strings.Trim(want, "-0.") == "" {
			want = "0"
		}
		if got := row(func(w *Writer) { w.Fixed(float64(x)) }); got != want {
			t.Fatalf("%g is written %s, want %s", x, got, want)
		}
	}
}

func TestFields(t *testing.T) {
	got := row(func(w *Writer) {
		w.Text("a\tb\r\n", "50% <é>", EscapeItem("x,y"), EscapeItem("NA")).Int(-7).
			Fixed(math.NaN()).Fixed(math.Inf(1)).Fixed(1e20).Float(1.0 / 3)
	})
	if want := "a%09b%0D%0A\t50% <é>\tx%2Cy\t%4EA\t-7\tNA\tNA\t1e+20\t0.333333"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAFailedWriteIsRemembered(t *testing.T) {
	reader, writer := io.Pipe()
	reader.Close()
	w := NewWriter(writer, "A")
	w.Flush()
	if err := w.Int(1).End(); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("error = %v", err)
	}
}

func BenchmarkPairRow(b *testing.B) {
	w := NewWriter(io.Discard)
	b.ReportAllocs()
	for x := 0.0; b.Loop(); x = 0.7 - x {
		w.Text("chr22").Int(16050075).Text("rs587697622").Int(16050115).Text("rs587755077").
			Fixed(x).Fixed(-x).Fixed(0.999).Fixed(0.02).Fixed(x).End()
	}
}

func TestAppendFixedAgreesWithStrconv(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 100_000 {
		decimals := 1 + r.IntN(13)
		unit := int64(powersOfTen[decimals])
		x := float64(r.Int64N(2*unit)+1) / float64(unit) * float64(1-2*r.IntN(2))
		got, want := AppendFixed([]byte("x"), x, decimals), "x"+strconv.FormatFloat(x, 'f', decimals, 64)
		if string(got) != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
}
