"""Our method: the least change of weights that reaches a loss, and a proven bound on the loss.

`solver/least_change` has the mathematics. This file turns each stopping rule into requests to its
continuation, here called `path`, and their outcomes into a `Solution`. A distance is √loss, and a
change is ‖w − w₀‖.
"""

import numpy as np

from fairpagerank.kernels.threads import serial_blas
from fairpagerank.methods.least_change_limits import meet_limits
from fairpagerank.methods.local_minima import seek_less_change, seek_lower_loss
from fairpagerank.methods.rules import (
    at_max_loss,
    check_rules,
    extended,
    frontier_parts,
    wants_limits_held,
    with_small_targets_seen,
)
from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import RELATIVE_TOLERANCE, TOLERANCE, Problem
from fairpagerank.model.solution import Solution
from fairpagerank.solver.certificate.frank_wolfe import LOSS_GAP, MANY_CONSTRAINTS
from fairpagerank.solver.least_change.continuation import Continuation, Request
from fairpagerank.solver.stopping import (
    MAX_ITERATIONS,
    UNFINISHED,
    Outcome,
    proven_stop,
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
        tolerance: reach √loss ≤ √(best loss) + tolerance. Without one, reach `Problem.is_met`,
            or else come within `TOLERANCE` of the best √loss.
        max_loss: reach this loss instead. Raises `InputError` if that is proven impossible.
        max_change: reach the lowest loss with Δ_P = ‖w − w₀‖ / ‖w₀‖ at most this.
        max_iterations: the limit on the steps of each run of the continuation.

    Returns:
        The weights (one an edge), their scores (nodes × restarts), why the search stopped, the
        proven lower bound on the loss, and the (loss, Δ_P) pairs on the way.
    """
    check_rules(tolerance, max_loss, max_change)
    if tolerance is None and max_change is None and wants_limits_held(problem, max_loss):
        return at_max_loss(problem, _meet_limits(problem, max_iterations), max_loss)
    path = Continuation(problem, TOLERANCE if tolerance is None else tolerance, max_iterations)
    if max_loss is not None:
        if max_loss > LOSS_GAP:
            path.certificate.tighten()
        return _reach_loss(path, max_loss, may_tighten=True)
    limit = np.inf if max_change is None else max_change
    budget = limit * _norm(problem)
    is_default = tolerance is None and max_change is None
    outcome = _reach_best(path, Request(budget=budget, small_targets_follow=is_default))
    if path.converged().distance > path.tolerance:
        path.certificate.tighten(path.point.residual)
    if outcome is Outcome.REACHED and tolerance is None:
        if not problem.has_inequalities:
            outcome = _meet_small_targets(path, budget)
        elif (held := _meet_limits(problem, max_iterations)).delta_p(problem.graph) <= limit:
            return held
        else:
            outcome = _spend_on_limits(path, held.weights, budget)
    return _solution(problem, [path], path.certificate.bound, tolerance, outcome)


@serial_blas()
def match(problem: Problem, loss: float) -> Solution:
    """Like `solve` with `max_loss`, for a loss that other weights are known to reach."""
    path = Continuation(problem, TOLERANCE, MAX_ITERATIONS)
    # Such a loss needs no certificate. But the plain problem's bound also sets the margin and the
    # accuracy of the last steps. The adapted problem's is too loose for that.
    is_plain = problem.restarts.shape[1] == 1
    return _reach_loss(path, loss, may_tighten=is_plain)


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
    if outcome is Outcome.REACHED and problem.has_inequalities:
        curve = extended(curve[: points - 1], *_meet_limits(problem, MAX_ITERATIONS).path[-1])
    elif outcome is Outcome.REACHED:
        _meet_small_targets(path, np.inf)
        curve = extended(curve, path.point.distance**2, path.point.change / _norm(problem))
    return curve, path.certificate.bound**2


def _meet_limits(problem: Problem, max_iterations: int) -> Solution:
    paths, bound, outcome = meet_limits(problem, max_iterations)
    return _solution(problem, paths, bound, None, outcome)


def _solution(
    problem: Problem,
    paths: list[Continuation],
    bound: float,
    tolerance: float | None,
    outcome: Outcome,
) -> Solution:
    """From the last of the `paths`, which may have had another aim than the `problem` as posed."""
    path, norm = paths[-1], _norm(problem)
    point = path.converged()
    loss, curve = problem.loss(point.shares), [(problem.loss(path.original_shares), 0.0)]
    for shares, change in path.history:
        if problem.loss(shares) > loss:
            curve = extended(curve, problem.loss(shares), change / norm)
    return Solution(
        point.weights,
        proven_stop(problem, point.shares, bound, tolerance, outcome),
        loss_bound=bound**2,
        scores=point.scores,
        multipliers=path.share_multipliers[0] * (point.change > 0),
        path=tuple(extended(curve, loss, point.change / norm)),
        details={"iterations": float(sum(each.iterations for each in paths))},
    )


def _norm(problem: Problem) -> float:
    return float(np.linalg.norm(problem.graph.weights)) or 1.0


def _reach_best(path: Continuation, request: Request) -> Outcome:
    """Come within the tolerance of the certificate's bound, or as near as the budget allows."""
    budget = request.budget
    if budget == 0 and path.original_distance > path.tolerance:
        return Outcome.OVER_BUDGET
    outcome = path.advance(request)
    if outcome is Outcome.OVER_BUDGET:
        return _spend(path, budget)
    if outcome is Outcome.STALLED and budget == np.inf:
        outcome = seek_lower_loss(path, request)
    if outcome is Outcome.REACHED:
        seek_less_change(path, request)
    if outcome in UNFINISHED and path.converged().distance > path.original_distance:
        path.shrink(0)
    return outcome


def _meet_small_targets(path: Continuation, budget: float) -> Outcome:
    """Go on until each share is within 1% of its exact target, if that can be reached.

    A small target can be far off in relative terms while the distance is within the tolerance. So
    each constraint's importance is raised until a violation of 1% exceeds the tolerance. `path`
    ends with the problem as posed, and within the tolerance of the certificate's bound.
    """
    problem, certificate = path.problem, path.certificate
    if problem.is_met(path.converged().shares):
        return Outcome.REACHED
    if certificate.bound >= TOLERANCE or _relative_violations(path).max() <= RELATIVE_TOLERANCE:
        return Outcome.REACHED
    best, outcomes = path.point.copy(), []
    is_left_out = np.zeros(len(problem.caps), bool)
    are_many = np.count_nonzero(_relative_violations(path) > RELATIVE_TOLERANCE) > MANY_CONSTRAINTS
    request = Request(budget=budget, max_bound=_SMALL_TARGET_MAX_BOUND if are_many else np.inf)
    for _ in range(_SMALL_TARGET_ROUNDS):
        path.rescale(with_small_targets_seen(problem, is_left_out))
        outcomes.append(_reach_best(path, request))
        # A bound under the raised importance is one under the real importance too, scaled down.
        certificate.raise_to(path.certificate.bound * (problem.scale / path.problem.scale).min())
        is_beyond_reach = outcomes[-1] is Outcome.REACHED and path.point.distance > TOLERANCE
        path.rescale(problem, certificate)
        violations = _relative_violations(path)
        if path.point.distance <= certificate.bound + TOLERANCE:
            best = path.point.copy()
        worst = violations[~is_left_out].max(initial=0)
        if worst <= RELATIVE_TOLERANCE or not is_beyond_reach:
            break
        if np.count_nonzero(violations > RELATIVE_TOLERANCE) > MANY_CONSTRAINTS:
            break
        is_left_out |= violations >= _NEARLY_WORST * worst
    path.restore(best)
    return outcomes[0]  # only the first round had every constraint


def _relative_violations(path: Continuation) -> Floats:
    """Each constraint's violation as a part of its limit, at the worst restart vector."""
    return np.abs(path.problem.relative_residual(path.point.shares)).max(axis=0)


def _reach_loss(path: Continuation, max_loss: float, *, may_tighten: bool) -> Solution:
    request = Request(max_loss**0.5, may_tighten=may_tighten)
    outcome = path.advance(request)
    if outcome is Outcome.STALLED:
        outcome = seek_lower_loss(path, request)
    if outcome is Outcome.REACHED:
        seek_less_change(path, request)
    if may_tighten and path.converged().distance > path.tolerance:
        path.certificate.tighten(path.point.residual)
    solution = _solution(path.problem, [path], path.certificate.bound, None, outcome)
    return at_max_loss(path.problem, solution, max_loss)


def _spend_on_limits(path: Continuation, weights: Floats, budget: float) -> Outcome:
    """The point is within the tolerance, but `weights`, which hold every limit, cost too much.

    Go as far towards them as the budget allows, if that comes nearer to the goal.
    """
    within_tolerance = path.converged().copy()
    path.move_to(weights.copy())
    path.shrink((1 - 1e-12) * budget / path.point.change)
    if path.point.distance > within_tolerance.distance:
        path.restore(within_tolerance)
    return Outcome.OVER_BUDGET


def _spend(path: Continuation, budget: float) -> Outcome:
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
            return Outcome.REACHED
        if path.point.change == 0:
            break
    if path.point.change > budget:
        path.shrink((1 - 1e-12) * budget / path.point.change)
    if path.converged().distance > path.original_distance:
        path.shrink(0)
    return outcome if outcome in UNFINISHED else Outcome.OVER_BUDGET
