"""LFPR_U (Tsioutsiouliklis et al., 2021): scale each row down, and spread what is lacking."""

import numpy as np

from fairpagerank.methods.by_group import GroupMass
from fairpagerank.model.problem import Problem
from fairpagerank.model.solution import Solution, Stop


def solve(problem: Problem) -> Solution:
    """Scale each row by the largest factor that gives no group more than its target.

    What a group then lacks is spread evenly over it: see the solution's `spread`, nodes × groups.
    """
    mass = GroupMass(problem, problem.graph.weights)
    room = np.divide(mass.targets, mass.table, out=np.ones(mass.table.shape), where=mass.table > 0)
    on_edges = mass.table * room.min(axis=1, keepdims=True)
    lacking = mass.targets - on_edges
    # The group that set the factor lacks nothing, whatever rounding says.
    lacking[lacking < 1e-14] = 0
    return Solution(mass.share_out(on_edges), Stop.CLOSED_FORM, spread=lacking)
