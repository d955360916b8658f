"""What a change does to walkers and to single nodes. Scores are one a node, and sum to 1."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from fairpagerank.model.graph import Floats, Graph
from fairpagerank.model.solution import Solution
from fairpagerank.model.transitions import Chunk

# A score this small is 0 as far as a solve can tell, and a ratio to it would be noise.
NO_SCORE = 1e-11
# An edge that keeps less than this part of its weight is as good as deleted.
NEGLIGIBLE = 1e-6


class Extreme(NamedTuple):
    factor: float | None  # at least 1; None for a fall to 0
    node: int | None  # its position; None if no score moved that way


class _EdgeSums(NamedTuple):
    """Over a chunk of edges, or over all. One pass gives them all, since it may be a long one."""

    changed: float
    zeroed: float
    negligible: float
    divergence: float  # infinite if an edge of weight 0 got some
    moved: float  # Σ_i p̂_i Σ_j |P̂_ij − P_ij|, apart from spread mass


_NO_MOVE = Extreme(1.0, None)


@dataclass(frozen=True, eq=False)
class SideEffects:
    """The figures that every front end reports. It needs no solver, and so is quick to import."""

    graph: Graph
    solution: Solution
    before: Floats  # both from `comparable_scores`
    after: Floats

    @cached_property
    def _sums(self) -> _EdgeSums:
        sums = partial(_edge_sums, self.graph, self.solution, self.after)
        return _EdgeSums(*np.sum(self.graph.transitions.map_chunks(sums), axis=0).tolist())

    @property
    def edge_counts(self) -> tuple[int, int]:
        """How many changed, and how many fell to zero."""
        return int(self._sums.changed), int(self._sums.zeroed)

    @property
    def negligible_edges(self) -> int:
        """How many fell under a millionth of their weight, but not to zero."""
        return int(self._sums.negligible)

    @property
    def is_a_change(self) -> bool:
        """If not, the scores before and after differ by the errors of their solves alone."""
        return self.edge_counts[0] > 0 or self.solution.spread is not None

    @property
    def divergence(self) -> float | None:
        """Σ_i p̂_i Σ_j P̂_ij log(P̂_ij / P_ij). None if edges are added, which makes it infinite."""
        if self.solution.spread is not None or self._sums.divergence == np.inf:
            return None
        return max(self._sums.divergence, 0.0)

    @property
    def rerouted(self) -> float:
        """Σ_i p̂_i · ½ Σ_j |P̂_ij − P_ij|: the part of all steps that go elsewhere."""
        spread = self.solution.spread
        added = 0.0 if spread is None else float((self.after * spread.sum(axis=1)).sum())
        return max((self._sums.moved + added) / 2, 0.0)

    @cached_property
    def rise(self) -> Extreme:
        return largest_rise(self.before, self.after) if self.is_a_change else _NO_MOVE

    @cached_property
    def fall(self) -> Extreme:
        return largest_fall(self.before, self.after) if self.is_a_change else _NO_MOVE

    @property
    def score_moved(self) -> float:
        return score_moved(self.before, self.after) if self.is_a_change else 0.0

    def summary(self) -> dict[str, Any]:
        """Under the names that outputs give them."""
        nodes, rise, fall = self.graph.nodes, self.rise, self.fall
        return {
            "edges_changed": self.edge_counts[0],
            "edges_zeroed": self.edge_counts[1],
            "edges_negligible": self.negligible_edges,
            "divergence": self.divergence,
            "rerouted": self.rerouted,
            "largest_rise": rise.factor,
            "largest_rise_node": None if rise.node is None else str(nodes[rise.node]),
            "largest_fall": fall.factor,
            "largest_fall_node": None if fall.node is None else str(nodes[fall.node]),
            "score_moved": self.score_moved,
        }


def _edge_sums(graph: Graph, solution: Solution, after: Floats, chunk: Chunk) -> _EdgeSums:
    old = graph.transitions.weights_in(chunk)
    new = graph.with_weights(solution.transitions).weights_in(chunk)
    scores, moved = chunk.at_sources(after), new - old
    distance = np.abs(moved)
    changed, was_zero, is_zero = np.count_nonzero(distance > 1e-12), old == 0, new == 0
    if solution.spread is not None:
        # Spread mass is counted apart, but where it lands on an edge it may undo a fall.
        layer = graph.layers[0]
        groups = layer.group_of[graph.indices[chunk.edges]]
        landed = solution.spread[chunk.sources(), groups] / layer.sizes[groups]
        distance = np.abs(moved + landed) - landed
    # Less `moved`, which sums to 0 over a row, no term is negative, whatever the rounding.
    terms = new * (np.log(new + is_zero) - np.log(old + was_zero)) - moved
    return _EdgeSums(
        changed=int(changed),
        negligible=int(np.count_nonzero(~is_zero & (new < NEGLIGIBLE * old))),
        zeroed=int(np.count_nonzero(is_zero & ~was_zero)),
        divergence=np.inf if (was_zero & ~is_zero).any() else np.einsum("i,i", scores, terms),
        moved=np.einsum("i,i", scores, distance),
    )


def largest_rise(before: Floats, after: Floats) -> Extreme:
    """Nodes that scored 0 before are left out."""
    factors = score_factors(before, after)
    node = int(np.nanargmax(factors))
    return Extreme(float(factors[node]), node) if factors[node] > 1 else _NO_MOVE


def largest_fall(before: Floats, after: Floats) -> Extreme:
    """Of several nodes that fell to 0, it names the one that had most."""
    factors = score_factors(before, after)
    node = int(np.nanargmin(factors))
    if factors[node] == 0:
        return Extreme(None, int(np.argmax(before * (factors == 0))))
    return Extreme(float(1 / factors[node]), node) if factors[node] < 1 else _NO_MOVE


def score_moved(before: Floats, after: Floats) -> float:
    """Half the L1 distance: the part of all PageRank that changed hands."""
    return float(np.abs(after - before).sum() / 2)


def score_factors(before: Floats, after: Floats) -> Floats:
    """Each node's new score over its old one; NaN where that was 0."""
    factors = np.full(len(before), np.nan)
    return np.divide(np.maximum(after, 0), before, out=factors, where=before > NO_SCORE)
