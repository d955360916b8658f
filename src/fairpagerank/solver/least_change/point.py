"""An iterate: weights, with the PageRank scores and the residual that were measured for them."""

from dataclasses import dataclass, replace

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import Problem
from fairpagerank.solver.pagerank.walk import CONVERGED, Walk


@dataclass(frozen=True, eq=False)
class Point:
    weights: Floats  # one an edge
    change: float  # ‖w − w₀‖
    scores: Floats  # nodes × restarts
    error: float  # the L1 error allowed in the scores
    shares: Floats  # restarts × constraints
    residual: Floats  # restarts × constraints
    smallest_pool: float  # the smallest denominator of any share

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self.residual))

    def copy(self) -> "Point":
        """A copy that stays valid. Later steps overwrite the weights of the point itself."""
        return replace(self, weights=self.weights.copy())


def evaluate(walk: Walk, problem: Problem, weights: Floats, change: float, error: float) -> Point:
    """The point at these weights, with PageRank solved to `error` in L1."""
    scores = walk.scores(weights, max(error, CONVERGED))
    shares, smallest_pool = problem.shares(scores), float(problem.pool_scores(scores).min())
    return Point(weights, change, scores, error, shares, problem.residual(shares), smallest_pool)
