"""Limits moved to the inside of each floor and cap, for solvers to aim at.

A solver ends near its aim, on either side. A floor must hold, so the aim has to lie above it.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import RELATIVE_TOLERANCE, TOLERANCE, Problem

# Out of reach, the tolerance is shared out: this part for the distance of some weights above the
# bound, the same part for relaxing the violated limits further, and as much for the exact targets.
PART_OF_TOLERANCE = 1 / 3


def inside(problem: Problem, margins: Floats) -> Problem:
    """The problem with each floor raised, and each cap lowered, by `margins`, (constraints,)."""
    raised = np.where(problem.floors > 0, problem.floors + margins, problem.floors)
    lowered = np.where(problem.caps < 1, problem.caps - margins, problem.caps)
    return replace(problem, floors=raised, caps=lowered)


def widest_margins(problem: Problem, part: float) -> Floats:
    """(constraints,): `part` of each limit, or less where the limits would then contradict.

    It is 0 for an exact target, and for floors or caps that sum to 1, which leave no inside.
    """
    floors, caps = problem.floors.clip(0, 1), problem.caps.clip(0, 1)
    margins = np.minimum(part * np.where(floors > 0, floors, caps), (caps - floors) / 4)
    margins[(floors == 0) & (caps == 1)] = 0
    for block in _blocks(problem):
        rooms = [(1 - floors[block].sum(), floors[block] > 0)]
        if block.stop <= problem.group_count or block.start == problem.named_count:
            # Unlike the nodes with a target, these make up their whole pool.
            rooms.append((caps[block].sum() - 1, caps[block] < 1))
        for room, is_limited in rooms:
            if (used := margins[block] @ is_limited) > max(room, 0) / 2:
                margins[block][is_limited] *= max(room, 0) / 2 / used
    return margins


def relaxed_to(problem: Problem, shares: Floats) -> Problem:
    """The problem with each limit that these shares violate moved to a little beyond them.

    Its importance is raised too, so that exact targets use only their part of the tolerance.
    """
    is_violated, nearest = problem.violates(shares), problem.nearest(shares)
    beyond = PART_OF_TOLERANCE * TOLERANCE / problem.scale / max(is_violated.sum(), 1) ** 0.5
    beyond = np.minimum(beyond, RELATIVE_TOLERANCE * np.maximum(shares, nearest))
    return replace(
        problem,
        floors=np.where(is_violated & (shares < nearest), shares - beyond, problem.floors),
        caps=np.where(is_violated & (shares > nearest), shares + beyond, problem.caps),
        importance=problem.importance / PART_OF_TOLERANCE**2,
    )


def _blocks(problem: Problem) -> list[slice]:
    """The constraints of each layer, of the nodes with a target, and of the maximum score."""
    layers = np.cumsum([0, *(len(layer.groups) for layer in problem.graph.layers)])
    ends = [*layers.tolist(), problem.named_count, len(problem.caps)]
    return [slice(start, end) for start, end in pairwise(ends) if start < end]
