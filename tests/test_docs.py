"""The manual's examples, run as they are written, and the site that is built from it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from project import ROOT, TINY, Project, make
from typer.main import get_command

import fairpagerank as fpr
from fairpagerank.cli.commands import app

PAGES = [ROOT / "README.md", ROOT / "data/README.md", *sorted(ROOT.glob("docs/*.md"))]
ABOUT_SNAKEMAKE = ("pipeline.md", "clusters.md")
LEGEND = """
import sys
sys.path.insert(0, "src")
from pathlib import Path
from fairpagerank.report import style
from fairpagerank.report.study import figures, results
style.figure_files = lambda name, figure: {name: [*figure.legends[0].get_texts()]}
tables = Path("results/_jobs/collect/small").iterdir()
print(figures.study_figures(results.Study.read(tables, {"example": ""}, ["example"], []))["loss"])
"""


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


@pytest.fixture
def project(tmp_path, monkeypatch):
    """As after `source .venv/bin/activate`."""
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    return Project.create(tmp_path, TINY)


@pytest.mark.parametrize(
    ("name", "made"),
    [
        ("README.md", "weights.csv"),
        pytest.param("docs/your-graph.md", "report.html", marks=pytest.mark.slow),
        ("docs/places-and-lists.md", "lists.csv"),
        ("docs/links.md", "links.csv"),
        pytest.param("docs/pipeline.md", "results/mine/report.html", marks=pytest.mark.slow),
    ],
)
def test_the_examples_run(project, name, made):
    page = ROOT / name
    (project.folder / "mine.yaml").write_text("".join(blocks(page, "yaml")))
    for script in blocks(page, "sh"):
        project.run("sh", "-ec", script)
    for script in blocks(page, "python"):
        project.run(sys.executable, "-c", script)
    assert (project.folder / made).stat().st_size


@pytest.mark.slow
def test_a_new_method_takes_one_file_and_one_line(project):
    page, methods = ROOT / "docs/architecture.md", project.folder / "src/fairpagerank/methods"
    (methods / "halfway.py").write_text(*blocks(page, "python"))
    table = methods / "__init__.py"
    table.write_text(table.read_text().removesuffix("}\n") + blocks(page, "text")[0] + "}\n")
    command = "reweight data/example/edges.csv --metis 2 --method halfway --out w.csv"
    assert "Halfway: " in project.run("sh", "-c", f"PYTHONPATH=src fairpagerank {command}")
    project.configure({"studies.small.methods": ["fairwalk", "halfway"]})
    project.snakemake("small")
    change = pd.read_parquet(project.folder / "results/small/metrics.parquet").delta_p
    assert change[1] == pytest.approx(change[0] / 2)
    assert "Halfway" in project.run(sys.executable, "-c", LEGEND)


@pytest.mark.slow
def test_make_runs_the_demo(project):
    assert project.run(*make()).endswith("The report is results/demo/report.html\n")
    assert "Synthetic" in project.results("demo")["report.html"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_make_targets_exist(page):
    for goal in set(re.findall(r"(?:`|\$ )make ([a-z-]+)", page.read_text())):
        subprocess.run(["make", "-n", goal, "STUDY=demo"], cwd=ROOT, check=True)


def flags():
    commands = get_command(app).commands.values()
    options = [option for each in commands for option in each.params]
    return {name for each in options for name in each.opts + each.secondary_opts if name[0] == "-"}


@pytest.mark.parametrize(
    "page",
    [each for each in PAGES if each.parent.name == "docs" and each.name not in ABOUT_SNAKEMAKE],
    ids=lambda page: page.name,
)
def test_the_flags_exist(page):
    assert set(re.findall(r"--[a-z][a-z-]+", page.read_text())) <= {*flags(), "--help"}


@pytest.mark.slow
def test_the_site_is_whole_and_offline_and_a_broken_link_fails_it(project):
    for name in ("docs", "examples", "tests", "benchmarks", "scripts"):
        shutil.copytree(ROOT / name, project.folder / name)
    for path in [*ROOT.glob("*.md"), ROOT / "CITATION.cff", ROOT / "LICENSE"]:
        shutil.copy(path, project.folder)
    build = (*make(), "docs", "ARGS=-D nb_execution_mode=off")
    project.run(*build)
    pages = {each.name: each.read_text() for each in project.folder.glob("site/**/*.html")}
    assert all(f">{flag}<" in pages["command.html"] for flag in flags())
    documented = set(re.findall(r'id="fairpagerank\.(\w+)"', pages["python.html"]))
    assert documented == set(fpr.__all__) - {"__version__"}
    for text in pages.values():
        assert not re.search(r'<(script|link|img)[^>]+(src|href)="(https?:)?//', text)

    project.append("docs/terms.md", "\n[A page](absent.md), and [a section](boost.md#missing).\n")
    output = project.run(*build, fails=True)
    assert "'absent.md'" in output and "'missing'" in output
