"""The shares under any subset of a shortlist of links, from small dense arrays.

A few linear measures of the visits are followed: the visits to each node whose row a link changes,
then the score of each watched constraint's members, then that of each pool. Each measure has values
z = (I − βP)⁻¹r, which are kept only where a link needs them. Adding or removing an edge changes P
by rank one, and the Sherman–Morrison formula updates all these values.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from fairpagerank.kernels.sweeps import WIDTH
from fairpagerank.model.graph import Floats
from fairpagerank.model.links import Integers, LinkProblem, Links
from fairpagerank.model.problem import Problem
from fairpagerank.model.transitions import Chunk, Transitions
from fairpagerank.solver.links.linked import Linked
from fairpagerank.solver.pagerank.walk import Walk

# An exact response aims at this error in the shares. With fewer edges than this, it affords less.
_EXACT, _LARGE = 1e-8, 1_000_000
# A rough response finds the walks back to a source with the work of sweeping this many edges,
_ROUGH_WORK = 2_000_000
# and in at least this many sweeps. They only correct a gain that is known to first order.
_ROUGH_SWEEPS = 3
# It stops sooner at this error.
_ROUGH = 1e-4
# Columns are solved together only while they have this many entries in all, to spare memory.
_PANEL_ENTRIES = 2_000_000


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
        units = (np.ones(len(sources)), sources, np.arange(len(sources) + 1))
        visits = sp.csr_array(units, shape=(len(sources), problem.graph.node_count))
        totals = sp.vstack([self.goal.members, sp.csr_array(problem.pools)], format="csr")
        # The error in a value is multiplied by the flow along the links, and for the walks back
        # to a source also by the part of its row that a link takes, and by what that gains.
        part = edges.weights / (base.strength[edges.sources] + edges.weights)
        flow = np.sort(base.scores[edges.sources, 0] * part)[-posed.max_links :].sum()
        error = _EXACT * np.clip(problem.graph.edge_count / _LARGE, 0.01, 1) / max(flow, _EXACT)
        sweeps = 0 if is_exact else max(_ROUGH_SWEEPS, _ROUGH_WORK // problem.graph.edge_count)
        returns = 100 * error if is_exact else _ROUGH
        steps = _rows(base.matrix, sources)
        columns = [
            *_values(walk, base.matrix, visits, returns, sweeps, steps, targets),
            *_values(walk, base.matrix, totals, error, 0, steps, targets),
        ]
        measures = np.append(visits @ base.scores, totals @ base.scores)
        # The rows of this one array are the sources' means, the targets' values and the measures.
        self._table = np.vstack([np.hstack(columns), measures])
        self._target_of += len(sources)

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
            table += np.outer(table[:, row], change / (1 / self._damping - change[row]))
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


def _rows(matrix: Transitions, rows: Integers) -> sp.csr_array:
    """These rows of P."""
    indptr = matrix.indptr
    chunks = [
        Chunk(slice(at, at + 1), slice(*indptr[at : at + 2]), indptr[at : at + 2]) for at in rows
    ]
    weights = np.concatenate([matrix.weights_in(each) for each in chunks])
    indices = np.concatenate([matrix.indices[each.edges] for each in chunks])
    offsets = np.append(0, np.cumsum(indptr[rows + 1] - indptr[rows]))
    return sp.csr_array((weights, indices, offsets), shape=(len(rows), len(indptr) - 1))


def _values(
    walk: Walk,
    matrix: Transitions,
    rewards: sp.csr_array,
    error: float,
    max_sweeps: int,
    steps: sp.csr_array,
    targets: Integers,
) -> Iterator[Floats]:
    """For a few rows of `rewards` at a time: the sources' means, above the targets' values."""
    count, nodes = rewards.shape
    widths = [each for each in (WIDTH, 2) if each * nodes <= _PANEL_ENTRIES and count > each // 2]
    width = max(widths, default=1)
    for first in range(0, count, width):
        # Padded with zeros, since the sweeps are compiled anew for each width.
        panel, right = rewards[first : first + width].tocoo(), np.zeros((nodes, width))
        right[panel.col, panel.row] = panel.data
        values = right.copy()
        walk.refine_values(matrix, right, values, error, max_sweeps, everywhere=True)
        yield np.vstack([steps @ values, values[targets]])[:, : panel.shape[0]]
