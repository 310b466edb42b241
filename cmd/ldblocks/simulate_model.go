package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"ldblocks/cmd/ldblocks/internal/job"
	"ldblocks/cmd/ldblocks/internal/study"
	"ldblocks/core/simulate"
)

func newSimulateModel(env *job.Env) *cobra.Command {
	opts := simulate.DefaultModelOptions()
	var prefix string
	cmd := &cobra.Command{
		Use:   "model",
		Short: "Ordinal answers from the latent class model that fit estimates",
		Long: `Simulate a table as Lee and Gu do. The first half of the items have two categories
and the rest four. The same flags always give the same files.

Writes PREFIX.csv, and the truth in the formats of fit: PREFIX.truth.classes.tsv,
.items.tsv, .thresholds.tsv, .correlations.tsv and .precision.tsv.`,
		Example: `  ldblocks simulate model -K 5 --items 100 --blocks 10 --out sim
  ldblocks fit --table sim.csv -K 5 --out sim`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return env.SimulateModel(cmd.Context(), opts, prefix) },
	}
	section(cmd, "Model", func(f *pflag.FlagSet) {
		f.IntVarP(&opts.Samples, "samples", "N", opts.Samples, "`N` samples")
		f.IntVarP(&opts.Items, "items", "J", opts.Items, "`N` items")
		f.IntVarP(&opts.Classes, "classes", "K", opts.Classes, "`N` classes")
		f.IntVarP(&opts.Blocks, "blocks", "L", opts.Blocks, "`N` blocks")
		f.Float64VarP(&opts.Density, "density", "s", opts.Density, "chance `X` of an edge between two items of a block")
		f.Float64Var(&opts.Separation, "separation", opts.Separation,
			"share `X` that is kept of the differences between the classes' thresholds")
		f.Float64Var(&opts.Missing, "missing", opts.Missing, "share `X` of answers that are missing")
		f.Uint64Var(&opts.Seed, "seed", opts.Seed, "seed `N` of the random numbers")
	})
	outFlag(cmd, &prefix)
	return cmd
}

func newSimulateStudy(env *job.Env) *cobra.Command {
	opts := study.Options{Runs: 100, Seed: 1}
	cmd := &cobra.Command{
		Use:   "study",
		Short: "Rerun the simulation studies of Lee and Gu, beside their figures",
		Long: `Rerun the paper's simulation studies with the defaults of fit, and print Markdown
tables of the results beside the published ones. All of them take about half an
hour of CPU time.`,
		Example: `  ldblocks simulate study > study.md
  ldblocks simulate study --only small,refine --runs 10`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return env.Study(cmd.Context(), opts) },
	}
	section(cmd, "Study", func(f *pflag.FlagSet) {
		f.StringSliceVar(&opts.Only, "only", nil, "only these `PARTS`: "+strings.Join(study.Parts(), ", "))
		f.Var(countValue(&opts.Runs, study.MaxRuns), "runs",
			"`N` runs of each setting of the part small; the others take a fifth, or fewer")
		f.Uint64Var(&opts.Seed, "seed", opts.Seed, "seed `N` of the random numbers")
		f.Var(countValue(&opts.Threads, mostThreads), "threads", "do `N` runs at once (default: the CPUs granted)")
	})
	return cmd
}
