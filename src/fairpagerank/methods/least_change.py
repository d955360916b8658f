"""Our method: the least change of weights that reaches a loss, and a proven bound on the loss.

`solver/least_change` has the mathematics. This file turns each stopping rule into requests to its
continuation, here called `path`, and their outcomes into a `Solution`. A distance is √loss, and a
change is ‖w − w₀‖.
"""

import numpy as np

from fairpagerank.kernels.threads import serial_blas
from fairpagerank.methods.local_minima import seek_less_change, seek_lower_loss
from fairpagerank.methods.rules import (
    check_rules,
    extended,
    frontier_parts,
    out_of_reach,
    stop_at_max_loss,
    with_small_targets_seen,
)
from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import RELATIVE_TOLERANCE, TOLERANCE, Problem
from fairpagerank.model.solution import Solution, Stop
from fairpagerank.solver.certificate.frank_wolfe import LOSS_GAP, MANY_CONSTRAINTS
from fairpagerank.solver.least_change.continuation import Continuation, Request
from fairpagerank.solver.stopping import (
    MAX_ITERATIONS,
    OPTIMAL,
    UNFINISHED,
    Outcome,
    optimal_stop,
)

# A budget counts as spent when change / budget is in this range. Any excess is then scaled away.
_SPENT = (0.999, 1.01)
# Newton's method aims at this multiple of the budget, and mostly needs 2 or 3 of its rounds.
_OVERSPEND, _SPENDING_ROUNDS = 1.002, 20
# A round keeps at least this part of the distance gained. At the original weights the change is 0,
# and Newton's method could not go on.
_LEAST_KEPT = 0.01
# Attempts at the small targets. Each leaves out those that the last one violated by at least this
# part of its worst violation.
_SMALL_TARGET_ROUNDS, _NEARLY_WORST = 3, 0.5
# Many small targets converge slowly, so they are given up once the certificate's bound passes this.
_SMALL_TARGET_MAX_BOUND = 3 * TOLERANCE
# The first scores are rough, so only a score this far over the maximum is surely over it.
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
    """Find the least change, locally, that satisfies one stopping rule.

    Args:
        problem: the graph, the limits on its shares, and the bounds on its edges.
        tolerance: reach √loss ≤ √(best loss) + tolerance. Without one, `TOLERANCE` is used, and a
            reachable goal is also met to within 1% of each limit.
        max_loss: reach this loss instead. Raises `InputError` if that is proven impossible.
        max_change: reach the lowest loss with Δ_P = ‖w − w₀‖ / ‖w₀‖ at most this.
        max_iterations: the limit on the steps of each run of the continuation.

    Returns:
        The weights (one an edge), their scores (nodes × restarts), why the search stopped, the
        proven lower bound on the loss, and the (loss, Δ_P) pairs on the way.
    """
    check_rules(tolerance, max_loss, max_change)
    path = Continuation(problem, TOLERANCE if tolerance is None else tolerance, max_iterations)
    budget = np.inf if max_change is None else max_change * _norm(problem)
    if max_loss is not None:
        if max_loss > LOSS_GAP:
            path.certificate.tighten()
        stop = _reach_loss(path, max_loss, may_tighten=True)
    else:
        is_default = tolerance is None and max_change is None
        if is_default and (solution := _straight_to_caps(path)):
            return solution
        stop = _reach_best(path, Request(budget=budget, small_targets_follow=is_default))
    if path.converged().distance > path.tolerance:
        path.certificate.tighten(path.point.residual)
    if stop in OPTIMAL and tolerance is None and max_loss is None:
        stop = _meet_small_targets(path, budget)
    return _solution(path, stop)


@serial_blas()
def match(problem: Problem, loss: float) -> Solution:
    """Like `solve` with `max_loss`, for a loss that other weights are known to reach."""
    path = Continuation(problem, TOLERANCE, MAX_ITERATIONS)
    # Such a loss needs no certificate. But the plain problem's bound also sets the margin and the
    # accuracy of the last steps. The adapted problem's is too loose for that.
    is_plain = problem.restarts.shape[1] == 1
    return _solution(path, _reach_loss(path, loss, may_tighten=is_plain))


@serial_blas()
def frontier(problem: Problem, points: int = 20) -> tuple[list[tuple[float, float]], float]:
    """Trace the trade-off between loss and change, at about `points` distances.

    Returns the (loss, Δ_P) pairs from the original weights to the best loss, and the proven lower
    bound on the loss.
    """
    path = Continuation(problem, TOLERANCE, MAX_ITERATIONS)
    path.certificate.tighten()
    curve = [(path.converged().distance ** 2, 0.0)]
    for part in frontier_parts(points):
        above = part * (path.original_distance - path.certificate.bound)
        is_last = above <= 2 * TOLERANCE
        outcome = path.advance(Request(None if is_last else path.certificate.bound + above))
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
    curve = [(path.original_distance**2, 0.0)]
    for shares, change in path.history:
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


def _reach_best(path: Continuation, request: Request) -> Stop:
    """Come within the tolerance of the certificate's bound, or as near as the budget allows."""
    budget = request.budget
    if budget == 0 and path.original_distance > path.tolerance:
        return Stop.MAX_CHANGE
    outcome = path.advance(request)
    if outcome is Outcome.OVER_BUDGET:
        return _spend(path, budget)
    if outcome is Outcome.STALLED and budget == np.inf:
        outcome = seek_lower_loss(path, request)
    if outcome is Outcome.REACHED:
        seek_less_change(path, request)
    if outcome in UNFINISHED and path.converged().distance > path.original_distance:
        path.shrink(0)
    return UNFINISHED.get(outcome) or _stop_at_bound(path)


def _straight_to_caps(usual: Continuation) -> Solution | None:
    """Solve with the small targets scaled up from the start, if a score is over the maximum.

    A maximum score is a small target, and this saves up to half of the steps. Returns None if no
    score is over it, or if this does not meet the goal. `usual` is left as it is.
    """
    problem = usual.problem
    if len(problem.caps) == problem.named_count:
        return None
    if _relative_violations(usual)[problem.named_count :].max() <= _CLEARLY_OVER:
        return None
    path = Continuation(with_small_targets_seen(problem), TOLERANCE, usual.max_iterations)
    if path.advance(Request(max_bound=0.0)) is not Outcome.REACHED:
        return None
    path.rescale(problem)
    is_met = problem.is_met(path.point.shares)
    return _solution(path, Stop.TARGET_MET) if is_met else None


def _meet_small_targets(path: Continuation, budget: float) -> Stop:
    """Go on until each share is within 1% of its limit, if that can be reached.

    A small target can be far off in relative terms while the distance is within the tolerance. So
    each constraint's importance is raised until a violation of 1% exceeds the tolerance. `path`
    ends with the problem as posed, and within the tolerance of the certificate's bound.
    """
    problem, certificate = path.problem, path.certificate
    if problem.is_met(path.converged().shares):
        return Stop.TARGET_MET
    if certificate.bound >= TOLERANCE or _relative_violations(path).max() <= RELATIVE_TOLERANCE:
        return Stop.BOUND_MET
    best, stops = path.point.copy(), []
    is_left_out = np.zeros(len(problem.caps), bool)
    are_many = np.count_nonzero(_relative_violations(path) > RELATIVE_TOLERANCE) > MANY_CONSTRAINTS
    request = Request(budget=budget, max_bound=_SMALL_TARGET_MAX_BOUND if are_many else np.inf)
    for _ in range(_SMALL_TARGET_ROUNDS):
        path.rescale(with_small_targets_seen(problem, is_left_out))
        stops.append(_reach_best(path, request))
        path.rescale(problem, certificate)
        violations = _relative_violations(path)
        if path.point.distance <= certificate.bound + TOLERANCE:
            best = path.point.copy()
        worst = violations[~is_left_out].max(initial=0)
        if worst <= RELATIVE_TOLERANCE or stops[-1] is not Stop.BOUND_MET:
            break
        if np.count_nonzero(violations > RELATIVE_TOLERANCE) > MANY_CONSTRAINTS:
            break
        is_left_out |= violations >= _NEARLY_WORST * worst
    path.restore(best)
    if problem.is_met(path.point.shares):
        return Stop.TARGET_MET
    # Only the first round had every constraint, so its stop is the one to report. If it claims the
    # target, some limit was too small to be scaled up enough, and the claim is withdrawn.
    return Stop.STATIONARY if stops[0] is Stop.TARGET_MET else stops[0]


def _relative_violations(path: Continuation) -> Floats:
    """Each constraint's violation as a part of its limit, at the worst restart vector."""
    return np.abs(path.problem.relative_residual(path.point.shares)).max(axis=0)


def _reach_loss(path: Continuation, max_loss: float, *, may_tighten: bool) -> Stop:
    request = Request(max_loss**0.5, may_tighten=may_tighten)
    outcome = path.advance(request)
    if outcome is Outcome.STALLED:
        outcome = seek_lower_loss(path, request)
    if outcome is Outcome.OUT_OF_REACH:
        raise out_of_reach(max_loss, path.certificate.bound**2)
    if outcome is not Outcome.REACHED:
        return UNFINISHED[outcome]
    seek_less_change(path, request)
    return stop_at_max_loss(path.problem, path.converged().shares, max_loss)


def _stop_at_bound(path: Continuation) -> Stop:
    return optimal_stop(path.point.distance, path.tolerance)


def _spend(path: Continuation, budget: float) -> Stop:
    """Find the radius at which the change equals the budget, by a safeguarded Newton's method.

    Along the frontier, d(change) / d(distance) = −‖y‖ / change.
    """
    outcome = Outcome.REACHED
    # ‖y‖ is still 0 if the restart from the Frank–Wolfe point came before any step.
    for _ in range(_SPENDING_ROUNDS if path.multiplier_norm else 0):
        point, bound, original = path.point, path.certificate.bound, path.original_distance
        excess = point.change - _OVERSPEND * budget
        newton = point.distance + excess * point.change / path.multiplier_norm
        lowest = max(bound + path.tolerance, (point.distance + bound) / 2)
        highest = original - _LEAST_KEPT * (original - point.distance)
        radius = min(max(newton, lowest), highest)
        outcome = path.advance(Request(radius))
        if outcome is not Outcome.REACHED or _SPENT[0] <= path.point.change / budget <= _SPENT[1]:
            break
        if path.point.change <= budget and radius <= path.certificate.bound + path.tolerance:
            return _stop_at_bound(path)
        if path.point.change == 0:
            break
    if path.point.change > budget:
        path.shrink((1 - 1e-12) * budget / path.point.change)
    if path.converged().distance > path.original_distance:
        path.shrink(0)
    return UNFINISHED.get(outcome, Stop.MAX_CHANGE)
