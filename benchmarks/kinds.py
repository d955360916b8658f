"""Boost on two kinds of synthetic graph of 10 million edges, in units of one igraph PageRank."""

from functools import partial

import numpy as np
import scipy.sparse as sp

import fairpagerank as fpr
from benchmarks.measure import compare, igraph_pagerank
from fairpagerank.datasets.synthetic_graph import homophilous

_EDGES_A_NODE = 10


def run(edges: int = 10**7) -> None:
    nodes = edges // _EDGES_A_NODE
    for kind, make, target in (
        ("heavy tails, in random order", homophilous, "equal"),
        ("popular nodes first", popular_first, {0: 0.35}),
    ):
        matrix, groups = make(nodes, edges)
        work = partial(fpr.reweight, matrix, groups, target=target, method="boost")
        compare(f"{kind}: {work().stop}", work, igraph_pagerank(matrix), 3)


def popular_first(nodes: int, edges: int) -> tuple[sp.csr_array, np.ndarray]:
    """Low numbers get most edges, as in a crawl. Seven in ten are moved to their source's group."""
    random = np.random.default_rng(0)
    sources = random.integers(0, nodes, edges, np.int32)
    targets = (nodes * random.random(edges) ** 2).astype(np.int32)
    targets += (random.random(edges) < 0.7) * (sources % 2 - targets % 2)
    matrix = sp.csr_array((np.ones(edges, bool), (sources, targets)), shape=(nodes, nodes))
    return matrix.astype(np.float64), np.arange(nodes) % 2
