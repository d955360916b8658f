import os
import sys
from pathlib import Path

# The plan and the jobs both use this checkout's code, whatever else is installed.
SOURCE = str(Path(workflow.basedir) / "src")
sys.path.insert(0, SOURCE)

from fairpagerank.pipeline import upkeep
from fairpagerank.pipeline.plan import Plan, plainly

plan = plainly(Plan, config, Path(workflow.basedir))
JOBS = plan.folder
if workflow.is_main_process:
    upkeep.discard_damaged(plan)

# Jobs use the Python that runs Snakemake, unless a conda environment is activated over it.
os.environ.update(
    PATH=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]),
    PYTHONPATH=SOURCE,
)


onstart:
    plainly(upkeep.lock, plan)
    # Snakemake's rate limit starts another endless timer at each job, until its scheduler fills a
    # core. The default of 100 jobs a second limits nothing here; a user's own limit stays.
    limit = getattr(workflow.scheduler, "job_rate_limiter", None)
    if limit and limit.max_jobs / limit.timespan >= 100:
        workflow.scheduler.job_rate_limiter = None


onerror:
    print(upkeep.failures(plan), file=sys.stderr)


wildcard_constraints:
    job="[^/]+",


# Every other rule is this one with its own output. It runs fairpagerank/pipeline/stages/RULE.py.
rule job:
    input:
        # Dates mean nothing here: other inputs would give the job another name.
        lambda wildcards: ancient(plainly(plan.inputs, wildcards.job)),
    output:
        made=JOBS / "job" / "{job}",
    log:
        JOBS / "logs" / "{job}.log",
    benchmark:
        JOBS / "benchmarks" / "{job}.tsv"
    conda:
        "../../environment.yml"
    threads: lambda wildcards: plan.threads(wildcards.job)
    resources:
        mem_mb=lambda wildcards, attempt: plan.memory_mb(wildcards.job, attempt),
        runtime=lambda wildcards, attempt: plan.minutes(wildcards.job, attempt),
    params:
        spec=lambda wildcards: plan.jobs[wildcards.job].spec,
    message:
        "{rule} {wildcards}"
    shell:
        "NUMBA_NUM_THREADS={threads} python -m fairpagerank.pipeline.run"
        " {params.spec:q} {output.made:q} {input:q} > {log:q} 2>&1"
