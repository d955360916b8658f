"""Anderson acceleration of a fixed-point iteration x ← G(x), where G is one sweep.

The next x is G(x) − Σ_s γ_s ΔG_s, where γ minimises ‖r − Σ_s γ_s Δr_s‖ for the residual
r = G(x) − x, and Δ is the difference between successive iterations (Walker and Ni, 2011).
The last `depth` of Δr and ΔG are kept in `residuals` and `moves`. Since they are differences,
single precision is enough however small they become.
"""

from collections.abc import Callable

import numpy as np
from numpy import ndarray

from fairpagerank.kernels.jit import kernel
from fairpagerank.kernels.threads import over_blocks

# Entries handled at a time, so that the passes over them stay in the first-level cache.
_TILE = 512


def accelerate(
    sweep: Callable[[], None],
    swept: ndarray,
    state: ndarray,
    blocks: int,
    rate: float,
    tolerance: float,
    max_sweeps: int,
    by_largest: bool,
    depth: int,
    report: Callable[[float], None] | None = None,
) -> bool:
    """Iterate `state` (n, k) in place. `sweep()` must leave G(state) in `swept`.

    Returns whether the residual fell to `tolerance` within `max_sweeps`: in the maximum norm if
    `by_largest`, and else in L1. `rate` is the contraction factor of G. Whenever the residual
    falls more slowly than that, the next step is a plain sweep, which guarantees convergence.
    `report` is told after each sweep which part of the digits wanted has been gained.
    """
    state, swept = state.reshape(-1), swept.reshape(-1)
    cuts = [len(state) * block // blocks for block in range(blocks + 1)]
    residuals, moves = np.zeros((2, depth, len(state)), np.float32)
    products = np.empty((blocks, 2, depth))
    gram, allowed = np.zeros((depth, depth)), np.inf
    for count in range(max_sweeps):
        sweep()
        newest, known = (count - 1) % depth, min(count, depth)
        history = (residuals, moves, newest, known)
        sizes = over_blocks(_record, cuts, state, swept, *history, by_largest, products)
        residual = max(sizes) if by_largest else sum(sizes)
        if residual <= tolerance:
            state[:] = swept
            return True
        if count == 0:
            first_residual = residual
        elif report and tolerance > 0:
            report(np.log(first_residual / residual) / np.log(first_residual / tolerance))
        allowed = min(rate * allowed, 10 * residual)
        with_newest, with_residual = products.sum(axis=0)
        gram[newest] = gram[:, newest] = with_newest
        mix = np.zeros(0)
        if known and residual <= allowed:
            mix = _least_squares(gram[:known, :known], with_residual[:known])
        over_blocks(_advance, cuts, state, swept, residuals, moves, count % depth, mix)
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
    """Complete the newest Δr and ΔG, and return the norm of r.

    `products[block]` gets the inner products of each known Δr with the newest one, and with r.
    """
    total = largest = 0.0
    for slot in range(len(residuals)):
        products[block, 0, slot] = products[block, 1, slot] = 0.0
    for tile in range(first, end, _TILE):
        entries = range(np.uint64(tile), np.uint64(min(tile + _TILE, end)))
        for entry in entries:
            residual = swept[entry] - state[entry]
            residuals[newest, entry] += residual
            moves[newest, entry] += residual
            total += abs(residual)
        if by_largest:  # this loop does not vectorise
            for entry in entries:
                largest = max(largest, abs(swept[entry] - state[entry]))
        for slot in range(known):
            with_newest = with_residual = 0.0
            for entry in entries:
                difference = np.float64(residuals[slot, entry])
                with_newest += difference * residuals[newest, entry]
                with_residual += difference * (swept[entry] - state[entry])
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
    """Take the step whose coefficients γ are `mix`, and begin the next Δr and ΔG in `oldest`."""
    for tile in range(first, end, _TILE):
        entries = range(np.uint64(tile), np.uint64(min(tile + _TILE, end)))
        for entry in entries:
            residuals[oldest, entry] = state[entry] - swept[entry]
            state[entry] = swept[entry]
        for slot in range(len(mix)):
            amount = mix[slot]
            for entry in entries:
                state[entry] -= amount * moves[slot, entry]
        for entry in entries:
            moves[oldest, entry] = state[entry] - swept[entry]
