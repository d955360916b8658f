"""A dataset's row in the dataset table."""

from typing import Any

from fairpagerank.metrics.modularity import modularity
from fairpagerank.model.goal import pose
from fairpagerank.model.problem import Problem
from fairpagerank.pipeline.columns import SCHEMAS
from fairpagerank.pipeline.task import Task
from fairpagerank.read.stored import read_graph
from fairpagerank.solver.pagerank.scores import original_scores


def run(task: Task, dataset: str, damping: float) -> None:
    problem = pose(*read_graph(task.inputs[0]), damping=damping)
    task.store_rows([{"dataset": dataset, **described(problem)}], SCHEMAS["datasets"])


def described(problem: Problem) -> dict[str, Any]:
    graph, groups = problem.graph, problem.graph.layers[0].groups
    return {
        "nodes": graph.node_count,
        "edges": graph.edge_count,
        "modularity": modularity(graph),
        "shares": problem.shares(original_scores(problem))[0, : len(groups)].tolist(),
        "groups": groups,
    }
