"""The least divergence by a conic solver, and small problems with random mixes of goals."""

import numpy as np
import pytest
import scipy.sparse as sp
from oracles import dense_pagerank, dense_rows, dense_shares, flow_program, project, random_graph

from fairpagerank.model.constraints import Limits
from fairpagerank.model.graph import NO_GROUP, Graph, Layer
from fairpagerank.model.problem import Problem


def dense_divergence(problem, weights):
    graph = problem.graph
    scores = dense_pagerank(dense_rows(graph, weights), problem.restarts, problem.damping)[:, 0]
    kept = weights > 0
    flows = (scores[graph.sources()] * weights)[kept]
    return float(flows @ np.log(weights[kept] / graph.weights[kept]))


def conic_least_divergence(problem, distance=0.0):
    """Over scores and edge flows, with √loss at most `distance`. Infinite if nothing is."""
    cp = pytest.importorskip("cvxpy")

    graph, nodes = problem.graph, problem.graph.node_count
    equal, right, limits, shares = flow_program(problem)
    flows = cp.Variable(equal.shape[1], nonneg=True)
    pooled = problem.pools[problem.pool_of].astype(float) @ flows[:nodes]
    allowed = cp.Variable(len(shares))  # times the pool's score
    constraints = [
        equal @ flows == right,
        limits @ flows <= 0,
        allowed >= cp.multiply(np.maximum(problem.floors, -1), pooled),
        allowed <= cp.multiply(np.minimum(problem.caps, 2), pooled),
    ]
    miss = cp.multiply(problem.importance**0.5, shares @ flows - allowed)
    constraints.append(cp.norm(miss) <= distance * pooled[0] if distance else miss == 0)
    old = cp.multiply(graph.weights, flows[:nodes][graph.sources()])
    divergence = cp.sum(cp.rel_entr(flows[nodes:], old))
    return cp.Problem(cp.Minimize(divergence), constraints).solve(cp.CLARABEL)


def reachable_problem(seed, pull=1.0, mixed=True, nodes=12):
    """Its goals surround the shares of some feasible weights, which a strong `pull` makes a corner.

    It has sinks, and may have bounds, frozen nodes and a restart vector. If `mixed`, it may also
    have floors, caps, two layers, node targets, a maximum score, free nodes and overlap.
    """
    random, plain = np.random.default_rng([seed, 12]), random_graph(seed, nodes)

    def maybe():
        return mixed and random.random() < 0.5

    layers = [_layer(name, random, nodes, maybe(), maybe()) for name in ["a", "b"][: 1 + maybe()]]
    graph = Graph.from_matrix(sp.csr_array(plain.matrix(plain.weights)), layers)
    is_frozen = random.random(nodes) < 0.2
    rules = {
        "bounds": [None, (0.5, 0.1), (0.3, 0), (0 * is_frozen, 1.0 * ~is_frozen)][seed % 4],
        "damping": random.choice([0.5, 0.85, 0.95]),
        "restart": random.random(nodes) if seed % 3 == 0 else None,
    }
    singled = random.choice(np.flatnonzero(graph.is_grouped), 2, replace=False)
    free = [Limits.free(3) for _ in layers]
    loose = Problem.build(graph, free, node_targets=(singled, Limits.free(2)), max_score=1, **rules)
    corner = project(loose, graph.weights + pull * random.normal(size=nodes)[graph.indices])
    shares = dense_shares(loose, 0.98 * corner + 0.02 * graph.weights)[0]
    *groups, single, each = np.split(shares, [*range(3, 3 * len(layers) + 1, 3), loose.named_count])
    return Problem.build(
        graph,
        [_around(part, random) if maybe() else part for part in groups],
        node_targets=(singled, _around(single, random)) if maybe() else None,
        max_score=each.max() if maybe() else None,
        **rules,
    )


def _layer(name, random, nodes, has_free_nodes, overlaps):
    group_of = np.int32(random.permutation(np.arange(nodes) % (3 + has_free_nodes)))
    group_of[group_of == 3] = NO_GROUP
    twice = np.flatnonzero((group_of != NO_GROUP) & (random.random(nodes) < 0.4) & overlaps)
    return Layer(name, (0, 1, 2), group_of, np.array([twice, (group_of[twice] + 1) % 3], np.int32))


def _around(shares, random):
    has_floor, has_cap = random.random((2, len(shares))) < 0.6
    return Limits.between(np.where(has_floor, shares, -np.inf), np.where(has_cap, shares, np.inf))
