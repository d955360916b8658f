"""Boost for a goal on the top places: choose the nodes, and then solve for them.

The bound on the divergence is proven for the chosen nodes, and not over all choices. That a goal is
out of reach is never proven: the search only fails to meet it.
"""

from dataclasses import replace
from itertools import groupby

import numpy as np

from fairpagerank.methods.top_nodes import choose_cuts
from fairpagerank.model.graph import Floats
from fairpagerank.model.margins import relaxed_to
from fairpagerank.model.places import Places
from fairpagerank.model.problem import TOLERANCE, Problem
from fairpagerank.model.solution import Solution, Stop
from fairpagerank.solver.boost.ascent import DualAscent
from fairpagerank.solver.boost.places import PlacesSearch
from fairpagerank.solver.boost.thresholds import Cut, Ranking
from fairpagerank.solver.stopping import Outcome, proven_stop

# The most choices of nodes for the goal itself, and for each lesser goal.
_CHOICES, _LESSER_CHOICES = 12, 3
_NEVER = np.iinfo(np.int32).max


def meet_places(
    problem: Problem, start: Solution, tolerance: float | None, max_iterations: int
) -> Solution:
    """Add the goal on the top places to a solution for the shares.

    Args:
        problem: With `places`.
        start: Boost's solution for the shares alone. Its scores decide which nodes are highest.
        tolerance: The user's own, for the shares.
        max_iterations: The most steps for one choice of nodes.

    Returns:
        A solution that meets the places or, as `stationary`, as many of them as it can.
    """
    assert start.scores is not None
    if not problem.place_misses(start.scores):
        return start
    shares, scores = problem.shares(start.scores)[0], start.scores[:, 0]
    base = problem if problem.is_met(shares) else relaxed_to(problem, shares)
    if tolerance:
        base = replace(base, importance=base.importance * max(1, TOLERANCE / tolerance) ** 2)
    ascent = _search(base, scores, _CHOICES, max_iterations) or _closest(
        base, scores, max_iterations
    )
    if ascent is None:
        return replace(start, stop=Stop.STATIONARY)
    found, bound = ascent.walk.scores(), (start.loss_bound or 0.0) ** 0.5
    stop = proven_stop(problem, problem.shares(found), bound, tolerance, Outcome.STALLED)
    return replace(
        start,
        transitions=ascent.walk.transitions,
        stop=Stop.STATIONARY if problem.place_misses(found) else stop,
        scores=found,
        multipliers=ascent.multipliers[: len(problem.caps)],
        log_boosts=ascent.walk.log_boosts,
        divergence_bound=ascent.divergence_bound,
        details={"iterations": start.details["iterations"] + ascent.iterations},
    )


def _search(
    problem: Problem, scores: Floats, choices: int, max_iterations: int
) -> DualAscent | None:
    """A node that cannot be lifted so far gives way to the next. One that cannot fall stays in."""
    by_pool = {
        pool: list(goals)
        for pool, goals in groupby(
            sorted(problem.places, key=lambda goal: problem.pool_of[goal.first_group]),
            key=lambda goal: int(problem.pool_of[goal.first_group]),
        )
    }
    allowed_from, required_from = np.zeros(len(scores), np.intp), np.full(len(scores), _NEVER)
    for _ in range(choices):
        constrained, rankings, chosen = problem, [], []
        for pool, goals in by_pool.items():
            if (cuts := choose_cuts(goals, scores, allowed_from, required_from)) is None:
                return None
            if cuts:
                rankings.append(Ranking(constrained, pool, cuts, goals[0].lead, scores))
                constrained = rankings[-1].constrain(constrained)
                chosen.append(cuts)
        ascent = DualAscent(constrained, TOLERANCE, max_iterations)
        search = PlacesSearch(ascent, rankings)
        if search.run() is Outcome.REACHED:
            return ascent
        if not _pass_over(search, rankings, chosen, allowed_from, required_from):
            return None
    return None


def _pass_over(
    search: PlacesSearch,
    rankings: list[Ranking],
    chosen: list[list[Cut]],
    allowed_from: np.ndarray,
    required_from: np.ndarray,
) -> bool:
    """Rule out, in place, the nodes that could not be moved. False if there were none.

    A node that cannot rise drags the threshold down, until others cannot fall, and the reverse. The
    multipliers of the two sides balance, so the side with the largest one has the fewest to blame.
    """
    pulls = search.pulls
    if not (largest := max((np.abs(pulls[each.span]).max() for each in rankings), default=0)):
        return False
    for ranking, cuts in zip(rankings, chosen, strict=True):
        own = pulls[ranking.span]
        if np.abs(own).max() < largest:
            continue
        is_lift = own.max() == largest
        stuck = ranking.nodes[own > 0 if is_lift else own < 0]
        tops = [len(ranking.nodes) - len(cut.outside) for cut in cuts]
        if is_lift:
            for top, cut in zip(tops[::-1], cuts[::-1], strict=True):
                allowed_from[np.intersect1d(stuck, cut.inside)] = top + 1
        else:
            for top, cut in zip(tops, cuts, strict=True):
                required_from[np.intersect1d(stuck, cut.outside)] = top
    return True


def _closest(problem: Problem, scores: Floats, max_iterations: int) -> DualAscent | None:
    """Bisect between the places that the groups hold and the goal, for the most that can be met."""
    held = [goal.held(scores) for goal in problem.places]
    misses = [miss for goal in problem.places for miss in goal.misses(scores)]
    steps = int(np.ceil(max(abs(miss.limit - miss.held) for miss in misses)))
    best, met, failed = None, 0, steps
    while failed - met > 1:
        middle = (met + failed) // 2
        goals = [_lesser(*each, middle / steps) for each in zip(problem.places, held, strict=True)]
        lesser = replace(problem, places=tuple(goals))
        found = _search(lesser, scores, _LESSER_CHOICES, max_iterations)
        best, met, failed = (found, middle, failed) if found else (best, met, middle)
    return best


def _lesser(goal: Places, held: tuple[Floats, Floats], part: float) -> Places:
    """The goal that asks for this part of the places that are missing."""
    fewest, most = held
    caps = np.minimum(goal.caps, goal.top)
    lacking, excess = (goal.floors - fewest).clip(min=0), (most - caps).clip(min=0)
    return replace(
        goal,
        floors=np.floor((goal.floors - (1 - part) * lacking).round(9)),
        caps=np.ceil((caps + (1 - part) * excess).round(9)),
    )
