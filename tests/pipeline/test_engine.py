"""The workflow under Snakemake's other ways of running it."""

import os
import pty
import shlex
import shutil
import subprocess
import sys
import textwrap
from contextlib import suppress

import pytest
from project import TINY, Project, make

from fairpagerank.support.parquet import read_stored

GRAPH = "results/_jobs/graphs/small/example.parquet"
# Answers what Snakemake asks of conda. Its environments hold a `python` that leaves a mark.
CONDA = """#!/bin/bash
case "$1" in
  --version) echo "conda 25.1.0" ;;
  info) echo '{"conda_prefix": "BASE", "platform": "linux-64"}' ;;
  config) echo '{"get": {"channel_priority": "strict"}}' ;;
  env) while [ "$1" != --prefix ]; do shift; done
       mkdir -p "$2/bin" && cp BASE/python "$2/bin/" ;;
esac
"""
MODULE = """
module fair:
    snakefile: "../checkout/Snakefile"
    config: {"studies": {"mine": {"datasets": ["karate"], "methods": ["fairwalk"], "phi": [0.3]}}}
    prefix: "theirs"

use rule * from fair as fair_*
"""


@pytest.fixture
def project(tmp_path):
    return Project.create(tmp_path / "checkout", TINY)


def test_one_result_is_built_by_naming_its_path(project):
    path = "results/_jobs/solve/demo/karate/least-change/0.5_0.1/phi0.45.parquet"
    project.snakemake(path)
    run = read_stored(project.folder / path)[1]["run"]
    assert (run["delta"], run["epsilon"]) == (0.5, 0.1)
    assert run["shares"][0] == pytest.approx(0.45, abs=2e-4)
    assert len(list(project.folder.glob("results/**/*.parquet"))) == 3  # the graph, and its check


def test_jobs_run_this_checkout_s_code_in_a_conda_environment(project, tmp_path, monkeypatch):
    base = tmp_path / "conda"
    (base / "bin").mkdir(parents=True)
    scripts = {
        "bin/conda": CONDA.replace("BASE", str(base)),
        "bin/activate": 'export PATH="$1/bin:$PATH"\n',
        "python": f'#!/bin/sh\ntouch {base}/used\nexec {shlex.quote(sys.executable)} "$@"\n',
    }
    for name, text in scripts.items():
        (base / name).write_text(text)
        (base / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(base / "bin"), prepend=os.pathsep)
    project.append("src/fairpagerank/pipeline/stages/load.py", "\nprint('from the copy')\n")
    project.snakemake(GRAPH, "--software-deployment-method", "conda")
    log = project.folder / "results/_jobs/logs/load/small/example.log"
    assert (base / "used").exists() and "from the copy" in log.read_text()


@pytest.mark.slow
def test_another_workflow_uses_it_as_a_module(project, tmp_path):
    importer = Project(tmp_path / "importer")
    importer.folder.mkdir()
    (importer.folder / "Snakefile").write_text(MODULE)
    importer.snakemake("fair_mine")
    metrics = read_stored(importer.folder / "theirs/results/mine/metrics.parquet")[0]
    assert metrics["method"].to_pylist() == ["fairwalk"]
    assert "Nothing to be done" in importer.snakemake("fair_mine", "-n")
    assert not (importer.folder / "results").exists()


def test_the_slurm_profile_gives_a_large_graph_its_eight_threads(project):
    with (project.folder / "large.csv.gz").open("wb") as file:
        file.truncate(7 * 10**8)  # sparse, so it takes no space
    project.configure({"datasets.example.graph": "large.csv.gz"})
    path = "results/_jobs/solve/small/example/boost/unbounded/equal.parquet"
    command = sys.executable, "-m", "snakemake", path, "-n", "--profile", "profiles/slurm"
    assert "threads: 8" in project.run(*command)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("rsync"), reason="the fs storage plugin needs rsync")
def test_a_storage_plugin_gets_every_file(project, tmp_path):
    local = project.copy(tmp_path / "local")
    remote = Project(tmp_path / "remote")
    options = "--default-storage-provider", "fs", "--default-storage-prefix", str(remote.folder)
    project.snakemake("small", *options)
    local.snakemake("small")
    assert remote.results() == local.results() and "frontiers.parquet" in remote.results()
    assert "Nothing to be done" in project.snakemake("small", "-n", *options)


@pytest.mark.slow
def test_a_terminal_gets_one_bar(project):
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "MAKEFLAGS": "", "MAKELEVEL": "0"}
    streams = {"stdout": theirs, "stderr": theirs}
    shown = b""
    with subprocess.Popen(
        make("study", "STUDY=small"), cwd=project.folder, env=environment, **streams
    ):
        os.close(theirs)
        with suppress(OSError):  # how a terminal says that its last writer has gone
            while part := os.read(ours, 2**16):
                shown += part
    os.close(ours)
    assert "━" in shown.decode() and shown.count(b"\n") < 15
    assert shown.endswith(b"The report is results/small/report.html\r\n")


def test_a_workflow_that_imports_ours_can_catch_a_mistake(project, tmp_path):
    importer = Project(tmp_path / "importer")
    importer.folder.mkdir()
    lines = textwrap.indent(MODULE.replace("karate", "krate"), "    ")
    importer.append("Snakefile", f"try:{lines}except ValueError as error:\n    print('No:', error)")
    assert "No: In the config, studies.mine.datasets" in importer.snakemake("-n")
