"""The highest scores of each walk, without sorting all nodes.

Each list is a binary heap with its lowest entry at the root, until it is sorted at the end. Of two
scores within the relative `tie`, the earlier node's counts as higher, so rounding decides no order.
"""

from numpy import ndarray

from fairpagerank.kernels.jit import inlined, kernel


@inlined
def _is_lower(item: int, score: float, other: int, other_score: float, tie: float) -> bool:
    if abs(score - other_score) <= tie * score:
        return item > other
    return score < other_score


@inlined
def _replace_lowest(
    items: ndarray, scores: ndarray, size: int, item: int, score: float, tie: float
) -> None:
    """In the heap of the first `size` entries."""
    at = 0
    while 2 * at + 1 < size:
        child, right = 2 * at + 1, min(2 * at + 2, size - 1)
        if _is_lower(items[right], scores[right], items[child], scores[child], tie):
            child = right
        if not _is_lower(items[child], scores[child], item, score, tie):
            break
        items[at], scores[at], at = items[child], scores[child], child
    items[at], scores[at] = item, score


@kernel
def keep_highest(
    indptr: ndarray,
    indices: ndarray,
    users: ndarray,
    class_of: ndarray,
    tie: float,
    visits: ndarray,
    items: ndarray,
    scores: ndarray,
) -> None:
    """For each user, the N nodes of each class that score highest, in falling order.

    Column c of `visits`, (n, k), is the walk that restarts at `users[c]`. That user and the targets
    of its edges are set to 0 there, and no node with a score of 0 or the class −1 is kept.
    `items` and `scores` have shape (users, classes, N), and must start as −1 and 0.
    """
    size = items.shape[2]
    for column in range(len(users)):
        user = users[column]
        visits[user, column] = 0.0
        for edge in range(indptr[user], indptr[user + 1]):
            visits[indices[edge], column] = 0.0
    for node in range(len(visits)):
        kind = class_of[node]
        for column in range(len(users) if kind >= 0 else 0):
            score = visits[node, column]
            if score * (1.0 - tie) > scores[column, kind, 0]:
                _replace_lowest(items[column, kind], scores[column, kind], size, node, score, tie)
    for column in range(len(users)):
        for kind in range(items.shape[1]):
            listed, values = items[column, kind], scores[column, kind]
            for end in range(size - 1, 0, -1):
                item, score = listed[end], values[end]
                listed[end], values[end] = listed[0], values[0]
                _replace_lowest(listed, values, end, item, score, tie)
