"""How far the lists are from their goal, as the factors by which re-ranking would meet it.

A group's part of the lists is a step function of the weights, and is flat at 0 until the group is
lifted far enough. The factor by which its scores would have to be multiplied is continuous, and
falls steadily as the group is lifted. So the search for weights drives its logarithm t to 0.

The parts are the gradient of a convex, piecewise linear function of t: the sum over all lists of
their log scores. It is minimised by Rprop (Riedmiller and Braun, 1993), which needs only the signs
of the gradient, and for one group is bisection.
"""

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.lists import Nodes, UserLists
from fairpagerank.model.problem import Problem

# No log factor goes past this, which is also where one ends if no factor is enough.
_LARGEST = 5.0
_FIRST_STEP, _LAST_STEP, _MAX_STEPS = 0.1, 1e-5, 100
# What a step is multiplied by when its direction turns, starts or stops, and holds.
_RESIZING = (0.5, 1.0, 1.2)


def classes_of(problem: Problem, groups: np.ndarray) -> Nodes:
    """(nodes,): the last of these groups that a node is in, from 1; 0 for none; −1 if ungrouped.

    The highest nodes of each class are the candidates for a list under any factors: all of them if
    no node is in two of the groups, and else enough to steer by.
    """
    class_of = np.where(problem.graph.is_grouped, 0, -1).astype(np.int32)
    members = problem.members[groups].tocoo()
    np.maximum.at(class_of, members.col, members.row + 1)
    return class_of


class Reranking:
    """Some users' candidates for their lists, and the groups whose scores may be multiplied.

    Args:
        groups: Those groups' positions among the problem's constraints.
        items, scores: (users, classes, N), as `highest_by_class` returns them.
    """

    def __init__(self, problem: Problem, groups: np.ndarray, items: Nodes, scores: Floats) -> None:
        self._size, rows = items.shape[2], (len(items), -1)
        self._items, self._scores = items.reshape(rows), scores.reshape(rows)
        with np.errstate(divide="ignore"):
            self._log_scores = np.log(self._scores)
        # Only the nodes that are anyone's candidate matter, and there may be far fewer of them.
        nodes, positions = np.unique(items, return_inverse=True)
        self._positions, is_node = positions.reshape(rows), nodes >= 0
        self._members = problem.members[groups][:, nodes.clip(0)].multiply(is_node).tocsr()
        self._pools = problem.pools[:, nodes] & is_node
        self._pool_of = problem.pool_of[groups]

    def lists(self, users: Nodes) -> UserLists:
        """As they are, without any factor."""
        best = np.argsort(-self._scores, axis=1, stable=True)[:, : self._size]
        items = np.take_along_axis(self._items, best, 1)
        return UserLists(users, items, np.take_along_axis(self._scores, best, 1))

    def parts(self, log_factors: Floats) -> Floats:
        """Each group's part of the lists, if its members' scores were multiplied by its factor."""
        values = self._log_scores + (log_factors @ self._members)[self._positions]
        best = np.argpartition(-values, self._size - 1, axis=1)[:, : self._size]
        chosen = np.take_along_axis(self._positions, best, 1)
        counts = np.bincount(chosen.ravel(), minlength=self._members.shape[1])
        return self._members @ counts / np.maximum(self._pools @ counts, 1)[self._pool_of]

    def log_factors(self, floors: Floats, caps: Floats, sides: Floats) -> Floats:
        """The least log factors that bring each part within its limits.

        `sides` is 1 for a group that the weights lift already, and −1 for one that they lower. Such
        a group gives back whatever it does not need. The factor of any other stays 1 if it can.
        """
        logs, last, steps = *np.zeros((2, len(sides))), np.full(len(sides), _FIRST_STEP)
        for _ in range(_MAX_STEPS):
            parts, relaxing = self.parts(logs), np.sign(-_LARGEST * sides - logs)
            directions = np.select([parts < floors, parts > caps], [1, -1], relaxing)
            steps = (steps * np.choose((directions * last).astype(int) + 1, _RESIZING)).clip(max=1)
            moved = (logs + directions * steps).clip(-_LARGEST, _LARGEST)
            moved[(sides == 0) & (moved * logs < 0)] = 0
            if np.abs(moved - logs).max() < _LAST_STEP:
                break
            logs, last = moved, directions
        return logs
