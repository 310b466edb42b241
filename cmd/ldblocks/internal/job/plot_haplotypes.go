package job

import (
	"context"

	"ldblocks/core"
	"ldblocks/core/geno"
	"ldblocks/report"
)

// analyseWithHaplotypes gathers a plot, and adds the haplotypes of the run whose
// blocks it shows or, if that is nil, of its own blocks.
func (e *Env) analyseWithHaplotypes(ctx context.Context, plot *report.Plot, src geno.Source, run *report.Run,
	a Analysis) (*core.Result, error) {
	var called []core.Variant
	result, err := plot.Analyse(ctx, src, a.Options, func(v *core.Variant) error {
		called = append(called, core.Variant{Site: v.Site, Block: v.Block})
		return nil
	})
	if err != nil {
		return nil, err
	}
	a.Input.Phase = true
	return result, plot.AddHaplotypes(func(region geno.Region, start startHaplotypes, each eachSubBlock) error {
		switch {
		case a.Input.ReadsStdin():
			return Usagef("--haplotypes reads the genotypes twice, which a pipe does not allow: " +
				"give a file, or --from a run that ldblocks haplotypes has been run on")
		case run != nil:
			return e.haplotypesOfRun(ctx, run, a, region, start, each)
		}
		return e.haplotypesOfCall(ctx, a, result.Populations, called, start, each)
	})
}

// haplotypesOfRun finds them as the command haplotypes would, in all the run's samples.
func (e *Env) haplotypesOfRun(ctx context.Context, run *report.Run, a Analysis, region geno.Region,
	start startHaplotypes, each eachSubBlock) error {
	a.Input.Region, a.Input.Remove, a.Input.Extract, a.Input.Exclude = region.String(), "", "", ""
	in, err := e.openGenotypesOf(run, &a)
	if err != nil {
		return err
	}
	defer in.Close()
	return core.Haplotypes(ctx, in, variantsIn(run, region), a.Options, DefaultHaplotypeOptions(), start, each)
}

func (e *Env) haplotypesOfCall(ctx context.Context, a Analysis, pops *core.Populations, called []core.Variant,
	start startHaplotypes, each eachSubBlock) error {
	in, err := e.Open(&a)
	if err != nil {
		return err
	}
	defer in.Close()
	labels := map[geno.Sample]string{}
	for i, s := range pops.Samples {
		labels[s] = pops.Labels[pops.Of[i]]
	}
	a.Options.Labels = nil
	for _, s := range in.Samples() {
		a.Options.Labels = append(a.Options.Labels, labels[s])
	}
	variants := func(yield func(*core.Variant, error) bool) {
		for i := range called {
			if !yield(&called[i], nil) {
				return
			}
		}
	}
	return core.Haplotypes(ctx, in, variants, a.Options, DefaultHaplotypeOptions(), start, each)
}
