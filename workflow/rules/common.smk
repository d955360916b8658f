import os
import re
import sys
from pathlib import Path

# The rules and the jobs both use this checkout's code, whatever else is installed.
ROOT = Path(str(workflow.current_basedir)).parents[1]
SOURCE = str(ROOT / "src")
sys.path.insert(0, SOURCE)

from fairpagerank.pipeline import resources as needs
from fairpagerank.pipeline.code import code_of, digest_of
from fairpagerank.pipeline.config import checked
from fairpagerank.pipeline.datasets import Datasets, checksums
from fairpagerank.pipeline.guard import Guard, strict
from fairpagerank.pipeline.study import TABLES, Run, Study
from fairpagerank.datasets.catalog import DATASETS, FILES
from fairpagerank.methods import METHODS

config = checked(config, ROOT / "workflow/schemas/config.schema.yaml")
datasets = Datasets(config)
studies = {name: Study(name, config, datasets, ROOT) for name in config["studies"]}
guard = Guard(workflow)

# Jobs use the Python that runs Snakemake, unless conda supplies one.
USES_CONDA = any(each.name == "CONDA" for each in workflow.deployment_settings.deployment_method)
os.environ.update(
    FAIRPAGERANK_PYTHON="python" if USES_CONDA else sys.executable,
    FAIRPAGERANK_SOURCE=SOURCE,  # under conda Snakemake drops PYTHONPATH, so each command sets it
)


def one_of(names):
    return "|".join(map(re.escape, sorted(names))) or "(?!)"


wildcard_constraints:
    study=one_of(studies),
    dataset=one_of(datasets.by_slug),
    method=one_of(METHODS),
    bounds=r"unbounded|[0-9.e+-]+_[0-9.e+-]+",  # δ_ε, as in 0.5_0.1
    target="[^/]+",  # φ, as in phi0.3, or one of the dataset's own, as in equal or design-0.3
    table=one_of(TABLES),


def stage(name, inputs="input"):
    """The command that runs stages/NAME.py on these of the rule's inputs."""
    return (
        'PYTHONPATH="$FAIRPAGERANK_SOURCE" NUMBA_NUM_THREADS={threads} "$FAIRPAGERANK_PYTHON"'
        f" -m fairpagerank.pipeline.run {name}"
        f" :output {{output:q}} :input {{{inputs}:q}} :params {{params:q}} > {{log:q}} 2>&1"
    )


def by_content(paths):
    """Files that no rule makes. Their checksums are in `params`, so their dates mean nothing."""
    # Snakemake would take a brace for a wildcard.
    return [ancient(local(str(path))) for path in paths if "{" not in str(path)]


# Of a dataset.


def dataset_of(wildcards):
    return datasets.by_slug[wildcards.dataset]


@strict
def given_files(wildcards):
    return by_content(datasets.given_files(dataset_of(wildcards)))


def given_checksums(wildcards):
    return checksums(datasets.given_files(dataset_of(wildcards)))


def reading_options(wildcards):
    name = dataset_of(wildcards)
    return datasets.reading_options(name) | {"needs_groups": datasets.needs_groups(name)}


@strict
def source_files(wildcards):
    if DATASETS[wildcards.dataset].generator:
        return ["results/_jobs/synthesize/{dataset}.zip"]
    return expand("results/_jobs/download/{file}", file=datasets.downloads(wildcards.dataset))


def builder_settings(wildcards):
    return datasets.builder_settings(wildcards.dataset)


def mind_readings_settings(wildcards):
    builder, table = builder_settings(wildcards), ROOT / "data/published/datasets.csv"
    return checksums([*datasets.given_files("mind"), table]) | {
        "supplied": builder["supplied"],
        "table_one": str(table),
        "min_occurrences": builder["options"]["min_occurrences"],
    }


def threads_for(wildcards):
    return needs.threads(datasets.edges(dataset_of(wildcards)))


def memory_for(wildcards, attempt):
    return needs.memory_mb(datasets.edges(dataset_of(wildcards)), attempt)


def minutes_for(wildcards, attempt):
    return needs.minutes(datasets.edges(dataset_of(wildcards)), attempt)


def group_for(wildcards):
    return needs.group(datasets.edges(dataset_of(wildcards)))


# Of a run.


def problem_of(wildcards):
    """The dataset, method, bounds and target that the wildcards spell, and the damping."""
    return studies[wildcards.study].problem(Run.of(wildcards))


@strict
def goal_check(wildcards):
    """Any φ suits a graph if one does, so they share a check. Other targets each have their own."""
    target = "phi" if "phi" in problem_of(wildcards) else "{target}"
    return [f"results/_jobs/check_goals/{{study}}/{{dataset}}/{target}.parquet"]


def own_goal(wildcards):
    name = dataset_of(wildcards)
    goal = datasets.targets(name).get(wildcards.target), datasets.goal(name)
    return {"listing": digest_of(map(repr, goal))}


def method_settings(wildcards):
    return studies[wildcards.study].method_settings(Run.of(wildcards))


def metrics_settings(wildcards):
    return studies[wildcards.study].metrics_settings(Run.of(wildcards))


# Of a study.


def paths(study, rule, runs):
    return [f"results/_jobs/{rule}/{study.name}/{run}.parquet" for run in runs]


@strict
def table_rows(wildcards):
    study = studies[wildcards.study]
    return paths(study, TABLES[wildcards.table], study.rows(wildcards.table))


@strict
def drawn_results(wildcards):
    study = studies[wildcards.study]
    runs = study.drawn_runs
    return [*paths(study, "graphs", [runs[0].dataset]), *paths(study, "solve", runs)]


@strict
def pictures(wildcards):
    kinds = ["drawings"] * bool(studies[wildcards.study].drawn_runs) + ["figures"]
    return [f"results/_jobs/{kind}/{wildcards.study}.zip" for kind in kinds]


@strict
def published_values(wildcards):
    return by_content(studies[wildcards.study].published)


def about_study(wildcards):
    """Its datasets' labels, and the checksums of the paper's values."""
    return studies[wildcards.study].about


def published_files(study):
    """By name, since under a storage plugin `expand` refuses the rule's own outputs."""
    return [f"results/{study}/{Path(each).name}" for each in rules.publish.output]


def listing(inputs):
    """A parameter that changes with the list of a rule's inputs."""
    return lambda wildcards: {"listing": digest_of(inputs(wildcards))}
