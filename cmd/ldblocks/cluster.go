package main

import (
	"github.com/spf13/cobra"

	"ldblocks/cmd/ldblocks/internal/job"
)

func newCluster(env *job.Env) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cluster (--vcf FILE | --bfile PREFIX | ...)...",
		Short: "Find populations alone, from one file or many",
		Long: `Find the populations from variants spread over the whole input. From PLINK files
or an indexed VCF, only those variants are read. Inversions, sex chromosomes,
outliers, families and duplicates are named, and do not count as populations.

Writes PREFIX.populations.tsv, which call takes as --labels, and .samples.tsv,
.pcs.tsv, .summary.json and .report.html.`,
		Example: `  ldblocks cluster --vcf chr1.vcf.gz --vcf chr2.vcf.gz --out pops
  ldblocks call --vcf chr1.vcf.gz --labels pops.populations.tsv --out chr1`,
	}
	a := analysisCommand(cmd, env.Cluster)
	kFlag(cmd, &a.Options.K)
	targetFlags(cmd, &a.Target)
	resourceFlags(cmd, &a.Options)
	return cmd
}
