import numpy as np
import oracles
import pytest
import scipy.sparse as sp
from dense_lists import dense_lists
from hypothesis import given

from fairpagerank.methods import METHODS
from fairpagerank.model.goal import pose
from fairpagerank.model.graph import Graph
from fairpagerank.solver.pagerank.personalized import user_lists


@given(oracles.seeds)
def test_lists_are_those_of_a_dense_solve(seed):
    """With sinks, loops, short lists, a short last batch, and boosted or added edges."""
    graph = oracles.random_graph(seed, nodes=45, density=(0.03, 0.2)[seed % 2])
    damping, method = (0.5, 0.85)[seed % 5 > 0], (None, "boost", "lfpr-n")[seed % 3]
    problem = pose(graph, {}, target="equal", list_size=6, damping=damping)
    solution = METHODS[method].solve(problem) if method else None
    changed = (solution.weights, solution.spread) if method else (graph.weights,)
    users, is_edge = problem.lists.users, graph.matrix(graph.weights).toarray() > 0
    rows = oracles.dense_rows(graph, *changed)
    _, scores, everything = dense_lists(rows, is_edge, graph.is_grouped, users, 6, damping)
    found = user_lists(problem, solution, users)
    assert found.scores == pytest.approx(scores, abs=1e-9)
    listed = np.take_along_axis(everything, found.items, 1) * (found.items >= 0)
    assert listed == pytest.approx(scores, abs=1e-9)
    assert not np.take_along_axis(is_edge[users], found.items, 1)[found.items >= 0].any()


def test_tied_items_are_in_the_order_of_the_nodes_and_free_nodes_are_in_no_list():
    star = np.zeros((9, 9))
    star[4], star[:, 4], star[4, 4] = 1, 1, 0
    graph = Graph.from_matrix(sp.csr_array(star), [oracles.layer([0, -1, 1, 0, 1, 0, 1, 0, 1])])
    problem = pose(graph, {}, list_size=4)
    found = user_lists(problem, None, problem.lists.users)
    assert found.items[[0, 4, 8]].tolist() == [[2, 3, 5, 6], [-1] * 4, [0, 2, 3, 5]]
