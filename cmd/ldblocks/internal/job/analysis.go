package job

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"ldblocks/cmd/ldblocks/internal/console"
	"ldblocks/cmd/ldblocks/internal/input"
	"ldblocks/cmd/ldblocks/internal/units"
	"ldblocks/core"
	"ldblocks/report"
)

// An Analysis is what the flags of a command that reads genotypes ask for.
// Threads and Memory of 0 in Options stand for the defaults.
type Analysis struct {
	Input   input.Spec
	Options core.Options
	Target  Target
}

// Open applies a's limits and opens its input. It completes a.Options with the
// lists and labels, and has it log progress and warnings.
func (e *Env) Open(a *Analysis) (*input.Input, error) {
	if len(a.Input.VCFs)+len(a.Input.BFiles) == 0 {
		return nil, Usagef("no genotypes were given: use --vcf FILE or --bfile PREFIX")
	}
	if slices.Contains(a.Input.VCFs, "") || slices.Contains(a.Input.BFiles, "") {
		return nil, Usagef("the name after --vcf or --bfile is empty")
	}
	if err := e.Limit(&a.Options); err != nil {
		return nil, err
	}
	a.Input.Threads, a.Input.Stdin, a.Input.Warn = a.Options.Threads, e.Stdin, e.Log.Warn
	in, err := input.Open(a.Input)
	if err != nil {
		return nil, err
	}
	in.Apply(&a.Options)
	a.Options.Warn = e.Log.Warn
	a.Options.Progress = func(p core.Progress) {
		shown := console.Progress{Phase: string(p.Phase), Done: p.Done}
		if p.Total > 0 {
			shown.Fraction = float64(p.Done) / float64(p.Total)
		}
		switch p.Phase {
		case core.PhaseRead:
			shown.Unit = "record"
			if fraction, known := in.Fraction(); known {
				shown.Fraction = fraction
			}
		case core.PhasePairs:
			shown.Unit = "pair"
		}
		e.Log.Progress(shown)
	}
	return in, nil
}

// Recorded returns a's flags as a summary records them.
func (a *Analysis) Recorded() report.RunOptions {
	in, o := &a.Input, &a.Options
	recorded := report.RunOptions{
		Region: in.Region, Keep: in.Keep, Remove: in.Remove, Extract: in.Extract, Exclude: in.Exclude,
		Labels: in.Labels, LabelColumn: in.LabelColumn,
		MAF: o.MAF, Geno: o.MaxMissing, KeepFailed: o.KeepFailed,
		Window: o.Window, Resolution: o.Resolution, PerPopulation: o.PerPopulation,
		Seed: o.Seed, NoReport: a.Target.NoReport, Threads: o.Threads, Memory: o.Memory,
	}
	if o.K > 0 {
		recorded.K = strconv.Itoa(o.K)
	} else if in.Labels == "" {
		recorded.K = "auto"
	}
	return recorded
}

// A step is the part of a command that is its own. It writes its tables to run.
type step func(run *Run, in *input.Input) (*core.Result, []Fact, error)

// analyse carries out the named command, unless it is resumed or a dry run.
func (e *Env) analyse(ctx context.Context, command string, a *Analysis, suffixes []string, work step) error {
	run, err := e.Begin(command, a.Target, suffixes...)
	if err != nil {
		return err
	}
	in, err := e.Open(a)
	if err != nil {
		return err
	}
	defer in.Close()
	run.Summary.Options = a.Recorded()
	if command != "call" {
		run.Summary.Options.Resolution = 0
	}
	if command == "cluster" {
		run.Summary.Options.Window = 0
	} else {
		a.Options.AllowEmpty = a.Input.Region != "" // so that one barren region does not fail a batch
	}
	paths := in.Paths()
	if slices.Contains(a.Input.VCFs, "-") && !slices.Contains(paths, "-") {
		paths = append(paths, "-")
	}
	if err := run.Reads(paths...); err != nil || run.Resumed() {
		return err
	}
	if a.Target.DryRun {
		return e.dryRun(ctx, command, a, in)
	}

	e.Log.Stepf("ldblocks %s %s: %s, %s, %s of memory", e.Version, command,
		units.Of(len(in.Samples()), "sample"), units.Of(a.Options.Threads, "thread"), units.Bytes(a.Options.Memory))
	result, more, err := work(run, in)
	if err != nil {
		return err
	}
	for _, warning := range result.Warnings {
		e.Log.Warn(warning)
	}
	run.Summary.Record(result)
	if command != "ld" {
		run.Page = report.NewPage(result)
	}
	return run.Finish(ctx, facts(&run.Summary, more...)...)
}

// Call finds populations and blocks.
func (e *Env) Call(ctx context.Context, a *Analysis) error {
	a.Options.Preview = !a.Target.NoReport
	suffixes := []string{report.BlocksBED, report.BlocksFile, report.VariantsFile, report.PopulationsFile}
	return e.analyse(ctx, "call", a, suffixes, func(run *Run, in *input.Input) (*core.Result, []Fact, error) {
		tables := report.NewBlockTables(run.Create, a.Options.PerPopulation)
		result, err := core.Call(ctx, in, a.Options, tables.Output())
		if err != nil {
			return nil, nil, err
		}
		e.warnOfSpaces(result.Populations.Labels, run.files.Path(report.PopulationsFile))
		return result, []Fact{blockFact(&result.Counts)}, tables.Close()
	})
}

// warnOfSpaces warns of a label that PLINK would cut short without a word.
func (e *Env) warnOfSpaces(labels []string, path string) {
	for _, label := range labels {
		if first, _, cut := strings.Cut(label, " "); cut {
			e.Log.Warn(fmt.Sprintf("PLINK would read the label %q in %s as %q: give it the output of ldblocks export --format covar instead", label, path, first))
			return
		}
	}
}

// Cluster finds populations, reading only the variants that it needs where the
// input allows.
func (e *Env) Cluster(ctx context.Context, a *Analysis) error {
	if a.Input.Extract == "" {
		a.Input.Spread = core.ClusterVariants
	}
	suffixes := []string{report.PopulationsFile, report.PCsFile}
	return e.analyse(ctx, "cluster", a, suffixes, func(run *Run, in *input.Input) (*core.Result, []Fact, error) {
		result, err := core.Cluster(ctx, in, a.Options)
		if err != nil {
			return nil, nil, err
		}
		return result, nil, report.WritePopulations(run.Create, result.Populations)
	})
}

// besidePairsFile is what is left of report.PairsFile when ".ld" joins the prefix.
const besidePairsFile = ".tsv.gz"

// LD writes the pair table. Beside a run of another command, its other files
// take the prefix P.ld and leave that run whole.
func (e *Env) LD(ctx context.Context, a *Analysis) error {
	suffix := report.PairsFile
	if old, err := report.ReadSummary(a.Target.Prefix); err == nil && old.Command != "ld" {
		e.Log.Stepf("%s holds a run of %s, so the names of this run's files start with %[1]s.ld", a.Target.Prefix, old.Command)
		a.Target.Prefix, suffix = a.Target.Prefix+".ld", besidePairsFile
	}
	return e.analyse(ctx, "ld", a, []string{suffix}, func(run *Run, in *input.Input) (*core.Result, []Fact, error) {
		w, err := run.Create(suffix)
		if err != nil {
			return nil, nil, err
		}
		table := report.NewPairTable(w, a.Options.Threads)
		result, err := core.LD(ctx, in, a.Options, table.Output())
		if closed := table.Close(); err == nil {
			err = closed
		}
		if err != nil {
			return nil, nil, err
		}
		if result.Populations.Clustering != nil { // or nothing would say who is in POP1
			err = report.WritePopulations(run.Create, result.Populations)
		}
		return result, []Fact{{"pairs", units.Count(result.Counts.Pairs)}}, err
	})
}
