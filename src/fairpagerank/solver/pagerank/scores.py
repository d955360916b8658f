"""Converged PageRank of a solution. Every reported share and loss comes from here."""

import numpy as np

from fairpagerank.kernels.threads import serial_blas
from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import Problem
from fairpagerank.model.solution import Solution
from fairpagerank.solver.pagerank.walk import CONVERGED, Walk


@serial_blas()
def original_scores(problem: Problem) -> Floats:
    """(nodes, restarts): PageRank of the graph as given."""
    return Walk(problem).scores(problem.graph.transitions)


@serial_blas()
def scores_of(problem: Problem, solution: Solution) -> Floats:
    """(nodes, restarts): PageRank under the solution's weights.

    Mass that a node spreads over a whole group is a low-rank term in P̂. The Woodbury identity
    takes it in with one more solve a group, so no dense row is formed.
    """
    walk = Walk(problem)
    if solution.spread is None:
        return walk.scores(solution.transitions)
    layer, damping = problem.graph.layers[0], problem.damping
    inside = problem.members[: len(layer.groups)].T.toarray() / layer.sizes
    restarts = np.hstack([problem.restarts, inside])
    # The small solve below can magnify errors by 1 / (1 − β).
    error = CONVERGED * (1 - damping) / 4
    visits = walk.visits(solution.transitions, restarts, np.zeros_like(restarts), error)
    direct, from_group = np.hsplit(visits, [problem.restarts.shape[1]])
    spread = damping * solution.spread.T
    sent = np.linalg.solve(np.eye(len(spread)) - spread @ from_group, spread @ direct)
    visits = direct + from_group @ sent
    return visits / visits.sum(axis=0)
