import compileall
import os
import shutil
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest
from project import ROOT

from fairpagerank.pipeline.code import dependencies

PACKAGE = ROOT / "src" / "fairpagerank"


def reached_from(file):
    module = ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts)
    files = dependencies([module.removesuffix(".__init__")])[0]
    return {PACKAGE.parent / name for name in files} - {file}


def test_imports_have_no_loops():
    reached = {file: reached_from(file) for file in PACKAGE.rglob("*.py")}
    assert PACKAGE / "solver/pagerank/walk.py" in reached[PACKAGE / "api/calls.py"]
    TopologicalSorter(reached).prepare()


@pytest.mark.parametrize("folder", ["model", "kernels", "solver", "methods"])
def test_the_core_knows_nothing_of_files_or_front_ends(folder):
    outer = {"read", "write", "api", "cli", "pipeline", "report", "datasets"}
    for file in (PACKAGE / folder).rglob("*.py"):
        assert not outer & {other.parent.name for other in reached_from(file)}, file


def test_the_package_runs_from_bytecode_alone(tmp_path):
    """As in a frozen application."""
    copy = shutil.copytree(PACKAGE, tmp_path / PACKAGE.name, ignore=lambda *_: ["__pycache__"])
    assert compileall.compile_dir(copy, quiet=1, legacy=True)
    for source in list(copy.rglob("*.py")):
        source.unlink()
    script = (
        "import fairpagerank as fpr, fairpagerank.cli.commands, fairpagerank.pipeline.study\n"
        "import scipy.sparse as sp\n"
        "assert fpr.__file__.endswith('.pyc') and 'four-fifths rule' in fpr.audit.__doc__\n"
        "graph = sp.csr_array([[1, 1], [1, 1]])\n"
        "print(fpr.reweight(graph, [0, 1], target={0: 0.7}, method='fairwalk').scores[0])"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    score = subprocess.check_output([sys.executable, "-c", script], env=environment)
    assert float(score) == pytest.approx(0.85 * 0.7 + 0.15 * 0.5)
