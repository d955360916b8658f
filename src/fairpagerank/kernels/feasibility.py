"""How far weights are from feasible, in one pass that allocates nothing."""

import numpy as np
from numpy import ndarray

from fairpagerank.kernels.box import highest, lowest
from fairpagerank.kernels.jit import kernel


@kernel
def measure_rows(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    original: ndarray,
    delta: ndarray,
    epsilon: ndarray,
    weights: ndarray,
    sums: ndarray,
) -> tuple[float, int]:
    """Fill in each row's sum. Returns the furthest that a weight is outside its box, and its row.

    A negative weight is infinitely far outside. One that is not finite shows in the sum.
    """
    furthest, worst_row = 0.0, first
    for row in range(first, end):
        total = outside = 0.0
        for edge in range(indptr[row], indptr[row + 1]):
            weight = weights[edge]
            under = lowest(original[edge], delta[row], epsilon[row]) - weight
            over = weight - highest(original[edge], delta[row], epsilon[row])
            outside = max(outside, np.inf if weight < 0.0 else max(under, over))
            total += weight
        sums[row] = total
        if outside > furthest:
            furthest, worst_row = outside, row
    return furthest, worst_row
