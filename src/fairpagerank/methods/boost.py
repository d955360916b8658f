"""Boost under each stopping rule. `solver/boost` has the mathematics.

Dual ascent needs a reachable goal. For one out of reach, this finds the best distance first, and
then the least divergence just above it.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from fairpagerank.kernels.threads import serial_blas
from fairpagerank.methods.list_search import meet_lists
from fairpagerank.methods.places import meet_places
from fairpagerank.methods.rules import (
    at_max_loss,
    check_rules,
    extended,
    frontier_parts,
    wants_limits_held,
)
from fairpagerank.model.features import Feature
from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import TOLERANCE, Problem
from fairpagerank.model.solution import Solution, Stop
from fairpagerank.solver.boost.ascent import DualAscent
from fairpagerank.solver.boost.goal import meet_goal
from fairpagerank.solver.stopping import (
    FINEST,
    MAX_ITERATIONS,
    UNFINISHED,
    Outcome,
    proven_stop,
)
from fairpagerank.support.messages import InputError, option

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
    if problem.has_goal_on_places and not (max_loss is None and max_change is None):
        raise InputError(
            f"A goal on the top places or the lists has no loss to trade for change. Leave out "
            f"{option('max_loss')} and {option('max_change')}."
        )
    simpler = partial(solve, tolerance=tolerance, max_iterations=max_iterations)
    if Feature.LISTS in problem.features:
        return meet_lists(problem, simpler)
    if problem.places:
        return meet_places(problem, simpler(replace(problem, places=())), tolerance, max_iterations)
    ascent = DualAscent(problem, TOLERANCE if tolerance is None else tolerance, max_iterations)
    if max_loss is not None:
        is_held = wants_limits_held(problem, max_loss)
        found = reach_goal(ascent) if is_held else _reach_loss(ascent, max_loss)
        return at_max_loss(problem, found, max_loss)
    best = reach_goal(ascent) if tolerance is None else _reach_best(ascent)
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


def reach_goal(ascent: DualAscent) -> Solution:
    """The default rule: the goal itself, or else as much of it as can be met."""
    problem = ascent.problem
    # Exact targets have no side to keep to, so any weights within the tolerance of the bound will
    # do. Those of least divergence are found with a radius.
    outcome = meet_goal(ascent, only_bound=not problem.has_inequalities)
    if outcome is Outcome.REACHED or _is_users_limit(ascent, outcome):
        return _solution(ascent, outcome, None)
    bound = ascent.certificate.bound
    is_far = ascent.certificate.is_tight and bound >= TOLERANCE
    is_radius_better = is_far and not problem.has_inequalities
    has_penalty_failed = ascent.distance() > bound + ascent.tolerance
    if is_radius_better or has_penalty_failed:
        return _reach_bound(ascent, outcome, None)
    return _solution(ascent, outcome, None)


def _reach_best(ascent: DualAscent) -> Solution:
    """√loss ≤ √(best loss) + tolerance. The best loss is most often 0, so try that first."""
    outcome = ascent.advance(ascent.tolerance)
    if outcome is Outcome.REACHED or _is_users_limit(ascent, outcome):
        return _solution(ascent, outcome, ascent.tolerance)
    return _reach_bound(ascent, _find_bound(ascent), ascent.tolerance)


def _is_users_limit(ascent: DualAscent, outcome: Outcome) -> bool:
    """A limit under the default asks for a quick end, so no second search follows."""
    return outcome is Outcome.EXHAUSTED and ascent.max_iterations < MAX_ITERATIONS


def _find_bound(ascent: DualAscent) -> Outcome:
    """Tighten the certificate. Among many constraints that needs the nearest weights themselves."""
    ascent.certificate.tighten(ascent.direction)
    if ascent.certificate.is_tight:
        return Outcome.OUT_OF_REACH
    ascent.restart()
    return meet_goal(ascent, only_bound=True)


def _reach_bound(ascent: DualAscent, so_far: Outcome, tolerance: float | None) -> Solution:
    """The least divergence within the tolerance of the certificate's bound.

    If that search fails, the ascent's present point stands, with the outcome `so_far`.
    """
    certificate = ascent.certificate
    certificate.tighten(ascent.direction)
    kept, kept_distance = (ascent.multipliers, ascent.walk.log_boosts), ascent.distance()
    is_unproven = kept_distance > certificate.bound + ascent.tolerance
    if is_unproven and not certificate.is_tight and certificate.is_convex:
        # Among many constraints the first effort is brief, and its bound may be far too low.
        certificate.tighten_fully(ascent.walk.transitions)
    radius = certificate.bound + ascent.tolerance
    if certificate.is_tight or kept_distance <= radius:
        ascent.restart()
        outcome = ascent.advance(radius)
        if outcome is Outcome.REACHED or ascent.distance() < kept_distance:
            return _solution(ascent, outcome, tolerance)
        ascent.move_to(*kept)
    return _solution(ascent, Outcome.STALLED if so_far not in UNFINISHED else so_far, tolerance)


def _reach_loss(ascent: DualAscent, max_loss: float) -> Solution:
    certificate = ascent.certificate
    outcome = ascent.advance(max(max_loss**0.5, FINEST))
    if outcome in (Outcome.OUT_OF_REACH, Outcome.STALLED):
        _find_bound(ascent)
        if certificate.bound**2 <= max_loss:
            ascent.restart()
            outcome = ascent.advance(max(max_loss**0.5, certificate.bound + FINEST))
    return _solution(ascent, outcome, None)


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
    return replace(_solution(ascent, Outcome.OVER_BUDGET, None), loss_bound=best.loss_bound)


def _solution(ascent: DualAscent, outcome: Outcome, tolerance: float | None) -> Solution:
    bound = ascent.certificate.bound
    stop = proven_stop(ascent.problem, ascent.shares(), bound, tolerance, outcome)
    return Solution(
        ascent.walk.transitions,
        stop,
        loss_bound=ascent.certificate.bound**2,
        scores=ascent.walk.scores(),
        multipliers=ascent.multipliers,
        log_boosts=ascent.walk.log_boosts,
        divergence_bound=ascent.prove(None) if outcome in UNFINISHED else ascent.divergence_bound,
        details={"iterations": float(ascent.iterations)},
    )


def _shares(problem: Problem, solution: Solution) -> Floats:
    assert solution.scores is not None
    return problem.shares(solution.scores)[0]


def _distance(problem: Problem, solution: Solution) -> float:
    return problem.loss(_shares(problem, solution)) ** 0.5


def _change(ascent: DualAscent) -> float:
    return Solution(ascent.walk.transitions, Stop.MAX_CHANGE).delta_p(ascent.problem.graph)
