"""What a change does to walkers and to single nodes. Scores are one a node, and sum to 1."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from fairpagerank.model.graph import Floats, Graph
from fairpagerank.model.solution import Solution

# A score this small is 0 as far as a solve can tell, and a ratio to it would be noise.
NO_SCORE = 1e-11
# Edges are taken about this many at a time, so that no array is as long as all of them.
_CHUNK = 2**17


class Extreme(NamedTuple):
    factor: float | None  # at least 1; None for a fall to 0
    node: int | None  # its position; None if no score moved that way


_NO_MOVE = Extreme(1.0, None)


@dataclass(frozen=True, eq=False)
class SideEffects:
    """The figures that every front end reports. It needs no solver, and so is quick to import."""

    graph: Graph
    solution: Solution
    before: Floats  # both from `comparable_scores`
    after: Floats

    @cached_property
    def edge_counts(self) -> tuple[int, int]:
        """How many changed, and how many fell to zero."""
        return edge_counts(self.graph, self.solution)

    @property
    def is_a_change(self) -> bool:
        """If not, the scores before and after differ by the errors of their solves alone."""
        return self.edge_counts[0] > 0 or self.solution.spread is not None

    @cached_property
    def divergence(self) -> float | None:
        return divergence(self.graph, self.solution, self.after)

    @cached_property
    def rerouted(self) -> float:
        return rerouted(self.graph, self.solution, self.after)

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
            "divergence": self.divergence,
            "rerouted": self.rerouted,
            "largest_rise": rise.factor,
            "largest_rise_node": None if rise.node is None else str(nodes[rise.node]),
            "largest_fall": fall.factor,
            "largest_fall_node": None if fall.node is None else str(nodes[fall.node]),
            "score_moved": self.score_moved,
        }


def divergence(graph: Graph, solution: Solution, after: Floats) -> float | None:
    """Σ_i p̂_i Σ_j P̂_ij log(P̂_ij / P_ij). None if edges are added, which makes it infinite."""
    if solution.spread is not None:
        return None
    total = 0.0
    for edges, sources in _chunks(graph):
        old, new = graph.weights[edges], solution.weights[edges]
        is_kept = new > 0
        if (old[is_kept] == 0).any():
            return None
        terms = old - new  # sums to 0 over a row, and keeps rounding from making a row negative
        terms[is_kept] += new[is_kept] * (np.log(new[is_kept]) - np.log(old[is_kept]))
        total += (after[sources] * terms).sum()
    return max(float(total), 0.0)


def rerouted(graph: Graph, solution: Solution, after: Floats) -> float:
    """Σ_i p̂_i · ½ Σ_j |P̂_ij − P_ij|: the part of all steps that go elsewhere."""
    layer, spread = graph.layers[0], solution.spread
    total = 0.0 if spread is None else (after * spread.sum(axis=1)).sum()
    for edges, sources in _chunks(graph):
        moved = solution.weights[edges] - graph.weights[edges]
        if spread is None:
            distance = np.abs(moved)
        else:
            # Spread mass is counted above, but where it lands on an edge it may undo a fall.
            groups = layer.group_of[graph.indices[edges]]
            landed = spread[sources, groups] / layer.sizes[groups]
            distance = np.abs(moved + landed) - landed
        total += (after[sources] * distance).sum()
    return max(float(total) / 2, 0.0)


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


def edge_counts(graph: Graph, solution: Solution) -> tuple[int, int]:
    """How many of the graph's edges changed, and how many fell to zero."""
    changed = zeroed = 0
    for start in range(0, graph.edge_count, _CHUNK):
        old, new = (each[start : start + _CHUNK] for each in (graph.weights, solution.weights))
        changed += int((np.abs(new - old) > 1e-12).sum())
        zeroed += int(((new == 0) & (old > 0)).sum())
    return changed, zeroed


def _chunks(graph: Graph) -> Iterator[tuple[slice, np.ndarray]]:
    """The edges of a few whole rows at a time, with each edge's source."""
    starts = np.searchsorted(graph.indptr, np.arange(0, graph.edge_count, _CHUNK, dtype=np.int32))
    for first, last in pairwise([*np.unique(starts), graph.node_count]):
        ends = graph.indptr[first : last + 1]
        yield slice(ends[0], ends[-1]), np.repeat(np.arange(first, last), np.diff(ends))
