# The profile for Snakemake 8 and later, with snakemake-executor-plugin-slurm.
# Add your site's slurm_partition and slurm_account as default-resources.
executor: slurm
jobs: 50
retries: 2
keep-going: true
rerun-incomplete: true
latency-wait: 60
