"""Suggested links, with what they gain, who loses by them, and what no links could reach."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fairpagerank.metrics.side_effects import score_moved
from fairpagerank.metrics.standing import Standing
from fairpagerank.metrics.verdict import Verdict
from fairpagerank.model.graph import Floats
from fairpagerank.model.links import LinkProblem
from fairpagerank.model.problem import TOLERANCE
from fairpagerank.solver.links.ceiling import Ceiling
from fairpagerank.solver.links.search import Plan
from fairpagerank.solver.pagerank.walk import CONVERGED

# Each ceiling costs several solves. They are shown for this many constraints. As a proof they are
# tried for this many groups and named nodes, and for this many nodes under a maximum score.
_SHOWN, _TRIED_NAMED, _TRIED_NODES = 20, 100, 10
_LOSERS = 10
LINK_COLUMNS = ("source", "target", "weight", "gain")


class Proof(NamedTuple):
    """That no links from the candidates meet the goal."""

    constraint: int | None  # None if the limits cannot hold together
    bound: float  # the furthest that its share can go, or else the least distance √loss


@dataclass(frozen=True, eq=False)
class Additions:
    standing: Standing
    posed: LinkProblem
    plan: Plan
    _extremes: dict[tuple[int, float], float] = field(default_factory=dict)

    @cached_property
    def verdict(self) -> Verdict:
        problem = self.posed.problem
        return Verdict(problem, problem.shares(self.plan.scores), self.posed.tolerance)

    @property
    def shares(self) -> Floats:
        return self.verdict.shares[0]

    @property
    def stop(self) -> str:
        if self.verdict.is_met:
            return "target-met"
        return "max-links" if len(self.plan.links) == self.posed.max_links else "stationary"

    @cached_property
    def gains(self) -> Floats:
        """How far each link moves the only share toward its limit, or else how far √loss falls."""
        if (at := self.plan.only_share) is None:
            return -np.diff(self.plan.curve)
        problem, shares = self.posed.problem, self.plan.curve
        floor, cap = problem.floors[at], problem.caps[at]
        # Going past the limit counts as a gain, but not going past the other one too.
        if shares[0] < floor:
            return np.diff(np.minimum(shares, 2 * cap - shares))
        return -np.diff(np.maximum(shares, 2 * floor - shares))

    @cached_property
    def ranges(self) -> Floats:
        """Named constraints × 2: proven limits on the shares that links can give, or NaN.

        They are found on the side of each floor or cap that the graph misses as it stands.
        """
        problem, ranges = self.posed.problem, np.full((self.posed.problem.named_count, 2), np.nan)
        shown = [] if self.standing.verdict.is_met else self._missed(self.standing.verdict)
        shown = [each for each in shown if each[0] < problem.named_count][:_SHOWN]
        for at, sign in shown:
            self._extreme(at, sign)
        _ = self.proof  # which may find one more
        for (at, sign), share in self._extremes.items():
            if at < problem.named_count:
                ranges[at, int(sign > 0)] = share
        return ranges

    @cached_property
    def proof(self) -> Proof | None:
        if self.verdict.is_met:
            return None
        problem, missed = self.posed.problem, self._missed(self.verdict)
        named = [each for each in missed if each[0] < problem.named_count]
        others = [each for each in missed if each[0] >= problem.named_count]
        for at, sign in named[:_TRIED_NAMED] + others[:_TRIED_NODES]:
            shares = problem.nearest(self.verdict.shares)
            furthest = self._extreme(at, sign, enough=sign * shares[0, at])
            if sign * furthest < sign * shares[0, at]:
                shares[0, at] = furthest
                if not problem.is_met(shares, self.posed.tolerance):
                    return Proof(at, furthest)
        tolerance = self.posed.tolerance or TOLERANCE
        if self.plan.only_share is None:
            distance = self._ceiling.least_distance(self.verdict.shares, tolerance)
            return Proof(None, distance) if distance > tolerance else None
        return None

    @cached_property
    def losers(self) -> list[int]:
        """The nodes that lose most PageRank. In a bipartite graph, only targets are ranked."""
        lost = (self.standing.scores - self.plan.scores)[:, 0]
        if self.posed.is_source is not None:
            lost[self.posed.is_source] = 0
        return [
            at
            for at in np.argsort(-lost, stable=True)[:_LOSERS].tolist()
            if lost[at] > 2 * CONVERGED
        ]

    def summary(self) -> dict[str, Any]:
        standing, links, nodes = self.standing, self.plan.links, self.posed.problem.graph.nodes
        lowest, highest = self.ranges.T
        summary = standing.summary(share_after=self.shares, share_min=lowest, share_max=highest)
        if standing.max_score is not None:
            summary["max_score"]["after"] = standing.against_max_score(self.shares)
        before, after = standing.scores[:, 0], self.plan.scores[:, 0]
        columns = [map(str, nodes[links.sources]), map(str, nodes[links.targets])]
        rows = zip(*columns, links.weights.tolist(), self.gains.tolist(), strict=True)
        return summary | {
            "met": self.verdict.is_met,
            "reachable": self.is_reachable,
            "stop": self.stop,
            "loss_before": standing.verdict.loss,
            "loss": self.verdict.loss,
            "gain_in": "distance" if self.plan.only_share is None else "share",
            "link_count": len(links),
            "links": [dict(zip(LINK_COLUMNS, row, strict=True)) for row in rows],
            "score_moved": score_moved(before, after),
            "losers": [
                {
                    "node": str(nodes[at]),
                    "score_before": before[at].item(),
                    "score": after[at].item(),
                }
                for at in self.losers
            ],
        }

    @property
    def is_reachable(self) -> bool | None:
        return True if self.verdict.is_met else None if self.proof is None else False

    @cached_property
    def _ceiling(self) -> Ceiling:
        return Ceiling(self.posed)

    def _missed(self, verdict: Verdict) -> list[tuple[int, float]]:
        """Worst first: each violated constraint, and the sign of the move that it needs."""
        residual = self.posed.problem.residual(verdict.shares)[0]
        order = np.argsort(-np.abs(residual), stable=True)[: np.count_nonzero(residual)]
        return list(zip(order.tolist(), np.sign(residual[order]).tolist(), strict=True))

    def _extreme(self, at: int, sign: float, enough: float = np.inf) -> float:
        """The highest share, or for a negative sign the lowest. Infinite if it passes `enough`."""
        if (at, sign) not in self._extremes:
            multipliers = sign * np.eye(1, len(self.shares), at)[0]
            if np.isinf(ceiling := self._ceiling.of(multipliers, enough)):
                return sign * ceiling
            self._extremes[at, sign] = float(np.clip(sign * ceiling, 0, 1))
        return self._extremes[at, sign]
