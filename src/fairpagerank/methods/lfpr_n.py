"""LFPR_N (Tsioutsiouliklis et al., 2021): every node gives each group exactly its target."""

from fairpagerank.methods.by_group import GroupMass
from fairpagerank.model.problem import Problem
from fairpagerank.model.solution import Solution, Stop


def solve(problem: Problem) -> Solution:
    """A node sends each group's target along its edges into that group.

    If it has none, the target is spread evenly over the group: see the solution's `spread`,
    nodes × groups.
    """
    mass = GroupMass(problem, problem.graph.weights)
    on_edges = mass.targets_where_linked()
    return Solution(mass.share_out(on_edges), Stop.CLOSED_FORM, spread=mass.targets - on_edges)
