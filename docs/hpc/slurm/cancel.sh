#!/bin/sh
# Cancels Slurm jobs for Snakemake. Each is named as sbatch --parsable printed it: ID, or ID;CLUSTER.
status=0
for job; do
	case $job in
	*\;*) scancel --clusters="${job#*;}" "${job%%;*}" ;;
	*) scancel "$job" ;;
	esac || status=1
done
exit $status
