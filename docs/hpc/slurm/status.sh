#!/bin/sh
# Tells Snakemake how a Slurm job stands, so that one that is killed, preempted
# or out of time is noticed. It works with or without an accounting database.
job=${1%%;*}
case $1 in # sbatch --parsable adds ";CLUSTER" if one was chosen, and only that cluster knows the ID
*\;*) set -- --clusters="${1#*;}" ;;
*) set -- ;;
esac
if state=$(squeue "$@" --noheader --states=all --jobs="$job" --format=%T 2>&1); then
	state=$(echo "$state" | grep -x '[A-Z_]\{1,\}' | head -n 1) # and not the line that names the cluster
else
	case $state in
	*"Invalid job id"*) state= ;;
	*) state=PENDING ;; # the controller did not answer: ask again later
	esac
fi
if [ -z "$state" ]; then # the controller has forgotten it
	state=$(sacct "$@" --noheader --parsable2 --allocations --jobs="$job" --format=State 2>/dev/null | head -n 1)
fi
case $state in
COMPLETED) echo success ;;
"" | BOOT_FAIL | CANCELLED* | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
*) echo running ;;
esac
