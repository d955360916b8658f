"""The paper's FairGD with its grid, in plain scipy, against least change at the same loss.

It is written to be fair: sparse throughout, with warm starts for PageRank, one combined solve for
the gradient instead of one a group, a vectorised Newton projection, and only 200 steps a rate.
"""

import time

import numpy as np
import scipy.sparse as sp

import fairpagerank as fpr
from benchmarks.measure import seconds, slashdot_graph
from fairpagerank.methods.gradient_descent import LEARNING_RATES

_DAMPING, _TERMS, _KAPPA, _STEPS = 0.85, 50, 1e-8, 200


def run(phi: float = 0.1) -> None:
    if not (loaded := slashdot_graph()):
        return
    graph, matrix = loaded
    groups, target = graph.layers[0].group_of, np.array([phi, *[(1 - phi) / 3] * 3])
    runs = []
    for rate in LEARNING_RATES:
        started = time.perf_counter()
        loss = descend(graph.matrix(graph.weights.copy()), groups, target, rate)
        runs.append((loss, time.perf_counter() - started))
        print(f"  rate {rate:<7g} loss {loss:.3g} in {runs[-1][1]:.1f} s", flush=True)
    (loss, best_alone), grid = min(runs), sum(taken for _, taken in runs)

    def ours() -> None:
        assert fpr.reweight(matrix, groups, target=target, max_loss=loss).loss <= loss

    (own,) = seconds(ours)
    print(f"  least change reaches that loss in {own:.2f} s; the grid took {grid:.0f} s")
    print(f"  ratio {grid / own:.0f} to the grid, {best_alone / own:.0f} to its best rate alone")


def descend(rows: sp.csr_array, groups: np.ndarray, target: np.ndarray, rate: float) -> float:
    """The final loss. `rows` is edited in place."""
    count = rows.shape[0]
    sources, backward = np.repeat(np.arange(count), np.diff(rows.indptr)), rows.T
    scores, last = np.full(count, 1 / count), np.inf
    for _ in range(_STEPS):
        for _ in range(_TERMS):
            followed = _DAMPING * (backward @ scores)
            scores = followed + (1 - followed.sum()) / count
        shares = np.bincount(groups, scores)
        loss = float(np.mean((shares - target) ** 2))
        if abs(last - loss) <= _KAPPA:
            break
        slopes, last = 2 * (shares - target) / len(target), loss
        values = rewards = slopes[groups] - slopes @ shares
        for _ in range(_TERMS):
            values = rewards + _DAMPING * (rows @ values)
        wanted = rows.data - rate * _DAMPING * scores[sources] * values[rows.indices]
        rows.data[:] = _onto_simplices(wanted, sources)
    return loss


def _onto_simplices(wanted: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """Michelot's method, for all rows at once."""
    is_free = np.ones(len(wanted), bool)
    while True:
        free = np.maximum(np.bincount(sources, is_free), 1)
        shifted = wanted - ((np.bincount(sources, wanted * is_free) - 1) / free)[sources]
        if not (is_free & (shifted < 0)).any():
            return shifted * is_free
        is_free &= shifted > 0
