"""The one graph type: transition probabilities, node ids and groups."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fairpagerank.model.ids import Ids
from fairpagerank.model.transitions import Chunk, Floats, Transitions, Weights
from fairpagerank.support.limits import MAX_NODES, check_limit
from fairpagerank.support.messages import InputError

if TYPE_CHECKING:
    import scipy.sparse as sp

NO_GROUP = -1


@dataclass(frozen=True, eq=False)
class Layer:
    """One way to put the nodes in groups, such as by gender. No group is empty."""

    name: str
    groups: tuple[Hashable, ...]
    # For each node, its first group's position in `groups`, or NO_GROUP.
    group_of: NDArray[np.int32]
    # Two rows: a node, and a further group that it is in. Sorted by node, without repeats.
    also: NDArray[np.int32] = field(default_factory=lambda: np.empty((2, 0), np.int32))

    @property
    def is_grouped(self) -> NDArray[np.bool_]:
        return self.group_of != NO_GROUP

    @property
    def is_partition(self) -> bool:
        """Whether each node is in exactly one group, as the paper has it."""
        return bool(self.is_grouped.all()) and not self.also.size

    def memberships(self) -> tuple[NDArray[np.int32], NDArray[np.int32], Floats]:
        """For each membership: the node, the group, and 1 / the number of that node's groups."""
        grouped = np.flatnonzero(self.is_grouped).astype(np.int32)
        nodes = np.append(grouped, self.also[0])
        return nodes, np.append(self.group_of[grouped], self.also[1]), 1 / np.bincount(nodes)[nodes]

    @cached_property
    def sizes(self) -> np.ndarray:
        """Whole numbers, unless nodes are split between groups."""
        _, groups, parts = self.memberships()
        return np.bincount(groups, parts if self.also.size else None, len(self.groups))


@dataclass(frozen=True, eq=False)
class Graph:
    """A directed graph. Row i holds node i's edges, sorted by target and without repeats.

    The first layer is the one that the adapted loss, the baselines and ρ̄ use.
    """

    transitions: Transitions  # the original probabilities P
    strength: Floats  # each row's sum in the input; weights × strength is the input again
    nodes: Ids  # text from files, any hashable from Python objects
    layers: tuple[Layer, ...]
    is_undirected: bool = False  # whether each edge of the input ran both ways, as new ones must

    @classmethod
    def from_csr(
        cls,
        indptr: np.ndarray,
        indices: np.ndarray,
        entries: Floats | None = None,
        layers: Sequence[Layer] = (),
        nodes: Ids | None = None,
    ) -> "Graph":
        """From rows that are sorted and free of repeats. Without `entries` each edge weighs 1.

        The graph takes the arrays over, which may be mapped from files: int32 `indices` are not
        copied, and `entries` are normalised in place.
        """
        count = len(indptr) - 1
        check_limit(count, MAX_NODES, "nodes", "Split the graph.")
        indptr = np.require(indptr, np.int64, ["C", "W", "E"])
        indices = np.require(indices, np.int32, ["C", "W", "E"])
        if entries is None:
            strength = np.diff(indptr).astype(np.float64)
            transitions = Transitions(indptr, indices, row_sums=strength)
        else:
            transitions = Transitions(indptr, indices, np.asarray(entries))
            strength = _normalise(transitions)
        nodes = np.arange(count) if nodes is None else nodes
        return cls(transitions, strength, nodes, tuple(layers))

    @classmethod
    def from_matrix(
        cls,
        adjacency: "sp.sparray | sp.spmatrix",
        layers: Sequence[Layer] = (),
        nodes: Ids | None = None,
    ) -> "Graph":
        """Normalise a square matrix's rows. Repeats add up; stored zeros stay as edges."""
        import scipy.sparse as sp  # slow to import, and the many metrics jobs never need it

        count, columns = adjacency.shape
        if count != columns or count == 0:
            raise InputError(f"The matrix must be square and not empty, not {count} × {columns}.")
        check_limit(count, MAX_NODES, "nodes", "Split the graph.")
        matrix = adjacency
        if not (matrix.format == "csr" and matrix.has_canonical_format):
            matrix = sp.csr_array(adjacency, dtype=np.float64, copy=True)
            matrix.sum_duplicates()
        data = matrix.data[: matrix.nnz]
        is_unweighted = data.min(initial=1) == 1 == data.max(initial=1)
        entries = None if is_unweighted else data.astype(np.float64, copy=matrix is adjacency)
        return cls.from_csr(matrix.indptr, matrix.indices[: matrix.nnz], entries, layers, nodes)

    @property
    def indptr(self) -> NDArray[np.int64]:
        return self.transitions.indptr

    @property
    def indices(self) -> NDArray[np.int32]:
        return self.transitions.indices

    @property
    def weights(self) -> Floats:
        """P, one number an edge. An unweighted graph makes them on first use, and keeps them."""
        return self.transitions.weights

    @property
    def node_count(self) -> int:
        return len(self.indptr) - 1

    @property
    def edge_count(self) -> int:
        return len(self.indices)

    @cached_property
    def longest_row(self) -> int:
        """The most edges that leave one node, and at least 1."""
        return max(1, int(np.diff(self.indptr).max()))

    @property
    def is_sink(self) -> NDArray[np.bool_]:
        return self.strength == 0

    @property
    def is_grouped(self) -> NDArray[np.bool_]:
        """Whether each node has a group in any layer."""
        return np.any([layer.is_grouped for layer in self.layers], axis=0)

    def sources(self) -> NDArray[np.int32]:
        """Each edge's source; `indices` holds its target."""
        return np.repeat(np.arange(self.node_count, dtype=np.int32), np.diff(self.indptr))

    def cells(self) -> NDArray[np.int64]:
        """Each edge's place in a flat nodes × groups table: its source, and its target's group."""
        layer = self.layers[0]
        return self.sources().astype(np.int64) * len(layer.groups) + layer.group_of[self.indices]

    def with_weights(self, weights: Weights) -> Transitions:
        """These edges with one weight each. A `Transitions` is returned as it is."""
        if isinstance(weights, Transitions):
            return weights
        return Transitions(self.indptr, self.indices, weights)

    def matrix(self, weights: Weights) -> "sp.csr_array":
        """These edges with the given weights. It shares memory with both: copy before editing."""
        return self.with_weights(weights).matrix()


def _normalise(matrix: Transitions) -> Floats:
    """Divide each row of explicit weights by its sum, in place, and return the sums."""
    sums = np.zeros(len(matrix.indptr) - 1)

    def normalise(chunk: Chunk) -> None:
        entries, own = matrix.weights[chunk.edges], sums[chunk.rows]
        own[:] = np.bincount(chunk.sources() - chunk.rows.start, entries, len(own))
        if not (np.isfinite(own).all() and entries.min(initial=0) >= 0):
            raise InputError("Edge weights, and each node's sum, must be finite and not negative.")
        entries /= np.repeat(np.where(own > 0, own, 1), np.diff(chunk.offsets))

    matrix.map_chunks(normalise)
    return sums
