"""What `reweight` returns."""

from collections.abc import Hashable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import scipy.sparse as sp

from fairpagerank.api.findings import Findings
from fairpagerank.metrics.boosts import from_logs
from fairpagerank.metrics.change import Change
from fairpagerank.model.solution import Stop
from fairpagerank.read.options import Reading
from fairpagerank.write.copies import LibraryGraph, with_boosts, with_weights
from fairpagerank.write.outputs import save_outputs

if TYPE_CHECKING:
    import pandas as pd


class Result(Findings):
    """New weights, and what they achieve. Shares and scores are ordinary, converged PageRank.

    The losses are the method's own: the adapted loss for `least-change-adapted` and `adaptgd`.

    Attributes:
        method: The name of the method that found the weights.
        stop: Why the method stopped. Its `value` is a word such as `target-met`.
        met: Whether the new weights meet the goal.
        loss: The mean squared distance of the new shares from the goal.
        shares: Each group's share of PageRank under the new weights.
        targets: Each group's exact target, or None if it has none.
        floors: The lowest share that each group may have, or None. An exact target counts as one.
        caps: Likewise the highest.
    """

    def __init__(self, change: Change) -> None:
        super().__init__(change.standing, change)
        self._change: Change = change
        self.method: str = change.method
        self.stop: Stop = change.solution.stop
        self.met: bool = change.verdict.is_met
        self.loss: float = change.loss
        self.shares: dict[Hashable, float] = self._standing.by_group(change.shares)

    @property
    def delta_p(self) -> float:
        """Δ_P: the Frobenius norm of the change in the transition matrix, over that of the old."""
        return self._change.delta_p

    @property
    def loss_before(self) -> float:
        """The loss of the graph as given."""
        return self._change.loss_before

    @property
    def loss_bound(self) -> float | None:
        """Proven: no weights within the bounds have a lower loss. None if edges were added."""
        return self._change.loss_bound

    @property
    def divergence(self) -> float | None:
        """How far a walker's next step is from the old one, on average. None with added edges."""
        return self._change.effects.divergence

    @property
    def divergence_bound(self) -> float | None:
        """Boost only. Proven: no weights that move the shares as far have a lower divergence."""
        return self._change.solution.divergence_bound

    @property
    def rerouted(self) -> float:
        """The part of all steps that go elsewhere."""
        return self._change.effects.rerouted

    @property
    def edges_negligible(self) -> int:
        """How many edges fell under a millionth of their weight, but not to zero."""
        return self._change.effects.negligible_edges

    @property
    def largest_rise(self) -> float | None:
        """The largest factor by which a node's score rose, of those that had a score."""
        return self._change.effects.rise.factor

    @property
    def largest_fall(self) -> float | None:
        """The largest factor by which a node's score fell. None if one fell to 0."""
        return self._change.effects.fall.factor

    @property
    def score_moved(self) -> float:
        """The part of all PageRank that changed hands."""
        return self._change.effects.score_moved

    @property
    def binds(self) -> dict[Hashable, str]:
        """`floor` or `cap`, for each group whose limit holds the result back, or is not met."""
        sides = self._standing.by_group(self._change.binds)
        return {group: side for group, side in sides.items() if side}

    @property
    def top_after(self) -> dict[Hashable, Any] | None:
        """As `top_before`, under the new weights."""
        return self._places(self._change.scores)

    @property
    def list_after(self) -> dict[Hashable, float] | None:
        """As `list_before`, under the new weights."""
        return self._list_parts(self._change.lists)

    @cached_property
    def boosts(self) -> "pd.Series":
        """Each node's multiplier, in the order of `scores`, with the median 1.

        Raises InputError for a method without boosts, and under bounds or frozen nodes.
        """
        return self._standing.series(from_logs(self._change.log_boosts), "boost")

    @cached_property
    def matrix(self) -> sp.csr_array:
        """Transition probabilities, in the order of `scores.index`. A sink's row is zero."""
        return self._change.edges()[0].copy()

    @cached_property
    def edges(self) -> "pd.DataFrame":
        """A DataFrame with the columns source, target, weight_before and weight."""
        import pandas as pd

        (after, before), nodes = self._change.edges(), self.scores.index
        sources = np.repeat(np.arange(len(nodes)), np.diff(after.indptr))
        ends = {"source": nodes[sources], "target": nodes[after.indices]}
        return pd.DataFrame({**ends, "weight_before": before, "weight": after.data})

    @cached_property
    def scores(self) -> "pd.Series":
        """PageRank under the new weights, as a Series by node."""
        return self._standing.series(self._change.scores)

    def apply(
        self, graph: LibraryGraph, attribute: str = "weight", *, undirected: bool = False
    ) -> LibraryGraph:
        """A copy of the networkx or igraph graph, with the new weights as an edge attribute.

        The copy is directed, because the two directions of an edge get different probabilities.
        Boosts alone can keep a graph `undirected`: each weight is multiplied by both ends' boosts.
        """
        change, loaded = self._change, self._standing.problem.graph
        if undirected:
            reading = cast(Reading, self._standing.options)
            return with_boosts(graph, loaded, change.log_boosts, attribute, reading)
        return with_weights(graph, change.edges()[0], loaded.nodes, attribute)

    def save(
        self,
        out: str | Path | None = None,
        *,
        scores: str | Path | None = None,
        spread: str | Path | None = None,
        boosts: str | Path | None = None,
        lists: str | Path | None = None,
        report: str | Path | None = None,
    ) -> None:
        """Write the files that the flags of these names write: all of them, or none."""
        given = {"out": out, "scores": scores, "spread": spread, "boosts": boosts}
        given |= {"lists": lists, "report": report}
        save_outputs(self._change, {role: Path(path) for role, path in given.items() if path})

    def to_dict(self, ranges: bool = False) -> dict[str, Any]:
        """What `--json` prints; with `ranges`, also each group's lowest and highest share."""
        return self._change.summary(ranges)

    def __repr__(self) -> str:
        return (
            f"Result(method={self.method!r}, stop={self.stop.value!r}, loss={self.loss:.3g}, "
            f"delta_p={self.delta_p:.3g}, shares={self.shares})"
        )
