"""Goals on the top of the ranking: how many of the K highest places each group holds.

Only the nodes that have a group in the goal's layer are ranked. A node in several groups gives each
an equal part of its place, so a group's places need not be a whole number. Floors and caps are.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from fairpagerank.model.graph import Floats, Graph, Layer
from fairpagerank.model.options import TOP_LEAD
from fairpagerank.model.targets import limits_of, targets_by_layer
from fairpagerank.support.messages import InputError, option

# Scores closer than this, relatively, are tied: many are equal but for the solver's last digits.
SCORE_TIE = 1e-7
# Counts are rounded to this many decimals, so that 0.07 × 100 and 3 × ⅓ are whole numbers.
DECIMALS = 9


class PlaceMiss(NamedTuple):
    """A floor or a cap that does not hold, on a group's top places or on its part of the lists."""

    group: int  # its position among the groups of all layers, as in a problem's constraints
    top: int | None  # K, or None for the lists
    held: float  # places of the top K, or a part of the lists
    limit: float
    is_tie: bool = False  # whether the limit holds if a tie is broken the other way


@dataclass(frozen=True, eq=False)
class Places:
    """The goal on one layer's groups, at one K."""

    layer: Layer
    first_group: int  # the position of the layer's first group among the groups of all layers
    top: int  # K
    floors: Floats  # (groups,): whole numbers of places; 0 for none
    caps: Floats  # ∞ for none
    lead: float  # a node that must be in scores 1 + lead times as much as one that must be out

    def held(self, scores: Floats) -> tuple[Floats, Floats]:
        """Each group's fewest and most places, over all ways to break a tie for the last places."""
        last = np.partition(scores[self.layer.is_grouped], -self.top)[-self.top]
        is_tied = self.layer.is_grouped & (np.abs(scores - last) <= SCORE_TIE * last)
        is_above = self.layer.is_grouped & (scores > last) & ~is_tied
        nodes, groups, parts = self.layer.memberships()
        certain = np.bincount(groups, parts * is_above[nodes], len(self.floors))
        open_places = self.top - int(is_above.sum())
        # A group has the fewest when the tied nodes that are left out are those that count most.
        tied = most_places(self.layer, is_tied, int(is_tied.sum()))
        fewest = tied - most_places(self.layer, is_tied, int(is_tied.sum()) - open_places)
        most = most_places(self.layer, is_tied, open_places)
        return (certain + fewest).round(DECIMALS), (certain + most).round(DECIMALS)

    def misses(self, scores: Floats) -> list[PlaceMiss]:
        """The limits that fail at these scores, one a node. No tie may decide a place."""
        fewest, most = self.held(scores)
        under = [
            (at, fewest[at], self.floors[at], most[at] >= self.floors[at])
            for at in np.flatnonzero(fewest < self.floors)
        ]
        over = [
            (at, most[at], self.caps[at], fewest[at] <= self.caps[at])
            for at in np.flatnonzero(most > self.caps)
        ]
        return [
            PlaceMiss(self.first_group + int(at), self.top, float(held), float(limit), bool(is_tie))
            for at, held, limit, is_tie in under + over
        ]


def most_places(layer: Layer, is_candidate: np.ndarray, count: int) -> Floats:
    """For each group, the most places that `count` of the candidate nodes can give it."""
    nodes, groups, parts = layer.memberships()
    groups, parts = groups[is_candidate[nodes]], parts[is_candidate[nodes]]
    order = np.lexsort((-parts, groups))
    groups, parts = groups[order], parts[order]
    rank_in_group = np.arange(len(groups)) - np.searchsorted(groups, groups)
    places = np.bincount(groups, parts * (rank_in_group < count), len(layer.groups))
    return places.astype(float).round(DECIMALS)


def tops_in(top: Any) -> tuple[int, ...]:
    """The values of K in rising order, from a number, several, or text such as `10,100`."""
    if top is None:
        return ()
    if isinstance(top, str):
        values = [int(each) if each.strip().isdecimal() else each for each in top.split(",")]
    else:
        values = list(top) if isinstance(top, Iterable) else [top]
    if not (values and all(isinstance(each, Integral) and int(each) >= 1 for each in values)):
        raise InputError(
            f"{option('top')} must be a whole number of at least 1, or several, not {top!r}."
        )
    return tuple(sorted({int(each) for each in values}))


def places_goals(graph: Graph, top: Any, target: Any, lead: Any) -> tuple[Places, ...]:
    """One for each layer that the target names and each K. What cannot hold is refused here."""
    if target is None:
        if lead is not None:
            raise InputError(f"{option('top_lead')} needs a goal: give {option('top_target')}.")
        return ()
    if top is None:
        raise InputError(
            f"{option('top_target')} needs the number of places, as in {option('top', 100)}."
        )
    lead = TOP_LEAD if lead is None else lead
    if not (isinstance(lead, Real) and 0 <= float(lead) < np.inf):
        raise InputError(f"{option('top_lead')} must be a number of at least 0, not {lead!r}.")
    by_layer, goals, first_group = targets_by_layer(graph.layers, target), [], 0
    for layer in graph.layers:
        if layer.name in by_layer:
            floors, caps = _parts(layer, by_layer[layer.name], tops := tops_in(top))
            for limits in zip(tops, floors, caps, strict=True):
                goals.append(Places(layer, first_group, *limits, float(lead)))
        first_group += len(layer.groups)
    for goal in goals:
        _check(goal)
    return tuple(goal for goal in goals if goal.floors.any() or (goal.caps < goal.top).any())


def _parts(layer: Layer, target: Any, tops: Sequence[int]) -> tuple[Floats, Floats]:
    """Floors and caps as whole numbers of places, each of shape (tops, groups)."""
    limits = limits_of(layer, target, "top_target")
    floors, caps = (np.outer(tops, each).round(DECIMALS) for each in (limits.floors, limits.caps))
    if isinstance(target, str) and target in ("proportional", "equal"):
        return np.floor(floors), np.full_like(caps, np.inf)
    # An exact part that is not a whole number of places allows the whole number on either side.
    is_exact = limits.floors == limits.caps
    return (
        np.where(is_exact, np.floor(floors), np.ceil(floors)).clip(min=0),
        np.where(is_exact, np.ceil(caps), np.floor(caps)),
    )


def _check(goal: Places) -> None:
    layer, top, floors, caps = goal.layer, goal.top, goal.floors, goal.caps
    if top > (grouped := int(layer.is_grouped.sum())):
        raise InputError(
            f"The top {top:,} has more places than the {grouped:,} nodes that have a group. "
            f"Lower {option('top')}."
        )
    most = most_places(layer, layer.is_grouped, top)
    for name, floor, cap, reachable in zip(map(str, layer.groups), floors, caps, most, strict=True):
        if floor > reachable:
            raise InputError(
                f"{name!r} needs {floor:,.0f} of the top {top:,} places, but its members can fill "
                f"only {reachable:,.6g}. Lower its floor."
            )
        if floor > cap:
            raise InputError(
                f"In whole places of the top {top:,}, the floor of {name!r}, {floor:,.0f}, is "
                f"above its cap, {cap:,.0f}. Floors round up and caps down, so widen them."
            )
    if floors.sum() > top:
        raise InputError(
            f"The floors ask for {floors.sum():,.0f} of the top {top:,} places: "
            f"{_listed(layer, floors)}. Floors round up, so lower one."
        )
    if (room := np.minimum(caps, most)).sum().round(DECIMALS - 3) < top:
        raise InputError(
            f"Under their caps, the groups can fill only {room.sum():,.6g} of the top {top:,} "
            f"places: {_listed(layer, room)}. Raise or remove a cap."
        )


def _listed(layer: Layer, places: Floats, most: int = 8) -> str:
    largest = [at for at in np.argsort(-places, stable=True) if places[at] > 0]
    shown = [f"{str(layer.groups[at])!r} {places[at]:,.6g}" for at in largest[:most]]
    return ", ".join(shown + ["…"] * (len(largest) > most)) or "none"
