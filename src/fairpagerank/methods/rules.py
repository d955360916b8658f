"""What the methods that prove their result share: stopping rules, small targets and frontiers."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import RELATIVE_TOLERANCE, TOLERANCE, Problem
from fairpagerank.model.solution import Solution, Stop
from fairpagerank.solver.stopping import FINEST
from fairpagerank.support.messages import InputError

# PageRank's own error is 1% of a share this small, so a smaller limit is weighted as this one is.
_SMALLEST_LIMIT = 1e-7


def check_rules(tolerance: float | None, max_loss: float | None, max_change: float | None) -> None:
    if max_loss is not None and max_change is not None:
        raise InputError("Give a maximum loss or a maximum change, not both.")
    for name, value in (("maximum loss", max_loss), ("maximum change", max_change)):
        if value is not None and not 0 <= value < np.inf:
            raise InputError(f"The {name} must be a number that is not negative, not {value}.")
    if tolerance is not None and not FINEST <= tolerance < np.inf:
        raise InputError(f"The tolerance must be at least {FINEST}, not {tolerance}.")


def wants_limits_held(problem: Problem, max_loss: float | None) -> bool:
    """Whether floors and caps must hold exactly, as they must by default and at a loss of 0."""
    return problem.has_inequalities and (max_loss is None or max_loss <= FINEST**2)


def at_max_loss(problem: Problem, solution: Solution, max_loss: float | None) -> Solution:
    """The solution, with the stop `max-loss` if it has that loss. Raises if none can have.

    A loss of 0, or one at the certificate's bound, is reached only to PageRank's own error. The
    solution then keeps its own stop.
    """
    if max_loss is None:
        return solution
    assert solution.scores is not None and solution.loss_bound is not None
    if problem.loss(problem.shares(solution.scores)) <= max_loss:
        return replace(solution, stop=Stop.MAX_LOSS)
    if solution.loss_bound > max_loss:
        raise InputError(
            f"No weights reach a loss of {max_loss:.6g}: the proven bound is "
            f"{solution.loss_bound:.9g}. Ask for a higher loss, or loosen the bounds."
        )
    return solution


def frontier_parts(points: int) -> Floats:
    """For each point after the first, the part of the way to the best distance that is left.

    The frontier is steepest at its end, so the points crowd there.
    """
    return np.linspace(1, 0, points)[1:] ** 2


def with_small_targets_seen(
    problem: Problem, left_out: NDArray[np.bool_] | bool = False
) -> Problem:
    """The problem with more importance on small limits, so that √loss is over the tolerance
    whenever one is violated by 1% of itself. Constraints that are `left_out` keep theirs."""
    limits = np.array([problem.floors, problem.caps])
    smallest = np.where(limits > 0, limits, np.inf).min(axis=0).clip(_SMALLEST_LIMIT)
    needed = (TOLERANCE / (RELATIVE_TOLERANCE * smallest)) ** 2 * problem.restarts.shape[1]
    importance = np.maximum(problem.importance, np.where(left_out, 0, needed))
    return replace(problem, importance=importance)


def extended(
    curve: list[tuple[float, float]], loss: float, delta_p: float
) -> list[tuple[float, float]]:
    """The frontier with this point added, and without the earlier points that it dominates."""
    if not delta_p or loss >= curve[-1][0]:
        return curve
    return [earlier for earlier in curve if earlier[1] < delta_p] + [(loss, delta_p)]
