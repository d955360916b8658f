"""The problem of one run: a stored graph and a goal."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

from fairpagerank.model.goal import pose
from fairpagerank.model.graph import Floats, Graph
from fairpagerank.model.options import Goal
from fairpagerank.model.problem import Problem
from fairpagerank.pipeline.targets import target_text
from fairpagerank.read.stored import read_graph


def posed(
    graph: Graph, per_node: Mapping[str, Floats], phi: float | None = None, **goal: Unpack[Goal]
) -> Problem:
    """The goal has a target, or else φ is the first group's."""
    if phi is not None:
        first = graph.layers[0]
        goal["target"] = {first.name: {first.groups[0]: phi}}
    return pose(graph, per_node, **goal)


def posed_run(
    graph_file: Path, dataset: str, method: str, phi: float | None = None, **goal: Unpack[Goal]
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
