"""Euclidean projection of one row onto its feasible set: a simplex intersected with a box.

A row's weights sum to 1, and an edge whose original weight is P has the bounds

    max(0, (1 − δ)P − ε)  ≤  weight  ≤  (1 + δ)P + ε.

`box` is the row's (δ, ε). The projection of y is clip(y − shift) to those bounds, where the shift
is the Lagrange multiplier of the sum. An edge strictly between its bounds is called free.
"""

import numpy as np
from numpy import ndarray

from fairpagerank.kernels.jit import inlined

# A row whose sum is this near 1 is off by rounding alone.
_ROUNDING = 1e-12
# Each recentring removes about 15 digits of the shift, and no float exceeds 10³⁰⁸.
_RECENTRINGS = 24


@inlined
def lowest(original: float, delta: float, epsilon: float) -> float:
    """An edge's lower bound."""
    return max(0.0, (1.0 - delta) * original - epsilon)


@inlined
def highest(original: float, delta: float, epsilon: float) -> float:
    """An edge's upper bound. It may exceed 1, and is 0 for an edge of weight zero."""
    return (1.0 + delta) * original + epsilon if original > 0.0 else 0.0


@inlined
def find_shift(
    first: int,
    end: int,
    original: ndarray,
    box: tuple[float, float],
    weights: ndarray,
    total: float,
    largest: float,
) -> tuple[float, float]:
    """The shift that projects `weights[first:end]`, given their sum and their largest entry.

    Also returns the correction for `clip_edge`: the rounding error left in the row's sum, for each
    free edge. A constant may be subtracted from the weights in place, which leaves their
    projection the same.
    """
    shift = (total - 1.0) / (end - first)
    if box[1] >= 1.0:  # no weight exceeds 1, so start here: it saves passes after a large step
        shift = max(shift, largest - 1.0)
    for recentred in range(_RECENTRINGS + 1):
        shift, excess, free = _search(first, end, original, box, weights, shift)
        if abs(excess) <= _ROUNDING or abs(shift) <= 1.0 or recentred == _RECENTRINGS:
            break
        # Neighbouring floats as large as this shift are so far apart that tied weights jump from
        # their lower to their upper bounds. Recentre the row on 0, where floats are dense.
        for edge in range(first, end):
            weights[edge] -= shift
        shift = 0.0
    return shift, excess / free if free else 0.0


@inlined
def _search(
    first: int,
    end: int,
    original: ndarray,
    box: tuple[float, float],
    weights: ndarray,
    shift: float,
) -> tuple[float, float, int]:
    """From a first guess, return the shift, the row's sum minus 1, and the number of free edges.

    The sum is piecewise linear in the shift, so Newton's method, kept inside a bracket, finds the
    shift exactly in a few passes and without sorting.
    """
    delta, epsilon = box
    below, above = -np.inf, np.inf
    expected_at_lower, expected_free = -1, -1
    stride = 1.0 / (end - first)
    while True:
        excess, at_lower, free = -1.0, 0, 0
        for edge in range(first, end):
            lower = lowest(original[edge], delta, epsilon)
            upper = highest(original[edge], delta, epsilon)
            unclipped = weights[edge] - shift
            excess += min(max(unclipped, lower), upper)
            at_lower += unclipped <= lower
            free += (unclipped > lower) & (unclipped < upper)
        # Newton's step is exact if it lands on the linear piece that it started from.
        if abs(excess) <= 1e-14 or (at_lower == expected_at_lower and free == expected_free):
            break
        below, above = (shift, above) if excess > 0.0 else (below, shift)
        guess = shift + excess / free if free else np.inf
        expected_at_lower, expected_free = at_lower, free
        if guess == shift:
            break
        if not below < guess < above:
            expected_free = -1
            stride *= 4.0
            guess = 0.5 * (below + above)
            if abs(guess) == np.inf:  # fast math folds np.isfinite to True
                guess = shift + np.copysign(stride + 0.5 * abs(shift), excess)
            if not below < guess < above:
                break
        shift = guess
    return shift, excess, free


@inlined
def clip_edge(
    unclipped: float, correction: float, original: float, box: tuple[float, float]
) -> tuple[float, bool]:
    """The clipped weight, and whether the edge is free. Free edges take the `correction`."""
    lower, upper = lowest(original, box[0], box[1]), highest(original, box[0], box[1])
    is_free = (unclipped > lower) & (unclipped < upper)
    return min(max(unclipped - is_free * correction, lower), upper), is_free
