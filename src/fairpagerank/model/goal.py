"""From a user's options to a `Problem`."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from fairpagerank.model.constraints import ROUNDING, Limits
from fairpagerank.model.graph import Floats, Graph, Layer
from fairpagerank.model.lists import lists_goal
from fairpagerank.model.options import DAMPING, AnyGoal
from fairpagerank.model.places import places_goals
from fairpagerank.model.problem import UNRESTRICTED, Problem
from fairpagerank.model.targets import proportional, stated_limits
from fairpagerank.support.messages import InputError, option

# The columns of `per_node`. In all but the first, NaN means not given.
PER_NODE = ("restart", "target", "floor", "cap", "delta", "epsilon")


def pose(
    graph: Graph,
    per_node: Mapping[str, Floats],
    is_user: NDArray[np.bool_] | None = None,
    **goal: Unpack[AnyGoal],
) -> Problem:
    """`is_user` marks the nodes that get a list. By default, all nodes with edges do."""
    places = places_goals(graph, goal.get("top"), goal.get("top_target"), goal.get("top_lead"))
    size, sample = goal.get("list_size"), goal.get("list_sample")
    lists = lists_goal(graph, is_user, size, goal.get("list_target"), sample)
    return replace(_on_shares(graph, per_node, goal), places=places, lists=lists)


def _on_shares(graph: Graph, per_node: Mapping[str, Floats], goal: AnyGoal) -> Problem:
    stated = stated_limits(graph.layers, goal.get("target"))
    node_targets = _node_targets(graph, per_node)
    at_least, max_score, damping = goal.get("at_least"), goal.get("max_score"), goal.get("damping")
    # Beside exact targets, layers that the goal does not name stay proportional. Beside a floor,
    # a cap or a lone maximum score, they are free.
    every = [*stated.values(), *([node_targets[1]] if node_targets else [])]
    has_limits = not all(limits.is_exact for limits in every)
    others = (max_score, goal.get("top_target"), goal.get("list_target"))
    rest_is_free = has_limits or (not stated and any(each is not None for each in others))
    targets = []
    for layer in graph.layers:
        unstated = Limits.free(len(layer.groups)) if rest_is_free else proportional(layer)
        limits = stated.get(layer.name, unstated)
        targets.append(limits if at_least is None else _at_least(layer, limits, at_least))
    return Problem.build(
        graph,
        targets,
        bounds=_bounds(goal.get("bounds"), per_node),
        node_targets=node_targets,
        max_score=max_score,
        damping=DAMPING if damping is None else damping,
        restart=per_node.get("restart"),
    )


def _at_least(layer: Layer, limits: Limits, ratio: Any) -> Limits:
    """Floors of `ratio` times each target. A group with no target counts as proportional, and
    keeps any floor and cap of its own."""
    if not (isinstance(ratio, Real) and 0 <= float(ratio) < np.inf):
        raise InputError(f"{option('at_least')} must be a ratio such as 0.8, not {ratio!r}.")
    has_target = ~np.isnan(limits.targets)
    targets = np.where(has_target, limits.targets, proportional(layer).targets)
    floors = np.maximum(float(ratio) * targets, np.where(has_target, 0, limits.floors))
    caps = np.where(has_target, np.inf, limits.caps)
    if floors.sum() > 1 + ROUNDING:
        raise InputError(
            f"With {option('at_least', ratio)} the floors sum to {floors.sum():.7g}, and shares "
            "sum to 1. Give a lower ratio, such as 0.8."
        )
    if (floors > caps).any():
        at = int(np.argmax(floors > caps))
        raise InputError(
            f"{option('at_least', ratio)} gives {str(layer.groups[at])!r} a floor of "
            f"{floors[at]:.7g}, which is above its cap, {caps[at]:.7g}. Change one."
        )
    return Limits(targets, floors, caps)


def _node_targets(graph: Graph, per_node: Mapping[str, Floats]) -> tuple[np.ndarray, Limits] | None:
    absent = np.broadcast_to(np.nan, graph.node_count)
    exact, floors, caps = (per_node.get(key, absent) for key in ("target", "floor", "cap"))
    nodes = np.flatnonzero(~(np.isnan(exact) & np.isnan(floors) & np.isnan(caps)))
    if not len(nodes):
        return None
    floors = np.fmax(np.fmax(exact[nodes], floors[nodes]), -np.inf)
    caps = np.fmin(np.fmin(exact[nodes], caps[nodes]), np.inf)
    return nodes, Limits.between(floors, caps)


def _bounds(bounds: Any, per_node: Mapping[str, Floats]) -> Any:
    is_pair = isinstance(bounds, tuple | list | np.ndarray) and len(bounds) == 2
    if not (bounds is None or is_pair):
        raise InputError(f"Bounds must be a pair (δ, ε), not {bounds!r}.")
    if "delta" not in per_node:
        return bounds
    pairs = zip(("delta", "epsilon"), UNRESTRICTED if bounds is None else bounds, strict=True)
    return [np.where(np.isnan(per_node[key]), rest, per_node[key]) for key, rest in pairs]
