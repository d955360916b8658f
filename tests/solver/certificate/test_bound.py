import numpy as np
import pytest
from awkward import awkward_problem
from hypothesis import given
from hypothesis import strategies as st
from oracles import (
    boxes,
    conic_best_distance,
    dense_loss,
    layer,
    linear_ranges,
    project,
    quadratic_best_loss,
    random_graph,
    random_problem,
    seeds,
)

from fairpagerank.model.constraints import Limits
from fairpagerank.model.graph import Graph
from fairpagerank.model.problem import Problem
from fairpagerank.solver.certificate.frank_wolfe import Certificate, loss_bound
from fairpagerank.solver.certificate.oracle import LinearOracle, share_ranges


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


def is_provable(problem):
    return len(problem.pools) == 1 and LinearOracle(problem).least_score(0) > 0


@pytest.mark.parametrize("seed", range(60))
def test_the_bound_of_any_goal_equals_a_conic_program(seed):
    problem = awkward_problem(seed)
    certificate = Certificate(problem, 1e-5)
    certificate.tighten()
    if is_provable(problem):
        assert certificate.is_tight
        assert certificate.bound == pytest.approx(conic_best_distance(problem), abs=2e-6)
    assert certificate.bound**2 <= dense_loss(problem, problem.graph.weights) + 1e-12


def with_free_nodes(seed, layers):
    """Each layer leaves out its own third of the nodes, and has a floor and a cap."""
    graph, random = random_graph(seed, nodes=12), np.random.default_rng(seed)
    groups = [layer(random.permutation(12) % 3 - 1, str(name)) for name in range(layers)]
    limits = Limits.between([0.7, -np.inf], [np.inf, 0.1])
    graph = Graph.from_matrix(graph.matrix(graph.weights), groups)
    return Problem.build(graph, [limits] * layers, max_score=0.2, bounds=(0.5, 0.1))


@given(seeds, st.integers(1, 2))
def test_ranges_of_shares_of_a_pool_equal_a_linear_program(seed, layers):
    problem = with_free_nodes(seed, layers)
    expected = linear_ranges(problem)
    np.testing.assert_allclose(share_ranges(problem), expected, atol=1e-8)
    np.testing.assert_allclose(share_ranges(problem, [1], gap=1e-4), expected[1:2], atol=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_the_bound_over_several_pools_holds_and_is_not_called_exact(seed):
    problem = with_free_nodes(seed, layers=2)
    certificate, random, graph = Certificate(problem), np.random.default_rng(seed), problem.graph
    certificate.tighten()
    pulls = 10 * random.normal(size=(40, 12))[:, graph.indices]
    losses = [dense_loss(problem, project(problem, graph.weights + pull)) for pull in pulls]
    assert 0 < certificate.bound**2 <= min(losses)
    assert not certificate.is_tight
