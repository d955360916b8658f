"""A user's own files, as a CSR graph."""

from pathlib import Path
from typing import Any, cast

from fairpagerank.pipeline.stored import store_graph
from fairpagerank.pipeline.task import Task
from fairpagerank.read.load import load
from fairpagerank.read.options import Reading


def run(
    task: Task, needs_groups: bool, graph: str, groups: str | None = None, **options: Any
) -> None:
    reading = cast(Reading, options)
    # The config has one damping for all datasets.
    loaded = load(graph, Path(groups) if groups else None, reading, needs_groups)
    store_graph(task, loaded.graph, loaded.columns)
