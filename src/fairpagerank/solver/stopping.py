"""How a search ends. Boost and least change share these outcomes, and the stops that they mean."""

import math
from enum import Enum, auto

from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import TOLERANCE, Problem
from fairpagerank.model.solution import Stop
from fairpagerank.support.messages import show_progress

MAX_ITERATIONS = 500
# PageRank is computed to 1e-9, so two distances closer than this cannot be told apart.
FINEST = 1e-8


class Outcome(Enum):
    """The end of one search for the least change at a given distance from the goal."""

    REACHED = auto()
    OUT_OF_REACH = auto()  # proven by the certificate
    OVER_BUDGET = auto()  # the change passed its limit first
    STALLED = auto()
    EXHAUSTED = auto()  # out of iterations


# The stops that claim the lowest loss that any weights have, to the tolerance.
OPTIMAL = (Stop.TARGET_MET, Stop.BOUND_MET)
# The outcomes that claim nothing, and their stops.
UNFINISHED = {Outcome.STALLED: Stop.STATIONARY, Outcome.EXHAUSTED: Stop.ITERATION_LIMIT}


def proven_stop(
    problem: Problem, shares: Floats, bound: float, tolerance: float | None, outcome: Outcome
) -> Stop:
    """The strongest stop that these numbers prove, however the search for them ended.

    Args:
        problem: The one that was posed.
        shares: From converged PageRank.
        bound: The certificate's, on the distance.
        tolerance: The user's own, if any.
        outcome: Decides only between the stops that claim nothing of the loss.
    """
    if outcome is Outcome.OVER_BUDGET:
        return Stop.MAX_CHANGE
    if problem.is_met(shares, tolerance):
        return Stop.TARGET_MET
    if bound > 0 and problem.loss(shares) ** 0.5 <= bound + (tolerance or TOLERANCE):
        return Stop.BOUND_MET
    return UNFINISHED.get(outcome, Stop.STATIONARY)


def show_step(step: int, distance: float, aim: float, tolerance: float) -> None:
    """The bar counts the digits to which the distance has reached its aim."""
    left, wanted = max(abs(distance - aim), tolerance), min(tolerance, 0.1)
    show_progress(f"Step {step}: loss {distance**2:.6g}", math.log(left) / math.log(wanted))
