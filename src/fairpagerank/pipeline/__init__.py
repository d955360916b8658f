"""The Snakemake pipeline: the config becomes a plan of jobs, and each job runs one stage."""
