"""How much of the original order a solution keeps."""

from functools import partial

import numpy as np

from fairpagerank.model.graph import Floats, Graph, Layer
from fairpagerank.model.places import SCORE_TIE
from fairpagerank.model.solution import Solution
from fairpagerank.model.transitions import Chunk

# Weights closer than this, relatively, are tied.
_WEIGHT_TIE = 1e-9


def rho_by_group(layer: Layer, before: Floats, after: Floats) -> Floats:
    """Spearman's coefficient of the scores inside each group. NaN where either is constant.

    A node in several groups is ranked in each of them, and one without a group in none.
    """
    nodes, groups, _ = layer.memberships()
    return _spearman(groups, np.ones(len(nodes)), before[nodes], after[nodes], SCORE_TIE)


def rho_nodes(layer: Layer, before: Floats, after: Floats) -> float:
    """ρ̄: the groups' coefficients, averaged by group size."""
    return _mean_where_defined(rho_by_group(layer, before, after), layer.sizes)


def rho_edges(graph: Graph, solution: Solution) -> float:
    """ρ̃: Spearman's coefficient of each whole row, zeros included, averaged over the nodes.

    A row's entries without an edge are tied blocks: one, or one a group when mass is spread.
    """
    by_row = graph.transitions.map_chunks(partial(_rho_by_row, graph, solution))
    return _mean_where_defined(np.concatenate(by_row), np.ones(graph.node_count))


def _rho_by_row(graph: Graph, solution: Solution, chunk: Chunk) -> Floats:
    count, rows = len(chunk.offsets) - 1, chunk.sources() - chunk.rows.start
    after = graph.with_weights(solution.transitions).weights_in(chunk)
    if solution.spread is None:
        block_values, block_sizes = np.zeros(count), graph.node_count - np.diff(chunk.offsets)
    else:
        layer = graph.layers[0]
        block_values = (solution.spread[chunk.rows] / layer.sizes).ravel()
        groups = layer.group_of[graph.indices[chunk.edges]]
        cells = rows.astype(np.int64) * len(layer.groups) + groups
        linked = np.bincount(cells, minlength=len(block_values))
        block_sizes = np.tile(layer.sizes, count) - linked
        after = after + block_values[cells]
    block_rows = np.repeat(np.arange(count), len(block_values) // count)
    return _spearman(
        np.concatenate([rows, block_rows]),
        np.concatenate([np.ones(len(rows)), block_sizes]),
        np.concatenate([graph.transitions.weights_in(chunk), np.zeros(len(block_rows))]),
        np.concatenate([after, block_values]),
        _WEIGHT_TIE,
    )


def _spearman(
    sample: np.ndarray, sizes: Floats, first: Floats, second: Floats, tie: float
) -> Floats:
    """One coefficient for each sample. An entry stands for `sizes` equal observations."""
    one, other = (_centred_ranks(sample, sizes, values, tie) for values in (first, second))
    products = [
        np.bincount(sample, sizes * a * b) for a, b in ((one, other), (one, one), (other, other))
    ]
    spread = np.sqrt(products[1] * products[2])
    return np.divide(products[0], spread, out=np.full(len(spread), np.nan), where=spread > 0)


def _centred_ranks(sample: np.ndarray, sizes: Floats, values: Floats, tie: float) -> Floats:
    # Complex numbers sort by both parts at once, several times faster than lexsort.
    order = np.argsort(sample + 1j * values, kind="stable")
    sample, sizes, values = sample[order], sizes[order], values[order]
    differs = (np.diff(sample) > 0) | (np.diff(values) > tie * values[1:] + 1e-15)
    block = np.append(0, np.cumsum(differs))
    block_sizes, sample_sizes = np.bincount(block, sizes), np.bincount(sample, sizes)
    block_middles = np.cumsum(block_sizes) - block_sizes / 2
    sample_middles = np.cumsum(sample_sizes) - sample_sizes / 2
    ranks = np.empty(len(order))
    ranks[order] = block_middles[block] - sample_middles[sample]
    return ranks


def _mean_where_defined(values: Floats, weights: np.ndarray) -> float:
    defined = ~np.isnan(values)
    return float(np.average(values[defined], weights=weights[defined])) if defined.any() else np.nan
