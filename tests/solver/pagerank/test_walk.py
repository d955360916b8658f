import os
import subprocess
import sys

import igraph
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from oracles import dense_pagerank, dense_rows, layer, random_graph, random_problem, seeds

from fairpagerank.datasets.synthetic_graph import homophilous
from fairpagerank.kernels.lanes import aligned_empty
from fairpagerank.model.graph import Graph
from fairpagerank.model.problem import Problem
from fairpagerank.solver.pagerank.scores import original_scores
from fairpagerank.solver.pagerank.walk import Walk


@given(seeds)
def test_scores_equal_a_dense_solve(seed):
    plain = random_problem(seed)
    for problem in (plain, plain.adapted()):
        rows = dense_rows(problem.graph, problem.graph.weights)
        expected = dense_pagerank(rows, problem.restarts, problem.damping)
        assert np.abs(original_scores(problem) - expected).sum(axis=0).max() <= 1e-9


def test_values_equal_a_dense_solve_across_several_panels():
    graph = random_graph(1, nodes=30)
    rewards = np.random.default_rng(0).normal(size=(30, 11))
    values = np.zeros_like(rewards)
    walk = Walk(Problem.build(graph, [[0.2, 0.3, 0.5]]))
    walk.refine_values(graph.weights, rewards, values, 1e-10, everywhere=True)
    expected = np.linalg.solve(np.eye(30) - 0.85 * dense_rows(graph, graph.weights), rewards)
    np.testing.assert_allclose(values, expected, atol=1e-10)


@pytest.mark.parametrize("damping", [0.85, 0.999])
def test_a_long_cycle_against_the_sweep_converges(damping):
    nodes = np.arange(300)
    graph = Graph.from_matrix(
        sp.csr_array((np.ones(300), (nodes, (nodes - 1) % 300))), [layer(nodes % 2)]
    )
    problem = Problem.build(graph, [[0.5, 0.5]], damping=damping, restart=nodes == 0)
    expected = dense_pagerank(dense_rows(graph, graph.weights), problem.restarts, damping)
    assert np.abs(original_scores(problem) - expected).sum() <= 1e-9


def test_a_graph_of_several_blocks_equals_igraph():
    matrix, groups = homophilous(30_000, 200_000)
    problem = Problem.build(Graph.from_matrix(matrix, [layer(groups)]), [[0.5, 0.5]])
    assert Walk(problem).blocks > 1
    peer = igraph.Graph(30_000, np.column_stack(matrix.nonzero()), directed=True)
    assert np.abs(original_scores(problem)[:, 0] - peer.pagerank()).sum() <= 2e-9


def test_results_do_not_depend_on_the_number_of_threads():
    script = (
        "import hashlib, fairpagerank as fpr\n"
        "from fairpagerank.datasets.synthetic_graph import homophilous\n"
        "result = fpr.reweight(*homophilous(30_000, 200_000), target={0: 0.4})\n"
        "print(hashlib.sha256(result.matrix.data).hexdigest(), result.loss, result.delta_p)"
    )
    variables = ("NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS")
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | dict.fromkeys(variables, count)
        )
        for count in "13"
    }
    assert len(outputs) == 1


@pytest.mark.parametrize("shape", [(1, 1), (3, 2), (2, 1001, 4), (2, 100_000, 8)])
def test_work_arrays_start_on_a_cache_line(shape):
    array = aligned_empty(*shape)
    assert (array.shape, array.dtype, array.flags.c_contiguous) == (shape, np.float64, True)
    assert array.ctypes.data % 64 == 0
