"""A transition matrix that need not store a number for each edge.

    W_ij = entries_ij · column_scale_j / row_sums_i

Any of the three factors may be absent, and then counts as 1:

    explicit weights       entries alone
    an unweighted graph    row_sums alone: the out-degrees
    boosts u               column_scale = u and row_sums = Au, for the graph's own matrix A

So an unweighted graph, boosted or not, takes 4 bytes an edge. Code that must work at any size
passes a `Transitions` to the solver, or goes through its weights a `Chunk` at a time.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from fairpagerank.kernels.threads import over_blocks
from fairpagerank.support.capacity import require_memory

if TYPE_CHECKING:
    import scipy.sparse as sp

Floats = NDArray[np.float64]
T = TypeVar("T")

# About this many edges, so that a few arrays over a chunk stay in the processor's cache.
CHUNK_EDGES = 2**16
_ABSENT = np.empty(0)


class Chunk(NamedTuple):
    """Some whole rows, and their edges."""

    rows: slice
    edges: slice
    offsets: NDArray[np.int64]  # the rows' part of `indptr`

    def at_sources(self, values: np.ndarray) -> np.ndarray:
        """From a value for each node of the graph, that of each edge's source."""
        return np.repeat(values[self.rows], np.diff(self.offsets), axis=0)

    def sources(self) -> NDArray[np.int32]:
        rows = np.arange(self.rows.start, self.rows.stop, dtype=np.int32)
        return np.repeat(rows, np.diff(self.offsets))


@dataclass(frozen=True, eq=False)
class Transitions:
    """In compressed sparse rows. A row sums to 1, or to 0 for a sink."""

    indptr: NDArray[np.int64]  # (n + 1,)
    indices: NDArray[np.int32]  # (m,)
    entries: Floats | None = None  # (m,)
    column_scale: Floats | None = None  # (n,)
    row_sums: Floats | None = None  # (n,), and 0 for a sink

    @property
    def edges(self) -> tuple[NDArray[np.uint64], NDArray[np.uint32]]:
        """`indptr` and `indices` as kernels take them."""
        return self.indptr.view(np.uint64), self.indices.view(np.uint32)

    @property
    def factors(self) -> tuple[Floats, ...]:
        """`entries`, `column_scale` and `row_sums` as kernels take them: empty if absent."""
        factors = (self.entries, self.column_scale, self.row_sums)
        return tuple(_ABSENT if each is None else each for each in factors)

    @property
    def has_weights(self) -> bool:
        """Whether `weights` costs nothing, since they are explicit or were made before."""
        return self._explicit is not None or "weights" in vars(self)

    @property
    def _explicit(self) -> Floats | None:
        return self.entries if self.column_scale is None and self.row_sums is None else None

    @cached_property
    def weights(self) -> Floats:
        """(m,): every edge's weight. Unless they are explicit, this takes 8 bytes an edge more."""
        if self._explicit is not None:
            return self._explicit
        require_memory(
            8 * len(self.indices),
            f"A weight for each of {len(self.indices):,} edges",
            "Boosts without bounds need none, and `save` writes the weights at any size.",
        )
        weights = np.empty(len(self.indices))
        self.map_chunks(lambda chunk: np.copyto(weights[chunk.edges], self.weights_in(chunk)))
        return weights

    @cached_property
    def diagonal(self) -> Floats:
        """(n,): the weight of each node's self-loop, or 0."""
        diagonal = np.zeros(len(self.indptr) - 1)

        def fill(chunk: Chunk) -> None:
            targets = self.indices[chunk.edges]
            is_loop = targets == chunk.sources()
            if is_loop.any():
                diagonal[targets[is_loop]] = self.weights_in(chunk)[is_loop]

        self.map_chunks(fill)
        return diagonal

    def weights_in(self, chunk: Chunk) -> Floats:
        """The weights of a chunk's edges. They may share memory with `entries`."""
        if self.entries is None:
            weights = np.ones(chunk.edges.stop - chunk.edges.start)
        else:
            weights = self.entries[chunk.edges]
        if self.column_scale is not None:
            weights = weights * self.column_scale.take(self.indices[chunk.edges])
        if self.row_sums is not None:
            sums = self.row_sums[chunk.rows]
            weights = weights / np.repeat(np.where(sums > 0, sums, 1), np.diff(chunk.offsets))
        return weights

    def rows_in(self, chunk: Chunk) -> "sp.csr_array":
        """A chunk as a matrix of shape (its rows, n)."""
        import scipy.sparse as sp

        offsets = (chunk.offsets - chunk.edges.start).astype(np.int32)
        shape = (len(offsets) - 1, len(self.indptr) - 1)
        return sp.csr_array((self.weights_in(chunk), self.indices[chunk.edges], offsets), shape)

    def chunks(self, size: int | None = None) -> list[Chunk]:
        """All rows in order, about `size` edges at a time."""
        return [self._chunk(*rows) for rows in pairwise(self._cuts(size or CHUNK_EDGES))]

    def map_chunks(self, function: Callable[[Chunk], T]) -> list[T]:
        """Its result for each chunk, in order. The calls run on several threads."""
        return over_blocks(lambda _, *rows: function(self._chunk(*rows)), self._cuts(CHUNK_EDGES))

    def is_entered(self) -> NDArray[np.bool_]:
        """(n,): whether an edge of positive weight leads to the node."""
        entered = np.zeros(len(self.indptr) - 1, bool)

        def mark(chunk: Chunk) -> None:
            entered[self.indices[chunk.edges][self.weights_in(chunk) > 0]] = True

        self.map_chunks(mark)
        return entered

    def matrix(self) -> "sp.csr_array":
        """With explicit weights. It may share memory with this: copy it before editing."""
        import scipy.sparse as sp  # slow to import, and the many metrics jobs never need it

        # scipy gives both index arrays the wider of their two types.
        is_short = len(self.indices) <= np.iinfo(np.int32).max
        indptr = self.indptr.astype(np.int32) if is_short else self.indptr
        return sp.csr_array((self.weights, self.indices, indptr), shape=(len(indptr) - 1,) * 2)

    def _cuts(self, size: int) -> list[int]:
        starts = np.searchsorted(self.indptr, np.arange(size, len(self.indices), size))
        return sorted({0, *starts.tolist(), len(self.indptr) - 1})

    def _chunk(self, first: int, end: int) -> Chunk:
        offsets = self.indptr[first : end + 1]
        return Chunk(slice(first, end), slice(int(offsets[0]), int(offsets[-1])), offsets)


# A weight for each of a graph's edges, or any matrix over its nodes.
Weights = Floats | Transitions
