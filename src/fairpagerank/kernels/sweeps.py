"""Gauss–Seidel sweeps over a block of CSR rows, for several right-hand sides at once.

A block works in its own copy of the vector, `private[block]`, of shape (n, k). It sees its own new
values, and the other blocks' values from the sweep before, so the iteration is Jacobi between
blocks. `loop[i]` is the position of row i's self-loop, or −1. β is the damping factor.
"""

import numpy as np
from numpy import ndarray

from fairpagerank.kernels.jit import inlined, kernel
from fairpagerank.kernels.lanes import load, look_ahead, plus, store

# The most right-hand sides in one sweep. A row of this many fills a cache line.
WIDTH = 8


@kernel
def find_loops(indptr: ndarray, indices: ndarray, loop: ndarray) -> None:
    for row in range(len(loop)):
        loop[row] = -1
        for edge in range(indptr[row], indptr[row + 1]):
            if indices[edge] == row:
                loop[row] = edge


@inlined
def _inverse_diagonal(row: int, loop: ndarray, weights: ndarray, damping: float) -> float:
    """1 / (1 − βW_ii), the inverse of the system's diagonal entry."""
    return 1.0 if loop[row] < 0 else 1.0 / (1.0 - damping * weights[np.uint32(loop[row])])


@kernel
def pull(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    indices: ndarray,
    loop: ndarray,
    zero: tuple,
    weights: ndarray,
    damping: float,
    rewards: ndarray,
    old: ndarray,
    new: ndarray,
    private: ndarray,
) -> None:
    """One sweep of h = rewards + βWh, from `old` to `new`. All three have shape (n, k)."""
    values = private[block]
    for row in range(len(old)):
        store(values, row, load(old, row, zero))
    for row in range(np.uint64(first), np.uint64(end)):
        store(values, row, zero)  # leaves the self-loop out of the sum
        onward = zero
        for edge in range(indptr[row], indptr[row + np.uint64(1)]):
            look_ahead(values, indices, edge, zero)
            onward = plus(onward, weights[edge], load(values, indices[edge], zero))
        value = plus(load(rewards, row, zero), damping, onward)
        value = plus(zero, _inverse_diagonal(row, loop, weights, damping), value)
        store(values, row, value)
        store(new, row, value)


@kernel
def push(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    indices: ndarray,
    loop: ndarray,
    zero: tuple,
    weights: ndarray,
    damping: float,
    restarts: ndarray,
    carried: ndarray,
    visits: ndarray,
    private: ndarray,
) -> None:
    """One sweep of x = restarts + βWᵀx, which scatters along rows and so needs no transpose.

    `restarts`, `carried` and the result `visits` have shape (n, k). Mass that reaches a node after
    its row was visited, or from another block, is left in `private`. Its sum over the blocks is
    the next sweep's `carried`, and differs from this one's by exactly the residual of `visits`.
    """
    inflow = private[block]
    for row in range(len(inflow)):
        store(inflow, row, zero)
    for row in range(np.uint64(first), np.uint64(end)):
        mass = plus(load(restarts, row, zero), 1.0, load(carried, row, zero))
        mass = plus(mass, 1.0, load(inflow, row, zero))
        mass = plus(zero, _inverse_diagonal(row, loop, weights, damping), mass)
        store(visits, row, mass)
        mass = plus(zero, damping, mass)
        for edge in range(indptr[row], indptr[row + np.uint64(1)]):
            look_ahead(inflow, indices, edge, zero)
            target = indices[edge]
            store(inflow, target, plus(load(inflow, target, zero), weights[edge], mass))
        store(inflow, row, zero)
