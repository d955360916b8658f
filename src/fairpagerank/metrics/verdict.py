"""How shares stand to the goal: whether it is met, which sets miss it, and which limits bind."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairpagerank.model.graph import Floats
from fairpagerank.model.places import PlaceMiss
from fairpagerank.model.problem import RELATIVE_TOLERANCE, TOLERANCE, Problem


class Miss(NamedTuple):
    set: int
    restart: int  # under the adapted loss, the group in which walks restart
    share: float
    limit: float  # the target, floor or cap that it misses


@dataclass(frozen=True, eq=False)
class Verdict:
    problem: Problem
    shares: Floats  # restarts × sets
    tolerance: float | None = None  # the user's own
    place_misses: Sequence[PlaceMiss] = ()  # of the goals on the top places and on the lists

    @property
    def is_met(self) -> bool:
        return self.shares_are_met and not self.place_misses

    @property
    def shares_are_met(self) -> bool:
        return self.problem.is_met(self.shares, self.tolerance)

    @property
    def loss(self) -> float:
        return self.problem.loss(self.shares)

    @cached_property
    def distances(self) -> Floats:
        """Restarts × sets: each miss over the largest that the default rule allows it alone."""
        nearest = self.problem.nearest(self.shares)
        return np.abs(self.shares - nearest) / self._allowed(nearest)

    @property
    def miss_count(self) -> int:
        """The sets that would each fail the goal, even if all others met it."""
        return int((self.distances.max(axis=0) > 1).sum())

    def worst_misses(self, most: int) -> list[Miss]:
        """If only their sum is too large, the largest of the small misses."""
        distances, nearest = self.distances.max(axis=0), self.problem.nearest(self.shares)
        count = min(most, self.miss_count or np.count_nonzero(distances))
        sets = np.argsort(-distances, stable=True)[:count]
        return [
            Miss(int(at), int(restart), self.shares[restart, at], nearest[restart, at])
            for at, restart in zip(sets, self.distances[:, sets].argmax(axis=0), strict=True)
        ]

    @property
    def at_floor(self) -> NDArray[np.bool_]:
        """One a set: whether its share is at its floor, as far as the rule can tell, or under."""
        floors = self.problem.floors
        return (floors > 0) & (self.shares[0] - floors <= self._allowed(floors))

    @property
    def at_cap(self) -> NDArray[np.bool_]:
        caps = self.problem.caps
        return (caps < 1) & (caps - self.shares[0] <= self._allowed(caps))

    def _allowed(self, limits: Floats) -> Floats:
        relative = np.where(limits > 0, RELATIVE_TOLERANCE * limits, np.inf)
        return np.minimum(relative, TOLERANCE / self.problem.scale)
