"""The Jacobian of the miss in the weights, applied to prices or to flows and never stored.

With z_k the visits to set k on a walk from each node, and z those to its pool,

    ∂share_k / ∂P_ij = β · score_i · (z_k[j] − share_k · z[j]) / the pool's score

A floor or a cap gets its column z_k when it is first missed, so one that holds has no effect.
A maximum score puts a cap on every node, and those cannot each have a column. So the bracket is
taken as 1 at the node itself and 0 elsewhere, and one more column makes that exact along the caps'
prices. The weights that a price buys are then right, and only the search for prices is rough.
"""

import numpy as np

from fairpagerank.kernels.lanes import aligned_empty
from fairpagerank.model.graph import Floats
from fairpagerank.solver.pagerank.walk import CONVERGED, Walk

# Caps that are missed or priced do get a column each, while all have at most this many entries.
_AFFORDABLE_ENTRIES = 2**17
# The correction is solved this many times finer than a column: its values are about that small.
_FINER = 10


class Jacobian:
    """Prices and effects are restarts × sets. Values and inflows are nodes × restarts."""

    def __init__(self, walk: Walk) -> None:
        problem = walk.problem
        self._walk, self._problem = walk, problem
        has_goal = np.isfinite(problem.floors) | np.isfinite(problem.caps)
        is_exact = (problem.floors == problem.caps)[: problem.named_count]
        self._sets = np.flatnonzero(is_exact)  # those with a column
        self._waiting = np.flatnonzero(~is_exact)  # the other named ones
        # A pool is the sum of some sets' columns, or else has one of its own, ahead of theirs.
        parts = {at: self._parts_of(at) for at in np.unique(problem.pool_of[has_goal]).tolist()}
        own = [at for at, sets in parts.items() if not len(sets)]
        self._first = len(own)
        self._pool_columns = {
            at: self._first + sets if len(sets) else np.array([own.index(at)])
            for at, sets in parts.items()
        }
        self._inside = problem.members[self._sets].T.toarray(order="C")
        if own:
            self._inside = np.hstack([problem.pools[own].T, self._inside])
        self._visits = self._inside.copy()
        # The caps without a column, their nodes, and the exact values of their prices.
        self._caps = np.arange(problem.named_count, len(problem.caps))
        self._nodes = problem.members[problem.named_count :].indices
        self._exact = np.zeros((problem.graph.node_count if len(self._caps) else 0, 1))

    def watch(self, miss: Floats) -> bool:
        """Give a column to each named set that this misses. True if any is new."""
        is_missed = np.count_nonzero(miss[:, self._waiting], axis=0) > 0
        if is_missed.any():
            self._add_columns(self._waiting[is_missed])
            self._waiting = self._waiting[~is_missed]
        return bool(is_missed.any())

    def update(self, weights: Floats, scores: Floats, prices: Floats, error: float) -> None:
        """Linearise at these weights, to a mean `error` in the visits."""
        problem = self._problem
        self.shares = problem.shares(scores)
        self._factor = problem.damping / np.maximum(problem.pool_scores(scores), CONVERGED)
        shortfall = problem.nearest(self.shares) - self.shares
        self.watch(shortfall)
        if len(self._caps):
            self._promote_caps(((prices != 0) | (shortfall != 0))[0, self._caps])
            self._correct(weights, prices if prices[0, self._caps].any() else shortfall, error)
        self._walk.refine_values(weights, self._inside, self._visits, error)

    def values(self, prices: Floats) -> Floats:
        """Times a source's score, the slope of the priced shares along an edge to each node."""
        rewards = self._factor * prices
        by_column = np.zeros((len(rewards), self._visits.shape[1]))
        by_column[:, self._first :] = rewards[:, self._sets]
        charged = by_column[:, self._first :] * self.shares[:, self._sets]
        for at, columns in self._pool_columns.items():
            in_pool = self._problem.pool_of[self._sets] == at
            by_column[:, columns] -= charged[:, in_pool].sum(axis=1, keepdims=True)
        values = aligned_empty(*self._problem.restarts.shape)
        np.matmul(self._visits, by_column.T, out=values)
        if len(self._caps):
            on_caps = rewards[0, self._caps]
            values[self._nodes, 0] += on_caps
            values[:, 0] += (on_caps @ self._along) * self._correction
        return values

    def effect(self, inflows: Floats) -> Floats:
        """What more flow into each node does to the shares; the transpose of `values`."""
        by_column, gained = inflows.T @ self._visits, np.zeros_like(self.shares)
        gained[:, self._sets] = by_column[:, self._first :]
        for at, columns in self._pool_columns.items():
            sets = self._sets[self._problem.pool_of[self._sets] == at]
            gained[:, sets] -= by_column[:, columns].sum(axis=1)[:, None] * self.shares[:, sets]
        if len(self._caps):
            flow = inflows[:, 0]
            gained[0, self._caps] = flow[self._nodes] + (flow @ self._correction) * self._along
        return self._factor * gained

    def _parts_of(self, pool: int) -> np.ndarray:
        """The places in `_sets` of a layer's groups, if all are there and they make up the pool."""
        start = 0
        for layer in self._problem.graph.layers:
            groups = np.arange(start, start + len(layer.groups))
            if self._problem.pool_of[start] == pool and np.isin(groups, self._sets).all():
                return np.searchsorted(self._sets, groups)
            start += len(groups)
        return np.empty(0, int)

    def _add_columns(self, sets: np.ndarray) -> None:
        added = self._problem.members[sets].T.toarray(order="C")
        self._inside = np.hstack([self._inside, added])
        self._visits = np.hstack([self._visits, added])
        self._sets = np.append(self._sets, sets)

    def _promote_caps(self, matters: np.ndarray) -> None:
        entries = self._visits.size + matters.sum() * len(self._visits)
        if matters.any() and entries <= _AFFORDABLE_ENTRIES:
            self._add_columns(self._caps[matters])
            self._caps, self._nodes = self._caps[~matters], self._nodes[~matters]

    def _correct(self, weights: Floats, prices: Floats, error: float) -> None:
        """Find what the rough slopes leave out along these prices of the caps."""
        self._along, self._correction = prices[0, self._caps], np.zeros(len(self._exact))
        if length := np.linalg.norm(self._along):
            self._along = self._along / length
            unit = np.zeros_like(prices)
            unit[0, self._caps] = self._along
            rewards = self._problem.rewards(unit, self.shares)
            self._walk.refine_values(weights, rewards, self._exact, error / _FINER)
            self._correction = self._exact[:, 0].copy()
            self._correction[self._nodes] -= self._along
