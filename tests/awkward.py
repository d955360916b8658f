"""Small problems of the kinds that break solvers. A seed gives the same problem every time."""

from dataclasses import replace

import networkx as nx
import numpy as np
import scipy.sparse as sp
from oracles import dense_shares, project

from fairpagerank.model.constraints import Limits
from fairpagerank.model.graph import NO_GROUP, Graph, Layer
from fairpagerank.model.problem import Problem


def _tree(count, random):
    return nx.DiGraph((int(random.integers(node)), node) for node in range(1, count))


def _dag(count, random):
    return nx.DiGraph(np.triu(random.random((count, count)) < 3 / count, 1))


def _bipartite(count, random):
    left = count // 2
    edges = ((node, int(each)) for node in range(left) for each in random.integers(left, count, 3))
    return nx.Graph(edges)


def _many_sinks(count, random):
    has_edges = random.random((count, 1)) < 0.5
    return nx.DiGraph((random.random((count, count)) < 4 / count) & has_edges)


def _disconnected(count, random):
    pieces = [_tree(count // 2 + 1, random), nx.cycle_graph(count // 2 + 1).to_directed()]
    return nx.disjoint_union_all([*pieces, nx.empty_graph(1, nx.DiGraph)])


SHAPES = {
    "star": lambda count, _: nx.star_graph(count - 1),
    "path": lambda count, _: nx.path_graph(count),
    "cycle": lambda count, _: nx.cycle_graph(count),
    "one-way cycle": lambda count, _: nx.cycle_graph(count, nx.DiGraph),
    "tree": _tree,
    "two-way tree": lambda count, random: _tree(count, random).to_undirected(),
    "dag": _dag,
    "grid": lambda count, _: nx.grid_2d_graph(2 + count % 3, 2 + count // 5),
    "bipartite": _bipartite,
    "disconnected": _disconnected,
    "many sinks": _many_sinks,
    "random": lambda count, random: nx.DiGraph(random.random((count, count)) < 4 / count),
}


def awkward_problem(seed, goals=True):
    """With `goals`, half have floors, caps, a maximum score, free nodes or overlap."""
    random = np.random.default_rng([seed, 11])
    shape = list(SHAPES.values())[seed % len(SHAPES)]
    matrix = sp.csr_array(nx.to_scipy_sparse_array(shape(int(random.integers(4, 36)), random)))
    matrix.data = _weights(matrix.nnz, random)
    count = matrix.shape[0]
    is_general = random.random() < 0.5 and goals
    layers = _layers(count, random, is_general)
    graph = Graph.from_matrix(matrix, layers)
    grouped = np.flatnonzero(graph.is_grouped)
    node_targets = max_score = None
    if random.random() < 0.2:
        nodes = random.choice(grouped, min(len(grouped) - 1, random.integers(1, 4)), replace=False)
        scores = np.minimum(random.uniform(0.2, 2, len(nodes)) / len(grouped), 0.3)
        node_targets = nodes, _limits(scores, random, is_general)
    if is_general and random.random() < 0.4:
        max_score = min(1.0, random.uniform(1, 4) / len(grouped))
    problem = Problem.build(
        graph,
        [_limits(_shares(layer, random), random, is_general) for layer in layers],
        bounds=_bounds(count, random),
        node_targets=node_targets,
        max_score=max_score,
        damping=random.choice([0.3, 0.85, 0.99], p=[0.1, 0.8, 0.1]),
        restart=_restart(count, random),
    )
    return _within_reach(problem, random) if random.random() < 0.4 else problem


def _within_reach(problem, random):
    """Few of those goals can be met. These limits are the shares of some feasible weights."""
    graph = problem.graph
    if not graph.edge_count:
        return problem
    pull = random.choice([0.05, 0.5, 10]) * random.normal(size=graph.edge_count)
    shares = dense_shares(problem, project(problem, graph.weights + pull))[0]
    shares[problem.named_count :] = shares[problem.named_count :].max(initial=0)
    shares[shares < 1e-6] = 0
    limits = {key: getattr(problem, key) for key in ("targets", "floors", "caps")}
    moved = {key: np.where(np.isfinite(old), shares, old) for key, old in limits.items()}
    return replace(problem, **moved)


def _weights(count, random):
    kind = random.choice(["tied", "few values", "varied", "extreme"], p=[0.45, 0.15, 0.2, 0.2])
    if kind == "tied":
        return np.ones(count)
    if kind == "few values":
        return random.choice([0.0, 1, 2], count, p=[0.1, 0.5, 0.4])
    return random.uniform(0.1, 2, count) if kind == "varied" else 10 ** random.uniform(-9, 9, count)


def _layers(count, random, is_general):
    names = ["first", "second"][: 1 + (random.random() < 0.2)]
    has_free_nodes, is_free = is_general and random.random() < 0.4, None
    layers = []
    for name in names:
        if is_free is None or random.random() < 0.3:  # mostly, layers have one pool
            is_free = (random.random(count) < 0.4) & has_free_nodes
            is_free[random.choice(count, 3, replace=False)] = False
        layers.append(_layer(name, is_free, random, is_general and random.random() < 0.3))
    return layers


def _layer(name, is_free, random, overlaps):
    nodes = random.permutation(np.flatnonzero(~is_free))
    groups = min(len(nodes), int(random.integers(2, 6)))
    group_of = np.full(len(is_free), NO_GROUP, np.int32)
    # Lopsided chances leave some groups with only the one node that each is sure of.
    group_of[nodes] = random.choice(groups, len(nodes), p=random.dirichlet(np.full(groups, 0.7)))
    group_of[nodes[:groups]] = np.arange(groups)
    twice = np.sort(nodes[: overlaps * len(nodes) // 2])
    also = np.array([twice, (group_of[twice] + 1) % groups], np.int32)
    return Layer(name, tuple(range(groups)), group_of, also)


def _shares(layer, random):
    count = len(layer.groups)
    shares = [layer.sizes * 1.0, np.ones(count), random.dirichlet(np.ones(count))]
    shares = shares[random.integers(3)]
    if random.random() < 0.15:
        shares[random.integers(count)] *= random.choice([0, 0.001, 0.02])
    return shares / shares.sum()


def _limits(shares, random, is_general):
    """Exact shares, or for each an exact share, a floor, a cap, both or neither around them."""
    if not is_general or random.random() < 0.25:
        return Limits.of(shares)
    floors = np.where(random.random(len(shares)) < 0.5, shares * random.choice([0.8, 1]), -np.inf)
    caps = np.where(random.random(len(shares)) < 0.4, shares * random.choice([1, 1.2]), np.inf)
    return Limits.between(floors, np.where(np.isinf(caps), caps, np.minimum(caps, 1)))


def _bounds(count, random):
    if random.random() < 0.15:  # for each node its own, with some frozen
        return random.choice([0, 0.2, 1], count), random.choice([0, 0.05, 1], count)
    boxes = [(0.1, 0.1), (0.5, 0.1), (0.5, 0), (0, 0.05), (1, 0), (3, 0), (1e-6, 0), (0, 0)]
    return None if random.random() < 0.45 else boxes[random.integers(len(boxes))]


def _restart(count, random):
    kind = random.choice(["uniform", "one node", "varied"], p=[0.45, 0.4, 0.15])
    if kind == "one node":
        return np.eye(count)[random.choice([0, random.integers(count)])]
    return None if kind == "uniform" else random.random(count) ** 4
