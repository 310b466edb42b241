# A profile for Snakemake 7: snakemake --profile slurm
# Add your site's --partition and --account to the sbatch command.
cluster: >-
  mkdir -p slurm-logs &&
  sbatch --parsable --job-name=ldblocks-{rule} --output=slurm-logs/{rule}-%j.log
  --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
cluster-status: status.sh
cluster-cancel: cancel.sh
jobs: 50
retries: 2
keep-going: true
rerun-incomplete: true
latency-wait: 60
max-status-checks-per-second: 1
