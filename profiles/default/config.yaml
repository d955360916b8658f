# Applied to every run. Resources stay out of it: they would erase those of a cluster profile.
keep-going: true
rerun-incomplete: true
# Outputs are named after their code and settings, so Snakemake need not track them.
rerun-triggers: mtime
drop-metadata: true
# The workflow has its own lock, which a killed run does not leave behind.
nolock: true
# The default solves an integer program for each job that it starts.
scheduler: greedy
scheduler-subsample: 50
