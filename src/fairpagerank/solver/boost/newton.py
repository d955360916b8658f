"""Two models of how the prices' slope falls as they rise, and the step that each one takes.

Both work in rewards: a price times its set's scale. `LBFGS` costs nothing, and suits the many
goals that are well within reach. `newton_step` needs a solve for each price, and copes with the
narrow ridges near the edge of what is reachable.
"""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from fairpagerank.model.graph import Floats

# Steps whose curvature is remembered.
_MEMORY = 30
# A step whose slope fell at nearly a right angle to it says nothing that BFGS can use.
_LEAST_COSINE = 1e-8
# Halvings of the logarithm of the damping that keeps a Newton step short enough.
_BISECTIONS = 12


class LBFGS:
    """Limited-memory BFGS. Prices may be added at the end between steps."""

    def __init__(self) -> None:
        self._pairs: deque[Floats] = deque(maxlen=_MEMORY)

    def __len__(self) -> int:
        return len(self._pairs)

    def remember(self, step: Floats, fall: Floats) -> None:
        self._pairs.append(np.array([step, fall]))

    def forget(self) -> None:
        self._pairs.clear()

    def step(self, slope: Floats, stiffness: Floats, is_free: NDArray[np.bool_]) -> Floats:
        """`stiffness` is a guess of the curvature's diagonal, up to a factor."""
        pairs = []
        for pair in self._pairs:
            step, fall = is_free * np.pad(pair, [(0, 0), (0, len(slope) - pair.shape[1])])
            if step @ fall > _LEAST_COSINE * np.linalg.norm(step) * np.linalg.norm(fall):
                pairs.append((step, fall))
        result, amounts = slope.copy(), []
        for step, fall in reversed(pairs):
            amounts.append(step @ result / (step @ fall))
            result -= amounts[-1] * fall
        result /= stiffness
        if pairs:
            step, fall = pairs[-1]
            result *= step @ fall / (fall @ (fall / stiffness))
        for (step, fall), amount in zip(pairs, reversed(amounts), strict=True):
            result += (amount - fall @ result / (step @ fall)) * step
        return result


def newton_step(
    curvature: Floats, slope: Floats, longest: float, room: tuple[Floats, Floats]
) -> Floats:
    """The model's best step of at most about this length, with each entry within its `room`.

    An active-set method: walk towards the best step of the free entries until one meets its end.
    """
    step, is_free = np.zeros(len(slope)), room[0] < room[1]
    while is_free.any():
        rest = slope[is_free] - curvature[np.ix_(is_free, ~is_free)] @ step[~is_free]
        move = np.zeros(len(slope))
        move[is_free] = _damped(curvature[np.ix_(is_free, is_free)], rest, longest) - step[is_free]
        ends = np.where(move > 0, room[1], room[0])
        parts = np.divide(ends - step, move, out=np.full(len(move), np.inf), where=move != 0)
        if parts.min() >= 1:
            return step + move
        is_stopped = parts <= parts.min()
        step = np.where(is_stopped, ends, step + parts.min() * move)
        is_free &= ~is_stopped
    return step


def _damped(curvature: Floats, slope: Floats, longest: float) -> Floats:
    """Levenberg and Marquardt's step: only the directions that are too flat are cut short."""
    values, vectors = np.linalg.eigh(curvature)
    values, along = np.maximum(values, 0), slope @ vectors
    enough = np.linalg.norm(slope) / longest
    if not enough:
        return slope
    too_little = enough * 1e-6
    for _ in range(_BISECTIONS):
        middle = np.sqrt(enough * too_little)
        if np.linalg.norm(along / (values + middle)) > longest:
            too_little = middle
        else:
            enough = middle
    return vectors @ (along / (values + enough))
