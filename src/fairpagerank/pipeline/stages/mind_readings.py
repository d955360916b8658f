"""MIND's graph under each sensible reading of the paper, beside the paper's Table 1."""

import json
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pandas as pd

from fairpagerank.datasets import mind
from fairpagerank.model.goal import pose
from fairpagerank.pipeline.stages.describe import described
from fairpagerank.pipeline.task import Task
from fairpagerank.report.sheet import Cell, Sheet
from fairpagerank.report.study.sheets import dataset_cells
from fairpagerank.report.study.table_one import differences

_READINGS: tuple[dict[str, Any], ...] = (
    {"current": "shown-core", "strongest": 5, "weighted": False},
    {"current": "shown-core", "strongest": 5, "weighted": True},
    {"current": "clicked-core", "strongest": 5, "weighted": False},
    {"current": "shown", "strongest": 5, "weighted": False},
    {"current": "clicked", "strongest": 5, "weighted": False},
    {"current": "clicked", "strongest": None, "weighted": False},
)


def run(task: Task, supplied: list[str], table_one: str, min_occurrences: int) -> None:
    [archive] = [*task.inputs, *map(Path, supplied)]
    [published] = pd.read_csv(table_one).query("dataset == 'mind'").itertuples()
    rows, matches = [[Cell("Table 1"), Cell(""), Cell(""), *dataset_cells(published), Cell("")]], []
    for reading in _READINGS:
        settings = {key: json.dumps(value).strip('"') for key, value in reading.items()}
        try:
            graph = mind.build(archive, min_occurrences=min_occurrences, **reading)
        except mind.EmptyGroupError:
            cells = [*[Cell("–")] * 4, Cell("a group is empty")]
        else:
            ours = SimpleNamespace(**described(pose(graph, {})))
            found = differences(ours, published)
            cells = [*dataset_cells(ours), Cell("no" if found else "yes")]
            if not found:
                matches.append(", ".join(f"{key}: {value}" for key, value in settings.items()))
        rows.append([*map(Cell, settings.values()), *cells])
    header = [*_READINGS[0], "nodes", "edges", "modularity", "PageRank shares", "matches"]
    verdict = (
        f"Table 1 is matched by this in config.yaml, under mind: {matches[0]}"
        if matches
        else "No reading matches Table 1, so a report will not compare with the published curves."
    )
    title = f"{archive}, with the articles that occur at least {min_occurrences} times:"
    task.output.write_text(f"{title}\n\n{Sheet(header, rows).text()}\n\n{verdict}\n", "utf-8")
