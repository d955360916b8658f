"""Inputs that give invalid weights, false success or a stall to a solver that is less careful."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import fairpagerank as fpr

pytestmark = pytest.mark.filterwarnings("ignore::fairpagerank.TargetWarning")


def tree(parents):
    count = len(parents) + 1
    return sp.csr_array((np.ones(count - 1), (parents, range(1, count))), shape=(count, count))


@pytest.mark.parametrize("bounds", [(0.5, 0), (0.1, 0.1)])
def test_a_star_keeps_its_rows(bounds):
    result = fpr.reweight(nx.star_graph(13), [0] + [1] * 13, bounds=bounds)
    assert result.matrix.sum(axis=1) == pytest.approx(1, abs=1e-9)
    assert (result.stop, result.delta_p) == ("bound-met", 0)


def test_shares_that_cannot_move_are_left_alone_at_once():
    items = np.random.default_rng(0).integers(70, 100, (70, 5)).tolist()
    graph = nx.Graph((user, item) for user, row in enumerate(items) for item in row)
    sides = {node: node >= 70 for node in graph}
    result = fpr.reweight(graph, sides, target="equal", max_iterations=6)
    assert (result.stop, result.delta_p) == ("bound-met", 0)


def test_rows_that_the_walk_stops_visiting_are_still_used():
    graph = tree([0, 1, 0, 2, 1, 2, 6, 6, 2, 4, 0, 2, 8])
    groups = [1, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0]
    result = fpr.reweight(graph, groups, target="equal", personalization={0: 1})
    assert result.stop == "target-met"


def test_prices_that_pass_through_zero():
    graph, groups = tree([0, 1, 1, 3, 0, 2, 5, 4]), [0, 1, 0, 0, 0, 0, 1, 0, 0]
    result = fpr.reweight(graph, groups, target={0: 0.5}, personalization={0: 1})
    assert result.stop == "bound-met"
    # At best the walk goes 0, 1, 2, 6 and restarts: every second node is in group 1.
    assert result.shares[1] == pytest.approx(0.85 / 1.85, abs=1e-4)


def test_a_far_group_on_a_path():
    graph, groups = nx.path_graph(30), np.arange(30) == 24
    result = fpr.reweight(graph, groups, target="equal", personalization={2: 1})
    assert result.loss < result.loss_before
    assert result.stop == "bound-met"


def test_a_department_of_one_gets_its_target(samples):
    files = samples / "email-Eu-core.txt", samples / "email-Eu-core-department-labels.txt"
    result = fpr.reweight(*files)
    assert result.stop == "target-met"
    assert result.shares == pytest.approx(result.targets, rel=0.01)


@pytest.fixture(scope="module")
def doubling():
    """A goal whose √loss is under the tolerance before anything is done."""
    graph = nx.to_scipy_sparse_array(nx.barabasi_albert_graph(30000, 3, seed=0), dtype=float)
    groups = np.arange(30000) % 2
    before = fpr.audit(graph, groups)
    nodes = np.random.default_rng(0).choice(30000, 20, replace=False).tolist()
    wanted = {node: 2 * before.scores[node] for node in nodes}
    return (graph, groups), {"target": before.shares, "node_targets": wanted}


def test_small_node_targets_count(doubling):
    inputs, goal = doubling
    result, wanted = fpr.reweight(*inputs, **goal), goal["node_targets"]
    assert result.stop == "target-met"
    assert {node: result.scores[node] for node in wanted} == pytest.approx(wanted, rel=0.01)


def test_a_stated_tolerance_is_the_only_test(doubling):
    inputs, goal = doubling
    result = fpr.reweight(*inputs, **goal, tolerance=1e-4)
    assert (result.stop, result.delta_p) == ("target-met", 0)


def test_a_small_target_out_of_reach_is_not_met_and_costs_the_others_nothing():
    graph = nx.gnm_random_graph(3000, 20000, seed=0, directed=True)
    nx.add_cycle(graph, range(1, 3000))  # a sink would restart the walk at node 0 too
    graph.remove_edges_from(list(graph.in_edges(0)))
    groups = np.arange(3000) % 2
    before = fpr.audit(graph, groups)
    wanted = {node: 1.2 * before.scores[node] for node in range(6)}
    result = fpr.reweight(graph, groups, target=before.shares, node_targets=wanted)
    assert result.stop == "bound-met"
    assert result.loss**0.5 <= result.loss_bound**0.5 + 1e-4
    del wanted[0]
    assert {node: result.scores[node] for node in wanted} == pytest.approx(wanted, rel=0.01)
