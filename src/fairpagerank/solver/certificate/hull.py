"""Frank–Wolfe's corrective step: the point of a convex hull that is nearest to the goal."""

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import Problem

# Each round changes which limits are violated. Cut short, the result is still in the hull.
_MAX_ROUNDS = 50
# Bisection steps of the line search, which reach a float's precision.
_BISECTIONS = 50
# Iterations of `nnls` for each point. scipy's default of 3 is too few when points nearly coincide.
_NNLS_ITERATIONS = 100
# A distance this small counts as 0, since dividing by it would spoil the least-squares system.
_ROUNDING = 1e-12


def nearest_combination(problem: Problem, points: Floats, start: Floats) -> Floats:
    """The convex combination of `points` that has the lowest loss.

    The loss is quadratic while the same limits are violated, so this is Newton's method with a
    line search. Exact targets take one round. Limits that hold, like most nodes' caps, are free.

    Args:
        problem: Gives the limits and the loss.
        points: (points, constraints): a vector of shares in each row.
        start: (points,): coefficients to start from.

    Returns:
        (points,): coefficients that are not negative and sum to 1.
    """
    coefficients, is_exact = start, problem.floors == problem.caps
    for _ in range(_MAX_ROUNDS):
        shares = coefficients @ points
        allowed = problem.nearest(shares)
        is_active = is_exact | (allowed != shares)
        offsets = (points[:, is_active] - allowed[is_active]) * problem.scale[is_active]
        distance = np.linalg.norm(coefficients @ offsets)
        if distance < _ROUNDING:
            break
        best = _least_norm_combination(offsets / distance)
        reached = best @ points
        if np.array_equal(problem.nearest(reached), np.where(is_active, allowed, reached)):
            return best
        step = _line_search(problem, shares, reached)
        if not step:
            break
        coefficients = (1 - step) * coefficients + step * best
    return coefficients


def _least_norm_combination(vectors: Floats) -> Floats:
    from scipy.optimize import nnls  # slow to import, and reachable targets never need it

    # Rescaled to sum to 1, this system's solution is the combination of rows that is nearest to 0.
    system = np.vstack([vectors.T, np.ones(len(vectors))])
    right = np.append(np.zeros(vectors.shape[1]), 1)
    coefficients = nnls(system, right, maxiter=_NNLS_ITERATIONS * len(vectors))[0]
    return coefficients / coefficients.sum()


def _line_search(problem: Problem, start: Floats, end: Floats) -> float:
    """The part of the way from `start` to `end` at which the loss, which is convex, is lowest."""
    # A limit that holds at both ends holds between them.
    matters = (problem.residual(start) != 0) | (problem.residual(end) != 0)
    floors, caps = problem.floors[matters], problem.caps[matters]
    start, direction = start[matters], (end - start)[matters]
    weighted = problem.importance[matters] * direction

    def is_falling(step: float) -> bool:
        shares = start + step * direction
        return bool((shares - shares.clip(floors, caps)) @ weighted < 0)

    low, high = 0.0, 1.0
    if is_falling(high):
        return high
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if is_falling(middle) else (low, middle)
    return low
