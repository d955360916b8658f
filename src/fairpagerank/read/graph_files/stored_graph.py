"""A graph that the pipeline stored, as input to a command."""

import io
from collections.abc import Hashable
from functools import partial

import numpy as np

from fairpagerank.model.graph import Layer
from fairpagerank.read.ids import id_array
from fairpagerank.read.network import Edges
from fairpagerank.read.options import Reading
from fairpagerank.read.source import Source
from fairpagerank.read.stored import is_stored_graph, read_graph
from fairpagerank.read.tables.parquet import ParquetPart
from fairpagerank.support.messages import InputError, notes, option


def read_stored_graph(source: Source, reading: Reading) -> Edges | None:
    """None for any other parquet file."""
    if not is_stored_graph(ParquetPart(source).schema):
        return None
    if reading.get("bipartite"):
        raise InputError(f"{source.name} is already built. Leave out {option('bipartite')}.")
    graph, per_node = read_graph(io.BytesIO(source.data))
    if per_node.keys() - {"restart"}:
        notes.warning("%s: ignored its targets and bounds for single nodes.", source.name)
    sources = graph.sources()
    return Edges(
        source.name,
        {"id": graph.nodes},
        sources,
        graph.indices,
        graph.weights * graph.strength[sources],
        attributes={layer.name: partial(_groups, layer) for layer in graph.layers},
        layers=tuple(layer.name for layer in graph.layers),
        restart=per_node.get("restart"),
    ).of_matrix(reading)


def _groups(layer: Layer) -> list[Hashable | list[Hashable]]:
    """For each node its group, None, or a list of several."""
    names = id_array([*layer.groups, None])
    values = names[layer.group_of].tolist()
    nodes, starts = np.unique(layer.also[0], return_index=True)
    for node, further in zip(nodes, np.split(names[layer.also[1]], starts[1:]), strict=False):
        values[node] = [values[node], *further]
    return values
