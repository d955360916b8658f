"""What `audit` returns."""

from collections.abc import Hashable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fairpagerank.api.findings import Findings
from fairpagerank.metrics.standing import Standing
from fairpagerank.write.outputs import save_audit

if TYPE_CHECKING:
    import pandas as pd


class Audit(Findings):
    """A graph's shares as they are, and what any weights within the bounds could make of them.

    Attributes:
        met: Whether the graph as given meets the goal.
        loss: The mean squared distance of its shares from the goal.
        shares: Each group's share of PageRank.
        targets: Each group's exact target, or None if it has none.
        floors: The lowest share that each group may have, or None. An exact target counts as one.
        caps: Likewise the highest.
    """

    def __init__(self, standing: Standing) -> None:
        super().__init__(standing)
        self.met: bool = standing.verdict.is_met
        self.loss: float = standing.verdict.loss
        self.shares: dict[Hashable, float] = standing.by_group(standing.shares)

    @property
    def reachable(self) -> bool | None:
        """True if weights were found that meet the goal, False if none can, and else None."""
        return self._standing.reach.is_reachable

    @property
    def loss_bound(self) -> float:
        """Proven: no weights within the bounds have a lower loss."""
        return self._standing.reach.loss_bound

    @property
    def ranges(self) -> dict[Hashable, tuple[float, float]]:
        """Each group's lowest and highest share. They cannot all be reached at once."""
        return self._standing.by_group(list(map(tuple, self._standing.ranges.tolist())))

    @property
    def scores(self) -> "pd.Series":
        """PageRank, as a Series by node."""
        return self._standing.series(self._standing.scores)

    def save(self, report: str | Path | None = None, *, lists: str | Path | None = None) -> None:
        """Write the files that the flags of these names write: all of them, or none."""
        given = {"lists": lists, "report": report}
        save_audit(self._standing, {role: Path(path) for role, path in given.items() if path})

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        lowest, highest = self._standing.ranges.T
        return self._standing.summary(share_min=lowest, share_max=highest) | {
            "method": None,
            "met": self.met,
            "missed": self.missed,
            "reachable": self.reachable,
            "loss_before": self.loss,
            "loss": self.loss,
            "loss_bound": self.loss_bound,
        }

    def __repr__(self) -> str:
        return (
            f"Audit(loss={self.loss:.3g}, loss_bound={self.loss_bound:.3g}, shares={self.shares})"
        )
