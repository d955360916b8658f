"""Goals as people state them, from the config to the report."""

import igraph
import numpy as np
import pandas as pd
import pytest
from dense_lists import log_of
from project import Project

import fairpagerank as fpr
from fairpagerank.read.stored import read_graph
from fairpagerank.support.parquet import read_stored, to_numpy

EDGES = "user,film\n1,1\n1,2\n2,2\n2,3\n3,1\n3,3\n3,4\n4,4\n4,1\n5,1\n5,2\n"
GENRES = "film,genre\n1,a|b\n2,b\n3,c|a\n4,c\n"
FILMS = {"bipartite": True, "group_separator": "|"}
EXAMPLE = {"graph": "data/example/edges.csv"}
TEAMS = EXAMPLE | {"groups": "data/example/groups.csv", "group_column": "team"}
DATASETS = {
    "films": FILMS | {"graph": "e.csv", "groups": "g.csv", "targets": [{"c": [0.4, None]}]},
    "capped": EXAMPLE | {"max_score": 0.045},
    "four-fifths": TEAMS | {"at_least": 0.8, "targets": ["equal"]},
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    study = {"datasets": list(DATASETS), "methods": ["least-change", "boost"], "top": 2}
    project = Project.create(tmp_path_factory.mktemp("goals"), study)
    project.append("e.csv", EDGES)
    project.append("g.csv", GENRES)
    project.configure({f"datasets.{name}": entry for name, entry in DATASETS.items()})
    project.snakemake("small")
    return project


@pytest.fixture
def rows(project):
    metrics = pd.read_parquet(project.folder / "results/small/metrics.parquet")
    return metrics.set_index(["dataset", "method"])


def pagerank(project, dataset, row):
    """Of the stored weights, by igraph."""
    jobs = project.folder / "results/_jobs"
    graph, per_node = read_graph(jobs / f"graphs/small/{dataset}.parquet")
    weights = to_numpy(read_stored(jobs / "solve" / row.result)[0]["weights"])
    edges = np.column_stack([graph.sources(), graph.indices]).tolist()
    scores = igraph.Graph(graph.node_count, edges, directed=True).personalized_pagerank(
        weights=weights.tolist(), reset=per_node["restart"].tolist() if per_node else None
    )
    return pd.Series(scores, graph.nodes)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["least-change", "boost"])
def test_the_stored_weights_meet_each_goal(project, rows, method):
    assert set(rows.stop) == {"target-met"} and (rows.delta_p > 0).all()
    films = pagerank(project, "films", rows.loc["films", method]).filter(like="film:")
    assert (films["film:3"] / 2 + films["film:4"]) / films.sum() == pytest.approx(0.4, rel=0.01)
    capped = pagerank(project, "capped", rows.loc["capped", method])
    assert capped.max() == pytest.approx(0.045, rel=0.01)
    teams = pagerank(project, "four-fifths", rows.loc["four-fifths", method])
    shares = teams.groupby(lambda node: node.partition("-")[0]).sum()
    assert shares.min() == pytest.approx(0.8 / len(shares), rel=0.01)


@pytest.mark.slow
def test_a_row_equals_the_python_call(project, rows):
    files = project.folder / "e.csv", project.folder / "g.csv"
    result = fpr.reweight(*files, target="c>=0.4", method="boost", top=2, **FILMS)
    row = rows.loc["films", "boost"]
    effects = "divergence divergence_bound rerouted largest_rise largest_fall score_moved delta_p"
    for name in effects.split():
        assert row[name] == pytest.approx(getattr(result, name)), name
    assert list(row.top_after) == list(pd.Series(result.top_after))
    assert row.target == "c>=0.4" and np.isnan([row.phi, row.adapted_loss]).all()


def test_goals_on_places_and_lists_equal_the_python_call(tmp_path):
    study = {"datasets": ["places", "lists"], "methods": ["boost"], "top": [5, 10]}
    project = Project.create(tmp_path, study)
    likes, groups = log_of(0)
    files = project.folder / "e.csv", project.folder / "g.csv"
    likes.to_csv(files[0], index=False)
    groups.rename_axis("item").to_csv(files[1], header=["kind"])
    goals = {"places": {"top_target": "c>=40%"}, "lists": {"list_size": 5, "list_target": "c>=30%"}}
    inputs = {"graph": "e.csv", "groups": "g.csv", "bipartite": True}
    project.configure({f"datasets.{name}": inputs | goal for name, goal in goals.items()})
    project.snakemake("small")
    rows = pd.read_parquet(project.folder / "results/small/metrics.parquet").set_index("dataset")
    assert set(rows.stop) == {"target-met"}
    for name, goal in goals.items():
        result, row = fpr.reweight(*files, bipartite=True, top=[5, 10], **goal), rows.loc[name]
        assert row.divergence == pytest.approx(result.divergence) and row.divergence > 0
        assert list(row.top_after) == [
            each[top] for top in row.top for each in result.top_after.values()
        ]
        shown = pd.read_csv(project.folder / f"results/small/tables/top-{name}.csv")
        assert len(shown) == 2 * len(result.top_after)
        assert all(
            each.after == result.top_after[each.group][each.top] for each in shown.itertuples()
        )
    assert list(row.list_after) == pytest.approx(list(result.list_after.values()))
    shown = pd.read_csv(project.folder / "results/small/tables/lists-lists.csv", index_col="group")
    assert shown.after.to_dict() == pytest.approx(result.list_after)
    page = project.results()["report.html"]
    assert page.count("part of all users") == 1 and f"{result.list_after['c']:.2%}" in page


@pytest.mark.slow
def test_the_report_sets_the_methods_side_by_side(project, rows):
    results = project.results()
    table = pd.read_csv(project.folder / "results/small/tables/side-effects-films.csv")
    assert list(table["Δ_P"]) == pytest.approx(list(rows.loc["films"].delta_p))
    changes = rows.delta_p.unstack()
    losses = (changes["boost"] > changes["least-change"]).sum()
    assert f"boost loses to least change at {losses} of the 3 points" in results["report.html"]
    assert "figures/boosts.png" in results and "figures/loss.png" not in results
