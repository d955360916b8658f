"""Gauss–Seidel sweeps over a block of CSR rows, for up to four right-hand sides at once.

A block works in its own copy of the vector, `private[block]`: it sees its own fresh values, and
the other blocks' values from the sweep before. `loop[i]` is the position of row i's self-loop, or
−1; self-loops are solved for exactly. The four columns are spelled out to keep them in registers.
"""

import numpy as np
from numpy import ndarray

from fairpagerank.kernels.jit import inlined, kernel

WIDTH = 4


@kernel
def find_loops(indptr: ndarray, indices: ndarray, loop: ndarray) -> None:
    for row in range(len(loop)):
        loop[row] = -1
        for edge in range(indptr[row], indptr[row + 1]):
            if indices[edge] == row:
                loop[row] = edge


@inlined
def _loop_gain(row: int, loop: ndarray, weights: ndarray, damping: float) -> float:
    return 1.0 if loop[row] < 0 else 1.0 / (1.0 - damping * weights[loop[row]])


@kernel
def pull(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    indices: ndarray,
    loop: ndarray,
    weights: ndarray,
    damping: float,
    rewards: ndarray,
    old: ndarray,
    new: ndarray,
    private: ndarray,
) -> None:
    """One sweep of h = rewards + βPh, from `old` to `new`."""
    values = private[block]
    for entry in range(old.size):
        values.flat[entry] = old.flat[entry]
    width = old.shape[1]
    for row in range(np.uint64(first), np.uint64(end)):
        a = b = c = d = 0.0
        for edge in range(indptr[row], indptr[row + np.uint64(1)]):
            target = indices[edge]
            weight = weights[edge] * (target != row)
            a += weight * values[target, 0]
            if width > 1:
                b += weight * values[target, 1]
            if width > 2:
                c += weight * values[target, 2]
            if width > 3:
                d += weight * values[target, 3]
        gain = _loop_gain(row, loop, weights, damping)
        new[row, 0] = values[row, 0] = gain * (rewards[row, 0] + damping * a)
        if width > 1:
            new[row, 1] = values[row, 1] = gain * (rewards[row, 1] + damping * b)
        if width > 2:
            new[row, 2] = values[row, 2] = gain * (rewards[row, 2] + damping * c)
        if width > 3:
            new[row, 3] = values[row, 3] = gain * (rewards[row, 3] + damping * d)


@kernel
def push(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    indices: ndarray,
    loop: ndarray,
    weights: ndarray,
    damping: float,
    restarts: ndarray,
    carried: ndarray,
    visits: ndarray,
    private: ndarray,
) -> None:
    """One sweep of x = restarts + βPᵀx, which scatters along rows and so needs no transpose.

    Mass that reaches a node too late for this sweep is left in `private`. Its sum over the blocks
    is the next sweep's `carried`, and differs from this one's by exactly the residual of `visits`.
    """
    inflow = private[block]
    for entry in range(inflow.size):
        inflow.flat[entry] = 0.0
    width = visits.shape[1]
    for row in range(np.uint64(first), np.uint64(end)):
        gain = _loop_gain(row, loop, weights, damping)
        b = c = d = 0.0
        a = visits[row, 0] = gain * (restarts[row, 0] + carried[row, 0] + inflow[row, 0])
        if width > 1:
            b = visits[row, 1] = gain * (restarts[row, 1] + carried[row, 1] + inflow[row, 1])
        if width > 2:
            c = visits[row, 2] = gain * (restarts[row, 2] + carried[row, 2] + inflow[row, 2])
        if width > 3:
            d = visits[row, 3] = gain * (restarts[row, 3] + carried[row, 3] + inflow[row, 3])
        for edge in range(indptr[row], indptr[row + np.uint64(1)]):
            target = indices[edge]
            weight = damping * weights[edge]
            inflow[target, 0] += weight * a
            if width > 1:
                inflow[target, 1] += weight * b
            if width > 2:
                inflow[target, 2] += weight * c
            if width > 3:
                inflow[target, 3] += weight * d
        inflow[row, 0] = 0.0
        if width > 1:
            inflow[row, 1] = 0.0
        if width > 2:
            inflow[row, 2] = 0.0
        if width > 3:
            inflow[row, 3] = 0.0
