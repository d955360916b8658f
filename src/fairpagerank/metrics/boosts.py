"""Boosts as users keep them: one multiplier a node, which rescales every edge into it."""

from dataclasses import replace

import numpy as np

from fairpagerank.model.graph import Floats, Graph
from fairpagerank.model.problem import UNRESTRICTED, Problem
from fairpagerank.solver.boost.bellman import BoostedWalk
from fairpagerank.support.messages import InputError, option

BOOSTING = ("boost", "group-boost")
# The exponential of more than this, or its inverse, is not an ordinary float.
LARGEST_LOG = 700.0


def check_has_boosts(method: str, is_bounded: bool) -> None:
    if method not in BOOSTING:
        raise InputError(f"{method} gives no boosts. For them, use {option('method', 'boost')}.")
    if is_bounded:
        raise InputError(
            "Under bounds or frozen nodes, boosts alone do not give the weights. Use the weights "
            "themselves, or leave out the bounds and frozen nodes."
        )


def centred(log_boosts: Floats) -> Floats:
    """The same walk, with the median boost 1."""
    middle = [(len(log_boosts) - 1) // 2, len(log_boosts) // 2]
    below, above = np.partition(log_boosts, middle)[middle]
    return log_boosts - (below if below == above else np.logaddexp(below, above) - np.log(2))


def from_logs(log_boosts: Floats) -> Floats:
    """Finite and above 0, however far apart they are."""
    return np.exp(log_boosts.clip(-LARGEST_LOG, LARGEST_LOG))


def boosted(problem: Problem, log_boosts: Floats) -> Graph:
    """Its graph with each weight times its target's boost, and each row rescaled to sum to 1.

    The problem's bounds limit what is done after that, and not these boosts.
    """
    delta, epsilon = (np.full(len(log_boosts), each) for each in UNRESTRICTED)
    walk = BoostedWalk(replace(problem, delta=delta, epsilon=epsilon))
    walk.boost(log_boosts)
    return replace(problem.graph, transitions=walk.transitions)
