"""The shares under any subset of a shortlist of links, from small dense arrays.

A few linear measures of the visits are followed: the visits to each node whose row a link changes,
then the score of each watched constraint's members, then that of each pool. Each measure has values
z = (I − βP)⁻¹r, which are kept only where a link needs them. Adding or removing an edge changes P
by rank one, and the Sherman–Morrison formula updates all these values.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from fairpagerank.kernels.links import add_outer
from fairpagerank.model.graph import Floats
from fairpagerank.model.links import Integers, LinkProblem, Links
from fairpagerank.model.problem import Problem
from fairpagerank.solver.links.linked import Linked
from fairpagerank.solver.links.values import Values
from fairpagerank.solver.pagerank.walk import Walk


class Response:
    """It starts at `base`, with no link chosen. `goal` has the watched constraints alone."""

    def __init__(
        self,
        posed: LinkProblem,
        walk: Walk,
        base: Linked,
        links: Links,
        watched: Integers,
        is_exact: bool,
    ) -> None:
        problem = posed.problem
        self.links, self.watched, self.is_chosen = links, watched, np.zeros(len(links), bool)
        self.goal, self._damping = _restricted(problem, watched), problem.damping
        edges, shape = links.edges(posed.both_ways), (1 + posed.both_ways, len(links))
        sources, row_of = np.unique(edges.sources, return_inverse=True)
        targets, target_of = np.unique(edges.targets, return_inverse=True)
        # Edges × links: a link has one edge or two.
        self._row_of, self._target_of = row_of.reshape(shape), target_of.reshape(shape)
        self._base_strength = self._strength = base.strength[sources]
        totals = sp.vstack([self.goal.members, sp.csr_array(problem.pools)], format="csr")
        # The error in a value reaches the shares multiplied by the flow along the links.
        part = edges.weights / (base.strength[edges.sources] + edges.weights)
        flow = np.sort(base.scores[edges.sources, 0] * part)[-posed.max_links :].sum()
        values = Values(walk, base.matrix, sources, targets, flow, is_exact)
        columns = [*values.of_visits(), *values.of_rewards(totals)]
        measures = np.append(base.scores[sources], totals @ base.scores)
        # The rows of this one array are the sources' means, the targets' values and the measures.
        self._table = np.vstack([np.hstack(columns), measures])
        self._target_of += len(sources)

    def calibrate(self, shares: Floats) -> None:
        """Remove the error at the chosen links, given all constraints' true shares there."""
        totals, count = self._table[-1, len(self._strength) :], len(self.watched)
        totals[:count] = shares[0, self.watched] * totals[count + self.goal.pool_of]

    def shares(self) -> Floats:
        """1 × watched constraints, under the chosen links."""
        return self._shares_of(self._table[-1:, len(self._strength) :])

    def shares_if_toggled(self, which: Integers) -> Floats:
        """A row for each of these links: the shares if it alone were added, or were removed."""
        rows, targets = self._row_of[:, which], self._target_of[:, which]
        table, first, damping = self._table, len(self._strength), self._damping
        gained, lost = self._parts(rows, which)

        def feedback(edge: int, to: int) -> Floats:
            column = rows[to]
            change = gained[edge] * table[targets[edge], column]
            return damping * (change - lost[edge] * table[rows[edge], column])

        flows = damping * table[-1, rows]
        if len(rows) == 1:
            flows /= 1 - feedback(0, 0)
        else:  # each edge brings visits to the other's source: two equations, by Cramer's rule
            a, b, c, d = 1 - feedback(0, 0), feedback(1, 0), feedback(0, 1), 1 - feedback(1, 1)
            flows = np.array([d * flows[0] + b * flows[1], c * flows[0] + a * flows[1]])
            flows /= a * d - b * c
        totals = table[:, first:]
        changes = (flows * gained)[..., None] * totals[targets]
        changes -= (flows * lost)[..., None] * totals[rows]
        return self._shares_of(totals[-1] + changes.sum(axis=0))

    def toggle(self, link: int) -> None:
        """Add a link, or remove it if it is chosen."""
        rows, table = self._row_of[:, link], self._table
        parts = self._parts(rows, link)
        for row, target, gained, lost in zip(rows, self._target_of[:, link], *parts, strict=True):
            change = gained * table[target] - lost * table[row]
            table[row] += change
            add_outer(table, table[:, row].copy(), change / (1 / self._damping - change[row]))
        self.is_chosen[link] ^= True
        # Summed afresh, so that a sink that loses its last link has a strength of exactly 0.
        rows = self._row_of[:, self.is_chosen]
        weights = np.tile(self.links.weights[self.is_chosen], len(rows))
        self._strength = self._base_strength + np.bincount(
            rows.ravel(), weights, len(self._strength)
        )

    def _parts(self, rows: Integers, which: Integers | int) -> tuple[Floats, Floats]:
        """A toggled row is (1 − lost) · the row + gained · the unit vector of the link's target."""
        weights = np.where(self.is_chosen[which], -1, 1) * self.links.weights[which]
        strength = self._strength[rows] + weights
        gained = np.divide(weights, strength, out=np.zeros(rows.shape), where=strength > 0)
        return gained, np.where(strength > 0, gained, 1)

    def _shares_of(self, totals: Floats) -> Floats:
        count = len(self.goal.caps)
        pools = totals[:, count + self.goal.pool_of]
        return np.divide(totals[:, :count], pools, out=np.zeros_like(pools), where=pools > 0)


def _restricted(problem: Problem, kept: Integers) -> Problem:
    names = ("members", "pool_of", "targets", "floors", "caps", "importance")
    fields = {name: getattr(problem, name)[kept] for name in names}
    return replace(problem, **fields, named_count=int((kept < problem.named_count).sum()))
