"""What the four baselines share: each node's out-weight, split by the group that it goes to."""

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import Problem


class GroupMass:
    """Sums `amounts`, one an edge, by the edge's source and the group of its target.

    `table` holds the sums, nodes × groups, and `targets` the groups' target shares. The groups are
    those of the graph's first layer.
    """

    def __init__(self, problem: Problem, amounts: Floats) -> None:
        graph, layer = problem.graph, problem.graph.layers[0]
        shape = (graph.node_count, len(layer.groups))
        self.targets = problem.targets[: shape[1]]
        self._amounts = amounts
        self._cell = graph.cells()
        self.table = np.bincount(self._cell, amounts, shape[0] * shape[1]).reshape(shape)

    def share_out(self, wanted: Floats) -> Floats:
        """Weights, one an edge, whose table is `wanted` (nodes × groups) wherever there are edges.

        A node's edges into one group keep the proportions of their amounts.
        """
        total = self.table.ravel()[self._cell]
        part = np.divide(self._amounts, total, out=np.zeros(len(total)), where=total > 0)
        return part * wanted.ravel()[self._cell]

    def targets_where_linked(self) -> Floats:
        """Nodes × groups: the group's target if the node links to it, and otherwise 0."""
        return np.where(self.table > 0, self.targets, 0.0)


def fair_rows(problem: Problem, amounts: Floats) -> Floats:
    """Weights, one an edge, that split each row among its groups in proportion to their targets.

    Within a group, the edges keep the proportions of `amounts`, which are also one an edge.
    """
    mass = GroupMass(problem, amounts)
    wanted = mass.targets_where_linked()
    # A node that links only to groups with a target of 0 keeps its own split.
    wanted = np.where(wanted.any(axis=1, keepdims=True), wanted, mass.table)
    total = wanted.sum(axis=1, keepdims=True)
    return mass.share_out(wanted / np.where(total > 0, total, 1))
