"""Two ways to choose a step in the multipliers λ: L-BFGS, and Newton's method in a trust region.

Both work on λ itself, the reward for each unit of a member's score, and both take the curvature as
minus the dual's Hessian, which is positive semidefinite. L-BFGS costs no solve, and suits the many
goals that are well within reach. Newton's method needs a solve for each multiplier, and copes with
the ill-conditioning near the edge of what is reachable.

Why not scipy's L-BFGS-B? It owns the loop, and its line search needs exact function values. Here
each evaluation is a Bellman solve, kept cheap by being so rough that only its gradient is usable.
Also, variables join as constraints become violated, the starting Hessian is a model that changes
from step to step, and the caller switches to Newton steps or moves the limits between steps.
"""

from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from fairpagerank.model.graph import Floats

# The number of secant pairs that L-BFGS remembers.
_MEMORY = 30
# The curvature condition: a pair is used only if the cosine between its two vectors exceeds this.
_LEAST_COSINE = 1e-8
# Bisection steps, on a logarithmic scale, for the ridge that keeps a Newton step in its region.
_BISECTIONS = 12


class LBFGS:
    """Limited-memory BFGS. Variables may be appended between steps."""

    def __init__(self) -> None:
        self._pairs: deque[Floats] = deque(maxlen=_MEMORY)

    def __len__(self) -> int:
        return len(self._pairs)

    def remember(self, step: Floats, fall: Floats) -> None:
        """Add a secant pair: a step, and how much the gradient fell over it."""
        self._pairs.append(np.array([step, fall]))

    def forget(self) -> None:
        self._pairs.clear()

    def step(
        self, gradient: Floats, inverse: Callable[[Floats], Floats], is_free: NDArray[np.bool_]
    ) -> Floats:
        """The two-loop recursion, over the free variables. All arrays are (variables,).

        `inverse` applies a model of the inverse curvature. The last pair sets its scale.
        """
        pairs = []
        for pair in self._pairs:
            step, fall = is_free * np.pad(pair, [(0, 0), (0, len(gradient) - pair.shape[1])])
            if step @ fall > _LEAST_COSINE * np.linalg.norm(step) * np.linalg.norm(fall):
                pairs.append((step, fall))
        result, amounts = gradient.copy(), []
        for step, fall in reversed(pairs):
            amounts.append(step @ result / (step @ fall))
            result -= amounts[-1] * fall
        result = inverse(result)
        if pairs:
            step, fall = pairs[-1]
            result *= step @ fall / (fall @ inverse(fall))
        for (step, fall), amount in zip(pairs, reversed(amounts), strict=True):
            result += (amount - fall @ result / (step @ fall)) * step
        return result


def newton_step(
    curvature: Floats, gradient: Floats, longest: float, box: tuple[Floats, Floats]
) -> Floats:
    """Maximise gradient·step − ½ stepᵀ·curvature·step, by an active-set method.

    Args:
        curvature: (variables, variables).
        gradient: (variables,).
        longest: The trust region: about the largest Euclidean length that the step may have.
        box: The lowest and the highest value of each entry of the step.

    Returns:
        The step, (variables,).
    """
    step, is_free = np.zeros(len(gradient)), box[0] < box[1]
    while is_free.any():
        reduced = gradient[is_free] - curvature[np.ix_(is_free, ~is_free)] @ step[~is_free]
        best = _levenberg_marquardt(curvature[np.ix_(is_free, is_free)], reduced, longest)
        move = np.zeros(len(gradient))
        move[is_free] = best - step[is_free]
        # Move towards the best step of the free entries, and fix the first that leaves the box.
        ends = np.where(move > 0, box[1], box[0])
        parts = np.divide(ends - step, move, out=np.full(len(move), np.inf), where=move != 0)
        if parts.min() >= 1:
            return step + move
        is_stopped = parts <= parts.min()
        step = np.where(is_stopped, ends, step + parts.min() * move)
        is_free &= ~is_stopped
    return step


def _levenberg_marquardt(curvature: Floats, gradient: Floats, longest: float) -> Floats:
    """Newton's step with the least ridge that keeps it short. Only flat directions are cut."""
    eigenvalues, eigenvectors = np.linalg.eigh(curvature)
    eigenvalues, along = np.maximum(eigenvalues, 0), gradient @ eigenvectors
    enough = np.linalg.norm(gradient) / longest
    if not enough:
        return gradient
    too_little = enough * 1e-6
    for _ in range(_BISECTIONS):
        middle = np.sqrt(enough * too_little)
        if np.linalg.norm(along / (eigenvalues + middle)) > longest:
            too_little = middle
        else:
            enough = middle
    return eigenvectors @ (along / (eigenvalues + enough))
