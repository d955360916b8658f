"""Boost under each stopping rule. `solver/boost` has the mathematics.

Dual ascent needs a reachable goal. For one out of reach, this finds the best distance first, and
then the least divergence just above it.
"""

from dataclasses import replace

import numpy as np

from fairpagerank.kernels.threads import serial_blas
from fairpagerank.methods import least_change
from fairpagerank.methods.rules import (
    check_rules,
    extended,
    frontier_parts,
    out_of_reach,
    stop_at_max_loss,
    with_small_targets_seen,
)
from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import TOLERANCE, Problem
from fairpagerank.model.solution import Solution, Stop
from fairpagerank.solver.boost.ascent import DualAscent
from fairpagerank.solver.pagerank.scores import original_scores
from fairpagerank.solver.stopping import (
    FINEST,
    MAX_ITERATIONS,
    OPTIMAL,
    UNFINISHED,
    Outcome,
    optimal_stop,
)

# The search for `max_change` ends when Δ_P is at least this part of it, or after so many rounds.
_SPENT, _SPENDING_ROUNDS = 0.995, 40


@serial_blas()
def solve(
    problem: Problem,
    *,
    tolerance: float | None = None,
    max_loss: float | None = None,
    max_change: float | None = None,
    max_iterations: int = MAX_ITERATIONS,
) -> Solution:
    """The weights of least KL divergence that meet the goal, or that come nearest to it.

    Args:
        problem: One with a single restart vector.
        tolerance: Stop within this much √loss of the best reachable, and not at the goal itself.
        max_loss: Instead, the least divergence that has this loss.
        max_change: Instead, the point on the frontier whose Δ_P is this.
        max_iterations: The most steps of one dual ascent.

    Returns:
        The weights with their boosts and scores, and proven bounds on the loss and the divergence.
    """
    check_rules(tolerance, max_loss, max_change)
    ascent = DualAscent(problem, TOLERANCE if tolerance is None else tolerance, max_iterations)
    if max_loss is not None:
        return _reach_loss(ascent, max_loss)
    best = _reach_goal(ascent) if tolerance is None else _reach_best(ascent)
    if max_change is None or best.delta_p(problem.graph) <= max_change:
        return best
    return _spend(DualAscent(problem, TOLERANCE, max_iterations), best, max_change)


@serial_blas()
def frontier(problem: Problem, points: int = 20) -> tuple[list[tuple[float, float]], float]:
    """(loss, Δ_P) from the graph as it is to the best loss, and the proven bound on the loss."""
    best, ascent = solve(problem), DualAscent(problem, TOLERANCE, MAX_ITERATIONS)
    start, end = ascent.distance(), _distance(problem, best)
    curve = [(start**2, 0.0)]
    for part in frontier_parts(points)[:-1]:
        above = part * (start - end)
        if above <= 2 * TOLERANCE or ascent.advance(end + above) is not Outcome.REACHED:
            break
        curve = extended(curve, ascent.distance() ** 2, _change(ascent))
    return extended(curve, end**2, best.delta_p(problem.graph)), best.loss_bound or 0.0


def _reach_goal(ascent: DualAscent) -> Solution:
    """The default rule: the goal itself, or else the nearest that the tolerances allow."""
    problem, outcome = ascent.problem, ascent.advance()
    if outcome is Outcome.REACHED:
        return _solution(ascent, Stop.TARGET_MET)
    nearest = _reach_best_after(ascent, outcome)
    if nearest.stop not in OPTIMAL or ascent.certificate.bound >= TOLERANCE:
        return nearest
    if problem.is_met(_shares(problem, nearest)):
        return replace(nearest, stop=Stop.TARGET_MET)
    # The goal is out of reach by less than the tolerance, so other weights may still count as
    # meeting it. Seek them with half the tolerance, as the best distance may take the other half.
    strict = DualAscent(with_small_targets_seen(problem), TOLERANCE / 2, ascent.max_iterations)
    other = replace(_reach_best(strict), loss_bound=nearest.loss_bound)
    if problem.is_met(_shares(problem, other)):
        return replace(other, stop=Stop.TARGET_MET)
    is_as_near = _distance(problem, other) <= ascent.certificate.bound + TOLERANCE
    return replace(other if is_as_near else nearest, stop=Stop.BOUND_MET)


def _reach_best(ascent: DualAscent) -> Solution:
    """√loss ≤ √(best loss) + tolerance. The best loss is most often 0, so try that first."""
    outcome = ascent.advance(ascent.tolerance)
    if outcome is Outcome.REACHED:
        return _solution(ascent, Stop.TARGET_MET)
    return _reach_best_after(ascent, outcome)


def _reach_best_after(ascent: DualAscent, failure: Outcome) -> Solution:
    """Prove how near any weights can come, and aim there."""
    certificate = ascent.certificate
    ascent.tighten_certificate()
    if failure is Outcome.EXHAUSTED and ascent.max_iterations < MAX_ITERATIONS:
        return _solution(ascent, Stop.ITERATION_LIMIT)  # the user's own limit
    if not certificate.is_tight:
        auxiliary = _auxiliary_solve(ascent)
        if auxiliary.stop not in OPTIMAL:
            return _follow(ascent, auxiliary)
    ascent.restart()
    outcome = ascent.advance(certificate.bound + ascent.tolerance)
    stop = optimal_stop(ascent.distance(), ascent.tolerance)
    return _solution(ascent, UNFINISHED.get(outcome, stop))


def _auxiliary_solve(ascent: DualAscent) -> Solution:
    """Run least change for its certificate, which among many constraints is tighter than ours."""
    auxiliary = least_change.solve(ascent.problem, tolerance=max(ascent.tolerance / 2, FINEST))
    ascent.certificate.bound = max(ascent.certificate.bound, (auxiliary.loss_bound or 0.0) ** 0.5)
    return auxiliary


def _follow(ascent: DualAscent, auxiliary: Solution) -> Solution:
    """The best distance is unknown, so aim at the shares that least change has reached."""
    problem, shares = ascent.problem, _shares(ascent.problem, auxiliary)
    floors, caps = np.minimum(problem.floors, shares), np.maximum(problem.caps, shares)
    widened = replace(problem, floors=floors, caps=caps)
    follower = DualAscent(widened, ascent.tolerance, ascent.max_iterations)
    follower.advance(ascent.tolerance)
    if problem.loss(follower.shares()) > problem.loss(problem.shares(original_scores(problem))):
        follower.restart()
    return replace(_solution(follower, auxiliary.stop), loss_bound=auxiliary.loss_bound)


def _reach_loss(ascent: DualAscent, max_loss: float) -> Solution:
    certificate = ascent.certificate
    outcome = ascent.advance(max(max_loss**0.5, FINEST))
    if outcome in (Outcome.OUT_OF_REACH, Outcome.STALLED):
        if not certificate.is_tight:
            _auxiliary_solve(ascent)
        if certificate.bound**2 > max_loss:
            raise out_of_reach(max_loss, certificate.bound**2)
        ascent.restart()
        outcome = ascent.advance(max(max_loss**0.5, certificate.bound + FINEST))
    stop = stop_at_max_loss(ascent.problem, ascent.shares(), max_loss)
    return _solution(ascent, UNFINISHED.get(outcome, stop))


def _spend(ascent: DualAscent, best: Solution, budget: float) -> Solution:
    """Find the distance, between the original graph's and `best`'s, at which Δ_P is `budget`."""
    problem = ascent.problem
    under, over = (ascent.distance(), 0.0), (_distance(problem, best), best.delta_p(problem.graph))
    kept = ascent.multipliers, ascent.walk.log_boosts, 0.0
    for _ in range(_SPENDING_ROUNDS):
        if under[1] >= _SPENT * budget:
            break
        # Regula falsi, kept away from the ends so that a curved frontier cannot stall it.
        part = ((1 + _SPENT) / 2 * budget - under[1]) / (over[1] - under[1])
        goal = under[0] + float(np.clip(part, 0.02, 0.9)) * (over[0] - under[0])
        if ascent.advance(goal) is Outcome.REACHED and _change(ascent) <= budget:
            under = (goal, _change(ascent))
            kept = ascent.multipliers, ascent.walk.log_boosts, ascent.divergence_bound
        else:
            over = (goal, max(_change(ascent), budget))
    multipliers, log_boosts, ascent.divergence_bound = kept
    ascent.move_to(multipliers, log_boosts)
    return replace(_solution(ascent, Stop.MAX_CHANGE), loss_bound=best.loss_bound)


def _solution(ascent: DualAscent, stop: Stop) -> Solution:
    is_unfinished = stop in UNFINISHED.values()
    return Solution(
        ascent.walk.transitions,
        stop,
        loss_bound=ascent.certificate.bound**2,
        scores=ascent.walk.scores(),
        log_boosts=ascent.walk.log_boosts,
        divergence_bound=(
            ascent.prove(ascent.distance()) if is_unfinished else ascent.divergence_bound
        ),
        details={"iterations": float(ascent.iterations)},
    )


def _shares(problem: Problem, solution: Solution) -> Floats:
    assert solution.scores is not None
    return problem.shares(solution.scores)[0]


def _distance(problem: Problem, solution: Solution) -> float:
    return problem.loss(_shares(problem, solution)) ** 0.5


def _change(ascent: DualAscent) -> float:
    return Solution(ascent.walk.transitions, Stop.MAX_CHANGE).delta_p(ascent.problem.graph)
