package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"ldblocks/cmd/ldblocks/internal/job"
)

func newLD(env *job.Env) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ld (--vcf FILE | --bfile PREFIX)",
		Short: "Write the LD of every pair of variants in the window",
		Long: `Write one row for each pair of variants within --window: the weight from which
blocks are called, and the polychoric correlation in each population.

Writes PREFIX.ld.tsv.gz, which tabix can index, and .summary.json. A chromosome
can have billions of pairs: --dry-run counts them.`,
		Example: `  ldblocks ld --bfile cohort --labels ancestry.tsv --region 2:1-500000 --out locus
  tabix -s 1 -b 2 -e 2 locus.ld.tsv.gz`,
	}
	a := analysisCommand(cmd, env.LD)
	populationFlags(cmd, a)
	section(cmd, "Pairs", func(f *pflag.FlagSet) { windowFlag(f, &a.Options) })
	targetFlags(cmd, &a.Target)
	// It has no page, but a script may give every command the same flags.
	cmd.Flags().MarkHidden("no-report")
	resourceFlags(cmd, &a.Options)
	return cmd
}
