"""A user's graph with its goal: what an audit, a reweighting and a frontier all start from."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fairpagerank.metrics.lists import Recommendations
from fairpagerank.metrics.reach import Reach, reach_of
from fairpagerank.metrics.top import top_places
from fairpagerank.metrics.verdict import Verdict
from fairpagerank.model.features import Feature
from fairpagerank.model.graph import Floats
from fairpagerank.model.ids import Ids
from fairpagerank.model.problem import RELATIVE_TOLERANCE, Problem
from fairpagerank.solver.certificate.oracle import share_ranges
from fairpagerank.solver.pagerank.scores import original_scores

if TYPE_CHECKING:
    import pandas as pd

_MOST_MISSED = 1000


@dataclass(frozen=True, eq=False)
class Standing:
    """Its named sets are the groups of each layer, and then the nodes with a target."""

    problem: Problem  # the plain one
    options: dict[str, Any]  # as given
    files: dict[str, Path]  # the inputs, by role
    tolerance: float | None = None  # the user's own
    tops: tuple[int, ...] = ()  # each K for which the highest places are counted
    all_groups: bool = False  # whether a summary lists them all, however many there are
    account: dict[str, Any] = field(default_factory=dict)  # what was read
    titles: Ids | None = None  # what the groups' table calls each node; empty for one that it lacks

    @cached_property
    def scores(self) -> Floats:
        """Nodes × 1: PageRank as given."""
        return original_scores(self.problem)

    @cached_property
    def lists(self) -> Recommendations:
        """Users' lists in the graph as given. They are ranked only once they are asked for."""
        return Recommendations(self.problem)

    @cached_property
    def verdict(self) -> Verdict:
        misses = self.problem.place_misses(self.scores) + self.lists.misses
        return Verdict(self.problem, self.problem.shares(self.scores), self.tolerance, misses)

    @property
    def shares(self) -> Floats:
        return self.verdict.shares[0]

    @cached_property
    def reach(self) -> Reach:
        return reach_of(self.verdict)

    @cached_property
    def ranges(self) -> Floats:
        """Named sets × 2: the lowest and the highest share of each.

        Each costs two solves, so they are NaN for node targets that are too many.
        """
        problem = self.problem
        ranges = np.full((problem.named_count, 2), np.nan)
        ranges[: problem.individual_count] = share_ranges(problem, range(problem.individual_count))
        return ranges

    def ranges_of(self, sets: Sequence[int], gap: float) -> Floats:
        """Of these sets alone, and only to within `gap`, which costs far less."""
        if "ranges" in vars(self) and max(sets, default=0) < self.problem.individual_count:
            return self.ranges[list(sets)]
        return share_ranges(self.problem, sets, gap)

    @cached_property
    def groups(self) -> list[Hashable]:
        """Each group's name; with several layers, `layer:name`."""
        layers = self.problem.graph.layers
        if len(layers) == 1:
            return list(layers[0].groups)
        return [f"{layer.name}:{group}" for layer in layers for group in layer.groups]

    @cached_property
    def sizes(self) -> Floats:
        """One a named set. A node in several groups counts for a part in each."""
        singles = np.ones(self.problem.named_count - len(self.groups))
        return np.concatenate([*(layer.sizes for layer in self.problem.graph.layers), singles])

    @property
    def has_limits(self) -> bool:
        """Whether any named set has something other than an exact target."""
        return Feature.RANGES in self.problem.features

    @property
    def is_only_on_places(self) -> bool:
        """Whether the whole goal is on the top places or the lists, so that it has no loss."""
        problem = self.problem
        is_on_shares = (problem.floors > 0).any() or (problem.caps < 1).any()
        return problem.has_goal_on_places and not is_on_shares

    @property
    def max_score(self) -> float | None:
        return float(self.problem.caps[-1]) if Feature.MAX_SCORE in self.problem.features else None

    def node_of(self, position: int) -> Hashable:
        """The one member of a set that is not a group."""
        members = self.problem.members
        return self.problem.graph.nodes[members.indices[members.indptr[position]]]

    def node_name(self, node: int) -> str:
        """Its id, and beside it any title that the table of groups gives it."""
        title = "" if self.titles is None else self.titles[int(node)]
        return f"{self.problem.graph.nodes[int(node)]}{f' – {title}' * bool(title)}"

    def places(self, scores: Floats, top: int) -> Floats:
        """One a group: its places among the `top` highest nodes of its layer."""
        layers = self.problem.graph.layers
        return np.concatenate([top_places(layer, scores[:, 0], top) for layer in layers])

    def places_by_top(self, scores: Floats) -> list[Any]:
        """One a group: its places, or with several K a dict of them by K."""
        return self._by_top([self.places(scores, top) for top in self.tops])

    def place_limits(self, top: int) -> Floats:
        """(2, groups): the floor and the cap on each group's places at this K, infinite if none."""
        limits = np.repeat([[-np.inf], [np.inf]], len(self.groups), axis=1)
        for goal in self.problem.places:
            if goal.top == top:
                groups = goal.first_group + np.arange(len(goal.floors))
                limits[:, groups] = np.where(goal.floors > 0, goal.floors, -np.inf), goal.caps
        return limits

    def _by_top(self, counts: Sequence[Floats]) -> list[Any]:
        columns = [_plain(whole(each)) for each in counts]
        if len(columns) == 1:
            return columns[0]
        return [dict(zip(self.tops, row, strict=True)) for row in zip(*columns, strict=True)]

    def against_max_score(self, shares: Floats) -> dict[str, Any]:
        """The highest share of one node, and how many are at the maximum score, and over it."""
        cap, each = self.problem.caps[-1], shares[self.problem.named_count :]
        is_over = self.problem.violates(shares)[self.problem.named_count :]
        is_at = (each >= (1 - RELATIVE_TOLERANCE) * cap) & ~is_over
        return {"highest": float(each.max()), "at": int(is_at.sum()), "over": int(is_over.sum())}

    def missed(self, verdict: Verdict) -> list[dict[str, Any]]:
        """A record for each limit on a share that makes the goal fail, the worst first."""
        records = []
        for miss in [] if verdict.shares_are_met else verdict.worst_misses(_MOST_MISSED):
            is_group = miss.set < len(self.groups)
            name = self.groups[miss.set] if is_group else self.node_of(miss.set)
            limits = {"kind": verdict.kind(miss), "limit": float(miss.limit)}
            who = {"group" if is_group else "node": str(name)}
            records.append(who | limits | {"share": float(miss.share)})
        return records

    def by_group(self, values: Sequence[Any] | np.ndarray) -> dict[Hashable, Any]:
        count = len(self.groups)
        return dict(zip(self.groups, _plain(values[:count]), strict=True))

    @cached_property
    def index(self) -> "pd.Index":
        import pandas as pd

        nodes = pd.Index(np.asarray(self.problem.graph.nodes), name="node", tupleize_cols=False)
        return nodes.infer_objects()

    def series(self, values: Floats, name: str = "score") -> "pd.Series":
        import pandas as pd

        return pd.Series(values.ravel(), self.index.copy(), name=name)

    def summary(self, **more: Sequence[Any] | np.ndarray) -> dict[str, Any]:
        """The graph's size, and a record for each group and for each node with a target."""
        problem, graph = self.problem, self.problem.graph
        columns: dict[str, Any] = {
            "size": whole(self.sizes),
            "share_before": self.shares,
            "target": problem.targets,
        }
        if self.has_limits:
            columns |= {"floor": problem.floors, "cap": problem.caps}
        if self.tops:
            columns["top_before"] = self.places_by_top(self.scores)
        if problem.places:
            floors, caps = zip(*map(self.place_limits, self.tops), strict=True)
            columns |= {"top_floor": self._by_top(floors), "top_cap": self._by_top(caps)}
        if goal := problem.lists:
            columns |= self.lists.by_group("before")
            if goal.has_limit.any():
                columns |= {"list_floor": goal.floors, "list_cap": goal.caps}
        records: list[dict[str, Any]] = [{} for _ in range(problem.named_count)]
        for key, values in (columns | more).items():
            # A column of places ends with the groups.
            for record, value in zip(records, _plain(values[: len(records)]), strict=False):
                record[key] = value
        count = len(self.groups)
        summary = {
            "nodes": graph.node_count,
            "edges": graph.edge_count,
            "read": self.account,
            "groups": dict(zip(map(str, self.groups), records[:count], strict=True)),
        }
        if len(records) > count:
            singles = range(count, len(records))
            summary["node_targets"] = {str(self.node_of(at)): records[at] for at in singles}
        if problem.lists:
            summary["lists"] = self.lists.summary()
        if self.max_score is not None:
            before = self.against_max_score(self.shares)
            summary["max_score"] = {"cap": self.max_score, "before": before}
        return summary


def whole(values: Floats) -> list[float]:
    """Counts, as integers unless nodes are split or tied."""
    return [int(each) if each.is_integer() else each for each in values.tolist()]


def _plain(values: Sequence[Any] | np.ndarray) -> list[Any]:
    """Python's own numbers, with None where there is no target, floor or cap."""
    listed = values.tolist() if isinstance(values, np.ndarray) else values
    return [
        None if isinstance(each, float) and not math.isfinite(each) else each for each in listed
    ]
