"""Slow, dense answers that share no code with the package, and small graphs to ask them about."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import strategies as st
from scipy import optimize

from fairpagerank.model.graph import Graph, Layer
from fairpagerank.model.problem import Problem

seeds = st.integers(0, 2**20)
boxes = st.sampled_from([None, (0.1, 0.1), (0.5, 0.1), (0.3, 0.0), (0.0, 0.05)])


def layer(group_of, name="group"):
    group_of = np.asarray(group_of, np.int32)
    return Layer(name, tuple(range(group_of.max() + 1)), group_of)


def random_graph(seed, nodes=10, groups=3, density=0.35):
    """Weighted, with self-loops and two sinks."""
    random = np.random.default_rng(seed)
    dense = random.uniform(0.2, 2, (nodes, nodes)) * (random.random((nodes, nodes)) < density)
    dense[2, :3] = 1
    dense[:2] = 0
    return Graph.from_matrix(sp.csr_array(dense), [layer(random.permutation(nodes) % groups)])


def random_problem(seed, bounds=None, nodes=10, groups=3):
    """With its own target, damping and restart vector."""
    random = np.random.default_rng([seed, 1])
    return Problem.build(
        random_graph(seed, nodes, groups),
        [random.dirichlet(np.ones(groups))],
        bounds=bounds,
        damping=random.choice([0.5, 0.85, 0.95]),
        restart=random.random(nodes) if seed % 2 else None,
    )


def paper_problem(graph, phi, bounds=None, problem="plain"):
    others = len(graph.layers[0].groups) - 1
    plain = Problem.build(graph, [[phi] + [(1 - phi) / others] * others], bounds=bounds)
    return plain.adapted() if problem == "adapted" else plain


def dense_rows(graph, weights, spread=None):
    rows = graph.matrix(weights).toarray()
    if spread is not None:
        group_of = graph.layers[0].group_of
        rows += spread[:, group_of] / np.bincount(group_of)[group_of]
    return rows


def dense_pagerank(rows, restarts, damping=0.85):
    visits = np.linalg.solve(np.eye(len(rows)) - damping * rows.T, restarts)
    return visits / visits.sum(axis=0)


def dense_shares(problem, weights):
    scores = dense_pagerank(dense_rows(problem.graph, weights), problem.restarts, problem.damping)
    pooled = (problem.pools @ scores)[problem.pool_of]
    return (problem.members @ scores / np.maximum(pooled, 1e-300)).T


def dense_loss(problem, weights):
    shares = dense_shares(problem, weights)
    errors = shares - shares.clip(problem.floors, problem.caps)
    return float((errors**2 @ problem.importance).mean())


def box(problem):
    original, sources = problem.graph.weights, problem.graph.sources()
    delta, epsilon = problem.delta[sources], problem.epsilon[sources]
    highest = np.minimum(1, (1 + delta) * original + epsilon) * (original > 0)
    return np.maximum(0, (1 - delta) * original - epsilon), highest


def assert_feasible(problem, weights):
    graph, (lowest, highest) = problem.graph, box(problem)
    assert weights.shape == graph.weights.shape
    assert (weights >= np.maximum(lowest - 1e-12, 0)).all()
    assert (weights <= highest + 1e-12).all()
    sums = np.bincount(graph.sources(), weights, graph.node_count)
    np.testing.assert_allclose(sums, 1.0 * ~graph.is_sink, atol=1e-11)


def project(problem, wanted):
    """Each row's nearest feasible weights, by bisection on the multiplier."""
    sources, (lowest, highest) = problem.graph.sources(), box(problem)
    below, above = np.full((2, problem.graph.node_count), [[wanted.min() - 1], [wanted.max() + 1]])
    for _ in range(200):
        shift = (below + above) / 2
        weights = np.clip(wanted - shift[sources], lowest, highest)
        too_much = np.bincount(sources, weights, len(shift)) > 1
        below, above = np.where(too_much, shift, below), np.where(too_much, above, shift)
    return weights


def flow_program(problem):
    """Over (scores, edge flows): equalities, their right side, inequalities ≤ 0, and the shares."""
    graph, damping, restart = problem.graph, problem.damping, problem.restarts[:, 0]
    nodes, edges = np.eye(graph.node_count), np.eye(graph.edge_count)
    leaves, enters = nodes[:, graph.sources()], nodes[:, graph.indices]
    lowest, highest = box(problem)
    balance = np.hstack([nodes + damping * np.outer(restart, ~graph.is_sink), -damping * enters])
    rows = np.hstack([nodes, -leaves])[~graph.is_sink]
    limits = np.block([[(leaves * lowest).T, -edges], [-(leaves * highest).T, edges]])
    shares = np.hstack([problem.members.toarray(), np.zeros((len(problem.targets), len(edges)))])
    return np.vstack([balance, rows]), np.append(restart, np.zeros(len(rows))), limits, shares


def pooled_program(problem, pool):
    """`flow_program` scaled so that the pool's score is 1, with the scale as a last variable.

    That makes shares of the pool linear (Charnes and Cooper).
    """
    equal, right, limits, shares = flow_program(problem)
    total = np.append(problem.pools[pool], np.zeros(problem.graph.edge_count + 1))
    equal = np.vstack([np.column_stack([equal, -right]), total])
    limits, shares = (np.pad(each, [(0, 0), (0, 1)]) for each in (limits, shares))
    return equal, np.eye(len(equal))[-1], limits, shares


def linear_ranges(problem):
    ranges = []
    for at in range(problem.named_count):
        equal, right, limits, shares = pooled_program(problem, problem.pool_of[at])
        rest = (limits, np.zeros(len(limits)), equal, right)
        ranges.append([sign * optimize.linprog(sign * shares[at], *rest).fun for sign in (1, -1)])
    return ranges


def conic_best_distance(problem):
    """The lowest √loss of a problem with one pool and any goals."""
    cp = pytest.importorskip("cvxpy")

    equal, right, limits, shares = pooled_program(problem, 0)
    flows, allowed = cp.Variable(equal.shape[1], nonneg=True), cp.Variable(len(shares))
    constraints = [equal @ flows == right, limits @ flows <= 0]
    constraints += [
        allowed >= np.maximum(problem.floors, -1),
        allowed <= np.minimum(problem.caps, 2),
    ]
    miss = cp.multiply(problem.importance**0.5, shares @ flows - allowed)
    return cp.Problem(cp.Minimize(cp.norm(miss)), constraints).solve(cp.CLARABEL)


def quadratic_best_loss(problem):
    equal, right, limits, shares = flow_program(problem)
    graph = problem.graph
    scores = dense_pagerank(dense_rows(graph, graph.weights), problem.restarts, problem.damping)[
        :, 0
    ]

    def loss(flows):
        errors = shares @ flows - problem.targets
        return problem.importance @ errors**2, 2 * (problem.importance * errors) @ shares

    # A row with one edge repeats its equality as an inequality, which SLSQP cannot bear.
    needed = np.tile(np.diff(graph.indptr)[graph.sources()] > 1, 2)
    return optimize.minimize(
        loss,
        np.append(scores, scores[graph.sources()] * graph.weights),
        jac=True,
        method="SLSQP",
        constraints=[
            optimize.LinearConstraint(equal, right, right),
            optimize.LinearConstraint(limits[needed], ub=0),
        ],
        options={"ftol": 1e-14, "maxiter": 1000},
    ).fun


def least_pool_score(problem):
    equal, right, limits, _ = flow_program(problem)
    pool = np.append(problem.pools[0], np.zeros(problem.graph.edge_count))
    return optimize.linprog(pool, limits, np.zeros(len(limits)), equal, right).fun
