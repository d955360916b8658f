"""The greedy step of policy iteration: each row's feasible weights that maximise Σ_j W_ij h_j.

For one row that is a fractional knapsack problem, which sorting by the targets' values h solves.
"""

import numpy as np
from numpy import ndarray

from fairpagerank.kernels.box import highest, lowest
from fairpagerank.kernels.factors import factor
from fairpagerank.kernels.jit import inlined, kernel
from fairpagerank.kernels.lanes import look_ahead


@kernel
def choose_best(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    indices: ndarray,
    entries: ndarray,
    values: ndarray,
    places: ndarray,
    chosen: ndarray,
    expected: ndarray,
) -> None:
    """Without bounds, a row puts all its weight on its most valuable edge of positive weight.

    That edge's target goes to `chosen[places[row]]`, and its value to `expected` (n,).
    """
    for row in range(np.uint64(first), np.uint64(end)):
        best, best_target = -np.inf, np.uint32(0)
        for edge in range(indptr[row], indptr[row + np.uint64(1)]):
            look_ahead(values, indices, edge, (0.0,))
            target = indices[edge]
            value = values[target] if factor(entries, edge) > 0.0 else -np.inf
            best, best_target = max(best, value), target if value > best else best_target
        expected[row] = 0.0
        if best > -np.inf:  # else it is a sink
            chosen[places[row]], expected[row] = best_target, best


@kernel
def favour_best(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    indices: ndarray,
    original: ndarray,
    delta: ndarray,
    epsilon: ndarray,
    movable: ndarray,
    values: ndarray,
    weights: ndarray,
    expected: ndarray,
    heaps: ndarray,
) -> None:
    """Start each edge at its lower bound, then fill edges up in order of decreasing value.

    Reads `values` (n,), and writes `weights` and the maxima `expected` (n,). `heaps` is work
    space, of shape (blocks, longest row, 2).
    """
    heap = heaps[block]
    for row in range(np.uint64(first), np.uint64(end)):
        start, stop = indptr[row], indptr[row + np.uint64(1)]
        mean, remaining, best, best_edge = 0.0, 1.0, -np.inf, start
        for edge in range(start, stop):
            value = values[indices[edge]]
            weight = lowest(original[edge], delta[row], epsilon[row])
            weights[edge] = weight = weight if movable[row] else original[edge]
            mean += weight * value
            remaining -= weight
            if value > best:
                best, best_edge = value, edge
        if not movable[row]:
            expected[row] = mean
        elif (
            remaining <= highest(original[best_edge], delta[row], epsilon[row]) - weights[best_edge]
        ):
            weights[best_edge] += max(remaining, 0.0)  # rounding can make it negative
            expected[row] = mean + remaining * best
        else:
            size = np.int64(stop - start)
            for place in range(size):
                edge = start + np.uint64(place)
                heap[place, 0], heap[place, 1] = values[indices[edge]], edge
            for place in range(size // 2 - 1, -1, -1):
                _sift_down(heap, place, size)
            while remaining > 0.0 and size > 0:
                top = np.uint64(heap[0, 1])
                room = highest(original[top], delta[row], epsilon[row]) - weights[top]
                given = min(remaining, room)
                weights[top] += given
                mean += given * heap[0, 0]
                remaining -= given
                size -= 1
                heap[0, 0], heap[0, 1] = heap[size, 0], heap[size, 1]
                _sift_down(heap, 0, size)
            expected[row] = mean


@inlined
def _sift_down(heap: ndarray, place: int, size: int) -> None:
    """Restore a max-heap of (value, edge) pairs; `heapq` would allocate a list for each row."""
    value, edge = heap[place, 0], heap[place, 1]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and heap[child + 1, 0] > heap[child, 0]:
            child += 1
        if heap[child, 0] <= value:
            break
        heap[place, 0], heap[place, 1] = heap[child, 0], heap[child, 1]
        place = child
    heap[place, 0], heap[place, 1] = value, edge
