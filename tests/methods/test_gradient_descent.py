import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import (
    assert_feasible,
    boxes,
    dense_loss,
    paper_problem,
    project,
    random_problem,
    seeds,
)

from fairpagerank.datasets import karate
from fairpagerank.kernels.lanes import zeros
from fairpagerank.kernels.steps import gradient_step
from fairpagerank.kernels.threads import over_blocks
from fairpagerank.methods import gradient_descent
from fairpagerank.solver.pagerank.walk import Walk


@given(seeds, st.booleans())
def test_the_gradient_equals_finite_differences_on_graphs_with_sinks(seed, adapted):
    problem = random_problem(seed).adapted() if adapted else random_problem(seed)
    graph, walk = problem.graph, Walk(problem)
    scores = walk.scores(graph.weights)
    rewards = gradient_descent.loss_rewards(problem, scores)
    values = np.zeros_like(rewards)
    walk.refine_values(graph.weights, rewards, values, 1e-12)
    gradient = (scores[graph.sources()] * values[graph.indices]).sum(axis=1)
    expected = [
        (dense_loss(problem, graph.weights + step) - dense_loss(problem, graph.weights - step))
        / 2e-6
        for step in 1e-6 * np.eye(graph.edge_count)
    ]
    np.testing.assert_allclose(gradient, expected, atol=1e-8)


@given(seeds, boxes, st.sampled_from([0.01, 1, 1e5]), st.booleans())
def test_the_projection_equals_bisection(seed, bounds, size, with_ties):
    problem = random_problem(seed, bounds, nodes=25)
    graph, walk = problem.graph, Walk(problem)
    values = np.random.default_rng(seed).normal(size=(25, 1))
    values = size * (values.round() if with_ties else values)
    weights = graph.weights.copy()
    over_blocks(
        gradient_step, walk.cuts, *walk.feasible, zeros(1), np.ones((25, 1)), values, weights
    )
    assert_feasible(problem, weights)
    expected = project(problem, graph.weights - values[graph.indices, 0])
    np.testing.assert_allclose(weights, expected, atol=1e-9)


@given(seeds, boxes, st.integers(6, 300))
def test_a_huge_step_with_ties_is_projected_onto_feasible_weights(seed, bounds, power):
    problem = random_problem(seed, bounds, nodes=25)
    walk, weights = Walk(problem), problem.graph.weights.copy()
    values = 10.0**power * np.random.default_rng(seed).integers(1, 3, (25, 1))
    over_blocks(
        gradient_step, walk.cuts, *walk.feasible, zeros(1), np.ones((25, 1)), values, weights
    )
    assert_feasible(problem, weights)


@pytest.mark.parametrize(
    ("bounds", "lowest"), [(None, 0.1194), ((0.1, 0.05), 0.2971), ((0.1, 0.1), 0.2241)]
)
def test_fairgd_reaches_the_lowest_share_on_karate(bounds, lowest):
    problem = paper_problem(karate.build(), 0.1, bounds)
    solution = gradient_descent.solve(problem)
    assert_feasible(problem, solution.weights)
    assert problem.shares(solution.scores)[0, 0] == pytest.approx(lowest, abs=0.005)


@pytest.mark.parametrize("kind", ["plain", "adapted"])
def test_abandoning_rates_early_loses_little_to_the_exhaustive_grid(kind):
    problem = paper_problem(karate.build(), 0.3, (0.5, 0.1), kind)
    quick, full = (
        dense_loss(
            problem, gradient_descent.solve(problem, exhaustive=each, max_iterations=100).weights
        )
        for each in (False, True)
    )
    assert quick <= 1.01 * full + 1e-7


def test_running_out_of_iterations_is_said():
    problem = paper_problem(karate.build(), 0.1)
    solution = gradient_descent.solve(problem, learning_rates=[0.1], max_iterations=3)
    assert solution.stop == "iteration-limit"
