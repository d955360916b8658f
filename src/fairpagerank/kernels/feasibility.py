"""How far weights are from feasible, in one pass that allocates nothing."""

import numpy as np
from numpy import ndarray

from fairpagerank.kernels.box import highest, lowest
from fairpagerank.kernels.factors import factor, row_scale
from fairpagerank.kernels.jit import kernel
from fairpagerank.kernels.lanes import look_ahead


@kernel
def measure_rows(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    indices: ndarray,
    original: tuple,
    delta: ndarray,
    epsilon: ndarray,
    weights: tuple,
    sums: ndarray,
) -> tuple[float, int]:
    """Write each row's sum to `sums` (n,). Return the largest violation of a bound, and its row.

    `original` and `weights` are each the three factors of a matrix.
    A negative weight counts as an infinite violation. A weight that is not finite shows in the sum.
    """
    worst, worst_row = 0.0, first
    for row in range(first, end):
        total = violation = 0.0
        old_scale, scale = row_scale(original[2], row), row_scale(weights[2], row)
        for edge in range(indptr[row], indptr[row + 1]):
            look_ahead(weights[1], indices, edge, (0.0,))
            old = factor(original[0], edge) * factor(original[1], indices[edge]) * old_scale
            weight = factor(weights[0], edge) * factor(weights[1], indices[edge]) * scale
            under = lowest(old, delta[row], epsilon[row]) - weight
            over = weight - highest(old, delta[row], epsilon[row])
            violation = max(violation, np.inf if weight < 0.0 else max(under, over))
            total += weight
        sums[row] = total
        if violation > worst:
            worst, worst_row = violation, row
    return worst, worst_row
