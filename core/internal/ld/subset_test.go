package ld

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"ldblocks/core/geno"
)

func TestSubsetAdviceIsForJobsThatItWouldShorten(t *testing.T) {
	for _, test := range []struct {
		sizes    []int
		variants int64
		want     string
	}{
		{[]int{90_000, 3000}, 20_000, "all 93000 samples; --max-samples 5000 would take 8000"},
		{[]int{90_000, 3000}, 100, ""},
		{[]int{9000, 9000}, 1e6, ""},
	} {
		if got := SubsetAdvice(test.sizes, test.variants); !strings.Contains(got, test.want) ||
			(got == "") != (test.want == "") {
			t.Errorf("%v, %d variants: got %q, want %q", test.sizes, test.variants, got, test.want)
		}
	}
}

func TestSubsetIgnoresTheOrderOfSamples(t *testing.T) {
	var samples []geno.Sample
	var of []int
	for i := range 100 {
		samples, of = append(samples, geno.Sample{IID: strconv.Itoa(i)}), append(of, i/95)
	}
	want := Subset(samples, of, 10, 1)
	slices.Reverse(samples)
	slices.Reverse(of)
	got := Subset(samples, of, 10, 1)
	slices.Reverse(got)
	if taken := len(slices.DeleteFunc(slices.Clone(got), func(in bool) bool { return !in })); taken != 15 ||
		!slices.Equal(got, want) {
		t.Errorf("%d samples were taken, want 10 and 5, the same in either order", taken)
	}
}
