import numpy as np
import pytest
from entropy import conic_least_divergence, dense_divergence, reachable_problem
from hypothesis import given
from hypothesis import strategies as st
from oracles import (
    assert_feasible,
    boxes,
    conic_best_distance,
    dense_loss,
    dense_shares,
    paper_problem,
    random_problem,
    seeds,
)

from fairpagerank import InputError
from fairpagerank.datasets import karate
from fairpagerank.methods import METHODS, boost
from fairpagerank.solver.boost.bellman import BoostedWalk

solve = METHODS["boost"].solve
# The conic solver's own error.
NOISE = 2e-7


def assert_least(problem, solution, least):
    assert_feasible(problem, solution.weights)
    divergence = dense_divergence(problem, solution.weights)
    assert 0.99 * divergence - 1e-9 <= solution.divergence_bound <= least + NOISE
    assert divergence == pytest.approx(least, rel=5e-3, abs=NOISE)


@given(seeds, st.sampled_from([0.1, 1, 100]), st.booleans())
def test_the_divergence_is_a_conic_solver_s(seed, pull, mixed):
    problem = reachable_problem(seed, pull, mixed)
    solution = solve(problem)
    assert solution.stop == "target-met"
    assert problem.is_met(dense_shares(problem, solution.weights))
    assert solution.weights.min() > 0
    # An exact target is met to a tolerance, and the way that is left has a price of its own.
    left = dense_loss(problem, solution.weights) ** 0.5 if len(problem.pools) == 1 else 0
    assert_least(problem, solution, conic_least_divergence(problem, left))


@given(seeds, boxes, st.integers(2, 4), st.sampled_from([0.05, 0.5, 0.95]))
def test_max_loss_has_a_conic_solver_s_divergence(seed, bounds, groups, part):
    problem = random_problem(seed, bounds, groups=groups)
    best, start = conic_best_distance(problem), dense_loss(problem, problem.graph.weights) ** 0.5
    distance = best + part * (start - best)
    solution = solve(problem, max_loss=distance**2)
    assert solution.stop == "max-loss"
    assert dense_loss(problem, solution.weights) <= distance**2 + 1e-9
    assert_least(problem, solution, conic_least_divergence(problem, distance))


@given(seeds, boxes, st.integers(2, 4))
def test_a_target_out_of_reach_gets_the_closest_weights(seed, bounds, groups):
    problem = random_problem(seed, bounds, groups=groups)
    solution, best = solve(problem), conic_best_distance(problem)
    assert_feasible(problem, solution.weights)
    assert solution.stop == ("target-met" if best < 1e-6 else "bound-met")
    assert solution.loss_bound == pytest.approx(best**2, abs=1e-7)
    assert dense_loss(problem, solution.weights) ** 0.5 <= best + 1.01e-4
    assert solution.divergence_bound >= 0.99 * dense_divergence(problem, solution.weights) - 1e-9


@given(seeds, st.sampled_from([0.01, 1, 1e4]))
def test_poor_values_weaken_the_proof_and_do_not_break_it(seed, size):
    problem, random = reachable_problem(seed, mixed=False), np.random.default_rng(seed)
    rewards, walk = random.normal(size=12), BoostedWalk(problem)
    walk.boost(size * random.normal(size=12))
    assert_feasible(problem, walk.weights)
    ceiling = walk.gain_bound(rewards, gap=np.inf)
    for _ in range(20):
        walk.boost(walk.log_boosts * random.random() + random.normal(size=12))
        earned = rewards @ walk.scores()[:, 0] - dense_divergence(problem, walk.weights)
        assert earned <= ceiling + 1e-8


@given(seeds, boxes, st.sampled_from([1, 1e3, 1e6, 1e12]))
def test_rows_stay_feasible_under_any_boosts(seed, bounds, size):
    problem = random_problem(seed, bounds, nodes=40)
    walk, log_boosts = BoostedWalk(problem), np.random.default_rng(seed).normal(size=40)
    walk.boost(size * log_boosts)
    assert_feasible(problem, walk.weights)


@pytest.mark.parametrize("method", ["boost", "group-boost"])
@pytest.mark.parametrize("phi", [0.3, 0.01])
def test_the_boosts_give_the_weights(method, phi):
    graph = karate.build()
    solution = METHODS[method].solve(paper_problem(graph, phi))
    logs = np.log(graph.weights) + solution.log_boosts[graph.indices]
    expected = np.exp(logs - np.logaddexp.reduceat(logs, graph.indptr[:-1])[graph.sources()])
    np.testing.assert_allclose(solution.weights, expected, rtol=1e-9, atol=1e-90)


@pytest.mark.parametrize("bounds", [None, (0.5, 0.1)])
def test_an_explicit_tolerance_is_used_up(bounds):
    problem = paper_problem(karate.build(), 0.35, bounds)
    solution = solve(problem, tolerance=0.05)
    assert solution.stop == "target-met"
    assert 0.0499 <= dense_loss(problem, solution.weights) ** 0.5 <= 0.05
    assert_least(problem, solution, conic_least_divergence(problem, 0.05))


@pytest.mark.parametrize("budget", [0, 0.001, 0.05, 0.3, 0.6])
def test_max_change_is_kept_and_well_spent(budget):
    problem = paper_problem(karate.build(), 0.1)
    solution = solve(problem, max_change=budget)
    assert solution.stop == "max-change"
    assert 0.99 * budget <= solution.delta_p(problem.graph) <= budget
    distance = dense_loss(problem, solution.weights) ** 0.5
    assert_least(problem, solution, conic_least_divergence(problem, distance))


def test_a_generous_max_change_stops_at_the_target():
    assert solve(paper_problem(karate.build(), 0.4), max_change=5).stop == "target-met"


def test_a_max_loss_under_the_bound_is_refused_with_the_bound():
    with pytest.raises(InputError, match=r"proven bound is 0\.00037"):
        solve(paper_problem(karate.build(), 0.1), max_loss=1e-4)


@pytest.mark.parametrize("rule", [{"tolerance": 0}, {"max_loss": -1}, {"max_change": np.nan}])
def test_a_senseless_rule_is_refused(rule):
    with pytest.raises(InputError):
        solve(paper_problem(karate.build(), 0.4), **rule)


@pytest.mark.parametrize("method", ["boost", "group-boost"])
def test_running_out_of_iterations_is_not_success(method):
    problem = paper_problem(karate.build(), 0.2)
    solution = METHODS[method].solve(problem, max_iterations=1)
    assert solution.stop == "iteration-limit"
    assert dense_loss(problem, solution.weights) <= dense_loss(problem, problem.graph.weights)


def test_the_frontier_agrees_with_separate_solves():
    problem = paper_problem(karate.build(), 0.1)
    curve, bound = boost.frontier(problem, 8)
    losses, changes = np.transpose(curve)
    assert len(curve) == 8 and (np.diff(losses) < 0).all() and (np.diff(changes) > 0).all()
    assert losses[-1] ** 0.5 <= bound**0.5 + 1e-4
    for loss, change in curve[1:-1]:
        alone = solve(problem, max_loss=loss).delta_p(problem.graph)
        assert change == pytest.approx(alone, rel=0.01)


def test_group_boost_has_one_multiplier_a_group_and_costs_more():
    problem = paper_problem(karate.build(), 0.35)
    solution, group_of = METHODS["group-boost"].solve(problem), problem.graph.layers[0].group_of
    assert solution.stop == "target-met"
    assert dense_shares(problem, solution.weights)[0] == pytest.approx([0.35, 0.65], abs=1e-4)
    assert [np.ptp(solution.log_boosts[group_of == each]) for each in (0, 1)] == [0, 0]
    assert dense_divergence(problem, solution.weights) > 1.1 * conic_least_divergence(problem)
