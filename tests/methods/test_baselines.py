import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from oracles import (
    assert_feasible,
    dense_pagerank,
    dense_rows,
    layer,
    random_graph,
    random_problem,
    seeds,
)

from fairpagerank.methods import METHODS
from fairpagerank.model.graph import Graph
from fairpagerank.model.problem import Problem
from fairpagerank.solver.pagerank.scores import scores_of


@pytest.mark.parametrize(
    ("method", "first_row", "second_row"),
    [
        ("fairwalk", [0, 0.4, 0.15, 0.45], [1, 0, 0, 0]),
        ("lfpr-n", [0, 0.4, 0.15, 0.45], [0.4, 0, 0.3, 0.3]),
        ("lfpr-u", [0.125, 0.275, 0.15, 0.45], [0.4, 0, 0.3, 0.3]),
    ],
)
def test_rows_worked_out_on_paper(method, first_row, second_row):
    adjacency = sp.csr_array([[0, 1, 1, 3], [1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0]])
    graph = Graph.from_matrix(adjacency, [layer([0, 0, 1, 1])])
    solution = METHODS[method].solve(Problem.build(graph, [[0.4, 0.6]]))
    rows = dense_rows(graph, solution.weights, solution.spread)
    np.testing.assert_allclose(rows[:2], [first_row, second_row])


def test_crosswalk_follows_its_definition():
    graph, target = random_graph(3), np.array([0.2, 0.3, 0.5])
    rows, group_of = dense_rows(graph, graph.weights), graph.layers[0].group_of
    walks = sum(np.linalg.matrix_power(rows, steps) for steps in range(1, 6)) / 5
    liked = rows * (0.001 + (walks * (group_of[:, None] != group_of)).sum(axis=1)) ** 2
    solution = METHODS["crosswalk"].solve(Problem.build(graph, [target]))
    for row, found in zip(liked[2:], dense_rows(graph, solution.weights)[2:], strict=True):
        mass = np.bincount(group_of, row)
        expected = row * (target / np.where(mass > 0, mass, 1))[group_of] / target[mass > 0].sum()
        np.testing.assert_allclose(found, expected)


@given(
    seeds, st.sampled_from(["fairwalk", "crosswalk"]), st.sampled_from([[0.2, 0.3, 0.5], [0, 0, 1]])
)
def test_the_walks_keep_rows_and_edges(seed, method, target):
    problem = Problem.build(random_graph(seed), [target])
    assert_feasible(problem, METHODS[method].solve(problem).weights)


@given(seeds, st.sampled_from(["lfpr-u", "lfpr-n"]))
def test_the_lfprs_equal_their_dense_form(seed, method):
    plain = random_problem(seed)
    graph, solution = plain.graph, METHODS[method].solve(plain)
    before, after = (
        dense_rows(graph, graph.weights),
        dense_rows(graph, solution.weights, solution.spread),
    )
    np.testing.assert_allclose(after @ plain.members.T, np.tile(plain.targets, (10, 1)))
    assert solution.delta_p(graph) == pytest.approx(
        np.linalg.norm(after - before) / np.linalg.norm(before)
    )
    for problem in (plain, plain.adapted()):
        expected = dense_pagerank(after, problem.restarts, problem.damping)
        assert np.abs(scores_of(problem, solution) - expected).sum(axis=0).max() <= 1e-9
