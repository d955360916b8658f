"""Least change for a goal with floors or caps, each of which must hold exactly.

The continuation ends within a radius of its aim. So it is given limits that lie a margin inside the
real ones, with an importance at which that radius is no more than any one margin.

If its progress is slow, boost settles what can be reached, since that problem is convex. Limits
that boost's weights violate are then relaxed to where those weights are, and the rest still hold.
"""

from dataclasses import replace

import numpy as np

from fairpagerank.methods.boost import reach_goal
from fairpagerank.methods.rules import with_small_targets_seen
from fairpagerank.model.graph import Floats
from fairpagerank.model.margins import PART_OF_TOLERANCE, inside, relaxed_to, widest_margins
from fairpagerank.model.problem import RELATIVE_TOLERANCE, SHARE_ERROR, TOLERANCE, Problem
from fairpagerank.solver.boost.ascent import DualAscent
from fairpagerank.solver.least_change.continuation import Continuation, Request
from fairpagerank.solver.stopping import MAX_ITERATIONS, OPTIMAL, Outcome, proven_stop
from fairpagerank.support.messages import notes

# A margin is at most this part of its limit, and at most this much.
_WIDEST_MARGIN, _MOST_MARGIN = RELATIVE_TOLERANCE / 10, TOLERANCE / 4


def meet_limits(problem: Problem, max_iterations: int) -> tuple[list[Continuation], float, Outcome]:
    """Seek the least change that meets the goal, or as much of it as can be met.

    Returns:
        The continuations that were run, of which the last holds the result; a proven bound on the
        distance; and how the last search ended.
    """
    margins = np.minimum(widest_margins(problem, _WIDEST_MARGIN), _MOST_MARGIN)
    paths = [Continuation(_aim(problem, margins), TOLERANCE, max_iterations)]
    if problem.is_met(paths[0].converged().shares):
        return paths, 0.0, Outcome.REACHED
    outcome = paths[0].advance(Request(TOLERANCE, ends_when_slow=True))
    is_users_limit = outcome is Outcome.EXHAUSTED and max_iterations < MAX_ITERATIONS
    if is_users_limit or problem.is_met(paths[0].converged().shares):
        return paths, 0.0, outcome

    ascent = DualAscent(problem, PART_OF_TOLERANCE * TOLERANCE, MAX_ITERATIONS)
    is_settled = reach_goal(ascent).stop in OPTIMAL
    witness, bound = ascent.shares(), ascent.certificate.bound
    relaxed = problem if problem.is_met(witness) else relaxed_to(problem, witness)
    outcome = Outcome.REACHED if is_settled else Outcome.STALLED

    def is_finished(path: Continuation) -> bool:
        shares = path.converged().shares
        is_optimal = proven_stop(problem, shares, bound, None, outcome) in OPTIMAL
        return relaxed.is_met(shares) and (is_optimal or not is_settled)

    if relaxed is problem:
        paths[0].advance(Request(TOLERANCE))
        if is_finished(paths[0]):
            return paths, bound, outcome
    # The usual margins may not fit inside what is reachable, but the witness's slack does. Try that
    # on the relaxed limits alone, and then on all.
    margins = np.minimum(widest_margins(relaxed, _WIDEST_MARGIN), _MOST_MARGIN)
    slack = np.minimum(witness - relaxed.floors, relaxed.caps - witness).clip(0, margins)
    is_violated = (relaxed.floors != problem.floors) | (relaxed.caps != problem.caps)
    attempts = [] if relaxed is problem else [np.where(is_violated, slack, margins)]
    for margins in [*attempts, slack]:
        paths.append(Continuation(_aim(relaxed, margins), TOLERANCE, max_iterations))
        paths[-1].advance(Request(TOLERANCE))
        if is_finished(paths[-1]):
            return paths, bound, outcome
    # Boost's weights meet more of the goal than any that were found here.
    notes.warning("Least change did not converge on this goal, so these are boost's weights.")
    paths[-1].move_to(ascent.walk.weights.copy())
    return paths, bound, outcome


def _aim(problem: Problem, margins: Floats) -> Problem:
    """A problem whose weights meet this one's goal if they are within the tolerance of its own."""
    is_exact = problem.floors == problem.caps
    for_limits = (TOLERANCE / np.maximum(margins, SHARE_ERROR)) ** 2
    is_free = (problem.floors <= 0) & (problem.caps >= 1)
    for_targets = with_small_targets_seen(problem).importance
    importance = np.where(is_exact | is_free, for_targets, for_limits)
    return replace(inside(problem, margins), importance=importance)
