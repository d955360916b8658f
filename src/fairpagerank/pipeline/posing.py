"""The problem of one run: a stored graph and a goal."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from fairpagerank.model.goal import pose
from fairpagerank.model.graph import Floats, Graph
from fairpagerank.model.options import AnyGoal
from fairpagerank.model.problem import Problem
from fairpagerank.pipeline.targets import target_text
from fairpagerank.read.stored import read_graph


def posed(
    graph: Graph,
    per_node: Mapping[str, Floats],
    phi: float | None = None,
    bipartite: bool = False,
    **goal: Unpack[AnyGoal],
) -> Problem:
    """The goal has a target, or else φ is the first group's."""
    if phi is not None:
        first = graph.layers[0]
        goal["target"] = {first.name: {first.groups[0]: phi}}
    return pose(graph, per_node, _sources(graph) if bipartite else None, **goal)


def _sources(graph: Graph) -> np.ndarray:
    """A bipartite graph's nodes are named `column:id`, and its first is a source.

    The readers have this too, but a solve that imported them would rerun whenever they change.
    """
    columns = np.array([name.partition(":")[0] for name in graph.nodes])
    return columns == columns[0]


def posed_run(
    graph_file: Path, dataset: str, method: str, phi: float | None = None, **goal: Any
) -> tuple[Problem, dict[str, Any]]:
    """The plain problem, and the columns that name the run."""
    problem = posed(*read_graph(graph_file), phi, **goal)
    delta, epsilon = goal.get("bounds") or (None, None)
    return problem, {
        "dataset": dataset,
        "method": method,
        "delta": delta,
        "epsilon": epsilon,
        "phi": float(problem.targets[0]) if phi is None else phi,
        "target": target_text(goal.get("target")) if phi is None else None,
    }
