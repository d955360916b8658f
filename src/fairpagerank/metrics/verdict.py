"""How shares stand to the goal: whether it is met, which sets miss it, and which limits bind."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.places import PlaceMiss
from fairpagerank.model.problem import Problem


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
        return np.abs(self.shares - nearest) / self.problem.allowed_error(self.shares)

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

    def kind(self, miss: Miss) -> str:
        """The kind of limit that is missed, as outputs name it."""
        if miss.set >= self.problem.named_count:
            return "max_score"
        if self.problem.floors[miss.set] == self.problem.caps[miss.set]:
            return "target"
        return "floor" if miss.share < miss.limit else "cap"

    def binding(self, multipliers: Floats | None) -> Floats:
        """(constraints,): 1 where a floor binds or is violated, −1 for such a cap, and else 0.

        A limit binds if it has a Lagrange multiplier. For a method without any, it is taken to if
        its share is as near to it as an exact target would have to be.
        """
        problem, shares = self.problem, self.shares[0]
        if multipliers is None:
            at_floor, at_cap = (
                ~replace(problem, floors=limits, caps=limits).violates(shares)
                for limits in (problem.floors.clip(0, 1), problem.caps.clip(0, 1))
            )
            multipliers = 1.0 * (at_floor & (problem.floors > 0)) - (at_cap & (problem.caps < 1))
        sides = np.where(problem.violates(shares), problem.residual(shares), multipliers)
        return np.sign(sides) * (problem.floors < problem.caps)
