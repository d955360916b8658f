"""What an `Audit` and a `Result` have in common: the goal, and how they show themselves."""

from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fairpagerank.metrics.change import Change
from fairpagerank.metrics.lists import Recommendations
from fairpagerank.metrics.standing import Standing
from fairpagerank.model.graph import Floats
from fairpagerank.report.change.shares import ShareTable
from fairpagerank.report.change.text import Summary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Findings:
    def __init__(self, standing: Standing, change: Change | None = None) -> None:
        self._standing, self._shown = standing, change
        problem = standing.problem
        self.targets: dict[Hashable, float | None] = standing.by_group(problem.targets)
        self.floors: dict[Hashable, float | None] = standing.by_group(problem.floors)
        self.caps: dict[Hashable, float | None] = standing.by_group(problem.caps)

    @property
    def top_before(self) -> dict[Hashable, Any] | None:
        """With `top=K`: each group's places among the K highest nodes, in the graph as given.

        Nodes that tie for the last places share them, as do the groups of a node in several.
        With several K, each group has a dict of its places by K.
        """
        return self._places(self._standing.scores)

    @property
    def list_before(self) -> dict[Hashable, float] | None:
        """With `list_size=N`: each group's part of all users' lists, in the graph as given."""
        return self._list_parts(self._standing.lists)

    @cached_property
    def lists(self) -> "pd.DataFrame":
        """With `list_size=N`: every user's list, with the columns node, rank, item and score.

        A `Result` has them under the new weights. No sample is taken: all users are ranked.
        """
        import pandas as pd

        rows, nodes = (self._shown or self._standing).lists.rows(), self._standing.index
        return pd.DataFrame(rows | {key: nodes[rows[key]] for key in ("node", "item")})

    @property
    def at_max_score(self) -> int | None:
        """With `max_score`: how many nodes are within 1% of it, or over it."""
        standing = self._standing
        if standing.max_score is None:
            return None
        found = standing.against_max_score((self._shown or standing).shares)
        return found["at"] + found["over"]

    @property
    def missed(self) -> list[dict[str, Any]]:
        """The targets, floors and caps on shares that do not hold, the worst first, up to 1,000.

        Each has its `group` or `node`, its `share`, its `limit`, and the `kind` of that limit.
        """
        return self._standing.missed((self._shown or self._standing).verdict)

    def summary(self) -> str:
        """What the command prints."""
        return Summary.of(self._standing, self._shown).text()

    def plot(self) -> "Figure":
        """The report's main figure: each group's share, and any places and lists asked for."""
        from fairpagerank.report.change.figures import share_figure  # slow to import

        table = ShareTable(self._standing, self._shown, self._standing.all_groups, in_percent=True)
        return share_figure(table, table.needs_ranges)

    def _repr_html_(self) -> str:
        return Summary.of(self._standing, self._shown).html()

    def _list_parts(self, lists: Recommendations) -> dict[Hashable, float] | None:
        return self._standing.by_group(lists.found.parts) if lists.problem.lists else None

    def _places(self, scores: Floats) -> dict[Hashable, Any] | None:
        standing = self._standing
        return standing.by_group(standing.places_by_top(scores)) if standing.tops else None
