package job

import (
	"context"

	"ldblocks/cmd/ldblocks/internal/input"
	"ldblocks/cmd/ldblocks/internal/units"
	"ldblocks/core"
	"ldblocks/report"
)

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
