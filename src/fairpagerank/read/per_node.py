"""What a user says of single nodes, by their ids, as columns in the graph's node order."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from fairpagerank.model.graph import Floats, Graph
from fairpagerank.model.ids import Ids
from fairpagerank.model.statements import statements_in
from fairpagerank.read.bipartite import are_among, locate_either
from fairpagerank.read.ids import id_array, locate
from fairpagerank.read.options import Reading
from fairpagerank.read.paths import is_path
from fairpagerank.read.roles.nodes import AreNodes
from fairpagerank.read.tables.files import open_side_table
from fairpagerank.read.tables.nodes import numbers_by_node
from fairpagerank.read.tables.table import Table
from fairpagerank.support.messages import InputError, first_few


def per_node_columns(graph: Graph, reading: Reading) -> dict[str, Floats]:
    """The columns that `goal.pose` takes, apart from the restarts."""
    columns: dict[str, Floats] = {}
    if reading.get("node_targets") is not None:
        columns |= _node_targets(reading["node_targets"], graph, reading)
    freeze = reading.get("freeze")
    frozen = _listed(freeze, graph)
    if reading.get("node_bounds") is not None or len(frozen):
        given = {} if reading.get("node_bounds") is None else reading.get("node_bounds")
        bounds = _spread(given, "node bounds", ["delta", "epsilon"], graph, reading)
        bounds[:, _positions(frozen, "frozen nodes", graph, reading)] = 0
        columns["delta"], columns["epsilon"] = bounds
    return columns


def _listed(nodes: object, graph: Graph) -> np.ndarray:
    """One node or several. A tuple is one if the graph has it."""
    is_one = isinstance(nodes, str) or (isinstance(nodes, tuple) and nodes in graph.nodes.tolist())
    if isinstance(nodes, Iterable) and not is_one:
        return id_array(nodes)
    return id_array([] if nodes is None else [nodes])


def _node_targets(given: object, graph: Graph, reading: Reading) -> dict[str, Floats]:
    statements = statements_in(given)
    if statements is None:
        return {"target": _spread(given, "node targets", ["target"], graph, reading)[0]}
    columns = {}
    for side in ("floor", "cap"):
        stated = [each for each in statements if np.isfinite(getattr(each, side))]
        at = positions_once(id_array(each.name for each in stated), "node targets", graph, reading)
        columns[side] = np.full(graph.node_count, np.nan)
        columns[side][at] = [getattr(each, side) for each in stated]
    return columns


def _spread(given: Any, what: str, names: list[str], graph: Graph, reading: Reading) -> Floats:
    """Names × nodes, from a table's path or a mapping. NaN for the nodes that it leaves out."""
    if is_path(given):
        table = open_side_table(given, reading)
        ids, values = numbers_in(table, names, graph, reading)
        what = f"{what} in {table.name}"
    else:
        ids, values = values_by_node(given, what, names)
    columns = np.full((len(names), graph.node_count), np.nan)
    columns[:, positions_once(ids, what, graph, reading)] = values.T
    return columns


def numbers_in(
    table: Table, names: list[str], graph: Graph, reading: Reading, signed: bool = False
) -> tuple[Ids, Floats]:
    return numbers_by_node(table, nodes_of(graph, reading), names, reading, signed)[:2]


def values_by_node(given: Any, what: str, names: list[str]) -> tuple[Ids, Floats]:
    """A mapping's keys, and a row of numbers for each."""
    try:
        pairs = dict(given.items())
        values = np.asarray_chkfinite(list(pairs.values()), float).reshape(len(pairs), len(names))
    except (AttributeError, TypeError, ValueError):
        raise InputError(f"The {what} must map nodes to numbers ({', '.join(names)}).") from None
    return id_array(pairs), values


def nodes_of(graph: Graph, reading: Reading) -> AreNodes:
    return partial(are_among, nodes=graph.nodes, is_bipartite=bool(reading.get("bipartite")))


def locate_nodes(ids: Ids, graph: Graph, reading: Reading) -> np.ndarray:
    return (locate_either if reading.get("bipartite") else locate)(ids, graph.nodes)


def positions_once(ids: Ids, what: str, graph: Graph, reading: Reading) -> np.ndarray:
    at = _positions(ids, what, graph, reading)
    if len(repeated := np.flatnonzero(np.bincount(at) > 1)):
        raise InputError(f"The {what} list {first_few(graph.nodes[repeated])} twice. Keep one.")
    return at


def _positions(ids: Ids, what: str, graph: Graph, reading: Reading) -> np.ndarray:
    at = locate_nodes(ids, graph, reading)
    if (at < 0).any():
        raise InputError(f"The graph has no node {first_few(ids[at < 0])}. Correct the {what}.")
    return at
