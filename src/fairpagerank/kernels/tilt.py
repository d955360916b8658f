"""The soft Bellman backup: each row's best trade between its targets' values and KL divergence.

With one boost u_j a node, row i maximises  Σ_j W_ij log u_j − KL(W_i ‖ P_i)  over its feasible
weights. The maximiser is the exponential tilt W_ij = P_ij u_j / Z_i, clipped to the edge's bounds,
where Z_i makes the row sum to 1. The maximum is the row's soft value: log Z_i if nothing clips.
"""

import math

import numpy as np
from numpy import ndarray

from fairpagerank.kernels.box import highest, lowest
from fairpagerank.kernels.factors import factor
from fairpagerank.kernels.jit import inlined, kernel
from fairpagerank.kernels.lanes import look_ahead

# No boost shrinks an edge by more than this, so none is deleted and no product is subnormal.
_SMALLEST_FACTOR = 1e-100
# Log boosts that span no more than this cannot shrink an edge by more than that.
WIDEST_UNCLIPPED = -math.log(_SMALLEST_FACTOR)
# Edges held at that factor do not respond to Z, so a free mass under this gives Newton no slope.
_SMALLEST_FREE = 1e-90
# Boosts are exact down to about 1e-300. A row whose sum is under this is redone in logarithms.
_SMALLEST_SUM = 1e-150
# exp() of this is finite, and that of its negative is as good as 0.
_LARGEST_EXPONENT = 700.0
# Bisection alone narrows any bracket to its last digit in fewer passes.
_MAX_PASSES = 200


@kernel
def tilt_unclipped(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    indices: ndarray,
    entries: ndarray,
    row_sums: ndarray,
    column_scale: ndarray,
    new_row_sums: ndarray,
    soft_values: ndarray,
) -> None:
    """The backup where nothing clips, so that the weights need not be written out.

    `entries` and `row_sums` are factors of P, and `column_scale` (n,) is its third times the
    boosts. Writes the `new_row_sums` (n,) that complete W, and `soft_values` (n,).
    """
    for row in range(np.uint64(first), np.uint64(end)):
        total = 0.0
        for edge in range(indptr[row], indptr[row + np.uint64(1)]):
            look_ahead(column_scale, indices, edge, (0.0,))
            total += factor(entries, edge) * column_scale[indices[edge]]
        new_row_sums[row] = total
        soft_values[row] = math.log(total / factor(row_sums, row)) if total > 0.0 else 0.0


@kernel
def tilt(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    indices: ndarray,
    original: ndarray,
    delta: ndarray,
    epsilon: ndarray,
    movable: ndarray,
    log_boosts: ndarray,
    boosts: ndarray,
    weights: ndarray,
    soft_values: ndarray,
) -> None:
    """Write the movable rows' `weights`, and `soft_values` (n,), which err upwards if at all.

    `boosts` (n,) is exp(`log_boosts`), whose largest is 0. If `weights` is empty, none are written.
    """
    writes = len(weights) > 0
    for row in range(np.uint64(first), np.uint64(end)):
        start, stop = indptr[row], indptr[row + np.uint64(1)]
        total = 0.0
        if not movable[row]:
            for edge in range(start, stop):
                total += original[edge] * log_boosts[indices[edge]]
            soft_values[row] = total
            continue
        for edge in range(start, stop):
            look_ahead(boosts, indices, edge, (0.0,))
            total += original[edge] * boosts[indices[edge]]
        box, inverse, fits = (delta[row], epsilon[row]), 1.0 / total, total > _SMALLEST_SUM
        if fits and box[1] < 1.0:
            for edge in range(start, stop):
                weight = original[edge] * boosts[indices[edge]] * inverse
                fits &= _clipped(weight, original[edge], box) == weight
        if not fits:
            log_z = math.log(total) if total > _SMALLEST_SUM else np.inf
            edges = (start, stop, indices, original)
            soft_values[row] = _tilt_in_logarithms(edges, box, log_boosts, log_z, weights)
            continue
        soft_values[row] = math.log(total)
        if writes:
            for edge in range(start, stop):
                change = max(boosts[indices[edge]] * inverse, _SMALLEST_FACTOR)
                weights[edge] = original[edge] * change


@kernel
def keep_unclipped(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    indices: ndarray,
    original: ndarray,
    delta: ndarray,
    epsilon: ndarray,
    movable: ndarray,
    weights: ndarray,
    unclipped: ndarray,
) -> None:
    """Copy to `unclipped` (m,) the weights strictly inside their bounds, and 0 for the others."""
    for row in range(np.uint64(first), np.uint64(end)):
        for edge in range(indptr[row], indptr[row + np.uint64(1)]):
            lower = lowest(original[edge], delta[row], epsilon[row])
            upper = highest(original[edge], delta[row], epsilon[row])
            unclipped[edge] = weights[edge] * (movable[row] and lower < weights[edge] < upper)


@inlined
def _clipped(weight: float, original: float, box: tuple[float, float]) -> float:
    return min(max(weight, lowest(original, box[0], box[1])), highest(original, box[0], box[1]))


@inlined
def _tilted(original: float, exponent: float) -> float:
    if exponent < -_LARGEST_EXPONENT / 2:
        return original * _SMALLEST_FACTOR
    return original * max(math.exp(min(exponent, _LARGEST_EXPONENT)), _SMALLEST_FACTOR)


@inlined
def _tilt_in_logarithms(
    edges: tuple, box: tuple[float, float], log_boosts: ndarray, log_z: float, weights: ndarray
) -> float:
    """The soft value of a row whose bounds bind, or whose boosts underflow, from a guess of log Z.

    It is computed as the row's dual function, which by weak duality is an upper bound on the soft
    value at any Z. So an inexact Z cannot break a proof that rests on it.
    """
    start, stop, indices, original = edges
    log_z, correction = _find_log_z(edges, box, log_boosts, log_z)
    value = log_z - 1.0
    for edge in range(start, stop):
        exponent = log_boosts[indices[edge]] - log_z
        tilted = _tilted(original[edge], exponent)
        weight = _clipped(tilted, original[edge], box)
        if weight == tilted:
            value += weight
            weight = _clipped(weight * correction, original[edge], box)
        else:
            value += weight * (1.0 + exponent - math.log(weight / original[edge]))
        if len(weights):
            weights[edge] = weight
    return value


@inlined
def _find_log_z(
    edges: tuple, box: tuple[float, float], log_boosts: ndarray, log_z: float
) -> tuple[float, float]:
    """The log Z at which the clipped row sums to 1, by Newton's method inside a bracket.

    Also returns the inverse on the unclipped edges that makes up for rounding in a large log Z.
    """
    start, stop, indices, original = edges
    below, above = np.inf, -np.inf
    for edge in range(start, stop):
        if original[edge] > 0.0:
            log_boost = log_boosts[indices[edge]]
            below, above = min(below, log_boost), max(above, log_boost)
    # At `above` no edge gains and at `below` none loses, so log Z lies between them.
    log_z, correction = max(min(log_z, above), below), 1.0
    for _ in range(_MAX_PASSES):
        free, remaining = 0.0, 1.0
        for edge in range(start, stop):
            tilted = _tilted(original[edge], log_boosts[indices[edge]] - log_z)
            weight = _clipped(tilted, original[edge], box)
            free += weight if weight == tilted else 0.0
            remaining -= 0.0 if weight == tilted else weight
        has_slope = remaining > 0.0 and free > _SMALLEST_FREE
        correction = remaining / free if has_slope else 1.0
        if abs(free - remaining) <= 1e-13:
            return log_z, 1.0
        below, above = (log_z, above) if free > remaining else (below, log_z)
        guess = log_z - math.log(correction)
        if has_slope and guess == log_z:
            break
        if not below < guess < above:
            guess = 0.5 * (below + above)
        if not below < guess < above:
            break
        log_z = guess
    return log_z, correction
