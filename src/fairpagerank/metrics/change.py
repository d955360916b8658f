"""A method's solution to a user's problem, with the numbers and tables that describe it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from fairpagerank.methods import METHODS
from fairpagerank.metrics.boosts import centred, check_has_boosts
from fairpagerank.metrics.comparable import comparable_scores
from fairpagerank.metrics.gains import Gains, gains_within
from fairpagerank.metrics.lists import Recommendations
from fairpagerank.metrics.side_effects import SideEffects
from fairpagerank.metrics.standing import Standing
from fairpagerank.metrics.top import rank_of
from fairpagerank.metrics.verdict import Verdict
from fairpagerank.model.features import Feature
from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import RELATIVE_TOLERANCE, TOLERANCE, Problem
from fairpagerank.model.solution import Solution, Stop
from fairpagerank.solver.certificate.frank_wolfe import loss_bound
from fairpagerank.solver.pagerank.scores import original_scores, scores_of
from fairpagerank.solver.pagerank.walk import CONVERGED
from fairpagerank.support.limits import MAX_ADDED_EDGES, check_limit
from fairpagerank.support.messages import option

# The part of the way to the goal that an easier goal gives up.
EASIER = 0.1


@dataclass(frozen=True, eq=False)
class Change:
    standing: Standing
    method: str
    settings: dict[str, Any]
    posed: Problem  # the one that the method solves and is judged by
    solution: Solution

    @property
    def is_adapted(self) -> bool:
        return METHODS[self.method].minimises == "adapted"

    @cached_property
    def scores(self) -> Floats:
        """Nodes × 1: ordinary PageRank, whatever the method's own loss."""
        plain = self.standing.problem
        scores = scores_of(plain, self.solution) if self.is_adapted else self._own_scores
        return np.maximum(scores, 0)  # a solve's error may take a score of 0 below it

    @cached_property
    def _own_scores(self) -> Floats:
        known = self.solution.scores
        return scores_of(self.posed, self.solution) if known is None else known

    @cached_property
    def shares(self) -> Floats:
        return self.standing.problem.shares(self.scores)[0]

    @cached_property
    def lists(self) -> Recommendations:
        return Recommendations(self.standing.problem, self.solution)

    @cached_property
    def verdict(self) -> Verdict:
        """By the method's own loss."""
        shares, misses = self.posed.shares(self._own_scores), self.posed.place_misses(self.scores)
        return Verdict(self.posed, shares, self.standing.tolerance, misses + self.lists.misses)

    @property
    def fell_short(self) -> bool:
        """Whether it sought the goal in vain. A fixed rule does not, nor does a lesser aim."""
        is_lesser = self.solution.stop in (Stop.CLOSED_FORM, Stop.MAX_LOSS, Stop.MAX_CHANGE)
        return not (self.verdict.is_met or is_lesser)

    @property
    def shares_fell_short(self) -> bool:
        return self.fell_short and not self.verdict.shares_are_met

    @property
    def loss(self) -> float:
        return self.verdict.loss

    @cached_property
    def loss_before(self) -> float:
        scores = original_scores(self.posed) if self.is_adapted else self.standing.scores
        return self.posed.loss(self.posed.shares(scores))

    @cached_property
    def loss_bound(self) -> float | None:
        """None for a method that adds edges, which the proof does not cover."""
        if self.solution.loss_bound is None and self.solution.spread is None:
            return loss_bound(self.posed)
        return self.solution.loss_bound

    @cached_property
    def delta_p(self) -> float:
        return self.solution.delta_p(self.posed.graph)

    @cached_property
    def compared(self) -> tuple[Floats, Floats]:
        """Each node's score before and after, exact enough to divide one by the other."""
        standing = self.standing
        return comparable_scores(standing.problem, self.solution, standing.scores, self.scores)

    @cached_property
    def effects(self) -> SideEffects:
        return SideEffects(self.posed.graph, self.solution, *self.compared)

    @cached_property
    def easier(self) -> "Change | None":
        """The same method's result for a goal a tenth of the way back to the graph as given.

        None where the goal is not on shares alone. It costs another solve.
        """
        if self.posed.has_goal_on_places or not METHODS[self.method].proves:
            return None
        distance = self.loss**0.5 + EASIER * (self.loss_before**0.5 - self.loss**0.5)
        # Rounded as a user would type it.
        settings = {"max_loss": float(f"{distance**2:.3g}")}
        if not self.loss < settings["max_loss"] < self.loss_before:
            return None
        solution = METHODS[self.method].solve(self.posed, **settings)
        return replace(self, settings=settings, solution=solution)

    def ranks(self, node: int) -> list[int]:
        """Before and after. Nodes with a group and nodes without one are ranked apart."""
        is_grouped = self.posed.graph.is_grouped
        peers = is_grouped == is_grouped[node]
        return [rank_of(scores[node], scores[peers]) for scores in self.compared]

    @cached_property
    def binds(self) -> list[str | None]:
        """For each group and node target: `floor` or `cap` if that limit binds, or is violated."""
        sides = self.verdict.binding(self.solution.multipliers)[: self.posed.named_count]
        if self.standing.verdict.shares_are_met and not self.effects.is_a_change:
            return [None] * len(sides)
        return np.array([None, "floor", "cap"])[sides.astype(int)].tolist()

    def lifted(self, most: int | None = None) -> dict[int, Gains]:
        """By position, the groups whose share clearly rose, the largest gain first."""
        problem, count = self.standing.problem, len(self.standing.groups)
        before, after = self.standing.shares[:count], self.shares[:count]
        order = np.argsort(before - after, stable=True)
        is_lifted = after - before > np.clip(RELATIVE_TOLERANCE * before, CONVERGED, TOLERANCE)
        order = order[is_lifted[order]][:most]
        pooled = [(each, problem.pool_scores(each[:, None])[0]) for each in self.compared]
        lifted = {}
        for at in order.tolist():
            row = problem.members[[at]]
            shares = (scores[row.indices] / totals[at] for scores, totals in pooled)
            lifted[at] = gains_within(row.data, *shares)
        return lifted

    @cached_property
    def log_boosts(self) -> Floats:
        """With the median boost 1. Raises InputError where boosts do not give the weights."""
        check_has_boosts(self.method, Feature.BOUNDS in self.posed.features)
        assert self.solution.log_boosts is not None
        return centred(self.solution.log_boosts)

    def summary(self, with_ranges: bool) -> dict[str, Any]:
        standing = self.standing
        columns: dict[str, Any] = {"share_after": self.shares}
        if standing.has_limits:
            columns["binds"] = self.binds
        if standing.tops:
            columns["top_after"] = standing.places_by_top(self.scores)
        if standing.problem.lists:
            columns |= self.lists.by_group("after")
        if with_ranges:
            columns["share_min"], columns["share_max"] = standing.ranges.T
        summary = standing.summary(**columns)
        if standing.problem.lists:
            summary["lists"] = standing.lists.summary(self.lists)
        if standing.max_score is not None:
            summary["max_score"]["after"] = standing.against_max_score(self.shares)
        lifted = {str(standing.groups[at]): each._asdict() for at, each in self.lifted().items()}
        return summary | {
            "method": self.method,
            "met": self.verdict.is_met,
            "missed": standing.missed(self.verdict),
            "loss_before": self.loss_before,
            "loss": self.loss,
            "loss_bound": self.loss_bound,
            "delta_p": self.delta_p,
            "stop": str(self.solution.stop),
            **self.effects.summary(),
            "divergence_bound": self.solution.divergence_bound,
            "lifted": lifted,
        }

    def edges(self, with_spread: bool = True) -> tuple[sp.csr_array, Floats]:
        """The new matrix, and the old weight of each of its entries. Zeros stay as entries."""
        graph, spread = self.posed.graph, self.solution.spread
        if spread is None or not with_spread:
            return graph.matrix(self.solution.weights), graph.weights
        sizes = graph.layers[0].sizes
        check_limit(
            int((spread > 0).sum(axis=0) @ sizes),
            MAX_ADDED_EDGES,
            f"edges added by {self.method}",
            f"Save them with {option('spread')}, which lists them by group.",
        )
        added = sp.coo_array(sp.csr_array(spread / sizes) @ self.posed.members[: len(sizes)])
        # As one complex matrix, the old and the new weights end up on the same entries.
        values = np.append(self.solution.weights + 1j * graph.weights, added.data)
        ends = np.append(graph.sources(), added.row), np.append(graph.indices, added.col)
        both = sp.csr_array((values, ends), shape=added.shape)
        after = sp.csr_array((both.data.real.copy(), both.indices, both.indptr), both.shape)
        return after, both.data.imag
