"""The package as users install it, outside the checkout. These need the package index."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

import pytest
from project import ROOT, TINY, Project, make
from test_readme import run_example

pytestmark = pytest.mark.slow
STUDY = make("study", "STUDY=small")
# Older releases of scipy counted a repeated edge twice, and crashed with many groups.
LOWEST = """
import networkx as nx, pandas as pd, fairpagerank as fpr
from fairpagerank.cli.commands import main
edges = pd.DataFrame({"source": list("aaabc"), "target": list("bbcaa")})
shares = fpr.audit(edges, dict(a=0, b=1, c=2)).shares
assert abs(shares[1] - shares[2]) < 1e-9
graph = nx.gnm_random_graph(400, 1600, seed=0, directed=True)
many = fpr.reweight(graph, {node: node % 100 for node in graph}, target="equal", bounds=(0.1, 0))
assert many.stop == "bound-met"
import sys
sys.argv[1:] = "reweight data/example/edges.csv --metis 2 --out w.parquet --report r.html".split()
main()
"""


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_readme_s_example_and_the_command_work_with_an_unwritable_home(tmp_path, source):
    if source == "wheel":
        subprocess.run([sys.executable, "-m", "build", "--wheel", "-o", tmp_path, ROOT], check=True)
    package = next(tmp_path.glob("*.whl"), f"git+{ROOT.as_uri()}")
    venv.create(tmp_path / "env", with_pip=True)
    tools = tmp_path / "env" / "bin"
    subprocess.run([tools / "pip", "install", "-q", "--no-compile", package], check=True)
    assert not (tools / "snakemake").exists()
    shutil.copytree(ROOT / "data" / "example", tmp_path / "work")
    # Nothing can be made under a file, even by root.
    environment = {"HOME": str(Path(os.devnull) / "home"), "PATH": os.defpath}
    (tmp_path / "empty").mkdir()
    run_example(tools / "python", tmp_path / "empty", environment)
    arguments = (
        "edges.csv --groups groups.csv --group-column team --out w.csv --report r.html --json"
    )
    printed = subprocess.check_output(
        [tools / "fairpagerank", "reweight", *arguments.split()],
        cwd=tmp_path / "work",
        env=environment,
    )
    assert json.loads(printed)["stop"] == "target-met"


def test_the_lowest_versions_that_we_state_work(tmp_path):
    stated = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = stated["dependencies"] + stated["optional-dependencies"]["pipeline"]
    lowest = [each.replace(">=", "==") for each in needed]
    project = Project.create(tmp_path / "checkout", TINY | {"methods": ["boost", "least-change"]})
    venv.create(tmp_path / "env", with_pip=True)
    python = tmp_path / "env" / "bin" / "python"
    subprocess.run([python, "-m", "pip", "install", "-q", "--no-compile", *lowest], check=True)
    (project.folder / ".venv").unlink()
    (project.folder / ".venv").symlink_to(tmp_path / "env")
    project.run("env", "PYTHONPATH=src", python, "-c", LOWEST)
    assert "Least change ends" in project.run(*STUDY)
    os.truncate(next(project.folder.glob("results/_jobs/solve/**/*.parquet")), 100)
    assert "is damaged" in project.run(*STUDY)
    assert "jobs done" not in project.run(*STUDY)
