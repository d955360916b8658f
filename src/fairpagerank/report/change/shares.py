"""The table of shares. Of many groups it shows those furthest from their goal."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fairpagerank.metrics.change import Change
from fairpagerank.metrics.lists import Recommendations
from fairpagerank.metrics.standing import Standing
from fairpagerank.metrics.verdict import Verdict
from fairpagerank.model.graph import Floats
from fairpagerank.report.change.digits import Digits, count_text
from fairpagerank.report.sheet import Cell, Sheet

# Up to this many rows are all shown, in their own order.
_FEW = 20
_SHOWN_OF_MANY = 10


@dataclass(frozen=True, eq=False)
class ShareTable:
    standing: Standing
    change: Change | None = None  # None for an audit
    is_whole: bool = False  # every row, however many there are
    in_percent: bool = False

    @property
    def total(self) -> int:
        return self.standing.problem.named_count

    @property
    def is_cut(self) -> bool:
        return len(self.sets) < self.total

    def chosen(self, is_past: bool = False) -> str:
        """What sets the rows that it shows apart."""
        problem = self.standing.problem
        has_goal = ((problem.floors > 0) | (problem.caps < 1))[self.sets]
        if problem.has_goal_on_places:
            has_goal |= self._place_ranks()[self.sets] > 0
        if not has_goal.all():
            return "that have a goal or the largest shares"
        is_past = is_past or (self.change is not None and self.change.verdict.is_met)
        return f"that {'were' if is_past else 'are'} furthest from their goal"

    @cached_property
    def sets(self) -> list[int]:
        """The positions of the sets that it shows."""
        if self.total <= _FEW:
            return list(range(self.total))
        standing, problem = self.standing, self.standing.problem
        keys: list[np.ndarray] = [standing.shares, (problem.floors > 0) | (problem.caps < 1)]
        if self.change:
            # Those that miss their goal now, then those that missed it, then those that moved.
            now = Verdict(problem, self.change.shares[None]).distances[0]
            keys += [np.abs(self.change.shares - standing.shares) * keys[1]]
            keys += [standing.verdict.distances[0], now * (now > 1)]
        else:
            keys += [standing.verdict.distances[0]]
        if problem.has_goal_on_places:
            keys.append(self._place_ranks())
        order = np.lexsort([-1.0 * key[: self.total] for key in keys])
        return order[: None if self.is_whole else _SHOWN_OF_MANY].tolist()

    def _place_ranks(self) -> Floats:
        """3 for a group that misses its places, 2 if it did, 1 if it has a goal on any, else 0."""
        standing, ranks = self.standing, np.zeros(self.total)
        for top in standing.tops:
            ranks[np.flatnonzero(np.isfinite(standing.place_limits(top)).any(axis=0))] = 1
        if goal := standing.problem.lists:
            ranks[np.flatnonzero(goal.has_limit)] = 1
        for rank, stage in ((2, standing), (3, self.change or standing)):
            ranks[[miss.group for miss in stage.verdict.place_misses]] = rank
        return ranks

    @cached_property
    def names(self) -> list[str]:
        groups, node_of = self.standing.groups, self.standing.node_of
        return [str(groups[at]) if at < len(groups) else f"node {node_of(at)}" for at in self.sets]

    @cached_property
    def digits(self) -> Digits:
        problem = self.standing.problem
        columns = [self.standing.shares, problem.floors, problem.caps]
        columns += [self.change.shares] if self.change else []
        return Digits.to_show(np.ravel([each[self.sets] for each in columns]), self.in_percent)

    @cached_property
    def ranges(self) -> Floats:
        """Two optimisations a row, each only as exact as its digits."""
        return self.standing.ranges_of(self.sets, gap=0.3 * 10**-self.digits.decimals)

    @property
    def needs_ranges(self) -> bool:
        """They cost more than a solve, and matter to a change only if they may explain a miss."""
        if self.change:
            return self.change.shares_fell_short
        return not self.standing.is_only_on_places

    @property
    def lists(self) -> list[Recommendations]:
        """As they stand, and after any change."""
        return [self.standing.lists, *([self.change.lists] if self.change else [])]

    @property
    def list_digits(self) -> Digits:
        return Digits(in_percent=self.in_percent)

    @property
    def list_parts(self) -> list[str]:
        """Each group's part of the lists: `0.01`, `0.01 → 0.04`, and of a sample `0.04 ± 0.001`."""
        stages, digits = [each.found for each in self.lists], self.list_digits
        texts = [" → ".join(map(digits, row)) for row in np.transpose([f.parts for f in stages])]
        if not self.standing.lists.goal.is_sampled:
            return texts
        return [
            f"{text} ± {digits(each)}" for text, each in zip(texts, stages[-1].errors, strict=True)
        ]

    def sheet(self, with_ranges: bool, with_places: bool = False) -> Sheet:
        standing, problem = self.standing, self.standing.problem
        columns = {
            "group": self.names,
            "size": [count_text(standing.sizes[at]) for at in self.sets],
            "before" if self.change else "share": self._shares(standing.shares),
            "goal" if standing.has_limits else "target": [
                limits_text(problem.floors[at], problem.caps[at], self.digits) for at in self.sets
            ],
        }
        if self.change:
            columns["after"] = self._shares(self.change.shares)
        if self.change and any(self.change.binds):
            columns["binds"] = [self.change.binds[at] or "" for at in self.sets]
        if standing.is_only_on_places:
            del columns["goal"]
        for top in standing.tops * with_places:
            columns[f"in top {top:,}"] = self._of_groups(self._places(top))
        if problem.lists and with_places:
            columns[f"in lists of {problem.lists.size:,}"] = self._of_groups(self.list_parts)
        if with_ranges:
            columns["reachable"] = [" to ".join(map(self.digits, ends)) for ends in self.ranges]
        rows = [list(map(Cell, row)) for row in zip(*columns.values(), strict=True)]
        return Sheet(list(columns), rows)

    def _places(self, top: int) -> list[str]:
        """Each group's places among the `top` highest nodes: `3`, or `3 → 5` for a change."""
        stages = [self.standing.scores, *([self.change.scores] if self.change else [])]
        places = np.array([self.standing.places(scores, top) for scores in stages]).T
        return [" → ".join(map(count_text, each)) for each in places]

    def _of_groups(self, texts: list[str]) -> list[str]:
        return [texts[at] if at < len(texts) else "" for at in self.sets]

    def _shares(self, shares: Floats) -> list[str]:
        return [self.digits(shares[at]) for at in self.sets]


def limits_text(floor: float, cap: float, text: Callable[[float], str], whole: float = 1) -> str:
    """A cap of the `whole` or more is no cap."""
    if floor == cap:
        return text(cap)
    if floor > 0:
        return f"{text(floor)} to {text(cap)}" if cap < whole else f"≥ {text(floor)}"
    return f"≤ {text(cap)}" if cap < whole else "free"
