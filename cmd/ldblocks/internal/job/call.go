package job

import (
	"context"
	"fmt"
	"strings"

	"ldblocks/cmd/ldblocks/internal/input"
	"ldblocks/core"
	"ldblocks/report"
)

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
