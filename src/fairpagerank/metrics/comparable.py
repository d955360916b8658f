"""PageRank before and after a change, exact enough to divide one by the other."""

import numpy as np

from fairpagerank.kernels.threads import serial_blas
from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import Problem
from fairpagerank.model.solution import Solution
from fairpagerank.model.transitions import Weights
from fairpagerank.solver.pagerank.walk import Walk

_SMALL_SCORE = 1e-6


def comparable_scores(
    problem: Problem, solution: Solution, before: Floats, after: Floats
) -> tuple[Floats, Floats]:
    """One score a node, from the usual nodes × 1 solves, which are repeated if too rough."""
    if min(before.min(), after.min()) < _SMALL_SCORE and np.ptp(problem.restarts) > 0:
        # Far from where walks restart, a usual solve's error may be all that a node has.
        # From a cold start, a node that walks cannot reach also scores exactly 0.
        before = _fine_scores(problem, problem.graph.transitions)
        if solution.spread is None:
            after = _fine_scores(problem, solution.transitions)
    return before[:, 0], np.maximum(after[:, 0], 0)


@serial_blas()
def _fine_scores(problem: Problem, weights: Weights) -> Floats:
    """As exact as a fixed number of sweeps makes them: rounding may forbid the error asked for."""
    return Walk(problem).scores(weights, 1e-12, 20 + int(35 / (1 - problem.damping)))
