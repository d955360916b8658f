"""Our method for a change that visitors barely feel: the least divergence, and a proof of it.

The answer is one multiplier a node. docs/boost.md has the mathematics.
"""

from dataclasses import replace

import numpy as np

from fairpagerank.kernels.threads import serial_blas
from fairpagerank.methods import least_change
from fairpagerank.methods.rules import check_rules, extended, out_of_reach, with_small_targets_seen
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

# A budget is spent when the change is at least this part of it.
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
    """Meet the goal or come closest to it; or reach `max_loss`, or the best within `max_change`."""
    check_rules(tolerance, max_loss, max_change)
    ascent = DualAscent(problem, TOLERANCE if tolerance is None else tolerance, max_iterations)
    if max_loss is not None:
        return _reach_loss(ascent, max_loss)
    best = _reach_goal(ascent) if tolerance is None else _reach_floor(ascent)
    if max_change is None or best.delta_p(problem.graph) <= max_change:
        return best
    return _spend(DualAscent(problem, TOLERANCE, max_iterations), best, max_change)


@serial_blas()
def frontier(problem: Problem, points: int = 20) -> tuple[list[tuple[float, float]], float]:
    """(loss, Δ_P) from the graph as it is to the best loss, and the proven bound on the loss."""
    best, ascent = solve(problem), DualAscent(problem, TOLERANCE, MAX_ITERATIONS)
    start, end = ascent.distance(), _distance(problem, best)
    curve = [(start**2, 0.0)]
    # The curve is steepest near its end, so the points crowd there.
    for part in np.linspace(1, 0, points)[1:-1] ** 2:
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
    nearest = _reach_floor_after(ascent, outcome)
    if nearest.stop not in OPTIMAL or ascent.certificate.bound >= TOLERANCE:
        return nearest
    if problem.is_met(_shares(problem, nearest)):
        return replace(nearest, stop=Stop.TARGET_MET)
    # The goal is barely out of reach, and may be met in a way that serves its small limits too.
    # Half the tolerance leaves room for a floor of the other half.
    strict = DualAscent(with_small_targets_seen(problem), TOLERANCE / 2, ascent.max_iterations)
    other = replace(_reach_floor(strict), loss_bound=nearest.loss_bound)
    if problem.is_met(_shares(problem, other)):
        return replace(other, stop=Stop.TARGET_MET)
    is_as_near = _distance(problem, other) <= ascent.certificate.bound + TOLERANCE
    return replace(other if is_as_near else nearest, stop=Stop.BOUND_MET)


def _reach_floor(ascent: DualAscent) -> Solution:
    """√loss ≤ √(best loss) + tolerance. The best loss is most often 0, so try that first."""
    outcome = ascent.advance(ascent.tolerance)
    if outcome is Outcome.REACHED:
        return _solution(ascent, Stop.TARGET_MET)
    return _reach_floor_after(ascent, outcome)


def _reach_floor_after(ascent: DualAscent, failure: Outcome) -> Solution:
    """Prove how near any weights can come, and aim there."""
    certificate = ascent.certificate
    ascent.tighten_floor()
    if failure is Outcome.EXHAUSTED and ascent.max_iterations < MAX_ITERATIONS:
        return _solution(ascent, Stop.ITERATION_LIMIT)  # the user's own limit
    if not certificate.is_tight:
        scout = _scout(ascent)
        if scout.stop not in OPTIMAL:
            return _follow(ascent, scout)
    ascent.restart()
    outcome = ascent.advance(certificate.bound + ascent.tolerance)
    stop = optimal_stop(ascent.distance(), ascent.tolerance)
    return _solution(ascent, UNFINISHED.get(outcome, stop))


def _scout(ascent: DualAscent) -> Solution:
    """Among many groups the floor needs the direction that least change finds. Raises it."""
    scout = least_change.solve(ascent.problem, tolerance=max(ascent.tolerance / 2, FINEST))
    ascent.certificate.bound = max(ascent.certificate.bound, (scout.loss_bound or 0.0) ** 0.5)
    return scout


def _follow(ascent: DualAscent, scout: Solution) -> Solution:
    """With no floor to aim at, aim at the shares that least change is known to reach."""
    problem, shares = ascent.problem, _shares(ascent.problem, scout)
    floors, caps = np.minimum(problem.floors, shares), np.maximum(problem.caps, shares)
    widened = replace(problem, floors=floors, caps=caps)
    follower = DualAscent(widened, ascent.tolerance, ascent.max_iterations)
    follower.advance(ascent.tolerance)
    if problem.loss(follower.shares()) > problem.loss(problem.shares(original_scores(problem))):
        follower.restart()
    return replace(_solution(follower, scout.stop), loss_bound=scout.loss_bound)


def _reach_loss(ascent: DualAscent, max_loss: float) -> Solution:
    certificate = ascent.certificate
    outcome = ascent.advance(max(max_loss**0.5, FINEST))
    if outcome in (Outcome.OUT_OF_REACH, Outcome.STALLED):
        if not certificate.is_tight:
            _scout(ascent)
        if certificate.bound**2 > max_loss:
            raise out_of_reach(max_loss, certificate.bound**2)
        ascent.restart()
        outcome = ascent.advance(max(max_loss**0.5, certificate.bound + FINEST))
    stop = Stop.MAX_LOSS
    if ascent.distance() ** 2 > max_loss:  # by less than PageRank's own error can show
        stop = Stop.TARGET_MET if ascent.problem.is_met(ascent.shares()) else Stop.BOUND_MET
    return _solution(ascent, UNFINISHED.get(outcome, stop))


def _spend(ascent: DualAscent, best: Solution, budget: float) -> Solution:
    """Search the frontier, between the graph as it is and the best, for the budget's place."""
    problem = ascent.problem
    under, over = (ascent.distance(), 0.0), (_distance(problem, best), best.delta_p(problem.graph))
    kept = ascent.prices, ascent.walk.log_boosts, 0.0
    for _ in range(_SPENDING_ROUNDS):
        if under[1] >= _SPENT * budget:
            break
        # False position, kept from the ends so that a bent frontier cannot stall it.
        part = ((1 + _SPENT) / 2 * budget - under[1]) / (over[1] - under[1])
        goal = under[0] + float(np.clip(part, 0.02, 0.9)) * (over[0] - under[0])
        if ascent.advance(goal) is Outcome.REACHED and _change(ascent) <= budget:
            under = (goal, _change(ascent))
            kept = ascent.prices, ascent.walk.log_boosts, ascent.divergence_bound
        else:
            over = (goal, max(_change(ascent), budget))
    prices, log_boosts, ascent.divergence_bound = kept
    ascent.move_to(prices, log_boosts)
    return replace(_solution(ascent, Stop.MAX_CHANGE), loss_bound=best.loss_bound)


def _solution(ascent: DualAscent, stop: Stop) -> Solution:
    is_unfinished = stop in UNFINISHED.values()
    return Solution(
        ascent.walk.weights,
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
    return Solution(ascent.walk.weights, Stop.MAX_CHANGE).delta_p(ascent.problem.graph)
