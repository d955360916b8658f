"""What `suggest` returns."""

from collections.abc import Hashable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from fairpagerank.metrics.links import LINK_COLUMNS, Additions
from fairpagerank.read.options import Reading
from fairpagerank.report.links.text import summary_parts, summary_text
from fairpagerank.write.links import save_links, with_links

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Suggestion:
    """Links to add, best first, and what they achieve. Shares are those of converged PageRank.

    Attributes:
        met: Whether the graph with the links meets the goal.
        stop: Why the search stopped: `target-met`, `max-links`, or `stationary` if no link helps.
        loss_before: The mean squared distance of the shares from the goal, without the links.
        loss: The same, with them.
        shares_before: Each group's share of PageRank, without the links.
        shares: The same, with them.
        targets: Each group's exact target, or None if it has none.
        floors: The lowest share that each group may have, or None. An exact target counts as one.
        caps: Likewise the highest.
    """

    def __init__(self, found: Additions) -> None:
        self._found, standing, problem = found, found.standing, found.posed.problem
        self.met: bool = found.verdict.is_met
        self.stop: str = found.stop
        self.loss_before: float = standing.verdict.loss
        self.loss: float = found.verdict.loss
        self.shares_before: dict[Hashable, float] = standing.by_group(standing.shares)
        self.shares: dict[Hashable, float] = standing.by_group(found.shares)
        self.targets: dict[Hashable, float | None] = standing.by_group(problem.targets)
        self.floors: dict[Hashable, float | None] = standing.by_group(problem.floors)
        self.caps: dict[Hashable, float | None] = standing.by_group(problem.caps)

    @cached_property
    def links(self) -> "pd.DataFrame":
        """A DataFrame with the columns source, target, weight and gain."""
        import pandas as pd

        links, nodes = self._found.plan.links, self._found.posed.problem.graph.nodes
        columns = [nodes[links.sources], nodes[links.targets], links.weights, self._found.gains]
        return pd.DataFrame(dict(zip(LINK_COLUMNS, columns, strict=True))).infer_objects()

    @cached_property
    def scores(self) -> "pd.Series":
        """PageRank with the links, as a Series by node."""
        return self._found.standing.series(self._found.plan.scores)

    @property
    def reachable(self) -> bool | None:
        """True if the links meet the goal, False if no number of candidates can, and else None."""
        return self._found.is_reachable

    @property
    def share_max(self) -> dict[Hashable, float | None]:
        """Proven, for a group that starts under its floor: no candidates give it more."""
        return self._found.standing.by_group(self._found.ranges[:, 1])

    @property
    def share_min(self) -> dict[Hashable, float | None]:
        """Proven, for a group that starts over its cap: no candidates give it less."""
        return self._found.standing.by_group(self._found.ranges[:, 0])

    def apply(self, graph: Any) -> Any:
        """A copy of the graph, matrix or DataFrame, with the links. For a path, a DataFrame.

        `reweight` and the other calls take it with the options that `suggest` was given.
        """
        found = self._found
        reading = cast(Reading, found.standing.options)
        return with_links(graph, found.posed.problem.graph, found.plan.links, reading)

    def plot(self) -> "Figure":
        """The report's figure: the gain against the number of links."""
        from fairpagerank.report.links.page import gain_figure  # slow to import

        return gain_figure(self._found)

    def save(self, out: str | Path | None = None, *, report: str | Path | None = None) -> None:
        """Write the files that the flags of these names write: both of them, or neither."""
        given = {"out": out, "report": report}
        save_links(self._found, {role: Path(path) for role, path in given.items() if path})

    def summary(self) -> str:
        """What the command prints."""
        return summary_text(self._found)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return self._found.summary()

    def _repr_html_(self) -> str:
        from fairpagerank.report.templates import render  # slow to import

        return render("links_notebook.html", parts=summary_parts(self._found))

    def __repr__(self) -> str:
        count = len(self._found.plan.links)
        return f"Suggestion(links={count}, stop={self.stop!r}, shares={self.shares})"
