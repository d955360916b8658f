"""The factors of a matrix W_ij = entries_ij · column_scale_j / row_sums_i.

`entries` has shape (m,), and the other two (n,). A factor that is absent is an empty array, and
counts as 1, so that one compiled kernel serves explicit weights, unweighted graphs and boosts.
"""

from numpy import ndarray

from fairpagerank.kernels.jit import inlined


@inlined
def factor(factors: ndarray, at: int) -> float:
    return factors[at] if len(factors) else 1.0


@inlined
def row_scale(row_sums: ndarray, row: int) -> float:
    """1 / row_sums[row], and 0 for a sink."""
    total = factor(row_sums, row)
    return 1.0 / total if total > 0.0 else 0.0
