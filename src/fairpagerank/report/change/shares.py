"""The table of shares. Of many groups it shows those furthest from their goal."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fairpagerank.metrics.change import Change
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

    @property
    def chosen(self) -> str:
        """What sets the rows that it shows apart."""
        is_past = self.change is not None and self.change.verdict.is_met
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
        order = np.lexsort([-1.0 * key[: self.total] for key in keys])
        return order[: None if self.is_whole else _SHOWN_OF_MANY].tolist()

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

    def sheet(self, with_ranges: bool, tops: Sequence[int] = ()) -> Sheet:
        standing, problem = self.standing, self.standing.problem
        columns = {
            "group": self.names,
            "size": [count_text(standing.sizes[at]) for at in self.sets],
            "before" if self.change else "share": self._shares(standing.shares),
            "goal" if standing.has_limits else "target": [
                self._goal(problem.floors[at], problem.caps[at]) for at in self.sets
            ],
        }
        if self.change:
            columns["after"] = self._shares(self.change.shares)
        if self.change and any(self.change.binds):
            columns["binds"] = [self.change.binds[at] or "" for at in self.sets]
        for top in tops:
            columns[f"in top {top:,}"] = self._places(top)
        if with_ranges:
            columns["reachable"] = [" to ".join(map(self.digits, ends)) for ends in self.ranges]
        rows = [list(map(Cell, row)) for row in zip(*columns.values(), strict=True)]
        return Sheet(list(columns), rows)

    def _places(self, top: int) -> list[str]:
        """Each row's places among the `top` highest nodes: `3`, or `3 → 5` for a change."""
        stages = [self.standing.scores, *([self.change.scores] if self.change else [])]
        places = np.array([self.standing.places(scores, top) for scores in stages]).T
        return [
            " → ".join(map(count_text, places[at])) if at < len(places) else "" for at in self.sets
        ]

    def _shares(self, shares: Floats) -> list[str]:
        return [self.digits(shares[at]) for at in self.sets]

    def _goal(self, floor: float, cap: float) -> str:
        if floor == cap:
            return self.digits(cap)
        if floor > 0:
            return (
                f"{self.digits(floor)} to {self.digits(cap)}"
                if cap < 1
                else f"≥ {self.digits(floor)}"
            )
        return f"≤ {self.digits(cap)}" if cap < 1 else "free"
