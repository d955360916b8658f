"""A built-in dataset's files, as a CSR graph."""

from importlib import import_module
from pathlib import Path
from typing import Any

from fairpagerank.pipeline.stored import store_graph
from fairpagerank.pipeline.task import Task


def run(task: Task, module: str, supplied: list[str], options: dict[str, Any]) -> None:
    graph = import_module(module).build(*task.inputs, *map(Path, supplied), **options)
    store_graph(task, graph, {})
