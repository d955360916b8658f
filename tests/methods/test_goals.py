"""Floors, caps, maximum scores, free nodes and overlap, for least change and FairGD."""

from dataclasses import replace

import numpy as np
import pytest
from awkward import awkward_problem
from oracles import (
    assert_feasible,
    conic_best_distance,
    dense_loss,
    dense_shares,
    least_pool_score,
    random_graph,
)

from fairpagerank.datasets import karate
from fairpagerank.methods import METHODS, gradient_descent, least_change
from fairpagerank.model.constraints import Limits
from fairpagerank.model.goal import pose
from fairpagerank.model.problem import Problem
from fairpagerank.solver.least_change import jacobian
from fairpagerank.solver.pagerank.walk import Walk


def limited(floors, caps, **goal):
    return Problem.build(karate.build(), [Limits.between(floors, caps)], **goal)


@pytest.mark.parametrize("seed", range(1000, 1060))
def test_reachability_and_the_bound_agree_with_a_conic_program(seed):
    problem = awkward_problem(seed)
    solution = METHODS["least-change"].solve(problem, tolerance=1e-5)
    if len(problem.pools) > 1 or least_pool_score(problem) < 1e-8:
        assert solution.loss_bound <= dense_loss(problem, solution.weights) + 1e-12
        return
    best = conic_best_distance(problem)
    assert solution.loss_bound**0.5 == pytest.approx(best, abs=1.1e-5)
    if not 1e-6 < best < 2e-5:
        assert solution.stop == ("target-met" if best <= 1e-6 else "bound-met")


@pytest.mark.parametrize("method", ["least-change", "fairgd"])
class TestLimits:
    def test_a_goal_that_is_met_changes_nothing(self, method):
        problem = limited([0.3, -np.inf], [np.inf, 0.7], max_score=0.2)
        solution = METHODS[method].solve(problem)
        assert (solution.stop, solution.delta_p(problem.graph)) == ("target-met", 0)

    def test_a_floor_ends_at_the_floor(self, method):
        problem = limited([0.65, -np.inf], np.inf)
        shares = dense_shares(problem, METHODS[method].solve(problem).weights)
        assert shares[0, 0] == pytest.approx(0.65, abs=1e-3)

    def test_limits_that_do_not_bind_have_no_effect(self, method):
        alone = limited([0.65, -np.inf], np.inf)
        among = limited([0.65, 0.01], [0.99, 0.9], max_score=0.5)
        first, second = (METHODS[method].solve(each).weights for each in (alone, among))
        np.testing.assert_allclose(first, second, atol=1e-9)

    def test_a_maximum_score(self, method):
        problem = limited([-np.inf] * 2, np.inf, max_score=0.07)
        scores = METHODS[method].solve(problem).scores
        assert scores.max() == pytest.approx(0.07, rel=0.01)


def test_the_stopping_rules_and_the_frontier_agree():
    problem = limited([0.7, -np.inf], np.inf, max_score=0.08, bounds=(0.5, 0.1))
    curve, _ = least_change.frontier(problem, 6)
    assert len(curve) == 6
    for loss, change in curve[1:-1]:
        by_loss = least_change.solve(problem, max_loss=loss)
        by_change = least_change.solve(problem, max_change=change)
        assert (by_loss.stop, by_change.stop) == ("max-loss", "max-change")
        assert by_loss.delta_p(problem.graph) == pytest.approx(change, rel=0.02)
        assert dense_loss(problem, by_change.weights) ** 0.5 == pytest.approx(loss**0.5, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_caps_without_columns_give_the_same_change(monkeypatch, seed):
    problem = pose(
        random_graph(seed, nodes=200, density=0.04), {}, max_score=0.008, target="0>=0.4"
    )
    exact = least_change.solve(problem)
    monkeypatch.setattr(jacobian, "_AFFORDABLE_ENTRIES", 0)
    rough = least_change.solve(problem)
    assert_feasible(problem, rough.weights)
    assert exact.stop == rough.stop == "target-met"
    assert rough.delta_p(problem.graph) == pytest.approx(exact.delta_p(problem.graph), rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_holding_small_caps_costs_no_more_change_than_coming_very_near(seed):
    problem = pose(random_graph(seed, nodes=200, density=0.04), {}, max_score=0.007)
    held, near = least_change.solve(problem), least_change.solve(problem, tolerance=1e-6)
    assert held.stop == near.stop == "target-met"
    assert dense_shares(problem, held.weights)[0, problem.named_count :].max() <= 0.007
    assert held.delta_p(problem.graph) == pytest.approx(near.delta_p(problem.graph), rel=0.01)


@pytest.mark.parametrize("seed", range(24))
def test_the_gradient_of_any_goal_equals_finite_differences(seed):
    problem = awkward_problem(seed)
    graph = problem.graph
    problem = replace(problem, restarts=np.full_like(problem.restarts, 1 / graph.node_count))
    walk, way = Walk(problem), 1e-7 * np.random.default_rng(seed).normal(size=graph.edge_count)
    scores = walk.scores(graph.weights)
    rewards = gradient_descent.loss_rewards(problem, scores)
    values = np.zeros_like(rewards)
    walk.refine_values(graph.weights, rewards, values, 1e-10)
    expected = dense_loss(problem, graph.weights + way) - dense_loss(problem, graph.weights - way)
    slope = scores[graph.sources(), 0] * values[graph.indices, 0]
    assert 2 * slope @ way == pytest.approx(expected, rel=1e-4, abs=1e-13)
