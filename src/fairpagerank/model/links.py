"""New edges, which are called links, and the rules on which of them may be added."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fairpagerank.model.graph import Floats, Graph
from fairpagerank.model.problem import Problem
from fairpagerank.model.transitions import Transitions

Integers = NDArray[np.integer]


@dataclass(frozen=True, eq=False)
class Links:
    """The ends are positions among the graph's nodes. Weights are in the units of the input."""

    sources: Integers
    targets: Integers
    weights: Floats

    @classmethod
    def none(cls) -> "Links":
        return cls(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))

    def __len__(self) -> int:
        return len(self.sources)

    def __getitem__(self, which: np.ndarray | slice) -> "Links":
        return Links(self.sources[which], self.targets[which], self.weights[which])

    def __add__(self, other: "Links") -> "Links":
        return Links(
            np.append(self.sources, other.sources),
            np.append(self.targets, other.targets),
            np.append(self.weights, other.weights),
        )

    def edges(self, both_ways: bool) -> "Links":
        """The directed edges that these links add."""
        return self + Links(self.targets, self.sources, self.weights) if both_ways else self

    def keys(self, both_ways: bool) -> Integers:
        """A number for each link, which is the same for two links that join the same nodes."""
        ends = np.array([self.sources, self.targets], np.int64)
        first, second = np.sort(ends, axis=0) if both_ways else ends
        return first << 32 | second

    def firsts(self, both_ways: bool) -> Integers:
        """The positions, in order, of the links that repeat no earlier one."""
        return np.sort(np.unique(self.keys(both_ways), return_index=True)[1])


@dataclass(frozen=True, eq=False)
class LinkProblem:
    """A goal on shares, to be met by adding links."""

    problem: Problem
    max_links: int
    per_source: int
    per_target: int
    listed: Links | None = None  # the candidates; None for the pairs that are `steps` apart
    # Of a bipartite graph: the nodes of the side that links start from.
    is_source: NDArray[np.bool_] | None = None
    tolerance: float | None = None  # the user's own

    @property
    def both_ways(self) -> bool:
        return self.problem.graph.is_undirected

    @property
    def steps(self) -> int:
        """In a bipartite graph, two steps lead back to the same side."""
        return 2 if self.is_source is None else 3

    def room(self, taken: Links) -> tuple[Integers, Integers]:
        """How many more links may start at each node, and how many may end there.

        An undirected link starts and ends at both of its nodes, so the two are then one array.
        """
        problem, count = self.problem, self.problem.graph.node_count
        is_free = problem.delta + problem.epsilon > 0
        outward, inward = (min(each, count) for each in (self.per_source, self.per_target))
        if self.is_source is not None:
            starts, ends = (
                outward * (is_free & self.is_source),
                inward * (is_free & ~self.is_source),
            )
        elif self.both_ways:
            starts = ends = min(outward, inward) * is_free
        else:
            starts, ends = outward * is_free, np.full(count, inward)
        np.subtract.at(starts, taken.sources, 1)
        np.subtract.at(ends, taken.targets, 1)
        return starts, ends


def default_weights(graph: Graph) -> Floats:
    """What a link from each node weighs: the mean of the node's edges, or 1 at a sink."""
    ones = np.ones(graph.node_count)
    return np.divide(graph.strength, np.diff(graph.indptr), out=ones, where=~graph.is_sink)


def with_edges(graph: Graph, edges: Links) -> tuple[Transitions, Floats]:
    """The transition matrix with these edges at the ends of their rows, and its rows' strengths."""
    if not len(edges):
        return graph.transitions, graph.strength
    edges = edges[np.argsort(edges.sources, stable=True)]
    count, entries = graph.node_count, graph.transitions.entries
    strength = graph.strength + np.bincount(edges.sources, edges.weights, count)
    indptr = graph.indptr + np.append(0, np.bincount(edges.sources, minlength=count).cumsum())
    is_old = np.ones(indptr[-1], bool)
    is_old[graph.indptr[edges.sources + 1] + np.arange(len(edges))] = False

    def merged(old: np.ndarray | float, new: np.ndarray, kind: type) -> np.ndarray:
        both: np.ndarray = np.empty(len(is_old), kind)
        both[is_old], both[~is_old] = old, new
        return both

    indices = merged(graph.indices, edges.targets, np.int32)
    if entries is None:
        entries = None if (edges.weights == 1).all() else merged(1.0, edges.weights, float)
        return Transitions(indptr, indices, entries, row_sums=strength), strength
    # The graph's entries are probabilities, so new ones are measured against the old strength.
    unit = np.where(graph.is_sink, 1, graph.strength)
    entries = merged(entries, edges.weights / unit[edges.sources], float)
    return Transitions(indptr, indices, entries, row_sums=strength / unit), strength
