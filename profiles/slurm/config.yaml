# snakemake --profile profiles/slurm paper
#
# Memory, time and threads come from each graph's size, and double at each retry.
executor: slurm
jobs: 50
retries: 2
latency-wait: 60
local-cores: 2
# This caps a job's threads, of which the largest graphs take 8.
cores: 8
# Where the cluster needs them:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
