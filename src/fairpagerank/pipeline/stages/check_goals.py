"""Pose each of a study's goals on one graph, so that a mistake is found before any solve."""

from typing import Any

import pyarrow as pa

from fairpagerank.pipeline.posing import posed
from fairpagerank.pipeline.targets import target_text
from fairpagerank.pipeline.task import Task
from fairpagerank.read.stored import read_graph
from fairpagerank.support.messages import InputError


def run(task: Task, dataset: str, goals: list[dict[str, Any]]) -> None:
    graph, per_node = read_graph(task.inputs[0])
    mistakes: dict[str, str] = {}  # each message, and the first target that causes it
    for goal in goals:
        try:
            posed(graph, per_node, **goal)
        except InputError as error:
            target = f"φ = {goal['phi']}" if "phi" in goal else target_text(goal["target"])
            mistakes.setdefault(str(error), target)
    if mistakes:
        lines = (f"  {target}: {message}" for message, target in mistakes.items())
        raise InputError("\n".join([f"Correct these goals for {dataset} in the config:", *lines]))
    # The record leaves out the goals: if it changed with one of them, all solves would rerun.
    task.store(pa.table({}), settings={"dataset": dataset})
