"""FairWalk (Rahman et al., 2019), with the groups weighted by their targets."""

from fairpagerank.methods.by_group import fair_rows
from fairpagerank.model.problem import Problem
from fairpagerank.model.solution import Solution, Stop


def solve(problem: Problem) -> Solution:
    """Split each row among the groups that it links to, in proportion to their targets."""
    return Solution(fair_rows(problem, problem.graph.weights), Stop.CLOSED_FORM)
