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
    """Write each row's sum to `sums` (n,). Return the largest violation of a bound, and its row.

    A negative weight counts as an infinite violation. A weight that is not finite shows in the sum.
    """
    worst, worst_row = 0.0, first
    for row in range(first, end):
        total = violation = 0.0
        for edge in range(indptr[row], indptr[row + 1]):
            weight = weights[edge]
            under = lowest(original[edge], delta[row], epsilon[row]) - weight
            over = weight - highest(original[edge], delta[row], epsilon[row])
            violation = max(violation, np.inf if weight < 0.0 else max(under, over))
            total += weight
        sums[row] = total
        if violation > worst:
            worst, worst_row = violation, row
    return worst, worst_row
