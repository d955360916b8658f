"""The Jacobian J of the shares with respect to the weights, as an operator that is never stored.

Let z_k solve the adjoint system z_k = members_k + βP z_k: it counts the discounted visits to the
members of constraint k on a walk from each node. With z the same for the constraint's pool,

    ∂share_k / ∂P_ij = β · score_i · (z_k[j] − share_k · z[j]) / the pool's score

So only the columns z_k are stored. An equality has its column from the start, and an inequality
gets one when it is first violated. Until then its row of J is taken as 0.

Every node may have a limit, as under a maximum score: too many for a column each. There the bracket
is approximated by 1 at the node itself and 0 elsewhere, plus a rank-one correction that makes Jᵀλ
exact for the current multipliers λ. The approximation thus slows the search for λ, but does not
bias the weights at which it ends.
"""

import numpy as np

from fairpagerank.kernels.lanes import aligned_empty
from fairpagerank.model.graph import Floats
from fairpagerank.solver.least_change.point import Point
from fairpagerank.solver.pagerank.walk import CONVERGED, Walk

# Active limits on nodes do get a column each, while all columns have at most this many entries.
_AFFORDABLE_ENTRIES = 2**17
# The correction is about this many times smaller than a column, so its error must be too.
_FINER = 10


class Jacobian:
    """Call `update`, then `apply` for J Δw and `apply_transpose` for Jᵀλ."""

    def __init__(self, walk: Walk) -> None:
        problem = walk.problem
        self._walk, self._problem = walk, problem
        has_limit = np.isfinite(problem.floors) | np.isfinite(problem.caps)
        is_equality = (problem.floors == problem.caps)[: problem.individual_count]
        self._included = np.flatnonzero(is_equality)  # the constraints with a column
        self._omitted = np.flatnonzero(~is_equality)  # groups and node targets without one
        # A pool's z is the sum of its groups' columns if they all have one. Otherwise it has a
        # column of its own, and those come first.
        parts = {at: self._parts_of(at) for at in np.unique(problem.pool_of[has_limit]).tolist()}
        own = [at for at, constraints in parts.items() if not len(constraints)]
        self._offset = len(own)
        self._pool_columns = {
            at: self._offset + constraints if len(constraints) else np.array([own.index(at)])
            for at, constraints in parts.items()
        }
        self._indicators = problem.members[self._included].T.toarray(order="C")
        if own:
            self._indicators = np.hstack([problem.pools[own].T, self._indicators])
        self._adjoints = self._indicators.copy()
        # The limits on single nodes that lack a column, their nodes, and the adjoint solution for
        # their multipliers.
        self._singles = np.arange(problem.individual_count, len(problem.caps))
        self._nodes = problem.members[problem.individual_count :].indices
        self._node_values = np.zeros((problem.graph.node_count if len(self._singles) else 0, 1))

    def include_violated(self, residual: Floats) -> bool:
        """Add a column for each group or node target that is violated. True if any is new."""
        is_violated = np.count_nonzero(residual[:, self._omitted], axis=0) > 0
        if is_violated.any():
            self._add_columns(self._omitted[is_violated])
            self._omitted = self._omitted[~is_violated]
        return bool(is_violated.any())

    def update(self, point: Point, share_multipliers: Floats, error: float) -> None:
        """Linearise at `point`, to a mean `error` in the columns. λ is restarts × constraints."""
        problem, weights, scores = self._problem, point.weights, point.scores
        self._shares = point.shares
        self._factor = problem.damping / np.maximum(problem.pool_scores(scores), CONVERGED)
        violation = problem.nearest(self._shares) - self._shares
        self.include_violated(violation)
        if len(self._singles):
            self._add_node_columns(((share_multipliers != 0) | (violation != 0))[0, self._singles])
            has_multipliers = share_multipliers[0, self._singles].any()
            self._correct(weights, share_multipliers if has_multipliers else violation, error)
        self._walk.refine_values(weights, self._indicators, self._adjoints, error)

    def apply_transpose(self, share_multipliers: Floats) -> Floats:
        """Jᵀλ in factored form, for a λ of restarts × constraints.

        Returns values, nodes × restarts. The entry of Jᵀλ on edge (i, j) is scores[i] · values[j].
        """
        rewards = self._factor * share_multipliers
        by_column = np.zeros((len(rewards), self._adjoints.shape[1]))
        by_column[:, self._offset :] = rewards[:, self._included]
        weighted = by_column[:, self._offset :] * self._shares[:, self._included]
        for at, columns in self._pool_columns.items():
            in_pool = self._problem.pool_of[self._included] == at
            by_column[:, columns] -= weighted[:, in_pool].sum(axis=1, keepdims=True)
        values = aligned_empty(*self._problem.restarts.shape)
        np.matmul(self._adjoints, by_column.T, out=values)
        if len(self._singles):
            on_singles = rewards[0, self._singles]
            values[:, 0] += self._on_nodes(on_singles)
            values[:, 0] += (on_singles @ self._direction) * self._correction
        return values

    def apply(self, inflows: Floats) -> Floats:
        """J Δw, the change of the shares, as restarts × constraints.

        Δw is given by its `inflows`, nodes × restarts: inflows[j] = Σᵢ scores[i] · Δw[i, j].
        """
        by_column, product = inflows.T @ self._adjoints, np.zeros_like(self._shares)
        product[:, self._included] = by_column[:, self._offset :]
        for at, columns in self._pool_columns.items():
            constraints = self._included[self._problem.pool_of[self._included] == at]
            product[:, constraints] -= (
                by_column[:, columns].sum(axis=1)[:, None] * self._shares[:, constraints]
            )
        if len(self._singles):
            flow = inflows[:, 0]
            product[0, self._singles] = (
                flow[self._nodes] + (flow @ self._correction) * self._direction
            )
        return self._factor * product

    def _on_nodes(self, multipliers: Floats) -> Floats:
        """(nodes,), from one for each of `_singles`. A node may have both a target and a cap."""
        return np.asarray(np.bincount(self._nodes, multipliers, len(self._node_values)), float)

    def _parts_of(self, pool: int) -> np.ndarray:
        """The columns of a layer's groups, if all have one and together they are the pool."""
        start = 0
        for layer in self._problem.graph.layers:
            groups = np.arange(start, start + len(layer.groups))
            if self._problem.pool_of[start] == pool and np.isin(groups, self._included).all():
                return np.searchsorted(self._included, groups)
            start += len(groups)
        return np.empty(0, int)

    def _add_columns(self, constraints: np.ndarray) -> None:
        added = self._problem.members[constraints].T.toarray(order="C")
        self._indicators = np.hstack([self._indicators, added])
        self._adjoints = np.hstack([self._adjoints, added])
        self._included = np.append(self._included, constraints)

    def _add_node_columns(self, is_active: np.ndarray) -> None:
        entries = self._adjoints.size + is_active.sum() * len(self._adjoints)
        if is_active.any() and entries <= _AFFORDABLE_ENTRIES:
            self._add_columns(self._singles[is_active])
            self._singles, self._nodes = self._singles[~is_active], self._nodes[~is_active]

    def _correct(self, weights: Floats, share_multipliers: Floats, error: float) -> None:
        """Compute the rank-one correction that makes Jᵀ exact along these multipliers."""
        self._direction, self._correction = (
            share_multipliers[0, self._singles],
            np.zeros(len(self._node_values)),
        )
        if length := np.linalg.norm(self._direction):
            self._direction = self._direction / length
            unit = np.zeros_like(share_multipliers)
            unit[0, self._singles] = self._direction
            rewards = self._problem.rewards(unit, self._shares)
            self._walk.refine_values(weights, rewards, self._node_values, error / _FINER)
            self._correction = self._node_values[:, 0].copy()
            self._correction -= self._on_nodes(self._direction)
