"""The adapted loss has many local minima, and no corners to leap to. These searches find better."""

from fairpagerank.methods.gradient_descent import descended
from fairpagerank.solver.least_change.continuation import Continuation
from fairpagerank.solver.stopping import Outcome

# Either search triples the time. On Slashdot the one saves under 0.3% of change, and the path is
# far ahead of gradient descent without the other.
_SEARCHED_EDGES = 200_000
# The search for less change backs off by these parts of the way, then to this part of the change.
_RETREATS, _SHRUNK = (0.5, 0.2), 0.7
# The search for a lower loss starts from gradient descent at the paper's three largest rates.
# These steps settle which minimum it is bound for, and the path gets there far sooner.
_RATES, _DESCENT_STEPS = (1e3, 1e4, 1e2), 100


def seek_lower_loss(path: Continuation, distance: float | None) -> Outcome:
    """After a stall, try other starts. The path ends at the best point."""
    if not _is_worth_searching(path):
        return Outcome.STALLED
    best = path.converged().kept()
    for rate in _RATES:
        path.move_to(descended(path.problem, rate, _DESCENT_STEPS))
        if path.advance(distance) is Outcome.REACHED:
            return Outcome.REACHED
        if path.converged().distance < best.distance - path.tolerance / 2:
            best = path.point.kept()
    path.point = best
    return Outcome.STALLED


def seek_less_change(path: Continuation, distance: float | None) -> None:
    """Backing off from the goal and returning often finds it again with less change."""
    if not _is_worth_searching(path):
        return
    best = path.point.kept()
    for part in (*_RETREATS, None):
        if part:
            path.advance(best.distance + part * (path.start - best.distance))
        else:
            path.shrink(_SHRUNK)
        if path.advance(distance) is Outcome.REACHED and path.point.change < best.change:
            best = path.point.kept()
    path.point = best


def _is_worth_searching(path: Continuation) -> bool:
    problem = path.problem
    is_adapted = problem.restarts.shape[1] > 1
    return is_adapted and problem.graph.edge_count <= _SEARCHED_EDGES and path.point.change > 0
