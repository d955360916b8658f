"""A graph that the pipeline stored, with its groups. It has one row a node, which is CSR."""

from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa

from fairpagerank.model.graph import Floats, Graph, Layer
from fairpagerank.model.transitions import Transitions
from fairpagerank.support.parquet import is_stored, offsets_of, read_stored, to_numpy

_STRUCTURE = ("node", "targets", "weights", "strength")


def is_stored_graph(schema: pa.Schema) -> bool:
    return is_stored(schema) and set(_STRUCTURE) <= set(schema.names)


def read_graph(source: Path | BinaryIO) -> tuple[Graph, dict[str, Floats]]:
    """The graph, and its columns for `goal.pose`."""
    table, record = read_stored(source)
    edges = to_numpy(table["targets"]), to_numpy(table["weights"])
    graph = Graph(
        transitions=Transitions(offsets_of(table["targets"]), *edges),
        strength=to_numpy(table["strength"]),
        nodes=np.array(table["node"].to_pylist(), object),
        layers=tuple(_layer(table, at, **layer) for at, layer in enumerate(record["layers"])),
    )
    others = (name for name in table.column_names if not name.startswith(("layer_", "also_")))
    return graph, {name: to_numpy(table[name]) for name in others if name not in _STRUCTURE}


def _layer(table: pa.Table, at: int, name: str, groups: list[str]) -> Layer:
    group_of = to_numpy(table[f"layer_{at}"])
    if f"also_{at}" not in table.column_names:
        return Layer(name, tuple(groups), group_of)
    further = table[f"also_{at}"]
    nodes = np.repeat(np.arange(len(table), dtype=np.int32), np.diff(offsets_of(further)))
    return Layer(name, tuple(groups), group_of, np.array([nodes, to_numpy(further)], np.int32))
