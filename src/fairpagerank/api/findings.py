"""What an `Audit` and a `Result` have in common: the goal, and how they show themselves."""

from collections.abc import Hashable
from typing import Any

from fairpagerank.metrics.change import Change
from fairpagerank.metrics.standing import Standing
from fairpagerank.model.graph import Floats
from fairpagerank.report.change.text import Summary


class Findings:
    def __init__(self, standing: Standing, change: Change | None = None) -> None:
        self._standing, self._shown = standing, change
        problem = standing.problem
        # By group, each None where the group has none. An exact target is also a floor and a cap.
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
    def at_max_score(self) -> int | None:
        """With `max_score`: how many nodes are within 1% of it, or over it."""
        standing = self._standing
        if standing.max_score is None:
            return None
        found = standing.against_max_score((self._shown or standing).shares)
        return found["at"] + found["over"]

    def summary(self) -> str:
        """What the command prints."""
        return Summary.of(self._standing, self._shown).text()

    def _repr_html_(self) -> str:
        return Summary.of(self._standing, self._shown).html()

    def _places(self, scores: Floats) -> dict[Hashable, Any] | None:
        standing = self._standing
        return standing.by_group(standing.places_by_top(scores)) if standing.tops else None
