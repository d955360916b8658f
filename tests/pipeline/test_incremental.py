"""Exactly which jobs the real Snakemake runs after each kind of change."""

import os
import shutil
import zipfile
from collections import Counter
from pathlib import Path

import pytest
from project import SMALL, Project

from fairpagerank.support.checksums import file_sha256
from fairpagerank.support.parquet import read_stored

SOURCE = "src/fairpagerank"
DATASETS, METHODS = SMALL["datasets"], SMALL["methods"]
SOLVED = "_jobs/solve/small/example/fairwalk/unbounded/equal.parquet"
PAGES = ["figures", "tables", "report", "publish"]


def each(rule, datasets=DATASETS, methods=METHODS):
    return [f"{rule} {dataset} {method}" for dataset in datasets for method in methods]


def runs(datasets=DATASETS, methods=METHODS):
    matched = each("match", datasets, {"fairgd"} & set(methods))
    solved = each("solve", datasets, methods) + each("metrics", datasets, methods)
    return [*solved, "collect metrics", *matched, *["collect matches"] * bool(matched)]


def frontiers(datasets=DATASETS):
    return [*each("frontier", datasets, ["least-change"]), "collect frontiers"]


def described(datasets=DATASETS):
    return [*(f"describe {dataset}" for dataset in datasets), "collect datasets"]


def all_of(*datasets):
    checks = [f"check_goals {dataset}" for dataset in datasets]
    return checks + runs(datasets) + frontiers(datasets) + described(datasets) + PAGES


def setting(key, value):
    return lambda project: project.configure({key: value})


def edit(name):
    return lambda project: project.append(f"{SOURCE}/{name}")


def touch_everything(project):
    for path in sorted(project.folder.rglob("*"), reverse=True):
        if path.is_file() and ".snakemake" not in path.parts:
            os.utime(path)


def restore_an_older_file(project):
    project.append("data/example/edges.csv", "sales-01,design-08,1\n")
    os.utime(project.folder / "data/example/edges.csv", (0, 0))


ALL_BUT_GRAPHS = runs() + frontiers() + described() + PAGES
MATCHES = [*each("match", methods=["fairgd"]), "collect matches"]
CHANGES = {
    "files touched": (touch_everything, []),
    "a φ added": (setting("studies.small.phi", [0.3, 0.6]), runs(DATASETS[1:]) + PAGES),
    "a target added": (
        setting("datasets.example.targets", ["equal", "design=0.3"]),
        ["check_goals example", *runs(["example"]), *PAGES],
    ),
    "a method's setting": (
        setting("methods.fairgd.kappa", "1e-7"),
        runs(methods=["fairgd"]) + PAGES,
    ),
    "a method's source": (edit("methods/fairwalk.py"), runs(methods=["fairwalk"]) + PAGES),
    "least change's own kernel": (
        edit("kernels/greedy.py"),
        runs(methods=["least-change"]) + MATCHES + frontiers() + PAGES,
    ),
    "a shared kernel": (edit("kernels/sweeps.py"), ALL_BUT_GRAPHS),
    "a metric's code": (
        edit("metrics/order.py"),
        [*each("metrics"), "collect metrics", *PAGES],
    ),
    "a plot's code": (edit("report/study/figures.py"), ["figures", "report", "publish"]),
    "a page's template": (edit("report/templates/study.html"), ["report", "publish"]),
    "a user's file": (
        restore_an_older_file,
        ["load example", *all_of("example")],
    ),
    "the MIND threshold": (
        setting("mind.min_occurrences", 60),
        ["preprocess synthetic-mind", *all_of("synthetic-mind")],
    ),
    "the METIS seed": (
        setting("metis.seed", 2),
        ["partition synthetic-metis", *all_of("synthetic-metis")],
    ),
    "the damping": (setting("damping", 0.8), ALL_BUT_GRAPHS),
    "a method added": (
        setting("studies.small.methods", [*METHODS, "lfpr-n"]),
        runs(methods=["lfpr-n"]) + PAGES,
    ),
}
NEW_DATASET = setting("studies.small.datasets", [*DATASETS, "karate"])


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("finished"), SMALL)
    project.snakemake("small")
    return project


@pytest.fixture
def project(finished, tmp_path):
    return finished.copy(tmp_path / "copy")


@pytest.mark.parametrize(("change", "expected"), CHANGES.values(), ids=CHANGES)
def test_what_reruns(project, change, expected):
    change(project)
    assert project.jobs() == Counter(expected)


def test_a_dataset_added(project):
    NEW_DATASET(project)
    assert project.jobs() == Counter(["preprocess karate", *all_of("karate")])


def test_forcing_a_rule_reruns_what_follows(project):
    expected = runs() + PAGES
    assert project.jobs("small", "--forcerun", "solve") == Counter(expected)


@pytest.mark.slow
def test_a_dataset_taken_out_leaves_the_results(project):
    before = project.results()
    project.configure({"studies.small.datasets": ["example"]})
    project.snakemake("small")
    assert "figures/frontier-synthetic-mind.png" in before.keys() - project.results().keys()


def test_snakemake_itself_sees_a_changed_setting(project):
    CHANGES["a method's setting"][0](project)
    output = project.snakemake("small", "-n")
    assert "Params have changed" in output and "Forced" not in output


def test_a_result_that_is_swapped_or_deleted_is_made_again(project):
    swapped = project.folder / "results" / SOLVED
    date = swapped.stat().st_mtime_ns
    shutil.copy(str(swapped).replace("/fairwalk/", "/fairgd/"), swapped)
    os.utime(swapped, ns=(date, date))
    next(project.folder.glob("results/_jobs/solve/small/synthetic-mind/fairwalk/*/*")).unlink()
    assert project.jobs() == Counter(runs(["example", "synthetic-mind"], ["fairwalk"]) + PAGES)


def test_the_same_reruns_without_snakemake_s_records(project):
    """Each of these changes reruns some job that the others do not."""
    shutil.rmtree(project.folder / ".snakemake")
    expected = Counter()
    for name in ("a method's setting", "a metric's code", "a user's file"):
        change, jobs = CHANGES[name]
        change(project)
        expected |= Counter(jobs)
    assert project.jobs() == expected


def test_without_those_records_a_shorter_list_is_still_noticed(project):
    shutil.rmtree(project.folder / ".snakemake")
    assert project.jobs() == {"publish": 1}
    project.configure({"studies.small.methods": METHODS[1:]})
    assert project.jobs() == Counter(["collect metrics", *PAGES])


@pytest.mark.slow
def test_truncated_files_are_made_again_but_not_by_a_dry_run(project):
    before = project.results()
    os.truncate(project.folder / "results/small/metrics.parquet", 100)
    stored = project.stored()
    assert project.jobs() == {"publish": 1} and project.stored() == stored
    os.truncate(project.folder / "results" / SOLVED, 100)
    assert project.jobs(dry=False) == Counter(runs(["example"], ["fairwalk"]) + PAGES)
    assert project.results() == before and read_stored(project.folder / "results" / SOLVED)


def test_finished_results_do_not_hide_a_mistake(project):
    (project.folder / "data/example/edges.csv").unlink()
    assert "there is no file data/example/edges.csv" in project.snakemake("small", fails=True)


def test_a_mistyped_group_stops_all_solves_and_costs_no_result(project):
    before = project.stored()
    project.configure({"datasets.example.targets": ["equal", "design=0.3", "desing=0.3"]})
    output = project.snakemake("small", fails=True)
    assert output.count("names 'desing', which is not a group") == 1
    assert "rule solve" not in output and "rule frontier" not in output
    after = project.stored()
    assert all(after[path] == before[path] for path in before if path.suffix == ".parquet")


def test_results_record_how_they_were_made(finished):
    graph = "results/_jobs/graphs/small/example.parquet"
    metrics = read_stored(finished.folder / "results/small/metrics.parquet")[0].to_pylist()
    result = next(row["result"] for row in metrics if row["method"] == "fairgd")
    assert result == "small/example/fairgd/unbounded/equal.parquet"
    _, record = read_stored(finished.folder / "results/_jobs/solve" / result)
    assert record["inputs"] == {graph: file_sha256(finished.folder / graph)}
    assert (record["format_version"], record["settings"]["options"]["t1"]) == (2, 50)
    assert record["package_version"] and record["libraries"]["numba"]
    edges, files = "data/example/edges.csv", read_stored(finished.folder / graph)[1]["files"]
    assert files[edges] == file_sha256(finished.folder / edges)


def test_snakemake_s_own_report_has_the_metadata_and_our_figures(project):
    output = project.snakemake("small", "--report", "own.zip")
    assert "issing metadata" not in output
    with zipfile.ZipFile(project.folder / "own.zip") as archive:
        assert {"loss.png", "report.html"} <= {Path(name).name for name in archive.namelist()}


@pytest.mark.slow
def test_any_sequence_of_changes_ends_as_a_clean_run(project, tmp_path):
    later = ("a φ added", "a target added", "a method added")
    for name, (change, expected) in CHANGES.items():
        if name not in later:
            change(project)
            assert project.jobs(dry=False) == Counter(expected), name
    for change in (*(CHANGES[name][0] for name in later), NEW_DATASET):
        change(project)
        project.snakemake("small")
    clean = project.copy(tmp_path / "clean", results=False)
    clean.snakemake("small")
    assert project.results() == clean.results()
