"""Cheap models of the dual's Hessian, for limits on single nodes.

The gain's Hessian is β² Gᵀ C G. G = (I − βP̂)⁻¹ turns rewards into values, and C is the covariance
of a walker's next step. For a few nodes it is nearly diagonal, and self-loops are what matters most
in G. For most of the nodes, the model lumps the walk into a chain Q over the constraints, and keeps
only C's diagonal. Its inverse, (I − βQ) C⁻¹ (I − βQ)ᵀ / β², then needs no solve.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fairpagerank.model.problem import Problem
from fairpagerank.model.transitions import Floats
from fairpagerank.solver.boost.bellman import BoostedWalk

# At least this part of a share counts as movable. Its curvature grows quickly along a step.
_LEAST_MOVABLE = 0.1


def loop_factors(problem: Problem, nodes: NDArray[np.integer]) -> Floats:
    """The factors by which their self-loops raise the curvature of limits on these single nodes.

    A walker that enters a node with a self-loop of weight w collects its reward 1 / (1 − βw) times.
    The variance grows by the square of that, and the part of the score that enters falls by it.
    """
    return 1 / (1 - problem.damping * problem.graph.transitions.diagonal[nodes])


def inverse_curvature(
    walk: BoostedWalk,
    constraints: np.ndarray,
    diagonal: Floats,
    of_penalty: Floats,
    is_free: NDArray[np.bool_],
) -> Callable[[Floats], Floats]:
    """The model's inverse, as a function of a vector. Each array has one entry a constraint.

    Args:
        walk: At the point where the Hessian is wanted.
        constraints: Their positions in the problem.
        diagonal: β² times each one's score, which is β²C if all of that score can move.
        of_penalty: The penalty's own curvature. Where it dominates, the coupling is dropped.
        is_free: Whether the multiplier may move.
    """
    steps, movable = _lumped_chain(walk, walk.problem.members[constraints])
    own = diagonal * np.maximum(movable, _LEAST_MOVABLE)
    coupled = np.sqrt(walk.problem.damping * is_free * own / (own + of_penalty))

    def inverse(vector: Floats) -> Floats:
        values = (vector - coupled * (steps.T @ (coupled * vector))) / (own + of_penalty)
        return values - coupled * (steps @ (coupled * values))

    return inverse


def _lumped_chain(walk: BoostedWalk, members: sp.csr_array) -> tuple[sp.csr_array, Floats]:
    """Q, and for each constraint the part of its score that its own boost can move."""
    weights, unclipped, scores = walk.transitions, walk.unclipped(), walk.scores(1)[:, 0].clip(0)
    counts = np.maximum(members.sum(axis=0), 1)  # a node may count for several constraints
    arriving_in = sp.csr_array(members.T / counts[:, None])
    leaving = sp.csc_array(members * scores)
    flows, variance = sp.csr_array((members.shape[0],) * 2), np.zeros(members.shape[0])
    for chunk in weights.chunks():
        flows += leaving[:, chunk.rows] @ (weights.rows_in(chunk) @ arriving_in)
        rows = unclipped.rows_in(chunk)
        into, mass = rows @ members.T, rows.sum(axis=1)
        at = np.repeat(np.arange(len(mass)), np.diff(into.indptr))
        spread = into.data * (1 - into.data / np.where(mass > 0, mass, 1)[at])
        variance += np.bincount(into.indices, scores[chunk.rows][at] * spread, len(variance))
    totals = np.maximum(members @ scores, np.finfo(float).tiny)
    return sp.csr_array(flows / totals[:, None]), variance / totals
