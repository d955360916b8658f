from dataclasses import replace
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import dense_rows, layer, random_graph, random_problem, seeds
from scipy.stats import spearmanr

from fairpagerank.methods import METHODS
from fairpagerank.metrics import order as metrics
from fairpagerank.metrics.modularity import modularity
from fairpagerank.model.graph import NO_GROUP, Layer


@given(seeds)
def test_rho_nodes_equals_scipy_and_ignores_noise_in_ties(seed):
    random = np.random.default_rng(seed)
    groups = layer(np.arange(60) % 5 % 3)
    before, after = random.integers(1, 8, (2, 60)) / 100
    each = [
        spearmanr(before[groups.group_of == k], after[groups.group_of == k])[0] for k in range(3)
    ]
    noisy = before * (1 + 1e-10 * random.normal(size=60))
    assert metrics.rho_nodes(groups, noisy, after) == pytest.approx(
        np.average(each, weights=groups.sizes)
    )


@given(seeds, st.sampled_from(["fairwalk", "lfpr-u", "lfpr-n", "least-change"]))
def test_rho_edges_equals_scipy_on_whole_rows(seed, method):
    problem = random_problem(seed)
    graph, solution = problem.graph, METHODS[method].solve(problem)
    before = dense_rows(graph, graph.weights).round(12)
    after = dense_rows(graph, solution.weights, solution.spread).round(12)
    each = [
        spearmanr(*rows)[0]
        for rows in zip(before, after, strict=True)
        if np.ptp(rows, axis=1).all()
    ]
    for size in (1, 1000):
        with mock.patch("fairpagerank.model.transitions.CHUNK_EDGES", size):
            assert metrics.rho_edges(graph, solution) == pytest.approx(np.mean(each))


@given(seeds)
def test_modularity_equals_networkx(seed):
    graph = random_graph(seed)
    peer = nx.DiGraph(dense_rows(graph, graph.weights) * graph.strength[:, None])
    parts = [set(np.flatnonzero(graph.layers[0].group_of == k)) for k in range(3)]
    assert modularity(graph) == pytest.approx(nx.community.modularity(peer, parts))


def mixed_layer():
    """Of ten nodes, two are free and two are in two groups."""
    group_of = np.array([0, 1, 2, NO_GROUP, 0, 1, 2, 0, NO_GROUP, 1], np.int32)
    parts = np.eye(4)[group_of][:, :3]
    parts[0], parts[5] = [0.5, 0, 0.5], [0, 0.5, 0.5]
    return Layer("genre", (0, 1, 2), group_of, np.array([[0, 5], [2, 2]], np.int32)), parts


@given(seeds)
def test_rho_nodes_ranks_split_nodes_in_each_group_and_free_ones_in_none(seed):
    (groups, parts), (before, after) = mixed_layer(), np.random.default_rng(seed).random((2, 10))
    each = [spearmanr(before[inside], after[inside])[0] for inside in parts.T > 0]
    assert metrics.rho_nodes(groups, before, after) == pytest.approx(
        np.average(each, weights=parts.sum(axis=0))
    )


@given(seeds)
def test_modularity_counts_split_nodes_in_part_and_free_ones_not_at_all(seed):
    groups, parts = mixed_layer()
    graph = replace(random_graph(seed), layers=(groups,))
    flow = dense_rows(graph, graph.weights) * graph.strength[:, None] / graph.strength.sum()
    surplus = flow - np.outer(flow.sum(axis=1), flow.sum(axis=0))
    assert modularity(graph) == pytest.approx(np.trace(parts.T @ surplus @ parts))
