package core

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/stat"

	"ldblocks/core/geno"
	"ldblocks/core/geno/genotest"
	"ldblocks/core/internal/population/spectral"
	"ldblocks/core/simulate"
)

// A survey is a simulated table, with options to fit it.
type survey struct {
	truth *simulate.Model
	table Table
	opts  Options
	model FitOptions
}

// newSurvey returns 900 samples of 3 classes and 40 items in 4 blocks, unless
// change says otherwise.
func newSurvey(t testing.TB, change func(*simulate.ModelOptions)) *survey {
	opts := simulate.ModelOptions{Samples: 900, Items: 40, Classes: 3, Blocks: 4, Density: 0.4, Separation: 1, Seed: 1}
	if change != nil {
		change(&opts)
	}
	truth, err := simulate.NewModel(opts)
	if err != nil {
		t.Fatal(err)
	}
	s := &survey{truth: truth, opts: DefaultOptions(), model: DefaultFitOptions()}
	s.opts.K = opts.Classes
	for i := range opts.Samples {
		s.table.IDs = append(s.table.IDs, "S"+strconv.Itoa(i))
	}
	for j, answers := range truth.Answers {
		item := Item{"Q" + strconv.Itoa(j), slices.Clone(answers)}
		for i, a := range answers {
			if a == 0 {
				item.Answers[i] = NoAnswer
			}
		}
		s.table.Items = append(s.table.Items, item)
	}
	return s
}

func (s *survey) fit(t testing.TB) *Model {
	t.Helper()
	m, err := Fit(t.Context(), &s.table, s.opts, s.model)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func (s *survey) score(m *Model) simulate.Score {
	omega := map[[3]int]float64{}
	for k, class := range m.Classes {
		for _, e := range class.Precision {
			omega[[3]int{k, e.A, e.B}] = e.Omega
		}
	}
	return s.truth.Score(m.ClassOf, m.Partitions[0].BlockOf, func(k, a, b int) float64 {
		return omega[[3]int{k, min(a, b), max(a, b)}]
	})
}

func diffModels(want, got *Model, ignored ...cmp.Option) string {
	return cmp.Diff(want, got, append(ignored, cmpopts.EquateNaNs(), cmpopts.IgnoreFields(Result{}, "Times"))...)
}

// With many samples every parameter must be near its truth, also where a fifth
// of the answers are missing.
func TestFitIsConsistent(t *testing.T) {
	for _, missing := range []float64{0, 0.2} {
		s := newSurvey(t, func(o *simulate.ModelOptions) {
			o.Samples, o.Items, o.Classes, o.Missing = 12000, 48, 2, missing
		})
		s.opts.K = 0
		m := s.fit(t)
		score := s.score(m)
		if score.Misclustered > 60 || score.BlockARI != 1 || score.Frobenius > 0.04 || score.TruePositive < 0.99 {
			t.Errorf("%g missing: %+v", missing, score)
		}
		partner, _ := spectral.Match(m.ClassOf, s.truth.ClassOf)
		var squares float64
		for k, found := range partner {
			for a, cuts := range m.Classes[found].Thresholds {
				if !cmp.Equal(cuts, s.truth.Thresholds[k][a], cmpopts.EquateApprox(0, 0.15)) {
					t.Errorf("item %d has thresholds %v, want %v", a, cuts, s.truth.Thresholds[k][a])
				}
				for b := range a {
					squares += math.Pow(m.Classes[found].Correlations.At(a, b)-s.truth.Correlation(k, a, b), 2)
				}
			}
		}
		if rms := math.Sqrt(squares / (48 * 47)); !(rms < 0.03) {
			t.Errorf("%g missing: the correlations are off by %g", missing, rms)
		}
	}
}

func TestFitDependsOnNeitherThreadsNorCodes(t *testing.T) {
	s := newSurvey(t, func(o *simulate.ModelOptions) { o.Samples, o.Missing, o.Separation = 300, 0.05, 0.6 })
	s.opts.Threads, s.model.Refine = 1, true
	want := s.fit(t)
	s.opts.Threads = 3
	for _, item := range s.table.Items {
		for i, a := range item.Answers {
			if a != NoAnswer {
				item.Answers[i] = a*a*a - 20
			}
		}
	}
	if diff := diffModels(want, s.fit(t), cmpopts.IgnoreFields(ModelItem{}, "Categories")); diff != "" {
		t.Error(diff)
	}
}

func TestFitByEveryMethodFindsTheTruth(t *testing.T) {
	for name, change := range map[string]func(*FitOptions){
		"pearson":      func(o *FitOptions) { o.Correlation = Pearson },
		"filtered":     func(o *FitOptions) { o.Weights = FilteredWeights },
		"paper":        func(o *FitOptions) { o.Weights, o.PaperRepair = PaperWeights, true },
		"tau":          func(o *FitOptions) { o.Weights, o.Tau = PaperWeights, 0.2 },
		"components":   func(o *FitOptions) { o.Partition = Components },
		"linked by τ":  func(o *FitOptions) { o.Partition, o.Tau, o.Correlation = Components, 0.18, Pearson },
		"clime":        func(o *FitOptions) { o.Precision = CLIME },
		"ebic":         func(o *FitOptions) { o.Select = EBIC },
		"given lambda": func(o *FitOptions) { o.Lambda = []float64{0.03, 0.04, 0.05} },
	} {
		s := newSurvey(t, func(o *simulate.ModelOptions) { o.Samples = 2400 })
		change(&s.model)
		// The identity matrix has a Frobenius error of 0.2.
		if score := s.score(s.fit(t)); score.BlockARI != 1 || score.Frobenius > 0.15 || score.TruePositive < 0.8 {
			t.Errorf("%s: %+v", name, score)
		}
	}
}

func TestFitWeightsFollowTheirFormulas(t *testing.T) {
	s := newSurvey(t, nil)
	s.model.Correlation, s.model.Precision, s.model.Tau = Pearson, NoPrecision, 0.05
	for _, s.model.Weights = range []Weights{ScoreWeights, FilteredWeights, PaperWeights} {
		m := s.fit(t)
		var off, pairs float64
		for b := range m.Items {
			for a := range b {
				want := map[Weights]float64{}
				for k, class := range m.Classes {
					r, n := math.Abs(class.Correlations.At(a, b)), float64(m.Populations.Sizes[k])
					if blockOf := m.Partitions[0].BlockOf; blockOf[a] != blockOf[b] {
						off, pairs = off+r, pairs+1
					}
					if r >= 0.05 {
						want[ScoreWeights] += (n*r*r - 1) / 3
						want[PaperWeights] += r / 3
					}
					if r*math.Sqrt(n) > 1.96 {
						want[FilteredWeights] += n * r / 900
					}
				}
				if got, want := m.Weights.At(b, a), max(0, want[s.model.Weights]); !near(got, want, 1e-4) {
					t.Fatalf("%s weight of %d and %d is %g, want %g", s.model.Weights, a, b, got, want)
				}
			}
		}
		if got := m.Partitions[0].OffBlock; !near(got, off/pairs, 1e-6) {
			t.Errorf("off-block correlation %g, want %g", got, off/pairs)
		}
	}
}

func TestFitGivesSmallClassesLargerPenalties(t *testing.T) {
	s := newSurvey(t, func(o *simulate.ModelOptions) { o.Samples, o.Classes = 4000, 1 })
	s.opts.Labels = append(slices.Repeat([]string{"few"}, 60), slices.Repeat([]string{"many"}, 3940)...)
	s.model.LambdaPerClass = true
	m := s.fit(t)
	many, few := m.Classes[0], m.Classes[1]
	if m.Populations.Labels[1] != "few" || few.Lambda != m.Grid[0] || many.Lambda > m.Grid[2] {
		t.Errorf("penalties %g and %g for %v, of %v", many.Lambda, few.Lambda, m.Populations.Labels, m.Grid)
	}
}

func TestRefinementHalvesTheErrors(t *testing.T) {
	s := newSurvey(t, func(o *simulate.ModelOptions) { o.Items, o.Separation, o.Missing = 60, 0.55, 0.03 })
	s.model.Precision = NoPrecision
	before := s.score(s.fit(t)).Misclustered
	s.model.Refine = true
	m := s.fit(t)
	if after := s.score(m).Misclustered; before < 10 || 2*after > before || m.Moved < before-after {
		t.Errorf("%d errors became %d by %d moves", before, after, m.Moved)
	}
}

func TestFitExplainsProblems(t *testing.T) {
	s := newSurvey(t, nil)
	for _, item := range s.table.Items {
		item.Answers[7] = NoAnswer
	}
	s.table.Items[3].Answers = make([]int, 900)
	s.table.Items[3].Answers[7] = NoAnswer
	m := s.fit(t)
	if text := strings.Join(m.Warnings, "\n"); !strings.Contains(text, `"Q3"`) || !strings.Contains(text, `"S7"`) ||
		m.ClassOf[7] != -1 || m.ClassOf[8] != m.Populations.Of[7] || len(m.Items) != 39 {
		t.Errorf("%d items, classes %v, warnings:\n%s", len(m.Items), m.ClassOf[:9], text)
	}
	for want, spoil := range map[string]func(*survey){
		"raise --memory":        func(s *survey) { s.opts.Memory = 1000 },
		"2 values of lambda":    func(s *survey) { s.model.Lambda = []float64{1, 2} },
		"weights must be":       func(s *survey) { s.model.Weights = "" },
		"at least 2 items":      func(s *survey) { s.table.Items = s.table.Items[:1] },
		"has 1 answers":         func(s *survey) { s.table.Items[0].Answers = []int{1} },
		`"Q0" looks continuous`: func(s *survey) { s.table.Items[0].Answers = rand.Perm(900) },
	} {
		s := newSurvey(t, nil)
		spoil(s)
		if _, err := Fit(t.Context(), &s.table, s.opts, s.model); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, phase := range []Phase{PhaseCluster, PhaseCorrelate, PhaseRefine, PhasePrecision} {
		ctx, cancel := context.WithCancel(t.Context())
		s.model.Refine = true
		s.opts.Progress = func(p Progress) {
			if p.Phase == phase {
				cancel()
			}
		}
		if _, err := Fit(ctx, &s.table, s.opts, s.model); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled while %s: got %v", phase, err)
		}
		cancel()
	}
}

// A context may end at any check, so also within a solver.
type endingContext struct {
	context.Context
	left atomic.Int64
}

func (c *endingContext) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestFitCancelledAnywhere(t *testing.T) {
	s := newSurvey(t, func(o *simulate.ModelOptions) { o.Samples, o.Items, o.Classes, o.Blocks = 30, 12, 1, 1 })
	s.opts.Threads, s.model.Partition = 1, OneBlock
	for _, s.model.Precision = range []Estimator{GraphicalLasso, CLIME} {
		for _, s.model.Select = range []Criterion{EBIC, CrossValidation} {
			for checks := int64(0); ; checks += 1 + checks/8 {
				ctx := &endingContext{Context: t.Context()}
				ctx.left.Store(checks)
				if _, err := Fit(ctx, &s.table, s.opts, s.model); err == nil && checks > 20 {
					break
				} else if !errors.Is(err, context.Canceled) {
					t.Fatalf("%s by %s, cancelled at check %d: got %v", s.model.Precision, s.model.Select, checks, err)
				}
			}
		}
	}
}

// Tiny, sparse tables with repeated items give finite results or a plain refusal.
func TestFitSurvivesTinyTables(t *testing.T) {
	rng, fitted := rand.New(rand.NewPCG(1, 1)), 0
	for range 600 {
		table := Table{IDs: make([]string, 1+rng.IntN(25))}
		for j := range 2 + rng.IntN(7) {
			item := Item{}
			for range table.IDs {
				item.Answers = append(item.Answers, []int{NoAnswer, 0, 0, 1, 1, 5}[rng.IntN(6)])
			}
			if j > 0 && rng.IntN(4) == 0 {
				item = table.Items[j-1]
			}
			table.Items = append(table.Items, item)
		}
		opts, model := DefaultOptions(), DefaultFitOptions()
		opts.K, opts.Threads, model.Refine, model.LambdaPerClass = rng.IntN(4), 1, rng.IntN(2) == 0, rng.IntN(2) == 0
		model.PaperRepair, model.Precision = rng.IntN(4) == 0, []Estimator{GraphicalLasso, CLIME}[rng.IntN(2)]
		model.Correlation = []Correlation{Polychoric, Pearson}[rng.IntN(2)]
		model.Select = []Criterion{CrossValidation, EBIC}[rng.IntN(2)]
		model.Partition = []Partitioner{Leiden, Components, OneBlock}[rng.IntN(3)]
		m, err := Fit(t.Context(), &table, opts, model)
		if err != nil {
			text := err.Error()
			if !strings.Contains(text, "at least 2") && !strings.Contains(text, "too many") &&
				!strings.Contains(text, "cannot make") {
				t.Fatalf("%v with %+v: %v", table, model, err)
			}
			continue
		}
		fitted++
		for _, class := range m.Classes {
			for _, e := range class.Precision {
				if sum := e.Omega + e.Partial; math.IsNaN(sum) || math.IsInf(sum, 0) {
					t.Fatalf("%v with %+v: %+v", table, model, e)
				}
			}
		}
	}
	if fitted < 400 {
		t.Errorf("only %d tables were fitted", fitted)
	}
}

func TestFitGenotypesKeepsTheTopVariance(t *testing.T) {
	c, model := simulatedCohort(t, 600, 0.02), DefaultFitOptions()
	model.TopVariance = 40
	m, err := FitGenotypes(t.Context(), c.source(), c.opts, model)
	if err != nil {
		t.Fatal(err)
	}
	table, least, most := Table{IDs: m.IDs}, math.Inf(1), 0.0
	for _, v := range c.variants {
		item := Item{Name: v.Name()}
		var called []float64
		for i := range c.samples {
			if item.Answers = append(item.Answers, NoAnswer); v.Calls.At(i) != geno.Missing {
				item.Answers[i], called = v.Calls.At(i), append(called, float64(v.Calls.At(i)))
			}
		}
		variance := stat.PopVariance(called, nil)
		if len(table.Items) < 40 && m.Items[len(table.Items)].Name == item.Name {
			table.Items, least = append(table.Items, item), min(least, variance)
		} else {
			most = max(most, variance)
		}
	}
	if len(table.Items) != 40 || least < most-1e-12 || m.Counts.VariantsKept != 40 {
		t.Fatalf("%d variants of variance %g or more were kept, and one of %g was not", len(table.Items), least, most)
	}
	asTable, err := Fit(t.Context(), &table, c.opts, model)
	if err != nil {
		t.Fatal(err)
	}
	ignored := []cmp.Option{
		cmpopts.IgnoreFields(Result{}, "Counts", "Chromosomes"), cmpopts.IgnoreFields(Populations{}, "Roster"),
	}
	if diff := diffModels(asTable, m, ignored...); diff != "" {
		t.Errorf("as a table and as genotypes:\n%s", diff)
	}
}

// Polyploids are fitted on their real dosages, exactly as a table of those is.
func TestFitGenotypesKeepsEveryDosage(t *testing.T) {
	s := newSurvey(t, func(o *simulate.ModelOptions) { o.Samples, o.Items, o.Classes = 200, 12, 1 })
	rng, variants := rand.New(rand.NewPCG(2, 2)), make([]geno.Variant, 12)
	for j := range variants {
		v, answers := &variants[j], s.table.Items[j].Answers
		v.Site, v.Notes = geno.Site{Chrom: "1", Pos: int64(j + 1), ID: s.table.Items[j].Name}, geno.Polyploid
		v.Calls.Reset(len(answers))
		for i := range answers {
			answers[i] = min(4, answers[i]-1+rng.IntN(3))
			copies, ploidy := answers[i], 4
			if i%3 == 0 && copies%2 == 0 {
				copies, ploidy = copies/2, 2
			}
			v.Copies.Alt, v.Copies.Ploidy = append(v.Copies.Alt, uint8(copies)), append(v.Copies.Ploidy, uint8(ploidy))
			v.Calls.Set(i, min(copies, 1)+copies/ploidy)
		}
	}
	for _, s.model.Correlation = range []Correlation{Polychoric, Pearson} {
		got, err := FitGenotypes(t.Context(), genotest.Source(s.table.Samples(), variants), s.opts, s.model)
		if err != nil {
			t.Fatal(err)
		}
		want := s.fit(t)
		if !cmp.Equal(got.Items, want.Items) || !cmp.Equal(got.Classes, want.Classes, cmpopts.EquateNaNs()) {
			t.Errorf("%s: the model differs from that of the table; its items are %v", s.model.Correlation, got.Items)
		}
	}
}

func TestFitHapMap(t *testing.T) {
	c := realCohort(t, "hapmap3/chr2", geno.Region{}).byFamily()
	opts, truth := c.blind(4)
	for correlation, want := range map[Correlation][2]float64{Pearson: {0.090, 0.403}, Polychoric: {0.151, 0.499}} {
		model := DefaultFitOptions()
		model.TopVariance, model.Correlation, model.Precision = 500, correlation, NoPrecision
		m, err := FitGenotypes(t.Context(), c.source(), opts, model)
		if err != nil {
			t.Fatal(err)
		}
		_, errors := spectral.Match(m.ClassOf, truth)
		with, without := m.Partitions[0].OffBlock, m.Unclustered.OffBlock
		t.Logf("%s: %d misplaced; off-block %.3f, and %.3f without clustering", correlation, errors, with, without)
		if errors > 17 || !near(with, want[0], 0.02) || !near(without, want[1], 0.02) {
			t.Fail()
		}
	}
}

// BenchmarkFit runs the largest setting of the paper's Table 1.
func BenchmarkFit(b *testing.B) {
	s := newSurvey(b, func(o *simulate.ModelOptions) {
		o.Samples, o.Items, o.Classes, o.Blocks, o.Density = 1000, 500, 10, 5, 0.6
	})
	for _, name := range []string{"given", "cv"} {
		if s.model.Lambda = nil; name == "given" {
			s.model.Lambda = []float64{0.092}
		}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				s.fit(b)
			}
		})
	}
}
