package study

import (
	"slices"
	"strings"
	"testing"

	"ldblocks/core/simulate"
)

// slice runs the named part once on each setting with 100 items, and returns the
// mean of each column and of its published figures.
func slice(t *testing.T, name string) (ours, published []float64) {
	t.Helper()
	p := parts()[slices.Index(Parts(), name)]
	p.items = []int{100}
	outcomes, err := p.run(t.Context(), Options{Runs: 1, Seed: 2, Threads: 2})
	if err != nil {
		t.Fatal(err)
	}
	t.Log("\n" + p.table(outcomes))
	for _, c := range p.columns {
		mean, _ := c.summarise(slices.Concat(outcomes...))
		theirs := 0.0
		for _, v := range c.published {
			theirs += v / 8
		}
		ours, published = append(ours, mean), append(published, theirs)
	}
	return ours, published
}

func TestSliceOfTableOne(t *testing.T) {
	ours, published := slice(t, "small")
	if ours[0] >= 0.5 || ours[1] > published[1] || ours[2] > published[2] || ours[4] > published[4] {
		t.Errorf("got %.3f, against the published %.3f", ours, published)
	}
}

func TestSliceOfRefinement(t *testing.T) {
	if ours, _ := slice(t, "refine"); 2*ours[1] > ours[0] {
		t.Errorf("%g errors became %g", ours[0], ours[1])
	}
}

func TestSliceOfAblations(t *testing.T) {
	if ours, _ := slice(t, "ablation"); ours[0] < 0.9 || ours[3] > 0.2 || ours[6] < 2*ours[2] {
		t.Errorf("got %.3f", ours)
	}
}

func TestSliceOfChoosingK(t *testing.T) {
	if ours, _ := slice(t, "k"); ours[0] < 0.9 {
		t.Errorf("K was right in a share of %g", ours[0])
	}
}

func TestTableMarksWhatIsWorse(t *testing.T) {
	p := part{title: "T", items: []int{100}, columns: []column{{"F", 0, frobenius,
		2, []float64{0.1, 0.29, 0.5, 0, 0, 0, 0, 0}}}}
	runs := [][]outcome{{{Score: simulate.Score{Frobenius: 0.29}}}, {{Score: simulate.Score{Frobenius: 0.31}}}}
	got := p.table(slices.Repeat([][][]outcome{runs}, 8))
	const want = "| 100 | 5 | 5 | 0.6 | **0.30** (0.10) |\n| 100 | 5 | 5 | 0.2 | 0.30 (0.29) |\n" +
		"| 100 | 5 | 10 | 0.6 | 0.30 (0.50) |\n"
	if !strings.Contains(got, want) {
		t.Errorf("got\n%s", got)
	}
}
