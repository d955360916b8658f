import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pandas as pd
import psutil
import pytest
from project import ROOT, TINY, Project, make, wait_for
from server import serving

from fairpagerank.datasets.catalog import FILES
from fairpagerank.pipeline.failures import failures

STUDY = make("study", "STUDY=small")


@pytest.fixture
def project(tmp_path):
    return Project.create(tmp_path / "checkout", TINY)


@pytest.mark.slow
def test_the_paper_without_its_data_stops_at_once_with_instructions(project):
    with serving() as (address, _):
        urls = {name: [f"{address}/404"] for name in FILES}
        project.configure({"downloads.urls": urls, "downloads.attempts": 1})
        output = project.run(*make("paper"), fails=True)
    assert f"put it at {project.folder / 'data/mirror/polbooks.zip'}" in output[-4000:]
    assert not list(project.folder.glob("results/**/*.parquet"))


@pytest.mark.slow
def test_one_failing_job_is_named_and_the_others_finish(project):
    project.configure(
        {"methods.least-change": {"max_loss": 0}, "datasets.example.targets": [{"sales": 1}]}
    )
    output = project.run(*STUDY, fails=True)
    job = "solve/small/example/least-change/unbounded/sales-1"
    assert f"The job {job} failed. Its log is results/_jobs/logs/{job}.log" in output
    assert "the proven bound is" in output and len(output.splitlines()) < 30
    assert list(project.folder.glob("results/_jobs/metrics/small/example/fairwalk/*/*"))
    assert not (project.folder / "results/small/report.html").exists()


def test_the_list_of_failures_starts_with_a_cause(tmp_path):
    def listed(**logs):
        shutil.rmtree(tmp_path / "logs", ignore_errors=True)
        (tmp_path / "logs/rule").mkdir(parents=True)
        for name, text in logs.items():
            (tmp_path / f"logs/rule/{name}.log").write_text(text)
        return failures(tmp_path).strip().split("\n\n")

    (tmp_path / "started").touch()
    begun = "Started on n1.\n"
    wrong = begun + "A note.\nError: No such group.\n"
    real, killed = listed(a="", b=begun, c=begun + "Done. Peak memory", d=wrong, e=wrong)
    assert real.startswith("The job rule/d failed.")
    assert real.endswith("\nError: No such group.\n1 more job(s) failed in the same way.")
    assert killed.startswith("The job rule/b failed.") and "killed" in killed
    assert listed(a=begun + "Traceback:\n  here\nKeyError: 1\n")[0].endswith("log\nKeyError: 1")
    assert listed(a="", b="")[0].startswith("2 job(s) never started")


@pytest.mark.slow
def test_a_second_run_is_refused(project):
    os.mkfifo(project.folder / "wait")
    project.append("src/fairpagerank/pipeline/stages/load.py", "\nopen('wait').read()\n")
    first = project.start(*STUDY, "ARGS=--no-hooks --until load")
    wait_for((project.folder / "results/_jobs/logs/load/small/example.log").exists)
    with (project.folder / "wait").open("w"):  # the first run's job waits until this is closed
        assert "Another run is working" in project.snakemake("small", "--no-hooks", fails=True)
    output = first.communicate()[0]
    assert first.returncode == 0, output


@pytest.mark.slow
def test_awkward_paths_and_names(tmp_path):
    name, label = "a b; $(touch owned) 'é' {x}", "<script> a_b & c% $x$"
    project = Project.create(tmp_path / 'it\'s "my" café', TINY | {"datasets": [name]})
    folder = shutil.move(project.folder / "data/example", project.folder / "dé ja's {1}")
    files = {"graph": str(folder / "edges.csv"), "groups": str(folder / "groups.csv")}
    extensions = {
        "group_column": ["team", "region"],
        "node_targets": {"design-01": 0.04},
        "freeze": ["sales-01"],
    }
    entry = files | extensions | {"label": label, "targets": [{"team": {"design": 0.2}}]}
    project.configure(
        {f"datasets.{name}": entry, "studies.small.methods": ["fairgd", "least-change"]}
    )
    output = project.run(*STUDY)
    assert output.endswith("The report is results/small/report.html\n")
    assert "jobs done" in output and "- Least change ends" in output
    assert len(output.splitlines()) < 30
    results = project.results()
    metrics = pd.read_parquet(project.folder / "results/small/metrics.parquet")
    assert list(metrics.dataset) == [name] * 2 and not list(project.folder.rglob("owned"))
    assert [metrics.shares[1][at] for at in (0, -1)] == pytest.approx([0.2, 0.04], abs=3e-4)
    assert "<script" not in results["report.html"]
    assert rb"\textless{}script\textgreater{} a\_b \& c\% \$x\$" in results["tables/datasets.tex"]


@pytest.mark.slow
def test_an_awkward_mirror_and_a_damaged_download(project, mirror, tmp_path):
    copy = tmp_path / 'the "mirror\'s" café: #1'
    copy.mkdir()
    shutil.copy(mirror / "polbooks.zip", copy)
    project.configure({"studies.small.listed": ["books"], "downloads.urls": {"polbooks.zip": []}})
    for _ in range(2):
        project.snakemake("small", "--until", "preprocess", mirror=copy)
        download = next(project.folder.glob("results/_jobs/download/*"))
        assert download.read_bytes() == (mirror / "polbooks.zip").read_bytes()
        os.truncate(download, 100)


def test_a_full_disk_leaves_no_output(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    settings = {"graph": "data/example/edges.csv", "metis": 2, "needs_groups": True}
    job = ["load", ":output", tmp_path / "graph.parquet", ":input", ":params", str(settings)]
    result = subprocess.run(
        [sys.executable, "-m", "fairpagerank.pipeline.run", *job],
        # Writes past this size fail, as they do on a full disk.
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1 and "\nError: " in result.stderr
    assert "too large" in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_many_jobs_compile_at_once_and_a_truncated_cache_heals(tmp_path):
    script = (
        "import fairpagerank as f, networkx as x; print(f.reweight(x.karate_club_graph(), "
        "'club').loss)"
    )

    def losses(count):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        jobs = [
            subprocess.Popen(
                [sys.executable, "-c", script], env=environment, stdout=subprocess.PIPE
            )
            for _ in range(count)
        ]
        return {float(job.communicate()[0]) for job in jobs}

    expected = losses(6)
    entries = list(tmp_path.rglob("*.kernel"))
    assert len(expected) == 1 and entries
    for entry in entries:
        os.truncate(entry, 500)
    assert losses(2) == expected
    assert min(entry.stat().st_size for entry in entries) > 500


@pytest.mark.slow
def test_a_run_killed_at_any_moment_finishes_as_a_clean_one(project, tmp_path):
    clean = project.copy(tmp_path / "clean")
    started = time.monotonic()
    clean.run(*STUDY)
    duration, moments = time.monotonic() - started, random.Random(0)
    for attempt in range(20):
        victim = project.copy(tmp_path / str(attempt))
        process = victim.start(*STUDY)
        time.sleep(duration * (attempt + moments.random()) / 20)
        family = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGKILL)
        for member in family:
            with suppress(psutil.NoSuchProcess):
                member.kill()
        process.communicate()
        victim.run(*STUDY)
        assert victim.results() == clean.results(), attempt
