"""Sweeps over a matrix that is scaled by rows and columns, in any number of blocks and threads."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from oracles import dense_pagerank, layer, random_graph, seeds

from fairpagerank.kernels import threads
from fairpagerank.kernels.feasibility import measure_rows
from fairpagerank.kernels.greedy import choose_best, favour_best
from fairpagerank.kernels.steps import projected_step
from fairpagerank.kernels.tilt import tilt, tilt_unclipped
from fairpagerank.model import transitions
from fairpagerank.model.graph import Graph
from fairpagerank.model.problem import Problem
from fairpagerank.solver.boost.bellman import BoostedWalk
from fairpagerank.solver.pagerank import sweeper
from fairpagerank.solver.pagerank.walk import Walk


def boosted_at_random(seed, is_weighted, spread):
    """A walk on a graph with self-loops, sinks and, if weighted, zeros; and its dense matrix."""
    random, graph = np.random.default_rng(seed), random_graph(seed, nodes=30, density=0.15)
    entries = graph.weights * (random.random(graph.edge_count) < 0.8) if is_weighted else 1.0
    matrix = graph.matrix(np.ones(graph.edge_count) * entries)
    graph = Graph.from_matrix(matrix, [layer(np.arange(30) % 2)])
    walk, logs = BoostedWalk(Problem.build(graph, [[0.5, 0.5]])), spread * random.random(30)
    walk.boost(logs)
    dense = matrix.toarray() * np.exp(logs - spread)
    sums = dense.sum(axis=1, keepdims=True)
    return walk, dense / np.where(sums > 0, sums, 1)


@given(seeds, st.booleans(), st.sampled_from([0, 3, 200]))
def test_solves_and_chunks_equal_the_dense_matrix(seed, is_weighted, spread):
    walk, dense = boosted_at_random(seed, is_weighted, spread)
    matrix, problem = walk.transitions, walk.problem
    assert (matrix.entries is not None) == is_weighted
    with mock.patch.object(transitions, "CHUNK_EDGES", 7):
        rows = sp.vstack([matrix.rows_in(chunk) for chunk in matrix.chunks()])
        assert (matrix.is_entered() == dense.any(axis=0)).all()
        np.testing.assert_allclose(matrix.diagonal, dense.diagonal(), rtol=1e-12)
    np.testing.assert_allclose(rows.toarray(), dense, rtol=1e-12)
    rewards, results = np.random.default_rng(seed).normal(size=(30, 2)), set()
    for count in (1, 2, 3, 8):
        with (
            mock.patch.object(threads, "_DOUBLINGS", (1, 2, 3)),
            mock.patch.object(sweeper, "thread_count", return_value=count),
        ):
            solver, values = Walk(problem), np.zeros_like(rewards)
        assert solver.blocks == 8
        scores = solver.scores(matrix, max_sweeps=500)
        solver.refine_values(matrix, rewards, values, 1e-10, max_sweeps=500, everywhere=True)
        results.add(scores.tobytes() + values.tobytes())
    assert len(results) == 1
    assert np.abs(scores - dense_pagerank(dense, problem.restarts)).sum() <= 1e-9
    assert np.abs(values - np.linalg.solve(np.eye(30) - 0.85 * dense, rewards)).max() <= 1e-10


@given(seeds, st.integers(0, 30))
def test_an_undivided_solve_is_right_however_few_nodes_carry_mass(seed, carriers):
    random = np.random.default_rng(seed)
    dense = 1.0 * (random.random((30, 30)) < 0.2)
    dense[:, carriers:] = np.triu(dense)[:, carriers:]
    problem = Problem.build(
        Graph.from_matrix(sp.csr_array(dense), [layer(np.arange(30) % 2)]), [[0.5, 0.5]]
    )
    walk, poor_start = Walk(problem, is_threaded=False), random.random((30, 1))
    visits = walk.visits(problem.graph.transitions, problem.restarts, poor_start, 1e-10, 500)
    dense /= np.maximum(dense.sum(axis=1, keepdims=True), 1)
    exact = np.linalg.solve(np.eye(30) - 0.85 * dense.T, problem.restarts)
    assert np.abs(visits - exact).sum() <= 1e-10


@given(seeds, st.booleans())
def test_boosting_a_boosted_graph_multiplies_the_boosts(seed, is_weighted):
    walk, dense = boosted_at_random(seed, is_weighted, 3)
    graph = replace(walk.problem.graph, transitions=walk.transitions)
    again = BoostedWalk(replace(walk.problem, graph=graph))
    again.boost(-walk.log_boosts)
    np.testing.assert_allclose(again.weights, walk.problem.graph.weights, rtol=1e-12)
    original, scores = walk.problem.graph.transitions.matrix().toarray(), again.scores()[:, 0]
    logs = np.log(np.divide(original, dense, out=np.ones((30, 30)), where=dense > 0))
    assert again.divergence() == pytest.approx(scores @ (original * logs).sum(axis=1))


def test_kernels_reach_edges_past_32_bits(tmp_path):
    """The same edges at the start of their arrays, and across edge 2³² of sparse files."""
    graph = random_graph(0, nodes=30)
    count, values = graph.edge_count, np.random.default_rng(0).normal(size=30)

    def results(offset):
        def per_edge(name, content):
            array = np.memmap(tmp_path / name, content.dtype, "w+", shape=offset + count)
            (tmp_path / name).unlink()
            array[offset:] = content
            return np.asarray(array)

        indptr, indices = graph.indptr + offset, per_edge("indices", graph.indices)
        matrix = transitions.Transitions(indptr, indices, per_edge("old", graph.weights))
        new, free = per_edge("new", graph.weights), per_edge("free", matrix.edges[1][offset:])
        rows, half, out = (0, 0, 30, *matrix.edges), np.full(30, 0.5), np.zeros((6, 30))
        feasible = (*rows, matrix.entries, half, half / 9, ~graph.is_sink)
        column, found = values[:, None].copy(), []
        with mock.patch.object(sweeper, "split_rows", return_value=[0, 30]):
            sweeps = sweeper.Sweeper(matrix, 0.85)
        for sweep, swept in (
            sweeps.pull(matrix, column, column),
            sweeps.push(matrix, column, column, column.copy()),
        ):
            sweep()
            found.append(swept)
        tilt_unclipped(*rows, matrix.entries, np.empty(0), np.exp(values), out[0], out[1])
        chosen = np.zeros(30, np.int32)
        choose_best(*rows, matrix.entries, values, np.arange(30), chosen, out[2])
        logs, counts = values - values.max(), np.zeros(30, np.int32)
        step = (matrix.entries, half, column, column, new, free, counts, np.zeros((1, 30, 1)))
        for write_weights in (
            lambda: tilt(*feasible, logs, np.exp(logs), new, out[3]),
            lambda: favour_best(*feasible, values, new, out[4], np.empty((1, 30, 2))),
            lambda: projected_step(*feasible, (0.0,), *step),
        ):
            write_weights()
            found.append(new[offset:].copy())
        factors = replace(matrix, entries=new).factors
        measure_rows(*rows, matrix.factors, half, half, factors, out[5])
        return [*found, out, chosen, free[offset:]]

    for near, far in zip(results(0), results(2**32 - count // 2), strict=True):
        assert near.any() and np.array_equal(near, far)


def test_a_long_solve_shows_its_progress(monkeypatch, caplog):
    monkeypatch.setattr("fairpagerank.solver.pagerank.walk._LONG_SOLVE_EDGES", 0)
    with caplog.at_level("INFO", "fairpagerank.progress"):
        boosted_at_random(0, False, 3)[0].scores()
    parts = [record.part for record in caplog.records]
    assert parts[0] < 0.3 and 0.8 < parts[-1] < 1
