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
