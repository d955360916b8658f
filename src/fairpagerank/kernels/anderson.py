"""Anderson acceleration: restart each sweep from the best mix of the last few sweeps.

The history holds differences, so single precision is enough however small they become.
"""

from collections.abc import Callable

import numpy as np
from numpy import ndarray

from fairpagerank.kernels.jit import kernel
from fairpagerank.kernels.threads import over_blocks

DEPTH = 4
# Entries handled at a time, so that the passes over them stay in the first-level cache.
_TILE = 512


def accelerate(
    sweep: Callable[[], None],
    state: ndarray,
    swept: ndarray,
    blocks: int,
    rate: float,
    tolerance: float,
    max_sweeps: int,
    by_largest: bool,
) -> bool:
    """Iterate `state` to the fixed point of `sweep`, whose result is the sum of `swept`'s rows.

    True once a sweep moves it by at most `tolerance`: in all, or in its largest entry.
    `rate` is what plain sweeps are sure to achieve; they take over whenever mixing lags behind.
    """
    state, swept = state.reshape(-1), swept.reshape(len(swept), -1)
    cuts = [len(state) * block // blocks for block in range(blocks + 1)]
    residuals, moves = np.zeros((2, DEPTH, len(state)), np.float32)
    products = np.empty((blocks, 2, DEPTH))
    gram, allowed = np.zeros((DEPTH, DEPTH)), np.inf
    for count in range(max_sweeps):
        sweep()
        newest, known = (count - 1) % DEPTH, min(count, DEPTH)
        history = (residuals, moves, newest, known)
        sizes = over_blocks(_record, cuts, state, swept, *history, by_largest, products)
        residual = max(sizes) if by_largest else sum(sizes)
        if residual <= tolerance:
            state[:] = swept[0]
            return True
        allowed = min(rate * allowed, 10 * residual)
        with_newest, with_residual = products.sum(axis=0)
        gram[newest] = gram[:, newest] = with_newest
        mix = np.zeros(0)
        if known and residual <= allowed:
            mix = _least_squares(gram[:known, :known], with_residual[:known])
        over_blocks(_advance, cuts, state, swept, residuals, moves, count % DEPTH, mix)
    return False


def _least_squares(gram: ndarray, right: ndarray) -> ndarray:
    ridge = np.diag(1e-7 * gram.diagonal() + 1e-300)
    return np.linalg.solve(gram + ridge, right)


@kernel
def _record(
    block: int,
    first: int,
    end: int,
    state: ndarray,
    swept: ndarray,
    residuals: ndarray,
    moves: ndarray,
    newest: int,
    known: int,
    by_largest: bool,
    products: ndarray,
) -> float:
    """Sum `swept` into its first row, finish the newest differences, and take inner products.

    Returns the size of the residual.
    """
    total = largest = 0.0
    for slot in range(DEPTH):
        products[block, 0, slot] = products[block, 1, slot] = 0.0
    for tile in range(first, end, _TILE):
        entries = range(np.uint64(tile), np.uint64(min(tile + _TILE, end)))
        for part in range(1, len(swept)):
            for entry in entries:
                swept[0, entry] += swept[part, entry]
        for entry in entries:
            residual = swept[0, entry] - state[entry]
            residuals[newest, entry] += residual
            moves[newest, entry] += residual
            total += abs(residual)
        if by_largest:  # this loop does not vectorise
            for entry in entries:
                largest = max(largest, abs(swept[0, entry] - state[entry]))
        for slot in range(known):
            with_newest = with_residual = 0.0
            for entry in entries:
                difference = np.float64(residuals[slot, entry])
                with_newest += difference * residuals[newest, entry]
                with_residual += difference * (swept[0, entry] - state[entry])
            products[block, 0, slot] += with_newest
            products[block, 1, slot] += with_residual
    return largest if by_largest else total


@kernel
def _advance(
    block: int,
    first: int,
    end: int,
    state: ndarray,
    swept: ndarray,
    residuals: ndarray,
    moves: ndarray,
    oldest: int,
    mix: ndarray,
) -> None:
    """Move to the mix, and start the next differences in the oldest slot."""
    for tile in range(first, end, _TILE):
        entries = range(np.uint64(tile), np.uint64(min(tile + _TILE, end)))
        for entry in entries:
            residuals[oldest, entry] = state[entry] - swept[0, entry]
            state[entry] = swept[0, entry]
        for slot in range(len(mix)):
            amount = mix[slot]
            for entry in entries:
                state[entry] -= amount * moves[slot, entry]
        for entry in entries:
            moves[oldest, entry] = state[entry] - swept[0, entry]
