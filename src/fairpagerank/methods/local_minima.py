"""Multistart searches for the adapted loss.

It has many local minima. Its reachable shares are not convex, so there is no Frank–Wolfe point to
restart from. On other problems, and on large graphs, these searches do nothing.
"""

from dataclasses import replace

import numpy as np

from fairpagerank.methods.gradient_descent import descended
from fairpagerank.solver.least_change.continuation import Continuation, Request
from fairpagerank.solver.stopping import Outcome

# Either search triples the time, so larger graphs go without. On Slashdot the search for less
# change saves under 0.3%, and continuation alone reaches a far lower loss than gradient descent.
_SEARCHED_EDGES = 200_000
# The search for less change gives back these parts of the distance gained, and then starts once
# more from this part of the change.
_RETREATS, _SHRUNK = (0.5, 0.2), 0.7
# The search for a lower loss starts from gradient descent at the paper's three largest rates.
# This many steps choose the basin, and continuation then reaches its minimum far sooner.
_RATES, _DESCENT_STEPS = (1e3, 1e4, 1e2), 100


def seek_lower_loss(path: Continuation, request: Request) -> Outcome:
    """After `request` has stalled, try it again from other starts.

    Returns REACHED or STALLED, and leaves `path` at the best point found.
    """
    if not _is_worth_searching(path):
        return Outcome.STALLED
    best = path.converged().copy()
    for rate in _RATES:
        path.move_to(descended(path.problem, rate, _DESCENT_STEPS))
        if path.advance(request) is Outcome.REACHED:
            return Outcome.REACHED
        if path.converged().distance < best.distance - path.tolerance / 2:
            best = path.point.copy()
    path.restore(best)
    return Outcome.STALLED


def seek_less_change(path: Continuation, request: Request) -> None:
    """After `request` was reached, back off and return, which often ends with less change.

    Leaves `path` at the point of least change that reached it.
    """
    if not _is_worth_searching(path):
        return
    best, request = path.point.copy(), replace(request, budget=np.inf)
    for part in (*_RETREATS, None):
        if part:
            radius = best.distance + part * (path.original_distance - best.distance)
            path.advance(replace(request, radius=radius))
        else:
            path.shrink(_SHRUNK)
        if path.advance(request) is Outcome.REACHED and path.point.change < best.change:
            best = path.point.copy()
    path.restore(best)


def _is_worth_searching(path: Continuation) -> bool:
    problem = path.problem
    is_adapted = problem.restarts.shape[1] > 1
    return is_adapted and problem.graph.edge_count <= _SEARCHED_EDGES and path.point.change > 0
