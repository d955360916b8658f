import ast
import compileall
import os
import shutil
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest
from project import ROOT

from fairpagerank.methods import METHODS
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


def test_methods_import_one_another_only_as_the_manual_says():
    files = {each.module: PACKAGE / f"methods/{each.module}.py" for each in METHODS.values()}
    imports = {
        (name, other)
        for name, file in files.items()
        for other in files
        if files[other] in reached_from(file)
    }
    assert imports == {
        ("least_change", "boost"),
        ("least_change", "gradient_descent"),
    }


@pytest.mark.parametrize(
    ("roots", "spared"),
    [
        (["pipeline.stages.metrics"], {"numba", "scipy", "pandas"}),
        (["pipeline.stages.solve", "methods.boost"], {"scipy.optimize", "pandas", "matplotlib"}),
    ],
)
def test_a_job_s_digest_covers_the_code_that_python_loads(roots, spared):
    roots = [f"fairpagerank.{each}" for each in roots]
    script = f"import sys, {', '.join(roots)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not spared & {*loaded}
    left_out = {name.replace(".", "/") for name in loaded if name.startswith("fairpagerank.")} - {
        file.removesuffix(".py").removesuffix("/__init__") for file in dependencies(roots)[0]
    }
    # A job gets the package's version, and its own row of the table of methods, in other ways.
    for name in left_out - {"fairpagerank/methods", "fairpagerank/support/version"}:
        [docstring] = ast.parse((PACKAGE.parent / name / "__init__.py").read_bytes()).body
        assert isinstance(docstring, ast.Expr), name
