"""Every method that searches, on awkward problems, judged by dense PageRank.

CASES=10000 runs that many problems, and FIRST_CASE=N starts from another seed.
"""

import os

import numpy as np
import pytest
from awkward import awkward_problem
from oracles import assert_feasible, dense_loss, dense_shares, least_pool_score

from fairpagerank.methods import METHODS
from fairpagerank.methods.frontier import frontier_of

FIRST, CASES = int(os.environ.get("FIRST_CASE", 0)), int(os.environ.get("CASES", 120))
# Each method takes every so-manyth case, by a step that shares no factor with the count of shapes.
STEPS = {"least-change": 1, "boost": 1, "least-change-adapted": 7, "fairgd": 11}
SETTINGS = {"fairgd": {"max_iterations": 20}}
RUNS = [(name, seed) for name, step in STEPS.items() for seed in range(FIRST, FIRST + CASES, step)]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("name", "seed"), RUNS)
def test_the_result_is_feasible_no_worse_and_as_good_as_it_says(name, seed):
    method = METHODS[name]
    problem = method.pose(awkward_problem(seed, goals=method.minimises == "plain"))
    solution = method.solve(problem, **SETTINGS.get(name, {}))
    assert_feasible(problem, solution.weights)
    before, after = (
        dense_loss(problem, each) ** 0.5 for each in (problem.graph.weights, solution.weights)
    )
    floor = (solution.loss_bound or 0) ** 0.5
    # Within the tolerance, a small target may be served at the loss's expense.
    assert floor - 1e-8 <= after <= max(before + 1e-8, 1e-4)
    if solution.stop == "target-met":
        shares = dense_shares(problem, solution.weights)
        allowed = shares.clip(problem.floors, problem.caps)
        assert after <= 1e-4 + 1e-8
        assert (np.abs(shares - allowed) <= 0.01 * allowed + 1e-9)[allowed > 0].all()
        assert (np.abs(shares - allowed) <= 1e-8)[:, problem.floors < problem.caps].all()
    elif solution.stop == "bound-met":
        assert floor > 0 and after <= floor + 1e-4 + 1e-8
    elif method.proves and method.minimises == "plain":
        is_convex = len(problem.pools) == 1 and least_pool_score(problem) > 1e-8
        assert not is_convex, solution.stop


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(FIRST, FIRST + CASES, 5))
def test_the_other_stopping_rules_keep_their_word(seed):
    problem, method = awkward_problem(seed), METHODS["least-change"]
    graph, best = problem.graph, method.solve(problem)
    before, lowest = (dense_loss(problem, each) for each in (graph.weights, best.weights))
    budget = best.delta_p(graph) / 2
    frugal = method.solve(problem, max_change=budget)
    assert frugal.delta_p(graph) <= budget * (1 + 1e-9)
    assert dense_loss(problem, frugal.weights) ** 0.5 <= max(before**0.5 + 1e-8, 1e-4)
    if best.stop != "stationary" and before > lowest + 1e-8:
        halfway = method.solve(problem, max_loss=(before + lowest) / 2)
        assert halfway.stop == "max-loss"
        assert dense_loss(problem, halfway.weights) <= (before + lowest) / 2 + 1e-9
    losses, changes = np.transpose(frontier_of(method, problem, 4)[0])
    assert (np.diff(losses) < 0).all() and (np.diff(changes) > 0).all()
