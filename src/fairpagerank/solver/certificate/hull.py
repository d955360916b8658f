"""The mix of a few vectors of shares that has the lowest loss."""

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import Problem

# Each round changes which limits are missed. Cut short, the mix is still one that weights reach.
_MAX_ROUNDS = 50
# Halvings that find the best point of a line, to a float's precision.
_HALVINGS = 50
# scipy's own limit on its passes, three a column, is too few when corners nearly coincide.
_PASSES = 100
# A distance this small is 0, and dividing by it would spoil the system.
_ROUNDING = 1e-12


def nearest_mix(problem: Problem, corners: Floats, mix: Floats) -> Floats:
    """Parts that sum to 1, one for each row of `corners`, which is corners × sets.

    The loss is quadratic while the same limits are missed, so this is Newton's method from `mix`.
    Exact targets take one round. Limits that hold, such as most nodes' caps, cost nothing.
    """
    is_exact = problem.floors == problem.caps
    for _ in range(_MAX_ROUNDS):
        shares = mix @ corners
        levels = problem.nearest(shares)
        missed = is_exact | (levels != shares)
        misses = (corners[:, missed] - levels[missed]) * problem.scale[missed]
        distance = np.linalg.norm(mix @ misses)
        if distance < _ROUNDING:
            break
        best = _shortest_mix(misses / distance)
        reached = best @ corners
        if np.array_equal(problem.nearest(reached), np.where(missed, levels, reached)):
            return best
        part = _best_part(problem, shares, reached)
        if not part:
            break
        mix = (1 - part) * mix + part * best
    return mix


def _shortest_mix(vectors: Floats) -> Floats:
    from scipy.optimize import nnls  # slow to import, and reachable targets never need it

    # Rescaled to sum to 1, this system's solution is the mix of the rows that is nearest to 0.
    system = np.vstack([vectors.T, np.ones(len(vectors))])
    right = np.append(np.zeros(vectors.shape[1]), 1)
    mix = nnls(system, right, maxiter=_PASSES * len(vectors))[0]
    return mix / mix.sum()


def _best_part(problem: Problem, start: Floats, end: Floats) -> float:
    """The part of the way from `start` to `end` at which the loss, which is convex, is lowest."""
    # A limit that holds at both ends holds between them.
    matters = (problem.residual(start) != 0) | (problem.residual(end) != 0)
    floors, caps = problem.floors[matters], problem.caps[matters]
    start, way = start[matters], (end - start)[matters]
    weighted = problem.importance[matters] * way

    def is_falling(part: float) -> bool:
        shares = start + part * way
        return bool((shares - shares.clip(floors, caps)) @ weighted < 0)

    low, high = 0.0, 1.0
    if is_falling(high):
        return high
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if is_falling(middle) else (low, middle)
    return low
