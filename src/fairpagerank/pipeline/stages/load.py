"""A user's own files, as a CSR graph."""

from pathlib import Path
from typing import Any

from fairpagerank.io.load import load_graph
from fairpagerank.io.options import Reading
from fairpagerank.io.per_node import per_node_columns
from fairpagerank.pipeline.stored import store_graph
from fairpagerank.pipeline.task import Task


def run(task: Task, graph: str, groups: str | None = None, **options: Any) -> None:
    reading = Reading(**options)
    loaded = load_graph(graph, Path(groups) if groups else None, reading)
    store_graph(task, loaded, per_node_columns(loaded, reading))
