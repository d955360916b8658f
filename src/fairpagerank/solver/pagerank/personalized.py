"""Users' lists, from one personalized PageRank a user.

Each thread solves for a batch of users at a time, and keeps only their highest scores. So memory
grows with nodes × threads and with users × the length of a list, and never with users × nodes.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fairpagerank.kernels.highest import keep_highest
from fairpagerank.kernels.sweeps import WIDTH
from fairpagerank.kernels.threads import over_blocks, serial_blas, thread_count
from fairpagerank.model.graph import Floats
from fairpagerank.model.lists import Nodes, UserLists
from fairpagerank.model.places import SCORE_TIE
from fairpagerank.model.problem import Problem
from fairpagerank.model.solution import Solution
from fairpagerank.solver.pagerank.scores import scores_of
from fairpagerank.solver.pagerank.walk import CONVERGED, Walk
from fairpagerank.support.capacity import require_memory
from fairpagerank.support.messages import option, show_progress

# A batch's solve holds about this many vectors over the nodes for each user.
_VECTORS = 10
# The L1 error of each user's PageRank in a sample, whose own error is far larger.
_SAMPLE_ERROR = 1e-4


def judged_lists(problem: Problem, solution: Solution | None) -> UserLists:
    """The lists that give the reported parts, and the verdict."""
    assert problem.lists is not None
    error = _SAMPLE_ERROR if problem.lists.is_sampled else CONVERGED
    return user_lists(problem, solution, problem.lists.judged, error)


def user_lists(
    problem: Problem, solution: Solution | None, users: Nodes, error: float = CONVERGED
) -> UserLists:
    """These users' lists under a solution's weights, or for None in the graph as given."""
    class_of = np.where(problem.graph.is_grouped, 0, -1).astype(np.int32)
    items, scores = highest_by_class(problem, solution, users, class_of, error)
    return UserLists(users, items[:, 0], scores[:, 0])


@serial_blas()
def highest_by_class(
    problem: Problem,
    solution: Solution | None,
    users: Nodes,
    class_of: NDArray[np.int32],
    error: float,
) -> tuple[Nodes, Floats]:
    """For each user and each class of nodes, the list that it would get of that class alone.

    Args:
        class_of: (nodes,): each node's class, or −1 for a node that is in no list.
        error: The L1 error allowed in each user's PageRank.

    Returns:
        The items and their scores, each (users, classes, N). Empty places hold −1 and 0.
    """
    assert problem.lists is not None
    graph, shape = problem.graph, (len(users), int(class_of.max()) + 1, problem.lists.size)
    require_memory(
        12 * np.prod(shape, dtype=float) + 8 * _VECTORS * WIDTH * graph.node_count * thread_count(),
        f"Ranking for {len(users):,} users",
        f"Lower {option('list_size')} or {option('list_sample')}, or use fewer threads.",
    )
    items, scores = np.full(shape, -1, np.int32), np.zeros(shape)
    edges, weights = graph.transitions.edges, (solution or graph).transitions
    with_spread = solution if solution and solution.spread is not None else None

    def rank(_: int, first: int, end: int) -> None:
        for start in range(first, end, WIDTH):
            show_progress("Ranking for each user", start / len(users))
            batch = slice(start, min(start + WIDTH, end))
            # A short batch is filled up with repeats, since each width is compiled separately.
            restarts = np.zeros((graph.node_count, WIDTH))
            restarts[np.resize(users[batch], WIDTH), np.arange(WIDTH)] = 1
            personal = replace(problem, restarts=restarts)
            if with_spread:
                ranks = scores_of(personal, with_spread)
            else:
                # Each thread has users of its own. Undivided sweeps also converge sooner.
                ranks = Walk(personal, is_threaded=False).scores(weights, error)
            found = items[batch], scores[batch]
            keep_highest(*edges, users[batch], class_of, SCORE_TIE, ranks, *found)

    # The solve for added edges has threads of its own.
    starts = [0] if with_spread else range(0, len(users) or 1, WIDTH)
    over_blocks(rank, [*starts, len(users)])
    return items, scores
