"""Our method: the smallest change of weights that reaches a loss, with a proven bound on it."""

import numpy as np

from fairpagerank.kernels.threads import serial_blas
from fairpagerank.methods.local_minima import seek_less_change, seek_lower_loss
from fairpagerank.methods.rules import check_rules, extended, out_of_reach, with_small_targets_seen
from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import RELATIVE_TOLERANCE, TOLERANCE, Problem
from fairpagerank.model.solution import Solution, Stop
from fairpagerank.solver.certificate.frank_wolfe import LOSS_GAP, MANY_CONSTRAINTS
from fairpagerank.solver.least_change.continuation import Continuation
from fairpagerank.solver.stopping import (
    MAX_ITERATIONS,
    OPTIMAL,
    UNFINISHED,
    Outcome,
    optimal_stop,
)

# A budget is spent when the change is within these parts of it; any excess is then scaled away.
_SPENT = (0.999, 1.01)
# Aiming a little over the budget lands in that range, mostly in 2 or 3 rounds.
_OVERSPEND, _SPENDING_ROUNDS = 1.002, 20
# A round keeps at least this part of the gain: the original weights have no price to go on from.
_LEAST_KEPT = 0.01
# Times to try for the small targets, each without those that the last found hopeless:
# the ones missed by at least this part of the worst miss.
_SMALL_TARGET_ROUNDS, _NEARLY_WORST = 3, 0.5
# Many small targets are slow to settle, so they are given up once proven this far out of reach.
_HOPELESS = 3 * TOLERANCE
# The path's first scores are rough, so only this far over a maximum score is surely over it.
_CLEARLY_OVER = 3 * RELATIVE_TOLERANCE


@serial_blas()
def solve(
    problem: Problem,
    *,
    tolerance: float | None = None,
    max_loss: float | None = None,
    max_change: float | None = None,
    max_iterations: int = MAX_ITERATIONS,
) -> Solution:
    """Reach √loss ≤ √(best loss) + tolerance, or `max_loss`, or the best within `max_change`.

    Without a tolerance, a reachable goal is also met to within 1% of each limit.
    """
    check_rules(tolerance, max_loss, max_change)
    path = Continuation(problem, TOLERANCE if tolerance is None else tolerance, max_iterations)
    budget = np.inf if max_change is None else max_change * _norm(problem)
    if max_loss is not None:
        if max_loss > LOSS_GAP:
            path.certificate.tighten()
        stop = _reach_loss(path, max_loss)
    else:
        path.small_targets_follow = tolerance is None and max_change is None
        if path.small_targets_follow and (solution := _straight_to_caps(path)):
            return solution
        stop = _reach_best(path, budget)
        path.small_targets_follow = False
    if path.converged().distance > path.tolerance:
        path.certificate.tighten(path.point.miss)
    if stop in OPTIMAL and tolerance is None and max_loss is None:
        stop = _meet_small_targets(path, budget)
    return _solution(path, stop)


@serial_blas()
def match(problem: Problem, loss: float) -> Solution:
    """The least change with a loss that other weights are known to reach, so it needs no proof."""
    path = Continuation(problem, TOLERANCE, MAX_ITERATIONS)
    # The plain floor also steers the last steps towards it. The adapted one is too far off.
    path.seeks_floor = problem.restarts.shape[1] == 1
    return _solution(path, _reach_loss(path, loss))


@serial_blas()
def frontier(problem: Problem, points: int = 20) -> tuple[list[tuple[float, float]], float]:
    """(loss, Δ_P) from the graph as it is to the best loss, and the proven bound on the loss."""
    path = Continuation(problem, TOLERANCE, MAX_ITERATIONS)
    path.certificate.tighten()
    curve = [(path.converged().distance ** 2, 0.0)]
    # The curve is steepest near the floor, so the points crowd there.
    for part in np.linspace(1, 0, points)[1:] ** 2:
        above = part * (path.start - path.certificate.bound)
        is_last = above <= 2 * TOLERANCE
        outcome = path.advance(None if is_last else path.certificate.bound + above)
        point = path.converged()
        curve = extended(curve, point.distance**2, point.change / _norm(problem))
        if is_last or outcome in UNFINISHED:
            break
    if outcome is Outcome.REACHED:
        _meet_small_targets(path, np.inf)
        curve = extended(curve, path.point.distance**2, path.point.change / _norm(problem))
    return curve, path.certificate.bound**2


def _solution(path: Continuation, stop: Stop) -> Solution:
    problem, point, norm = path.problem, path.converged(), _norm(path.problem)
    curve = [(path.start**2, 0.0)]
    for shares, change in path.visited:
        if problem.loss(shares) > point.distance**2:
            curve = extended(curve, problem.loss(shares), change / norm)
    return Solution(
        point.weights,
        stop,
        loss_bound=path.certificate.bound**2,
        scores=point.scores,
        path=tuple(extended(curve, point.distance**2, point.change / norm)),
        details={"iterations": float(path.iterations)},
    )


def _norm(problem: Problem) -> float:
    return float(np.linalg.norm(problem.graph.weights)) or 1.0


def _reach_best(path: Continuation, budget: float) -> Stop:
    if budget == 0 and path.start > path.tolerance:
        return Stop.MAX_CHANGE
    outcome = path.advance(budget=budget)
    if outcome is Outcome.OVER_BUDGET:
        return _spend(path, budget)
    if outcome is Outcome.STALLED and budget == np.inf:
        outcome = seek_lower_loss(path, None)
    if outcome is Outcome.REACHED:
        seek_less_change(path, None)
    if outcome in UNFINISHED and path.converged().distance > path.start:
        path.shrink(0)
    return UNFINISHED.get(outcome) or _at_floor(path)


def _straight_to_caps(usual: Continuation) -> Solution | None:
    """A maximum score is a small limit, and seeing it from the first step saves up to half of them.

    None if no score is over it, or if this does not meet the goal. The usual path is untouched.
    """
    problem = usual.problem
    if len(problem.caps) == problem.named_count:
        return None
    if _relative_misses(usual)[problem.named_count :].max() <= _CLEARLY_OVER:
        return None
    path = Continuation(with_small_targets_seen(problem), TOLERANCE, usual.max_iterations)
    path.hopeless = 0.0
    if path.advance() is not Outcome.REACHED:
        return None
    path.weigh(problem)
    is_met = problem.is_met(problem.shares(path.point.scores))
    return _solution(path, Stop.TARGET_MET) if is_met else None


def _meet_small_targets(path: Continuation, budget: float) -> Stop:
    """√loss cannot see small targets, so go on with each made as important as 1% of it needs.

    The path ends with the problem as posed, and within the tolerance of its floor.
    """
    problem, certificate = path.problem, path.certificate
    if problem.is_met(problem.shares(path.converged().scores)):
        return Stop.TARGET_MET
    if certificate.bound >= TOLERANCE or _relative_misses(path).max() <= RELATIVE_TOLERANCE:
        return Stop.BOUND_MET
    best, stops = path.point.kept(), []
    is_hopeless = np.zeros(len(problem.caps), bool)
    if np.count_nonzero(_relative_misses(path) > RELATIVE_TOLERANCE) > MANY_CONSTRAINTS:
        path.hopeless = _HOPELESS
    for _ in range(_SMALL_TARGET_ROUNDS):
        path.weigh(with_small_targets_seen(problem, is_hopeless))
        stops.append(_reach_best(path, budget))
        path.weigh(problem)
        misses = _relative_misses(path)
        if path.point.distance <= certificate.bound + TOLERANCE:
            best = path.point.kept()
        worst = misses[~is_hopeless].max(initial=0)
        if worst <= RELATIVE_TOLERANCE or stops[-1] is not Stop.BOUND_MET:
            break
        if np.count_nonzero(misses > RELATIVE_TOLERANCE) > MANY_CONSTRAINTS:
            break
        is_hopeless |= misses >= _NEARLY_WORST * worst
    path.point, path.certificate = best, certificate
    if problem.is_met(problem.shares(path.point.scores)):
        return Stop.TARGET_MET
    # Only the first round had the whole goal. It is "met" here if a limit is too small to see.
    return Stop.STATIONARY if stops[0] is Stop.TARGET_MET else stops[0]


def _relative_misses(path: Continuation) -> Floats:
    """One a set."""
    return np.abs(path.problem.relative_residual(path.problem.shares(path.point.scores))).max(
        axis=0
    )


def _reach_loss(path: Continuation, max_loss: float) -> Stop:
    outcome = path.advance(max_loss**0.5)
    if outcome is Outcome.STALLED:
        outcome = seek_lower_loss(path, max_loss**0.5)
    if outcome is Outcome.OUT_OF_REACH:
        raise out_of_reach(max_loss, path.certificate.bound**2)
    if outcome is not Outcome.REACHED:
        return UNFINISHED[outcome]
    seek_less_change(path, max_loss**0.5)
    shares = path.problem.shares(path.converged().scores)
    if path.problem.loss(shares) <= max_loss:
        return Stop.MAX_LOSS
    return _at_floor(path) if path.problem.is_met(shares) else Stop.BOUND_MET


def _at_floor(path: Continuation) -> Stop:
    return optimal_stop(path.point.distance, path.tolerance)


def _spend(path: Continuation, budget: float) -> Stop:
    """Newton's method along the frontier, whose slope is known, until the change is the budget."""
    outcome = Outcome.REACHED
    for _ in range(_SPENDING_ROUNDS if path.price else 0):  # a leap may come before any price
        point = path.point
        distance = point.distance + (point.change - _OVERSPEND * budget) * point.change / path.price
        nearest = max(
            path.certificate.bound + path.tolerance, (point.distance + path.certificate.bound) / 2
        )
        distance = min(
            max(distance, nearest), path.start - _LEAST_KEPT * (path.start - point.distance)
        )
        outcome = path.advance(distance)
        if outcome is not Outcome.REACHED or _SPENT[0] <= path.point.change / budget <= _SPENT[1]:
            break
        if path.point.change <= budget and distance <= path.certificate.bound + path.tolerance:
            return _at_floor(path)
        if path.point.change == 0:
            break
    if path.point.change > budget:
        path.shrink((1 - 1e-12) * budget / path.point.change)
    if path.converged().distance > path.start:
        path.shrink(0)
    return UNFINISHED.get(outcome, Stop.MAX_CHANGE)
