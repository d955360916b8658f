"""Gauss–Seidel sweeps over a block of CSR rows, for several right-hand sides at once.

The matrix W is given by its three factors (see `factors.py`), and β is the damping factor. A block
works in its own copy of the vector, `private[block]`, of shape (n, k). It sees its own new values,
and the other blocks' values from the sweep before, so the iteration is Jacobi between blocks.
`loop[i]` is the place of row i's self-loop within the row, counted from 1, or 0 for none.
"""

import numpy as np
from numpy import ndarray

from fairpagerank.kernels.factors import factor, row_scale
from fairpagerank.kernels.jit import inlined, kernel
from fairpagerank.kernels.lanes import load, look_ahead, plus, store

# The most right-hand sides in one sweep. A row of this many fills a cache line.
WIDTH = 8
# Rows that `add_up` handles at a time, so that its passes stay in the first-level cache.
_TILE = 256


@kernel
def find_loops(
    block: int, first: int, end: int, indptr: ndarray, indices: ndarray, loop: ndarray
) -> None:
    """`loop` must start as zeros. Memory that stays so is never touched, and costs nothing."""
    for row in range(np.uint64(first), np.uint64(end)):
        for edge in range(indptr[row], indptr[row + np.uint64(1)]):
            if indices[edge] == row:
                loop[row] = edge - indptr[row] + np.uint64(1)


@kernel
def last_carrier(indptr: ndarray, indices: ndarray) -> int:
    """The last node that has an edge from a later node, or 0.

    With all rows in one block, `push` leaves no mass for the next sweep at any node after it.
    """
    last = np.uint64(0)
    for row in range(np.uint64(len(indptr) - 1)):
        for edge in range(indptr[row], indptr[row + np.uint64(1)]):
            if last < indices[edge] < row:
                last = np.uint64(indices[edge])
    return int(last)


@inlined
def _inverse_diagonal(
    row: int, indptr: ndarray, loop: ndarray, entries: ndarray, scale: float
) -> float:
    """1 / (1 − βW_ii), where `scale` is β times the row's own row and column factors."""
    if loop[row] == 0:
        return 1.0
    return 1.0 / (1.0 - scale * factor(entries, indptr[row] + np.uint64(loop[row] - 1)))


@kernel
def pull(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    indices: ndarray,
    entries: ndarray,
    column_scale: ndarray,
    row_sums: ndarray,
    loop: ndarray,
    zero: tuple,
    damping: float,
    rewards: ndarray,
    old: ndarray,
    new: ndarray,
    private: ndarray,
) -> None:
    """One sweep of h = rewards + βWh, from `old` to `new`. All three have shape (n, k)."""
    scaled = private[block]  # column_scale ∘ h
    for row in range(np.uint64(len(old))):
        store(scaled, row, plus(zero, factor(column_scale, row), load(old, row, zero)))
    for row in range(np.uint64(first), np.uint64(end)):
        store(scaled, row, zero)  # leaves the self-loop out of the sum
        onward = zero
        for edge in range(indptr[row], indptr[row + np.uint64(1)]):
            look_ahead(scaled, indices, edge, zero)
            onward = plus(onward, factor(entries, edge), load(scaled, indices[edge], zero))
        outward, inward = damping * row_scale(row_sums, row), factor(column_scale, row)
        value = plus(load(rewards, row, zero), outward, onward)
        value = plus(zero, _inverse_diagonal(row, indptr, loop, entries, outward * inward), value)
        store(scaled, row, plus(zero, inward, value))
        store(new, row, value)


@kernel
def push(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    indices: ndarray,
    entries: ndarray,
    column_scale: ndarray,
    row_sums: ndarray,
    loop: ndarray,
    zero: tuple,
    damping: float,
    restarts: ndarray,
    carried: ndarray,
    visits: ndarray,
    private: ndarray,
) -> None:
    """One sweep of x = restarts + βWᵀx, which scatters along rows and so needs no transpose.

    `restarts`, `carried` and the result `visits` have shape (n, k). Mass that reaches a node after
    its row was visited, or from another block, is left in `private`. Its sum over the blocks,
    times `column_scale`, is the next sweep's `carried`, and differs from this one's by exactly
    the residual of `visits`.
    """
    inflow = private[block]
    for row in range(len(inflow)):
        store(inflow, row, zero)
    for row in range(np.uint64(first), np.uint64(end)):
        outward, inward = damping * row_scale(row_sums, row), factor(column_scale, row)
        mass = plus(load(restarts, row, zero), 1.0, load(carried, row, zero))
        mass = plus(mass, inward, load(inflow, row, zero))
        mass = plus(zero, _inverse_diagonal(row, indptr, loop, entries, outward * inward), mass)
        store(visits, row, mass)
        mass = plus(zero, outward, mass)
        for edge in range(indptr[row], indptr[row + np.uint64(1)]):
            look_ahead(inflow, indices, edge, zero)
            target = indices[edge]
            store(inflow, target, plus(load(inflow, target, zero), factor(entries, edge), mass))
        store(inflow, row, zero)


@kernel
def add_up(block: int, first: int, end: int, zero: tuple, parts: ndarray, scale: ndarray) -> None:
    """parts[0] = scale ∘ Σ parts, added in order. `parts` is (p, n, k); `scale` (n,) or empty."""
    total = parts[0]
    for tile in range(first, end, _TILE):
        rows = range(np.uint64(tile), np.uint64(min(tile + _TILE, end)))
        for at in range(1, len(parts)):
            part = parts[at]
            for row in rows:
                store(total, row, plus(load(total, row, zero), 1.0, load(part, row, zero)))
        if len(scale):
            for row in rows:
                store(total, row, plus(zero, scale[row], load(total, row, zero)))
