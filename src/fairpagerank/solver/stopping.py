"""How a search ends. Boost and least change share these outcomes, and the stops that they mean."""

from enum import Enum, auto

from fairpagerank.model.solution import Stop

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


def optimal_stop(distance: float, tolerance: float) -> Stop:
    """The stop of weights whose `distance` is within the tolerance of the certificate's bound."""
    return Stop.TARGET_MET if distance <= tolerance else Stop.BOUND_MET
