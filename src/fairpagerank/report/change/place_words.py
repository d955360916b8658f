"""The goals on the top places and on users' lists in words, and how a graph stands to them."""

from collections.abc import Callable, Sequence

import numpy as np

from fairpagerank.metrics.change import Change
from fairpagerank.metrics.lists import Recommendations
from fairpagerank.metrics.standing import Standing
from fairpagerank.model.features import Feature
from fairpagerank.model.places import PlaceMiss
from fairpagerank.report.change.digits import (
    NAMED,
    count_text,
    counted,
    listed,
    percent,
    share_text,
)


def goal_clauses(standing: Standing, in_percent: bool) -> list[str]:
    clauses = []
    for top in standing.tops:
        floors, caps = standing.place_limits(top)
        limits = _limits(standing, floors, caps, count_text)
        clauses += [f"of the top {top:,} places, {limits}"] * bool(limits)
    if goal := standing.problem.lists:
        limits = _limits(standing, goal.floors, goal.caps, lambda at: share_text(at, in_percent))
        clauses += [f"of all users' lists of {goal.size:,}, {limits}"] * bool(limits)
    return clauses


def _limits(
    standing: Standing, floors: np.ndarray, caps: np.ndarray, text: Callable[[float], str]
) -> str:
    stated = np.flatnonzero((floors > 0) | np.isfinite(caps))
    clauses = []
    for at in stated[:NAMED]:
        sides = [f"at least {text(floors[at])}"] if floors[at] > 0 else []
        sides += [f"at most {text(caps[at])}"] if np.isfinite(caps[at]) else []
        amount = text(caps[at]) if floors[at] == caps[at] else " and ".join(sides)
        clauses.append(f"{_name(standing, at)} gets {amount}")
    return listed(clauses, len(stated))


def misses_text(standing: Standing, misses: Sequence[PlaceMiss], in_percent: bool) -> str:
    named = [_miss(standing, each, in_percent) for each in misses[:NAMED]]
    return f"{listed(named, len(misses), '; ')}."


def _miss(standing: Standing, miss: PlaceMiss, in_percent: bool) -> str:
    name, kind = _name(standing, miss.group), "floor" if miss.held < miss.limit else "cap"
    if miss.top is not None:
        tie = " if a tie goes the wrong way," * miss.is_tie
        held = f"{count_text(miss.held)} of the top {miss.top:,} places{tie}"
        return f"{name} has {held} for a {kind} of {count_text(miss.limit)}"
    goal = standing.lists.goal
    kind = "target" if goal.targets[miss.group] == miss.limit else kind
    return (
        f"{name} has {share_text(miss.held, in_percent, miss.limit)} of the lists for a {kind} of "
        f"{share_text(miss.limit, in_percent, miss.held)}"
    )


def sample_text(standing: Standing, is_searched: bool) -> str | None:
    """None if every user's list was measured."""
    goal = standing.problem.lists
    if goal is None or not goal.is_sampled:
        return None
    unseen = " that the search did not see" * (is_searched and bool(goal.has_limit.any()))
    return (
        f"The lists are measured on a sample of {len(goal.judged):,} of the {len(goal.users):,} "
        f"users{unseen}, and ± is one standard error."
    )


def lists_sentences(standing: Standing, change: Change | None) -> list[str]:
    """How many items the lists show, how much they changed, and who sees each group."""
    stages = [standing.lists, *([change.lists] if change else [])]
    goal, found = standing.lists.goal, standing.lists.summary(change.lists if change else None)
    shown = " → ".join(f"{len(each.shown):,}" for each in stages)
    sentences = [
        sample_text(standing, change is not None),
        f"{counted(len(goal.judged), 'list')} of {goal.size:,} show {shown} different items.",
    ]
    if change:
        sentences.append(
            f"{percent(found['users_changed'])} of the lists changed. On average "
            f"{percent(found['changed'])} of a list is new, and at most "
            f"{percent(found['changed_most'])}."
        )
    for at in notable_groups(stages):
        parts = " → ".join(percent(each.found.parts[at]) for each in stages)
        reached = " → ".join(percent(each.users_reached[at]) for each in stages)
        median = " → ".join(count_text(each.median_places[at]) for each in stages)
        sentences.append(
            f"{_name(standing, at)} has {parts} of all places, is in {reached} of the lists, and "
            f"has {median} in the median list."
        )
    return [each for each in sentences if each]


def notable_groups(stages: Sequence[Recommendations]) -> list[int]:
    """A few of those with a goal. Without one, those that gained most, or that have least."""
    goal, first, last = stages[0].goal, stages[0].found.parts, stages[-1].found.parts
    if goal.has_limit.any():
        lack = np.abs(first - first.clip(goal.floors, goal.caps))
        return [at for at in np.argsort(-lack, stable=True).tolist() if goal.has_limit[at]][:NAMED]
    return np.lexsort((last, first - last))[: np.clip(len(last) - 1, 1, NAMED)].tolist()


def proof_text(change: Change) -> str | None:
    """What the bound on the divergence covers, for a goal on places or lists."""
    features = change.posed.features
    if not (change.posed.has_goal_on_places and change.solution.divergence_bound):
        return None
    covered = ["the nodes that were chosen for the top"] * (Feature.PLACES in features)
    covered += ["these shares"] * (Feature.LISTS in features)
    measured = " The lists are only measured." * (Feature.LISTS in features)
    return f"The bound is for {' and '.join(covered)}; others might need less change.{measured}"


def _name(standing: Standing, group: int) -> str:
    return repr(str(standing.groups[group]))
