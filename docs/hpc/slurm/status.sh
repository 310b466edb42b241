#!/bin/sh
# Tells Snakemake how a Slurm job stands, so that one that is killed, preempted
# or out of time is noticed. It works with or without an accounting database.
job=${1%%;*} # sbatch --parsable may add ";cluster"
if ! state=$(squeue --noheader --states=all --jobs="$job" --format=%T 2>&1); then
	case $state in
	*"Invalid job id"*) state= ;;
	*) state=PENDING ;; # the controller did not answer: ask again later
	esac
fi
if [ -z "$state" ]; then # the controller has forgotten it
	state=$(sacct --noheader --parsable2 --allocations --jobs="$job" --format=State 2>/dev/null | head -n 1)
fi
case $state in
COMPLETED) echo success ;;
"" | BOOT_FAIL | CANCELLED* | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
*) echo running ;;
esac
