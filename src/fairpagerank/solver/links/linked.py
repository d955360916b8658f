"""The graph with some links added, and its converged PageRank."""

from dataclasses import dataclass

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.links import LinkProblem, Links, with_edges
from fairpagerank.model.transitions import Transitions
from fairpagerank.solver.pagerank.walk import Walk


@dataclass(frozen=True, eq=False)
class Linked:
    links: Links
    matrix: Transitions
    strength: Floats
    scores: Floats  # nodes × 1
    shares: Floats  # 1 × constraints
    distance: float  # √loss
    is_met: bool

    @classmethod
    def solve(cls, posed: LinkProblem, walk: Walk, links: Links) -> "Linked":
        problem = posed.problem
        matrix, strength = with_edges(problem.graph, links.edges(posed.both_ways))
        scores = walk.scores(matrix)
        shares = problem.shares(scores)
        is_met = problem.is_met(shares, posed.tolerance)
        return cls(links, matrix, strength, scores, shares, problem.loss(shares) ** 0.5, is_met)


def row_means(matrix: Transitions, values: Floats) -> Floats:
    """Pz: the mean value one step from each node, and 0 at a sink."""
    return np.concatenate(matrix.map_chunks(lambda chunk: matrix.rows_in(chunk) @ values))
