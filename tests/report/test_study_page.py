"""The findings follow the run, and the published values."""

import pandas as pd
import pytest
from project import Project

from fairpagerank.datasets import synthetic_log
from fairpagerank.report.study.comparison import paper_findings
from fairpagerank.report.study.results import Study

STUDY = {"methods": ["fairwalk", "fairgd", "least-change"], "phi": [0.1]}


def findings(project):
    page = project.results()["report.html"].partition('<h2 id="datasets">')[0]
    return {part.partition("<")[0]: part for part in page.split("<h3>")[1:]}


@pytest.mark.slow
def test_mind_is_compared_only_if_its_graph_matches_table_1(tmp_path):
    project = Project.create(
        tmp_path, {"datasets": ["mind"], "methods": ["fairwalk"], "phi": [0.1]}
    )
    synthetic_log.write(tmp_path / "synthetic.zip")
    project.configure({"mind.zip": "synthetic.zip"})
    project.snakemake("small")
    found, results = findings(project), project.results()
    [ours] = pd.read_parquet(tmp_path / "results/small/datasets.parquet").itertuples()
    assert "equal Table 1 for 0 of 1 datasets" in found["What differs"]
    assert f"MIND has {ours.nodes} nodes (published: 2,269), " in found["Limits"]
    assert "What reproduces" not in found and "FairWalk" not in found["What differs"]
    assert results["report.html"].count("Published</caption>") == 1  # Table 1
    assert not any("beside-published" in name for name in results)

    # The same run, had the paper published this graph, or one with other shares.
    published = tmp_path / "data/published"
    for first, is_compared in ((ours.shares[0], True), (ours.shares[0] + 0.02, False)):
        (published / "datasets.csv").write_text(
            "dataset,nodes,edges,modularity,shares\n"
            f"mind,{ours.nodes},{ours.edges},{ours.modularity:.3f},{first:.2f} {1 - first:.2f}\n"
        )
        tables = list(tmp_path.glob("results/_jobs/collect/small/*"))
        study = Study.read(tables, {"mind": "MIND"}, ["mind"], list(published.iterdir()))
        text = " ".join(each.text for each in paper_findings(study))
        assert ("of the published at 0 of 2 points" in text) == is_compared
        assert ("not the paper's graph" in text) != is_compared


@pytest.mark.slow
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
    assert project.jobs().keys() == {"figures", "tables", "report", "publish"}
    tables = list(tmp_path.glob("results/_jobs/collect/small/*"))
    study = Study.read(tables, {"books": "Books"}, ["books"], list(path.parent.iterdir()))
    differs = " ".join(each.text for each in paper_findings(study) if each.kind == "differs")
    assert "within 0.0001 of the published at 0 of 2 points" in differs
