"""The findings follow the run, and the published values."""

import pandas as pd
from project import Project

from fairpagerank.datasets import synthetic_log

STUDY = {"methods": ["fairwalk", "fairgd", "least-change"], "phi": [0.1]}


def findings(project):
    page = project.results()["report.html"].partition('<h2 id="datasets">')[0]
    return {part.partition("<")[0]: part for part in page.split("<h3>")[1:]}


def test_a_graph_that_is_not_the_paper_s_is_not_called_reproduced(tmp_path):
    project = Project.create(tmp_path, STUDY | {"datasets": ["mind"]})
    synthetic_log.write(tmp_path / "synthetic.zip")
    project.configure({"mind.zip": "synthetic.zip"})
    project.snakemake("small")
    found = findings(project)
    assert "equal Table 1 for 0 of 1 datasets" in found["What differs"]
    assert "Table 1" not in found.get("What reproduces", "")


def test_books_reproduces_until_the_published_values_change(tmp_path, mirror):
    project = Project.create(tmp_path, STUDY | {"datasets": ["books", "mind"]})
    project.snakemake("small", mirror=mirror)
    found = findings(project)
    assert "within 0.0001 of the published at 2 of 2 points" in found["What reproduces"]
    assert "MIND was not run" in found["What could not be run, and other limits"]
    ratio = pd.read_parquet(tmp_path / "results/small/matches.parquet").iloc[0]
    assert f"needs {ratio.matched_delta_p / ratio.delta_p:.2f} of" in found["What comes out better"]

    path = tmp_path / "data/published/curves.csv"
    pd.read_csv(path).eval("value = value + 0.001").to_csv(path, index=False)
    project.snakemake("small", mirror=mirror)
    assert "within 0.0001 of the published at 0 of 2 points" in findings(project)["What differs"]
