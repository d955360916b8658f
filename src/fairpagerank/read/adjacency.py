"""From edges in any order to compressed sparse rows, in little more space than the edges take.

The edges are dealt into buckets of consecutive rows, each of which is then sorted on its own. Long
arrays are thus read and written in order, as a disk needs, and are freed as they are used up.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from fairpagerank.kernels.buckets import count_bins, deal
from fairpagerank.model.graph import Floats
from fairpagerank.read.options import File
from fairpagerank.read.parallel import in_order
from fairpagerank.read.storage import allocate, release, require_room, steps
from fairpagerank.support.messages import show_progress

BUCKET_EDGES = 2**20
# Dealing writes at the end of every bucket at once. More would scatter the writes too widely.
_MAX_BUCKETS = 2**10
_BIN_BITS = 16

# Sources, targets and weights, of which the last may be None.
EdgeArrays = tuple[np.ndarray, np.ndarray, Floats | None]
# Each row's number of edges, and then their targets and weights.
_SomeRows = tuple[np.ndarray, np.ndarray, Floats | None]


@dataclass(frozen=True, eq=False)
class Adjacency:
    """Rows that are sorted and free of repeats, with the input's own weights or none.

    Unlike scipy's matrices, it can have 64-bit offsets beside 32-bit indices, and no values.
    """

    indptr: np.ndarray
    indices: np.ndarray
    weights: Floats | None

    @classmethod
    def of_matrix(cls, matrix: sp.csr_array) -> "Adjacency":
        """It may share the matrix's indices, and never its values."""
        if not matrix.has_canonical_format:
            matrix = matrix.copy()
            matrix.sum_duplicates()
        values = matrix.data[: matrix.nnz]
        weights = None if (values == 1).all() else values.astype(np.float64)
        return cls(matrix.indptr, matrix.indices[: matrix.nnz], weights)

    def with_nodes(self, count: int) -> "Adjacency":
        """The nodes that are added have no edges."""
        indptr = np.pad(self.indptr, (0, count + 1 - len(self.indptr)), "edge")
        return Adjacency(indptr, self.indices, self.weights)

    def has_edges(self) -> np.ndarray:
        """For each node, whether an edge starts or ends there."""
        linked = np.diff(self.indptr) > 0
        return linked if linked.all() else linked | occurs_in(self.indices, len(linked))

    def among(self, keep: np.ndarray, scratch: File | None) -> "Adjacency":
        """The subgraph of the nodes that are kept."""
        size = self.indices.nbytes + (0 if self.weights is None else self.weights.nbytes)
        require_room(size, scratch, "Dropping nodes")
        rows = _Rows(int(keep.sum()), len(self.indices), self.weights is not None, scratch)
        number = np.cumsum(keep, dtype=np.int32) - 1
        starts = np.searchsorted(self.indptr, [step.start for step in steps(len(self.indices))])
        for first, end in pairwise([*starts, len(keep)]):
            offsets = self.indptr[first : end + 1]
            edges = slice(offsets[0], offsets[-1])
            is_kept = np.repeat(keep[first:end], np.diff(offsets)) & keep[self.indices[edges]]
            degrees = np.diff(np.append(0, np.cumsum(is_kept))[offsets - offsets[0]])
            weights = None if self.weights is None else self.weights[edges][is_kept]
            rows.append(degrees[keep[first:end]], number[self.indices[edges][is_kept]], weights)
        return rows.finished()


def occurs_in(ends: np.ndarray, node_count: int) -> np.ndarray:
    """For each node, whether it is one of these ends of edges."""
    occurs = np.zeros(node_count, bool)
    for step in steps(len(ends)):
        occurs[ends[step]] = True
    return occurs


def edge_bytes(edge_count: int, is_weighted: bool) -> int:
    """What edges take as two ends and a weight, before they are sorted into rows."""
    return edge_count * (8 + 8 * is_weighted)


def adjacency_of(
    edges: Callable[[bool], Iterator[EdgeArrays]],
    node_count: int,
    is_weighted: bool,
    scratch: File | None,
) -> Adjacency:
    """Repeats add up or, without weights, count once.

    `edges` gives them a part at a time. It is called twice, and told whether that is the last time.
    """
    shift = max(0, node_count.bit_length() - _BIN_BITS)
    counts = np.zeros(((node_count - 1) >> shift) + 1, np.int64)
    for sources, _, _ in edges(False):
        count_bins(sources, shift, counts)
    bins, offsets = _buckets(counts)
    total = int(offsets[-1])
    kinds = [(total, np.int32), (total, np.int32), (total * is_weighted, np.float64)]
    dealt = tuple(allocate(*kind, scratch) for kind in kinds)
    bucket_of_bin = np.repeat(np.arange(len(bins) - 1, dtype=np.uint16), np.diff(bins))
    ends = offsets[:-1].copy()
    for sources, targets, weights in edges(True):
        part = sources, targets, np.empty(0) if weights is None else weights
        deal(part, shift, bucket_of_bin, ends, dealt)
        show_progress("Sorting the edges", 0.3 * (ends - offsets[:-1]).sum() / total)

    def sort(bucket: int) -> _SomeRows:
        first, end = np.minimum(bins[bucket : bucket + 2] << shift, node_count).tolist()
        sources, targets, weights = (each[offsets[bucket] : offsets[bucket + 1]] for each in dealt)
        edges = sources - first, targets, weights if is_weighted else None
        result = _sorted(edges, (end - first, node_count))
        release(sources, targets, weights)
        return result

    rows = _Rows(node_count, total, is_weighted, scratch)
    for result, done in zip(in_order(sort, range(len(bins) - 1)), offsets[1:], strict=True):
        rows.append(*result)
        show_progress("Sorting the edges", 0.3 + 0.7 * done / total)
    return rows.finished()


def _sorted(edges: EdgeArrays, shape: tuple[int, int]) -> _SomeRows:
    sources, targets, weights = edges
    if weights is not None:
        matrix = sp.csr_array((weights, (sources, targets)), shape)
        return np.diff(matrix.indptr), matrix.indices, matrix.data
    # With nothing to carry along, numpy's vectorised sort takes a third less time than scipy.
    keys = sources.astype(np.int64)
    keys <<= 32
    keys |= targets
    keys.sort()
    keys = np.delete(keys, np.flatnonzero(keys[1:] == keys[:-1]))
    return (
        np.diff(np.searchsorted(keys, np.arange(shape[0] + 1) << 32)),
        keys.astype(np.int32),
        None,
    )


def _buckets(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From the edges in each bin: where buckets of about equal size start, in bins and in edges."""
    offsets = np.append(0, np.cumsum(counts))
    size = max(BUCKET_EDGES, offsets[-1] // _MAX_BUCKETS)
    starts = np.searchsorted(offsets, np.arange(0, offsets[-1], size))
    bins = np.unique(np.append(starts, len(counts)))
    return bins, offsets[bins]


class _Rows:
    """An `Adjacency` that is written in order, with room for `most` edges."""

    def __init__(self, count: int, most: int, is_weighted: bool, scratch: File | None) -> None:
        self._indptr, self._row = np.zeros(count + 1, np.int64), 0
        self._indices = allocate(most, np.int32, scratch)
        self._weights = allocate(most, np.float64, scratch) if is_weighted else None

    def append(self, degrees: np.ndarray, indices: np.ndarray, weights: Floats | None) -> None:
        start, first = self._indptr[self._row], self._row + 1
        self._row += len(degrees)
        self._indptr[first : self._row + 1] = start + np.cumsum(degrees, dtype=np.int64)
        self._indices[start : start + len(indices)] = indices
        if self._weights is not None:
            self._weights[start : start + len(indices)] = weights

    def finished(self) -> Adjacency:
        count = self._indptr[-1]
        weights = None if self._weights is None else self._weights[:count]
        return Adjacency(self._indptr, self._indices[:count], weights)
