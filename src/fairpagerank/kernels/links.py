"""Loops for choosing links. They find each node's best candidates without listing all of them.

`values` is z, each node's value, and `means` is Pz. `seen` (n,) is work space that starts at −1:
a node is marked by writing the number of the current row there, so it is never cleared.
"""

import numpy as np
from numpy import ndarray

from fairpagerank.kernels.factors import factor, row_scale
from fairpagerank.kernels.jit import inlined, kernel
from fairpagerank.kernels.lanes import load, look_ahead, plus, store


@kernel
def row_maxima(indptr: ndarray, indices: ndarray, values: ndarray, maxima: ndarray) -> None:
    """The highest value one step from each node, or −∞."""
    for row in range(len(maxima)):
        best = -np.inf
        for edge in range(indptr[row], indptr[row + 1]):
            best = max(best, values[indices[edge]])
        maxima[row] = best


@kernel
def are_edges(
    indptr: ndarray, indices: ndarray, sources: ndarray, targets: ndarray, found: ndarray
) -> None:
    """Whether each pair is an edge, by bisection of its source's sorted row."""
    for pair in range(len(sources)):
        low, end = indptr[sources[pair]], indptr[sources[pair] + 1]
        high = end
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if indices[middle] < targets[pair] else (low, middle)
        found[pair] = low < end and indices[low] == targets[pair]


@kernel
def sweep_toward(
    indptr: ndarray,
    indices: ndarray,
    entries: ndarray,
    row_sums: ndarray,
    zero: tuple,
    damping: float,
    column_of: ndarray,
    values: ndarray,
) -> float:
    """One Gauss–Seidel sweep, in place, for some columns of (I − βW)⁻¹. Returns the largest rise.

    Node i's column is `values[:, column_of[i]]`, and −1 means none. Unlike `sweeps.pull` this keeps
    no second copy and no dense right-hand side, which take most of the time in a few sweeps.
    """
    largest = 0.0
    for row in range(np.uint64(len(values))):
        onward = zero
        for edge in range(indptr[row], indptr[row + np.uint64(1)]):
            look_ahead(values, indices, edge, zero)
            onward = plus(onward, factor(entries, edge), load(values, indices[edge], zero))
        old = load(values, row, zero)
        store(values, row, plus(zero, damping * row_scale(row_sums, row), onward))
        if column_of[row] >= 0:
            values[row, column_of[row]] += 1.0
        for rise in plus(load(values, row, zero), -1.0, old):
            largest = max(largest, rise)
    return largest


@kernel
def add_outer(matrix: ndarray, left: ndarray, right: ndarray) -> None:
    """matrix += left · rightᵀ, without the temporary array that numpy would make."""
    for row in range(len(left)):
        scale, entries = left[row], matrix[row]
        for column in range(len(right)):
            entries[column] += scale * right[column]


@inlined
def _insert(keys: ndarray, items: ndarray, key: float, item: int) -> None:
    """Into a list in falling order of keys, whose last entry drops out."""
    place = len(keys) - 1
    while place > 0 and keys[place - 1] < key:
        keys[place], items[place] = keys[place - 1], items[place - 1]
        place -= 1
    keys[place], items[place] = key, item


@inlined
def _breadth_first(
    indptr: ndarray, indices: ndarray, source: int, steps: int, seen: ndarray, queue: ndarray
) -> tuple[int, int, int]:
    """Where in `queue` the unmarked nodes `steps` away start and end, and the edges visited."""
    start, end, work = 0, 0, 0
    seen[source] = source
    for edge in range(indptr[source], indptr[source + 1]):
        seen[indices[edge]], queue[end] = source, indices[edge]
        end += 1
    for _ in range(steps - 1):
        first, start = start, end
        for node in queue[first:start]:
            work += indptr[node + 1] - indptr[node]
            for edge in range(indptr[node], indptr[node + 1]):
                if seen[indices[edge]] != source:
                    seen[indices[edge]], queue[end] = source, indices[edge]
                    end += 1
    return start, end, work


@kernel
def best_nearby(
    indptr: ndarray,
    indices: ndarray,
    taken_indptr: ndarray,
    taken_indices: ndarray,
    steps: int,
    both_ways: bool,
    sources: ndarray,
    is_open: ndarray,
    link_weights: ndarray,
    strength: ndarray,
    flow: ndarray,
    values: ndarray,
    means: ndarray,
    seen: ndarray,
    queue: ndarray,
    targets: ndarray,
    gains: ndarray,
) -> int:
    """For each source, the open targets `steps` away with the highest first-order gains.

    The edges in `taken_indices` are left out. `flow` is β times the scores. `targets` and `gains`
    have a row for each source, and `gains` starts at −∞. Returns the number of edges visited.
    """
    total = 0
    for place, source in enumerate(sources):
        for edge in range(taken_indptr[source], taken_indptr[source + 1]):
            seen[taken_indices[edge]] = source
        start, end, work = _breadth_first(indptr, indices, source, steps, seen, queue)
        total += work
        weight, best = link_weights[source], gains[place]
        onward = flow[source] * weight / (strength[source] + weight)
        for target in queue[start:end]:
            gain = onward * (values[target] - means[source])
            if both_ways:
                back = flow[target] * weight / (strength[target] + weight)
                gain += back * (values[source] - means[target])
            if gain > best[-1] and is_open[target]:
                _insert(best, targets[place], gain, target)
    return total


@kernel
def take_in_turn(
    sources: ndarray, targets: ndarray, starts: ndarray, ends: ndarray, is_taken: ndarray
) -> None:
    """Take each link for which there is still room at both ends. Uses up `starts` and `ends`."""
    for link in range(len(sources)):
        is_taken[link] = starts[sources[link]] > 0 and ends[targets[link]] > 0
        starts[sources[link]] -= is_taken[link]
        ends[targets[link]] -= is_taken[link]


@kernel
def highest_two_steps_away(
    indptr: ndarray,
    indices: ndarray,
    via_indptr: ndarray,
    via_indices: ndarray,
    onward_indptr: ndarray,
    onward_ranks: ndarray,
    ranks: ndarray,
    room: ndarray,
    cutoffs: ndarray,
    seen: ndarray,
    best: ndarray,
) -> None:
    """Each node's `room` best candidates, among those that rank before its cutoff.

    A node's rank is its place in falling order of value, and `seen` and `best` hold ranks. A
    candidate is one step along `via` and one along `onward`, and is not linked yet. The rows of
    `onward_ranks` are sorted, so little more than the start of each is read, even at a hub.
    `best` is (n, k), and the places that stay empty hold the node's cutoff.
    """
    for row in range(len(room)):
        best[row] = cutoffs[row]
        kept = best[row, : room[row]]
        if not len(kept):
            continue
        seen[ranks[row]] = row
        for edge in range(indptr[row], indptr[row + 1]):
            seen[ranks[indices[edge]]] = row
        for via in via_indices[via_indptr[row] : via_indptr[row + 1]]:
            for rank in onward_ranks[onward_indptr[via] : onward_indptr[via + 1]]:
                if rank >= kept[-1]:
                    break
                if seen[rank] != row:
                    seen[rank] = row
                    _insert_rank(kept, rank)


@inlined
def _insert_rank(ranks: ndarray, rank: int) -> None:
    place = len(ranks) - 1
    while place > 0 and ranks[place - 1] > rank:
        ranks[place] = ranks[place - 1]
        place -= 1
    ranks[place] = rank


@kernel
def best_subsets(
    offsets: ndarray,
    targets: ndarray,
    weights: ndarray,
    room: ndarray,
    strength: ndarray,
    values: ndarray,
    means: ndarray,
    keys: ndarray,
    items: ndarray,
    is_chosen: ndarray,
) -> None:
    """For each row, the at most `room` candidates that raise its mean value most.

    The candidates are in compressed rows. The mean is a ratio, so this is Dinkelbach's method:
    take those with the largest weight · (value − mean), and repeat while the mean rises. The best
    means replace `means`. `keys` and `items` are work space, as long as the largest `room`.
    """
    for row in range(len(room)):
        first, end = offsets[row], offsets[row + 1]
        size, own = min(room[row], end - first), strength[row] * means[row]
        while size > 0:
            keys[:size] = 0.0
            for link in range(first, end):
                key = weights[link] * (values[targets[link]] - means[row])
                if key > keys[size - 1]:
                    _insert(keys[:size], items, key, link)
            total, earned, count = strength[row], own, 0
            while count < size and keys[count] > 0.0:
                total += weights[items[count]]
                earned += weights[items[count]] * values[targets[items[count]]]
                count += 1
            if count == 0 or earned / total <= means[row]:
                break
            means[row] = earned / total
            is_chosen[first:end] = False
            for link in items[:count]:
                is_chosen[link] = True
