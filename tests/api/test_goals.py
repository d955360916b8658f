"""Floors and caps through the Python call, judged by networkx."""

import networkx as nx
import numpy as np
import pytest

import fairpagerank as fpr

TEAMS = {node: "abc"[node % 3] for node in range(34)}
METHODS = ["boost", "least-change", "fairgd"]


def solved(method, **goal):
    graph = nx.karate_club_graph()
    result = fpr.reweight(graph, TEAMS, method=method, **goal)
    scores = nx.pagerank(result.apply(graph), tol=1e-14, max_iter=999)
    return result, np.array(list(scores.values()))


@pytest.mark.parametrize("method", [*METHODS, "group-boost"])
@pytest.mark.parametrize("goal", [{"target": "a>=0.2,b<=0.5"}, {"at_least": 0.5}])
def test_a_goal_that_is_met_changes_nothing(method, goal):
    result, _ = solved(method, **goal)
    assert result.met and result.delta_p == 0


@pytest.mark.parametrize("method", [*METHODS, "group-boost"])
def test_a_limit_that_does_not_bind_has_no_effect(method):
    alone, scores = solved(method, target="b>=0.4")
    both, _ = solved(method, target="b>=0.4,a>=0.05,c<=0.9")
    assert scores[1::3].sum() == pytest.approx(0.4, abs=1e-3)
    assert both.binds == {"b": "floor"}
    np.testing.assert_allclose(both.edges.weight, alone.edges.weight, atol=1e-9)


@pytest.mark.parametrize("method", METHODS[:2])
def test_a_maximum_score_with_a_floor_and_bounds(method):
    result, scores = solved(method, target="b>=0.3", max_score=0.07, bounds=(0.5, 0.1))
    assert result.stop == "target-met"
    assert scores.max() == pytest.approx(0.07, abs=1e-4)
    assert scores[1::3].sum() >= 0.3 - 2e-4


@pytest.mark.parametrize("method", METHODS[:2])
def test_small_limits_are_met_within_one_percent(method):
    graph = nx.to_scipy_sparse_array(nx.barabasi_albert_graph(20_000, 3, seed=0), dtype=float)
    groups = np.arange(20_000) % 2
    before = fpr.audit(graph, groups).scores
    wanted = {19_000: (2 * before[19_000], None), 19_001: (None, 0.6 * before[19_001])}
    after = fpr.reweight(graph, groups, node_targets=wanted, method=method).scores
    assert (after / before)[list(wanted)].tolist() == pytest.approx([2, 0.6], rel=0.01)


@pytest.mark.parametrize("method", ["boost", "group-boost"])
@pytest.mark.parametrize("seed", range(6))
def test_a_small_floor_that_binds_is_not_overshot(method, seed):
    graph, groups = nx.gnp_random_graph(60, 0.1, seed, directed=True), ["c", *"ab" * 29, "b"]
    floor = 1.05 * fpr.reweight(graph, groups, target="a>=0.6", method=method).shares["c"]
    result = fpr.reweight(graph, groups, target=f"a>=0.6,c>={floor}", method=method)
    assert result.shares["c"] == pytest.approx(floor, rel=0.01)
    assert result.binds == {"a": "floor", "c": "floor"}
