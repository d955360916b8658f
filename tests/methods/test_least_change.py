import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from oracles import (
    assert_feasible,
    box,
    boxes,
    dense_loss,
    layer,
    paper_problem,
    quadratic_best_loss,
    random_graph,
    random_problem,
    seeds,
)
from scipy import optimize

from fairpagerank import InputError
from fairpagerank.datasets import karate
from fairpagerank.methods import least_change
from fairpagerank.model.graph import Graph
from fairpagerank.model.problem import Problem
from fairpagerank.solver.pagerank.scores import original_scores


def assert_optimal(problem):
    solution = least_change.solve(problem)
    assert_feasible(problem, solution.weights)
    loss = dense_loss(problem, solution.weights)
    assert solution.stop in ("target-met", "bound-met")
    assert solution.loss_bound**0.5 - 1e-9 <= loss**0.5 <= solution.loss_bound**0.5 + 1e-4 + 1e-9
    return solution


@given(seeds, boxes, st.integers(2, 4))
def test_the_default_reaches_the_optimum_of_a_quadratic_program(seed, bounds, groups):
    problem = random_problem(seed, bounds, groups=groups)
    loss = dense_loss(problem, assert_optimal(problem).weights)
    assert loss**0.5 <= quadratic_best_loss(problem) ** 0.5 + 1.01e-4


def edited(seed, edit):
    graph = random_graph(seed, nodes=24, density=0.2)
    rows = graph.matrix(graph.weights).toarray()
    edit(rows, graph.layers[0].group_of)
    return Graph.from_matrix(sp.csr_array(rows), graph.layers)


def no_edge_into_group_0(rows, group_of):
    rows[:, group_of == 0] = 0


def in_two_pieces(rows, _):
    rows[:12, 12:] = rows[12:, :12] = 0


def groups_apart(rows, group_of):
    rows *= group_of[:, None] == group_of


@given(seeds, boxes, st.sampled_from([no_edge_into_group_0, in_two_pieces, groups_apart]))
def test_awkward_graphs(seed, bounds, edit):
    assert_optimal(Problem.build(edited(seed, edit), [[0.5, 0.3, 0.2]], bounds=bounds))


@given(seeds, boxes, st.sampled_from([[0, 0.5, 0.5], [1, 0, 0], [0.3, 0.3, 0.4]]))
def test_targets_of_zero_and_high_damping(seed, bounds, target):
    graph = random_graph(seed, nodes=24, density=0.2)
    for damping in (0.85, 0.99):
        assert_optimal(Problem.build(graph, [target], bounds=bounds, damping=damping))


@given(seeds)
def test_layers_node_targets_and_bounds_for_each_node(seed):
    random, graph = np.random.default_rng(seed), random_graph(seed, nodes=12)
    layers = [graph.layers[0], layer(np.arange(12) % 2, "other")]
    problem = Problem.build(
        Graph.from_matrix(graph.matrix(graph.weights), layers),
        [[0.3, 0.3, 0.4], [0.55, 0.45]],
        node_targets=([3], [0.1]),
        bounds=(random.random(12), random.choice([0.01, 0.1, 1], 12)),
    )
    solution = assert_optimal(problem)
    assert solution.loss_bound == pytest.approx(quadratic_best_loss(problem), abs=1e-7)


def test_nothing_moves_when_nothing_may():
    problem = paper_problem(karate.build(), 0.2, (0, 0))
    assert np.array_equal(assert_optimal(problem).weights, problem.graph.weights)


def test_nothing_moves_when_the_target_is_met():
    graph = karate.build()
    problem = paper_problem(graph, 0.5)
    solution = assert_optimal(Problem.build(graph, problem.shares(original_scores(problem))))
    assert np.array_equal(solution.weights, graph.weights)


def test_an_edge_of_weight_zero_stays_zero():
    graph = karate.build()
    matrix = graph.matrix(graph.weights * (np.arange(graph.edge_count) % 5 > 0))
    solution = assert_optimal(paper_problem(Graph.from_matrix(matrix, graph.layers), 0.2))
    assert not solution.weights[::5].any()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("bounds", [None, (0.5, 0.1)])
def test_the_change_is_as_small_as_a_general_optimiser_finds(seed, bounds):
    problem = random_problem(seed, bounds, nodes=8)
    graph = problem.graph
    wanted = (dense_loss(problem, graph.weights) + quadratic_best_loss(problem)) / 2
    solution = least_change.solve(problem, max_loss=wanted)
    assert dense_loss(problem, solution.weights) <= wanted + 1e-12
    rows = np.eye(8)[:, graph.sources()][~graph.is_sink]
    peer = optimize.minimize(
        lambda weights: np.sum((weights - graph.weights) ** 2),
        graph.weights,
        method="SLSQP",
        bounds=optimize.Bounds(*box(problem)),
        constraints=[
            optimize.LinearConstraint(rows, 1, 1),
            optimize.NonlinearConstraint(
                lambda weights: dense_loss(problem, weights) / wanted, 0, 1
            ),
        ],
    )
    assert peer.success
    assert np.linalg.norm(solution.weights - graph.weights) <= 1.02 * peer.fun**0.5


@pytest.mark.parametrize("kind", ["plain", "adapted"])
@pytest.mark.parametrize("budget", [0, 0.001, 0.05, 0.3, 0.6])
def test_max_change_is_kept_and_well_spent(kind, budget):
    problem = paper_problem(karate.build(), 0.1, problem=kind)
    solution = least_change.solve(problem, max_change=budget)
    assert_feasible(problem, solution.weights)
    assert solution.stop == "max-change"
    assert 0.99 * budget <= solution.delta_p(problem.graph) <= budget
    same_loss = least_change.solve(problem, max_loss=dense_loss(problem, solution.weights) + 1e-9)
    assert same_loss.delta_p(problem.graph) >= 0.98 * budget


def test_a_generous_max_change_stops_at_the_target():
    assert least_change.solve(paper_problem(karate.build(), 0.4), max_change=5).stop == "target-met"


def test_a_max_loss_under_the_bound_is_refused_with_the_bound():
    with pytest.raises(InputError, match=r"proven bound is 0\.00037"):
        least_change.solve(paper_problem(karate.build(), 0.1), max_loss=1e-4)


def test_running_out_of_iterations_is_not_success():
    solution = least_change.solve(paper_problem(karate.build(), 0.1), max_iterations=2)
    assert solution.stop == "iteration-limit"


@given(seeds, boxes)
def test_the_adapted_loss_falls_and_respects_its_bound(seed, bounds):
    problem = random_problem(seed, bounds).adapted()
    solution = least_change.solve(problem)
    assert_feasible(problem, solution.weights)
    assert solution.stop != "iteration-limit"
    before, after = (
        dense_loss(problem, each) for each in (problem.graph.weights, solution.weights)
    )
    assert solution.loss_bound - 1e-12 <= after <= before + 1e-12


def test_the_frontier_agrees_with_separate_solves():
    problem = paper_problem(karate.build(), 0.1)
    curve, bound = least_change.frontier(problem, 12)
    losses, changes = np.transpose(curve)
    assert (np.diff(losses) < 0).all() and (np.diff(changes) > 0).all()
    assert curve[0] == (pytest.approx(dense_loss(problem, problem.graph.weights)), 0)
    assert losses[-1] ** 0.5 <= bound**0.5 + 1e-4
    for loss, change in curve[1:-1]:
        alone = least_change.solve(problem, max_loss=loss).delta_p(problem.graph)
        assert change == pytest.approx(alone, rel=0.02)
