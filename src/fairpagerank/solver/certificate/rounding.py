"""The allowance for floating point that both proofs add to a Bellman residual."""

import numpy as np

from fairpagerank.model.graph import Graph


def rounding_allowance(graph: Graph, largest_term: float) -> float:
    """The most that rounding can change a Bellman residual whose terms are at most this large.

    A residual sums one row's edges in order, the restart vector pairwise, and a few single terms.
    """
    terms = graph.longest_row + np.log2(graph.node_count) + 16
    return float(4 * terms * np.finfo(float).eps * largest_term)
