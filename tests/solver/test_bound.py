import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import (
    boxes,
    dense_loss,
    linear_ranges,
    project,
    quadratic_best_loss,
    random_problem,
    seeds,
)

from fairpagerank.solver.bound import loss_bound
from fairpagerank.solver.corners import share_ranges


@given(seeds, boxes, st.integers(2, 4))
def test_ranges_equal_a_linear_program_in_edge_flows(seed, bounds, groups):
    problem = random_problem(seed, bounds, groups=groups)
    np.testing.assert_allclose(share_ranges(problem), linear_ranges(problem), atol=1e-8)


@given(seeds, boxes, st.integers(2, 4))
def test_the_bound_equals_a_quadratic_program_in_edge_flows(seed, bounds, groups):
    problem = random_problem(seed, bounds, groups=groups)
    assert loss_bound(problem) == pytest.approx(quadratic_best_loss(problem), abs=1e-7)


@given(seeds, boxes, st.booleans())
def test_no_random_feasible_weights_beat_the_bound(seed, bounds, adapted):
    problem = random_problem(seed, bounds, nodes=6)
    problem = problem.adapted() if adapted else problem
    random, graph = np.random.default_rng(seed), problem.graph
    # Large pulls towards some nodes give corners, which is where the optimum lies.
    pulls = [size * random.normal(size=6)[graph.indices] for size in (0.1, 10, 10, 10) * 5]
    losses = [dense_loss(problem, project(problem, graph.weights + pull)) for pull in pulls]
    assert min(losses) >= loss_bound(problem) - 1e-13
