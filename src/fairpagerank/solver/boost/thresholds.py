"""Goals on the top places, as floors and caps on single nodes around a threshold that moves.

Once the nodes of a top K are chosen, they hold it if for some threshold τ

    p̂_i ≥ (1 + lead) · τ   for each node that must be in
    p̂_j ≤ τ                for each node that must be out

These are ordinary constraints, and linear in τ too, so the problem stays convex with τ as one more
variable. Write each limit as c_k τ. The Lagrangian is least in τ where Σ_k λ_k c_k = 0: the floors'
multipliers balance the caps'. So each step of the ascent also moves τ towards that balance. With
balanced multipliers τ drops out of the rewards, and the bound on the divergence holds for every τ.

Several K have a threshold each. A node has the floor of the smallest K that it must be in, and the
cap of the largest that it must be out of.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import Problem
from fairpagerank.solver.boost.preconditioner import loop_factors

# Bisection steps for a threshold, on a logarithmic scale.
_BISECTIONS = 30
# The first thresholds are sought within this factor of the scores that they separate.
_FIRST_RANGE = 1e6
# Nodes that are moved to a threshold would tie there. So their limits are graded, in their earlier
# order, over this part of their typical move, and at least this far apart.
_GRADING, _LEAST_GRADE = 2e-3, 2e-6
# Each threshold is at least this factor above the highest floor of the next, to leave margins room.
_ROOM = 1.01


class Cut(NamedTuple):
    """The choice of nodes for one K. Both are positions in the graph, the highest score first."""

    inside: NDArray[np.intp]  # must be above the threshold
    outside: NDArray[np.intp]  # must be below it


@dataclass(frozen=True, eq=False)
class _Side:
    """The floors, or the caps, that one threshold sets."""

    constraints: NDArray[np.intp]  # positions among the ranking's own, the nearest to τ first
    factors: Floats  # c
    sign: int  # of their multipliers


class Ranking:
    """The thresholds of one pool's ranking, with one constraint for each of its nodes.

    Args:
        problem: The one that `constrain` will extend.
        pool: The position of the ranked nodes in `problem.pools`.
        cuts: One for each K, rising.
        lead: By what part of its score a node inside leads one outside.
        scores: (nodes,): PageRank as it is now.
    """

    def __init__(
        self, problem: Problem, pool: int, cuts: Sequence[Cut], lead: float, scores: Floats
    ) -> None:
        self.nodes, self._pool = np.flatnonzero(problem.pools[pool]), pool
        self._lead = max(lead, _LEAST_GRADE)
        # The dual's curvature in each node's multiplier is about this multiple of its share.
        self._curvatures = problem.damping**2 * loop_factors(problem, self.nodes)
        self.span = slice(len(problem.caps), len(problem.caps) + len(self.nodes))
        self._sides = []
        for at, cut in enumerate(cuts):
            inside, outside = cut.inside[::-1], cut.outside
            if at:
                inside = inside[~np.isin(inside, np.concatenate([c.inside for c in cuts[:at]]))]
            if at + 1 < len(cuts):
                outside = outside[~np.isin(outside, cuts[at + 1].outside)]
            floors, caps = (np.searchsorted(self.nodes, each) for each in (inside, outside))
            self._sides.append(
                (
                    _Side(floors, np.full(len(floors), 1 + self._lead), 1),
                    _Side(caps, np.ones(len(caps)), -1),
                )
            )
        shares = scores[self.nodes] / scores[self.nodes].sum()
        last = [scores[cut.outside[0]] / scores[self.nodes].sum() for cut in cuts]
        self.thresholds = np.maximum(last, 1 / len(shares) / _FIRST_RANGE)
        self.thresholds = self.balanced(np.zeros(len(shares)), shares, _FIRST_RANGE)
        self._grade(shares)
        self.thresholds = self.balanced(np.zeros(len(shares)), shares, 2.0)

    def constrain(self, problem: Problem) -> Problem:
        """The problem with this ranking's constraints appended, at the present thresholds."""
        count = len(self.nodes)
        entries = (np.ones(count), self.nodes, np.arange(count + 1))
        members = sp.csr_array(entries, shape=(count, problem.graph.node_count))
        added = {"pool_of": self._pool, "targets": np.nan, "floors": -np.inf, "caps": np.inf}
        longer: dict[str, Any] = {
            name: np.append(getattr(problem, name), np.full(count, value))
            for name, value in (added | {"importance": 1.0}).items()
        }
        members = sp.vstack([problem.members, members], format="csr")
        return self.with_thresholds(replace(problem, members=members, **longer))

    def with_thresholds(self, problem: Problem) -> Problem:
        """A problem from `constrain`, with its limits at the present thresholds."""
        floors, caps = problem.floors.copy(), problem.caps.copy()
        for threshold, sides in zip(self.thresholds, self._sides, strict=True):
            for limits, side in zip((floors, caps), sides, strict=True):
                limits[self.span][side.constraints] = side.factors * threshold
        return replace(problem, floors=floors, caps=caps)

    def balanced(self, multipliers: Floats, shares: Floats, factor: float) -> Floats:
        """The thresholds, within `factor` of the present ones, at which a step would balance.

        Thresholds that would cross are tied together, and balanced as one (pool adjacent
        violators). Both arrays have one entry for each of this ranking's nodes.
        """
        highest = max(floors.factors.max(initial=1) for floors, _ in self._sides)
        lowest = min(caps.factors.min(initial=1) for _, caps in self._sides)
        spacing = (_ROOM * highest / lowest) ** -np.arange(len(self._sides), dtype=float)
        runs: list[tuple[int, float]] = []  # each one's first cut, and its threshold / spacing
        for end in range(1, len(spacing) + 1):
            start = end - 1
            while True:
                level = self._balance(range(start, end), spacing, multipliers, shares, factor)
                if not runs or level <= runs[-1][1]:
                    break
                start = runs.pop()[0]
            runs.append((start, level))
        starts, levels = zip(*runs, strict=True)
        return spacing * np.repeat(levels, np.diff([*starts, len(spacing)]))

    def imbalance(self, multipliers: Floats) -> Floats:
        """Σ λ_k c_k for each threshold: the derivative of the divergence in it."""
        return np.array([sum(_pull(side, multipliers) for side in each) for each in self._sides])

    def for_proof(self, multipliers: Floats) -> Floats:
        """The multipliers, rescaled to balance exactly under limits that are not graded."""
        result = np.zeros_like(multipliers)
        for sides in self._sides:
            own = [_own(side, multipliers) for side in sides]
            up, down = (1 + self._lead) * own[0].sum(), -own[1].sum()
            if up and down:
                result[sides[0].constraints] += own[0] * (down / up) ** 0.5
                result[sides[1].constraints] += own[1] * (up / down) ** 0.5
        return result

    def is_in_order(self, multipliers: Floats, shares: Floats) -> bool:
        """Whether the nodes that are held at a threshold stand in their earlier order."""
        for sides in self._sides:
            for side in sides:
                is_held = _own(side, multipliers) != 0
                held, factors = shares[side.constraints[is_held]], side.factors[is_held]
                is_apart = side.sign * np.diff(held) > _LEAST_GRADE / 4 * held[1:]
                if not is_apart[np.diff(factors) != 0].all():
                    return False
        return True

    def _balance(
        self, cuts: range, spacing: Floats, multipliers: Floats, shares: Floats, factor: float
    ) -> float:
        """The common level of these cuts at which Σ λ_k c_k = 0 after a diagonal Newton step."""
        level = float(np.mean(self.thresholds[cuts] / spacing[cuts]))
        columns = []
        for at in cuts:
            for side in self._sides[at]:
                own, now = _own(side, multipliers), shares[side.constraints]
                factors = side.factors * spacing[at]
                furthest = factors * level * factor**side.sign
                matters = (own != 0) | (side.sign * (furthest - now) > 0)
                curvatures = self._curvatures[side.constraints[matters]]
                signs = np.full(len(curvatures), side.sign)
                columns.append([own[matters], now[matters], factors[matters], curvatures, signs])
        own, now, factors, curvatures, signs = np.concatenate(columns, axis=1)

        def imbalance(level: float) -> float:
            limits = factors * level
            stepped = own + (limits - now) / (curvatures * (limits + np.abs(now)) / 2)
            return float(factors @ (stepped * (signs * stepped > 0)))

        if not (at_level := imbalance(level)):
            return level
        near, far = level, level / factor if at_level > 0 else level * factor
        for _ in range(_BISECTIONS):
            middle = (near * far) ** 0.5
            near, far = (middle, far) if imbalance(middle) * at_level > 0 else (near, middle)
        return far

    def _grade(self, shares: Floats) -> None:
        for threshold, sides in zip(self.thresholds, self._sides, strict=True):
            moves = [
                side.sign * (1 - shares[side.constraints] / (side.factors * threshold))
                for side in sides
            ]
            every = np.concatenate(moves)
            typical = np.mean(every[every > 0].clip(max=1)) if (every > 0).any() else 0.0
            for side, move in zip(sides, moves, strict=True):
                # The threshold will still shift, so grade more nodes than must move at this one.
                count = 2 + int(1.5 * np.count_nonzero(move > 0))
                step = max(_GRADING * typical / count, _LEAST_GRADE)
                side.factors[:] *= (1 + step) ** (side.sign * np.arange(len(move)).clip(max=count))


def _own(side: _Side, multipliers: Floats) -> Floats:
    """A node may have a floor and a cap. Its multiplier belongs to the one of its sign."""
    both = multipliers[side.constraints]
    return both * (side.sign * both > 0)


def _pull(side: _Side, multipliers: Floats) -> float:
    return float(_own(side, multipliers) @ side.factors)
