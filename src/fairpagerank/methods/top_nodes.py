"""Which nodes are to hold the top places: the highest-scoring ones that meet the goal.

For one K and nodes in one group each, that is each group's own highest up to its floor, and then
the highest of the rest. Several K, layers and overlap make it a small integer program.
"""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fairpagerank.model.graph import Floats
from fairpagerank.model.places import Places
from fairpagerank.solver.boost.thresholds import Cut

# Branch-and-bound nodes. Most choices need none, and a choice need not be proven best.
_MAX_BRANCHES = 200
# Keeps the logarithm of a score of 0 finite.
_NO_SCORE = 1e-30


def choose_cuts(
    goals: Sequence[Places],
    scores: Floats,
    allowed_from: NDArray[np.intp],
    required_from: NDArray[np.intp],
) -> list[Cut] | None:
    """One cut for each K, rising. None if no choice of nodes was found that meets the goals.

    Args:
        goals: Those whose layers rank the same nodes.
        scores: (nodes,).
        allowed_from: (nodes,): a node may only be in a top K of at least this.
        required_from: (nodes,): a node must be in every top K of at least this.
    """
    tops = sorted({goal.top for goal in goals})
    ranked = np.flatnonzero(goals[0].layer.is_grouped)
    ranked = ranked[np.argsort(-scores[ranked], stable=True)]
    parts = [_limited_parts(goal)[:, ranked] for goal in goals]
    # Nodes of one kind are interchangeable, so only the highest of each kind can be chosen.
    kinds = _kinds(sp.vstack(parts), allowed_from[ranked], required_from[ranked])
    rank_in_kind = _ranks_within(kinds)
    candidates = np.flatnonzero((rank_in_kind < tops[-1]) | (required_from[ranked] <= tops[-1]))
    nodes = ranked[candidates]
    chosen = _solve(
        goals,
        [each[:, candidates] for each in parts],
        np.log(np.maximum(scores[nodes], _NO_SCORE)),
        (
            np.greater_equal.outer(tops, required_from[nodes]),
            np.greater_equal.outer(tops, allowed_from[nodes]),
        ),
    )
    if chosen is None:
        return None
    cuts = []
    for top, is_chosen in zip(tops, chosen, strict=True):
        # The solver may have taken a lower node of a kind among near ties. Take the highest.
        counts = np.bincount(kinds[candidates][is_chosen], minlength=kinds.max() + 1)
        is_in = rank_in_kind < counts[kinds]
        own = [(goal, each) for goal, each in zip(goals, parts, strict=True) if goal.top == top]
        is_needed = np.any([_is_needed(goal, each, is_in) for goal, each in own], axis=0)
        if not is_in.all():
            cuts.append(Cut(ranked[is_needed], ranked[~is_in]))
    return cuts


def _is_limited(goal: Places) -> NDArray[np.bool_]:
    return (goal.floors > 0) | (goal.caps < goal.top)


def _limited_parts(goal: Places) -> sp.csr_array:
    """(groups with a limit, nodes): the part of a node's place that counts for the group."""
    nodes, groups, parts = goal.layer.memberships()
    shape = (len(goal.floors), len(goal.layer.group_of))
    return sp.csr_array((parts, (groups, nodes)), shape=shape)[np.flatnonzero(_is_limited(goal))]


def _kinds(parts: sp.csr_array, *more: np.ndarray) -> NDArray[np.intp]:
    """Numbers that are equal for equal columns. A random projection tells columns apart."""
    random = np.random.default_rng(0)
    keys = random.random(parts.shape[0]) @ parts
    for values in more:
        keys += random.random() * np.log1p(values)
    return np.unique(keys, return_inverse=True)[1]


def _ranks_within(kinds: NDArray[np.intp]) -> NDArray[np.intp]:
    order = np.argsort(kinds, stable=True)
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order)) - np.searchsorted(kinds[order], kinds[order])
    return ranks


def _solve(
    goals: Sequence[Places],
    parts: Sequence[sp.csr_array],
    values: Floats,
    bounds: tuple[np.ndarray, np.ndarray],
) -> NDArray[np.bool_] | None:
    """(tops, candidates): the choice with the highest sum of `values`."""
    from scipy.optimize import Bounds, LinearConstraint, milp  # slow to import

    tops, count = np.unique([goal.top for goal in goals]), len(values)
    each_top = sp.eye_array(len(tops), format="csr")
    constraints = [LinearConstraint(sp.kron(each_top, np.ones((1, count))), tops, tops)]
    if len(tops) > 1:  # a node in one top is in the next
        nested = sp.kron(each_top[1:] - each_top[:-1], sp.eye_array(count))
        constraints.append(LinearConstraint(nested, 0, 1))
    for goal, own in zip(goals, parts, strict=True):
        rows, limited = sp.kron((tops == goal.top)[None] * 1.0, own), _is_limited(goal)
        constraints.append(LinearConstraint(rows, goal.floors[limited], goal.caps[limited]))
    found = milp(
        np.tile(values.max() - values, len(tops)),
        integrality=1,
        bounds=Bounds(*(1.0 * each.ravel() for each in bounds)),
        constraints=constraints,
        options={"node_limit": _MAX_BRANCHES},
    )
    return None if found.x is None else found.x.reshape(len(tops), count) > 0.5


def _is_needed(goal: Places, parts: sp.csr_array, is_in: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The chosen nodes that must stay in. Any others may give way to whoever passes them.

    A floor needs its group's highest. A cap needs them all, to keep its group's next nodes out.
    """
    if (goal.caps < goal.top).any():
        return is_in
    held = parts[:, np.flatnonzero(is_in)].toarray()
    ahead = (held.cumsum(axis=1) - held).round(9)
    is_needed = np.zeros(len(is_in), bool)
    is_needed[is_in] = ((held > 0) & (ahead < goal.floors[_is_limited(goal), None])).any(axis=0)
    return is_needed
