// Package study reruns the simulation studies of Lee and Gu (2026), and prints
// the results beside the published ones.
package study

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"ldblocks/core"
	"ldblocks/core/simulate"
)

// MaxRuns is the most runs of a setting.
const MaxRuns = 10_000

// Options control a study. Its results do not depend on Threads.
type Options struct {
	Only    []string // of Parts; none means all
	Runs    int      // of each setting with 100 items in Table 1
	Seed    uint64
	Threads int
	// Progress, if not nil, is called from one goroutine at a time.
	Progress func(part string, done, total int)
}

// Parts returns the names of the parts of the study.
func Parts() (names []string) {
	for _, p := range parts() {
		names = append(names, p.name)
	}
	return names
}

// Check reports a part that does not exist.
func (o *Options) Check() error {
	for _, name := range o.Only {
		if !slices.Contains(Parts(), name) {
			return fmt.Errorf("the study has no part %q: choose from %s", name, strings.Join(Parts(), ", "))
		}
	}
	return nil
}

// A part is one table. It fits each simulated table in every one of its ways.
type part struct {
	name, title string
	items       []int
	separation  float64
	divisor     int // of Options.Runs
	ways        []way
	columns     []column
}

// A way changes the default options, which are given the true K.
type way func(*core.Options, *core.FitOptions, simulate.ModelOptions)

// A column is the mean of a measure of one way, with the paper's for each setting.
type column struct {
	heading   string
	way       int
	measure   func(outcome) float64
	decimals  int
	published []float64 // by setting; nil if there are none
}

// An outcome is how one fit went.
type outcome struct {
	simulate.Score
	rightK bool
}

// settings lists the models of a part, in the order of the paper's tables.
func (p *part) settings() (all []simulate.ModelOptions) {
	for _, items := range p.items {
		for _, classes := range []int{5, 10} {
			for _, blocks := range []int{5, 10} {
				for _, density := range []float64{0.6, 0.2} {
					all = append(all, simulate.ModelOptions{
						Samples: 1000, Items: items, Classes: classes, Blocks: blocks,
						Density: density, Separation: p.separation,
					})
				}
			}
		}
	}
	return all
}

// Run writes each part's table to w as soon as it is done.
func Run(ctx context.Context, w io.Writer, opts Options) error {
	for _, p := range parts() {
		if len(opts.Only) > 0 && !slices.Contains(opts.Only, p.name) {
			continue
		}
		outcomes, err := p.run(ctx, opts)
		if err != nil {
			return err
		}
		if _, err := io.WriteString(w, p.table(outcomes)); err != nil {
			return err
		}
	}
	return nil
}

// run returns the outcomes by setting, run and way.
func (p *part) run(ctx context.Context, opts Options) ([][][]outcome, error) {
	settings, runs := p.settings(), max(1, opts.Runs/p.divisor)
	outcomes := make([][][]outcome, len(settings))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(max(opts.Threads, 1))
	var mu sync.Mutex
	done := 0
	for s, setting := range settings {
		outcomes[s] = make([][]outcome, runs)
		for r := range runs {
			setting := setting
			setting.Seed = opts.Seed<<32 + uint64(s*MaxRuns+r)
			group.Go(func() (err error) {
				if err := ctx.Err(); err != nil {
					return err
				}
				outcomes[s][r], err = p.replicate(ctx, setting)
				mu.Lock()
				defer mu.Unlock()
				if done++; opts.Progress != nil {
					opts.Progress(p.name, done, runs*len(settings))
				}
				return err
			})
		}
	}
	return outcomes, group.Wait()
}

func (p *part) replicate(ctx context.Context, setting simulate.ModelOptions) ([]outcome, error) {
	truth, err := simulate.NewModel(setting)
	if err != nil {
		return nil, err
	}
	table := &core.Table{IDs: make([]string, setting.Samples)}
	for _, answers := range truth.Answers {
		table.Items = append(table.Items, core.Item{Answers: answers})
	}
	var outcomes []outcome
	for _, change := range p.ways {
		opts, model := core.DefaultOptions(), core.DefaultFitOptions()
		opts.K, opts.Threads = setting.Classes, 1
		change(&opts, &model, setting)
		m, err := core.Fit(ctx, table, opts, model)
		if err != nil {
			return nil, fmt.Errorf("the model %+v: %w", setting, err)
		}
		j := len(m.Items)
		omega := make([]float64, len(m.Classes)*j*j)
		for k, class := range m.Classes {
			for _, e := range class.Precision {
				omega[(k*j+e.A)*j+e.B], omega[(k*j+e.B)*j+e.A] = e.Omega, e.Omega
			}
		}
		score := truth.Score(m.ClassOf, m.Partitions[0].BlockOf, func(k, a, b int) float64 {
			return omega[(k*j+a)*j+b]
		})
		outcomes = append(outcomes, outcome{score, len(m.Classes) == setting.Classes})
	}
	return outcomes, nil
}

// summarise returns a column's mean over runs, and the standard error of that.
func (c *column) summarise(runs [][]outcome) (mean, se float64) {
	values := make([]float64, len(runs))
	for r, ways := range runs {
		values[r] = c.measure(ways[c.way])
	}
	mean, sd := stat.MeanStdDev(values, nil)
	return mean, sd / math.Sqrt(float64(len(runs)))
}

// table writes a part as Markdown. The published figure follows ours in brackets,
// and ours is bold if it is worse by more than two standard errors and rounding.
func (p *part) table(outcomes [][][]outcome) string {
	var b strings.Builder
	fmt.Fprintf(&b, "### %s (%d runs a row)\n\n| J | K | L | s |", p.title, len(outcomes[0]))
	for _, c := range p.columns {
		fmt.Fprintf(&b, " %s |", c.heading)
	}
	b.WriteString("\n|" + strings.Repeat("---|", 4+len(p.columns)) + "\n")
	ours, theirs := make([]float64, len(p.columns)), make([]float64, len(p.columns))
	cell := func(c *column, mean, se, published float64) {
		text := fmt.Sprintf("%.*f", c.decimals, mean)
		if c.published != nil {
			if mean-2*se > published+0.5*math.Pow10(-c.decimals) {
				text = "**" + text + "**"
			}
			text += fmt.Sprintf(" (%.*f)", c.decimals, published)
		}
		b.WriteString(" " + text + " |")
	}
	for s, setting := range p.settings() {
		fmt.Fprintf(&b, "| %d | %d | %d | %g |", setting.Items, setting.Classes, setting.Blocks, setting.Density)
		for at, c := range p.columns {
			mean, se := c.summarise(outcomes[s])
			published := 0.0
			if c.published != nil {
				published = c.published[s]
			}
			cell(&c, mean, se, published)
			ours[at], theirs[at] = ours[at]+mean/float64(len(outcomes)), theirs[at]+published/float64(len(outcomes))
		}
		b.WriteString("\n")
	}
	b.WriteString("| mean | | | |")
	for at, c := range p.columns {
		cell(&c, ours[at], math.Inf(1), theirs[at])
	}
	return b.String() + "\n\n"
}
