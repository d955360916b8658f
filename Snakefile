# snakemake --cores N [STUDY]
#
# config.yaml lists the studies. fairpagerank.pipeline turns it into jobs, and names each job's
# output after all that determines it, so a job runs exactly when its output is missing.
from snakemake.utils import min_version

min_version("9.0")


configfile: f"{workflow.basedir}/config.yaml"


include: "workflow/rules/common.smk"  # the plan, and how every job is run
include: "workflow/rules/graphs.smk"  # download → preprocess → CSR graph
include: "workflow/rules/solve.smk"  # one job for each dataset, method and φ, then its metrics
include: "workflow/rules/summaries.smk"  # figures, tables and the report
include: "workflow/rules/studies.smk"  # one target for each study


# Without a target, the config's first study.
rule all:
    input:
        getattr(rules, next(iter(plan.studies))).output,
