import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from oracles import dense_rows, random_problem, seeds
from running import INPUT, run
from scipy.special import softmax

import fairpagerank as fpr
from fairpagerank.metrics.boosts import boosted, centred, from_logs

pytestmark = pytest.mark.usefixtures("here")
GOAL = ["--target", "design=0.2,sales=0.25"]


@pytest.mark.parametrize("method", ["boost", "group-boost"])
def test_the_file_gives_the_weights_and_passes_an_audit(method):
    flags = ["--method", method, "--out", "w.csv", "--boosts", "b.csv", "--report", "r.html"]
    summary = json.loads(run("reweight", *INPUT, *GOAL, *flags, "--json").stdout)
    boosts, edges = pd.read_csv("b.csv", index_col="node"), pd.read_csv("w.csv")
    assert list(boosts) == ["boost", "log_boost"] and boosts.boost.median() == pytest.approx(1)
    np.testing.assert_allclose(np.log(boosts.boost), boosts.log_boost, atol=1e-12)
    raw = edges.weight_before * boosts.boost[edges.target].to_numpy()
    np.testing.assert_allclose(raw / raw.groupby(edges.source).transform("sum"), edges.weight)

    assert "not met" in run("audit", *INPUT, *GOAL, "--check", status=4).stderr
    later = run("audit", *INPUT, *GOAL, "--boosts", "b.csv", "--check", "--json")
    for name, group in json.loads(later.stdout)["groups"].items():
        assert group["share_before"] == pytest.approx(summary["groups"][name]["share_after"])

    page = Path("r.html").read_text()
    assert f"×{boosts.boost.max():.3g}" in page.partition("The largest boosts")[2]
    assert ("It is proven that no weights that move" in page) == (method == "boost")


def test_boosts_carry_over_to_a_graph_that_has_grown(caplog):
    club = nx.karate_club_graph()
    result = fpr.reweight(club, "club", target={"Mr. Hi": 0.4}, method="boost")
    assert result.boosts.index.equals(result.scores.index)
    club.add_node("new", club="Officer")
    club.add_edges_from([("new", 0), (5, 30)], weight=2)
    found = fpr.audit(club, "club", boosts=result.boosts)
    assert "1 node(s) have no boost, and get 1" in caplog.text
    for *ends, data in club.edges(data=True):
        data["weight"] *= np.prod([result.boosts.get(end, 1) for end in ends])
    assert found.scores.to_dict() == pytest.approx(nx.pagerank(club, tol=1e-14, max_iter=999))


def test_an_undirected_graph_can_stay_undirected():
    club = nx.karate_club_graph()
    result = fpr.reweight(club, "club", target={"Mr. Hi": 0.4}, method="boost")
    applied = result.apply(club, undirected=True)
    assert not applied.is_directed() and result.apply(club).is_directed()
    assert nx.pagerank(applied, tol=1e-14, max_iter=999) == pytest.approx(result.scores.to_dict())
    with pytest.raises(fpr.InputError, match="boost"):
        fpr.reweight(club, "club", target={"Mr. Hi": 0.4}).apply(club, undirected=True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "least-change gives no boosts"),
        (["--method", "boost", "--bounds", "0.5,0.1"], "Under bounds"),
        (["--method", "boost", "--freeze", "sales-01"], "frozen nodes"),
    ],
)
def test_boosts_that_would_not_give_the_weights_are_refused_before_reading(flags, message):
    refusal = run("reweight", "absent.csv", *flags, "--out", "w.csv", "--boosts", "b.csv", status=2)
    assert message in refusal.stderr and not list(Path().iterdir())


def test_python_refuses_them_too():
    result = fpr.reweight(nx.karate_club_graph(), "club", method="boost", freeze=[0])
    with pytest.raises(fpr.InputError, match="frozen nodes"):
        result.save("w.csv", boosts="b.csv")
    assert not list(Path().iterdir())


def test_group_boost_says_when_it_falls_short():
    with pytest.warns(fpr.TargetWarning, match="not met.*'Mr. Hi' has"):
        result = fpr.reweight(
            nx.karate_club_graph(), "club", target={"Mr. Hi": 0.08}, method="group-boost"
        )
    assert not result.met and "not met" in result.summary()


@given(seeds)
def test_boosts_too_far_apart_to_multiply_are_applied_without_overflow(seed):
    problem, logs = random_problem(seed, (0.1, 0)), np.random.default_rng(seed).normal(0, 3, 10)
    logs[::3] += 2000
    graph = problem.graph
    rows, found = (
        dense_rows(graph, graph.weights),
        dense_rows(graph, boosted(problem, logs).weights),
    )
    for old, new in zip(rows, found, strict=True):
        linked = old > 0
        expected = softmax(np.log(old[linked]) + logs[linked]) if linked.any() else []
        np.testing.assert_allclose(new[linked], expected, atol=1e-12)
    boosts = from_logs(centred(logs))
    assert np.isfinite(boosts).all() and np.median(boosts) == pytest.approx(1)
