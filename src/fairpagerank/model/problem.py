"""What is being solved: a graph, constraints on its PageRank, and the weights that are allowed.

Every goal is a list of constraints. Constraint k keeps a share between a floor and a cap, and an
exact target is both. With p the PageRank vector, the share is

    s_k = a_k·p / b_k·p

where a_k marks the members (a group, or one node) and b_k the pool: the nodes of whose total score
it is a share. The pool is every node, unless some have no group. With nearest(s) the shares
clipped to their limits, and ω_k a constraint's importance,

    residual = scale · (nearest(s) − s)         scale_k = √(ω_k / the number of restart vectors)
    loss = ‖residual‖²                          distance = ‖residual‖ = √loss

where the norm also runs over the restart vectors, of which the adapted loss has one a group. ω is
1 / the number of groups in the layer, so that the loss of one layer is a mean square.

Weights P̂ are feasible if each row sums to 1, and (1 − δ)P − ε ≤ P̂ ≤ (1 + δ)P + ε on the existing
edges. Those are the edges' bounds. "Floor" and "cap" always mean the limits of a share.

Signs. A residual is what a share lacks, and a positive Lagrange multiplier lifts its members. So in
every solver both are ≥ 0 on a floor and ≤ 0 on a cap. λ multiplies shares, and y = λ / scale is the
same multiplier on the residual.

    symbol  variable        symbol  variable
    P       graph.weights   a       members
    β       damping         b       pools[pool_of]
    v       restarts        ω       importance
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from fairpagerank.model.constraints import (
    Constraints,
    Limits,
    cap_constraints,
    group_constraints,
    node_constraints,
    stacked,
)
from fairpagerank.model.features import Feature
from fairpagerank.model.graph import Floats, Graph
from fairpagerank.model.lists import Lists
from fairpagerank.model.options import DAMPING
from fairpagerank.model.places import PlaceMiss, Places
from fairpagerank.support.limits import MAX_ADAPTED_GROUPS, MAX_GROUPS, check_limit
from fairpagerank.support.messages import InputError

# Past this the linear systems are too ill-conditioned for shares that are right to 1e-9.
MAX_DAMPING = 0.9999
# No probability can move by more than 1, so this (δ, ε) binds nothing.
UNRESTRICTED = (0.0, 1.0)
# By default, exact targets are met when √loss is at most this,
TOLERANCE = 1e-4
# and no share is further than this part of its target from it, which √loss alone would not ensure
# for a small target.
RELATIVE_TOLERANCE = 0.01
# A floor or a cap must hold to PageRank's own error, which is 1e-9 in each sum of a share's ratio.
# A pool with a tiny score magnifies that error, and the share is then as computed, not as proven.
SHARE_ERROR = 2e-9
# Stands in for the score of a pool that no walk reaches, so that its shares stay finite.
_EMPTY_POOL = 1e-30


@dataclass(frozen=True, eq=False)
class Problem:
    """The constraints are, in order: each layer's groups, node targets, and the maximum score."""

    graph: Graph
    damping: float
    restarts: Floats  # (nodes, restarts); each column sums to 1
    members: sp.csr_array  # (constraints, nodes): the part of a node's score that counts
    pools: NDArray[np.bool_]  # (pools, nodes); mostly there is one, of every node
    # The next five are (constraints,).
    pool_of: NDArray[np.int32]
    targets: Floats  # as stated, for people to read; NaN for none. Solvers use the next two.
    floors: Floats  # −∞ for none
    caps: Floats  # ∞ for none
    importance: Floats
    # The number of groups and node targets. After them, a maximum score has one cap a grouped node.
    named_count: int
    delta: Floats  # (nodes,): a node's edges stay within (1 ± δ) · weight ± ε
    epsilon: Floats
    # Goals that are not linear in the scores. Boost meets them by adding constraints that are.
    places: tuple[Places, ...] = ()  # for each layer with such a goal, one for each K, rising
    lists: Lists | None = None  # also without a goal, if the lists are to be measured

    @classmethod
    def build(
        cls,
        graph: Graph,
        targets: Sequence[Limits | ArrayLike],
        *,
        bounds: tuple[ArrayLike, ArrayLike] | None = None,
        node_targets: tuple[ArrayLike, Limits | ArrayLike] | None = None,
        max_score: float | None = None,
        damping: float = DAMPING,
        restart: ArrayLike | None = None,
    ) -> "Problem":
        """The plain problem, with limits or exact shares for each of the graph's layers.

        δ and ε in `bounds` are each a number or one number a node; (0, 0) freezes a node.
        `node_targets` are nodes' positions, and their limits or exact scores.
        """
        if not 0 < damping <= MAX_DAMPING:
            raise InputError(f"Damping must be above 0 and at most {MAX_DAMPING}, not {damping}.")
        count = graph.node_count
        parts: list[Constraints] = [
            group_constraints(layer, Limits.of(target))
            for layer, target in zip(graph.layers, targets, strict=True)
        ]
        if node_targets is not None:
            parts.append(
                node_constraints(graph, np.asarray(node_targets[0]), Limits.of(node_targets[1]))
            )
        named_count = sum(part.members.shape[0] for part in parts)
        group_count = sum(len(layer.groups) for layer in graph.layers)
        check_limit(group_count, MAX_GROUPS, "groups", "Merge the small groups.")
        if max_score is not None:
            parts.append(cap_constraints(graph, max_score))
        delta, epsilon = UNRESTRICTED if bounds is None else bounds
        restart = _per_node(1.0 if restart is None else restart, count, "The personalization")
        if not restart.any():
            raise InputError("The personalization must be above 0 for at least one node.")
        return cls(
            graph=graph,
            damping=float(damping),
            restarts=(restart / restart.sum())[:, None],
            **stacked(parts),
            named_count=named_count,
            delta=_per_node(delta, count, "δ"),
            epsilon=_per_node(epsilon, count, "ε"),
        )

    def adapted(self) -> "Problem":
        """The same goals for a walk that restarts inside each group of the first layer in turn."""
        layer = self.graph.layers[0]
        check_limit(
            len(layer.groups),
            MAX_ADAPTED_GROUPS,
            "groups under the adapted loss",
            "Merge the small groups, or use a method for the plain loss.",
        )
        check_limit(
            self.named_count,
            MAX_GROUPS,
            "groups and node targets under the adapted loss",
            "Use a method for the plain loss.",
        )
        inside = self.members[: len(layer.groups)].T.toarray(order="C")
        return replace(self, restarts=inside / layer.sizes)

    @property
    def group_count(self) -> int:
        """The groups of all layers. Each constraint after them is on a single node."""
        return sum(len(layer.groups) for layer in self.graph.layers)

    @property
    def individual_count(self) -> int:
        """How many of the first constraints may each have a solve of their own, as for a range.

        Those are the groups, and the node targets unless there are too many.
        """
        return self.named_count if self.named_count <= MAX_GROUPS else self.group_count

    @cached_property
    def features(self) -> set[Feature]:
        layers, named = self.graph.layers, slice(self.named_count)
        present = {
            Feature.BOUNDS: (self.epsilon < 1).any(),
            Feature.LAYERS: len(layers) > 1,
            Feature.NODE_TARGETS: self.named_count > self.group_count,
            Feature.RANGES: (self.floors[named] < self.caps[named]).any(),
            Feature.MAX_SCORE: len(self.caps) > self.named_count,
            Feature.FREE_NODES: not self.pools.all(),
            Feature.OVERLAP: any(layer.also.size for layer in layers),
            Feature.PLACES: bool(self.places),
            Feature.LISTS: self.lists is not None and self.lists.has_limit.any(),
        }
        return {feature for feature, is_present in present.items() if is_present}

    @cached_property
    def scale(self) -> Floats:
        """(constraints,): the factors that make √loss the Euclidean length of the residual."""
        return np.sqrt(self.importance / self.restarts.shape[1])

    def pool_scores(self, scores: Floats) -> Floats:
        """(restarts, constraints): b_k·p, from PageRank of shape (nodes, restarts)."""
        if Feature.FREE_NODES not in self.features:
            return np.ones((scores.shape[1], len(self.caps)))
        totals = np.array([scores[pool].sum(axis=0) for pool in self.pools])
        return np.maximum(totals, _EMPTY_POOL)[self.pool_of].T

    def shares(self, scores: Floats) -> Floats:
        """(restarts, constraints): s_k, from PageRank of shape (nodes, restarts)."""
        return (self.members @ scores).T / self.pool_scores(scores)

    def rewards(self, multipliers: Floats, limits: Floats) -> Floats:
        """(nodes, restarts): r = Σ_k λ_k (a_k − ℓ_k b_k), from λ and ℓ as (restarts, constraints).

        Then r·p = Σ_k λ_k (s_k − ℓ_k) b_k·p, so a goal on ratios becomes linear in p.
        """
        products = multipliers * limits
        by_pool = [products[:, self.pool_of == at].sum(axis=1) for at in range(len(self.pools))]
        # For a single pool, `@` takes a path that is several times slower than `dot`.
        return self.members.T @ multipliers.T - np.dot(self.pools.T, by_pool)

    def nearest(self, shares: Floats) -> Floats:
        """The allowed shares that are closest to these."""
        return np.clip(shares, self.floors, self.caps)

    def residual(self, shares: Floats) -> Floats:
        """What each share lacks, scaled: above 0 under a floor, and below 0 over a cap."""
        return self.scale * (self.nearest(shares) - shares)

    def loss(self, shares: Floats) -> float:
        return float(np.square(self.residual(shares)).sum())

    def relative_residual(self, shares: Floats) -> Floats:
        """What each share lacks, as a part of the limit that it violates. 0 for a limit of 0."""
        nearest = self.nearest(shares)
        return np.divide(nearest - shares, nearest, out=np.zeros_like(shares), where=nearest > 0)

    @property
    def has_goal_on_places(self) -> bool:
        """At the top of the ranking, or in users' lists."""
        return bool(self.features & {Feature.PLACES, Feature.LISTS})

    def place_misses(self, scores: Floats) -> list[PlaceMiss]:
        """The limits on top places that fail at these (nodes, 1) scores, or that a tie decides."""
        return [miss for goal in self.places for miss in goal.misses(scores[:, 0])]

    @cached_property
    def has_inequalities(self) -> bool:
        """Whether any share has a floor or a cap that is not an exact target."""
        return bool(((self.floors < self.caps) & ((self.floors > 0) | (self.caps < 1))).any())

    def allowed_error(self, shares: Floats) -> Floats:
        """How far each share may be outside its limits, by default, if all others are inside."""
        nearest = self.nearest(shares)
        relative = np.where(nearest > 0, RELATIVE_TOLERANCE * nearest, np.inf)
        absolute = np.where(self.floors < self.caps, SHARE_ERROR, TOLERANCE / self.scale)
        return np.minimum(relative, absolute)

    def violates(self, shares: Floats) -> NDArray[np.bool_]:
        """Which shares are further outside their limits than `allowed_error`."""
        return np.abs(shares - self.nearest(shares)) > self.allowed_error(shares)

    def is_met(self, shares: Floats, tolerance: float | None = None) -> bool:
        """What `target-met` means. A tolerance that the user gave is the only test."""
        if tolerance is not None:
            return self.loss(shares) <= tolerance**2
        return self.loss(shares) <= TOLERANCE**2 and not self.violates(shares).any()


def _per_node(values: ArrayLike, count: int, what: str) -> Floats:
    numbers = np.asarray(values, dtype=np.float64)
    if numbers.shape not in ((), (count,)):
        raise InputError(f"{what} must be one number, or one for each of the {count:,} nodes.")
    if not (np.isfinite(numbers).all() and numbers.min() >= 0):
        raise InputError(f"{what} must be finite and not negative.")
    # One number for all nodes then takes no memory. Kernels need `np.ascontiguousarray` of it.
    return np.broadcast_to(numbers.copy(), count)
