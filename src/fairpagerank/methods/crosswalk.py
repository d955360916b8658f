"""CrossWalk (Khajehnejad et al., 2022): FairWalk that prefers nodes near other groups."""

import numpy as np

from fairpagerank.methods.by_group import fair_rows
from fairpagerank.model.problem import Problem
from fairpagerank.model.solution import Solution, Stop


def solve(problem: Problem, *, walk_length: int = 5, exponent: float = 2.0) -> Solution:
    """FairWalk, after multiplying each edge by its target's closeness to other groups.

    Closeness is the part of a walk of `walk_length` steps that is spent outside the node's own
    group, raised to `exponent`. The authors sample walks, and we compute the expectation. A walk
    ends at a sink.
    """
    graph, layer = problem.graph, problem.graph.layers[0]
    transitions = graph.matrix(graph.weights)
    outside = (layer.group_of[:, None] != np.arange(len(layer.groups))).astype(np.float64)
    steps_outside = np.zeros(graph.node_count)
    for _ in range(walk_length):
        outside = transitions @ outside
        steps_outside += outside[np.arange(graph.node_count), layer.group_of]
    closeness = (0.001 + steps_outside / walk_length) ** exponent
    return Solution(fair_rows(problem, graph.weights * closeness[graph.indices]), Stop.CLOSED_FORM)
