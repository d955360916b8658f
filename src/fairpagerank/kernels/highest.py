"""The highest scores of each walk, without sorting all nodes."""

from numpy import ndarray

from fairpagerank.kernels.jit import kernel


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
    `items` and `scores` have shape (users, classes, N), and must start as −1 and 0. Of two scores
    within the relative `tie`, the earlier node's counts as higher, so rounding decides no order.
    """
    last = items.shape[2] - 1
    for column in range(len(users)):
        user = users[column]
        visits[user, column] = 0.0
        for edge in range(indptr[user], indptr[user + 1]):
            visits[indices[edge], column] = 0.0
    for node in range(len(visits)):
        kind = class_of[node]
        if kind < 0:
            continue
        for column in range(len(users)):
            score = visits[node, column]
            beaten = score * (1.0 - tie)
            if beaten <= scores[column, kind, last]:
                continue
            place = last
            while place > 0 and beaten > scores[column, kind, place - 1]:
                items[column, kind, place] = items[column, kind, place - 1]
                scores[column, kind, place] = scores[column, kind, place - 1]
                place -= 1
            items[column, kind, place], scores[column, kind, place] = node, score
