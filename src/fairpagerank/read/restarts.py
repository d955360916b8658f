"""Where walks restart: by a personalization, by a node attribute, or as the graph has it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from fairpagerank.model.graph import Floats, Graph
from fairpagerank.model.ids import Ids
from fairpagerank.read.bipartite import is_source
from fairpagerank.read.frames import as_pandas, is_frame, table_of_nodes
from fairpagerank.read.ids import id_array, locate
from fairpagerank.read.network import Network
from fairpagerank.read.options import Reading
from fairpagerank.read.paths import is_path
from fairpagerank.read.per_node import locate_nodes, nodes_of, positions_once, values_by_node
from fairpagerank.read.roles.words import IDS, NAMES, ends_in
from fairpagerank.read.tables.files import open_side_table
from fairpagerank.read.tables.nodes import numbers_by_node
from fairpagerank.read.tables.table import Table
from fairpagerank.support.messages import InputError, first_few, notes, option

_KEYWORD = "personalization_column"


def restarts_of(
    graph: Graph, network: Network, groups: object, reading: Reading
) -> tuple[Floats | None, str | None]:
    """The weights in the graph's node order, or None for even ones, and where they came from."""
    given: Any = reading.get("personalization")
    column = reading.get("personalization_column")
    if column and given is None:
        if (key := network.attribute_like(str(column))) is not None:
            return _of_attribute(key, graph, network), f"the attribute {key!r}"
        if not (isinstance(groups, Table) or is_frame(groups)):
            raise InputError(
                f"{network.name} has no node attribute {column!r}. Give {option(_KEYWORD)} one of "
                f"its attributes, or a table with {option('personalization')}."
            )
        given = groups
    if is_path(given) or is_frame(given) or isinstance(given, Table):
        ids, weights, origin = _of_table(given, graph, reading)
    elif hasattr(given, "items"):
        (ids, weights), origin = values_by_node(given, "personalization", ["weight"]), "as given"
    elif given is not None:
        return given, "as given"
    elif reading.get("bipartite"):
        return is_source(graph.nodes).astype(float), "the sources"
    elif network.restart is not None:
        return _in_order(network.restart, graph, network), "as in the graph's file"
    else:
        return None, None
    # As in networkx, a personalization may name nodes that the graph lacks.
    is_absent = locate_nodes(ids, graph, reading) < 0
    if is_absent.any() and not is_absent.all():
        absent = first_few(ids[is_absent])
        notes.warning("The personalization: ignored %s, not in the graph.", absent)
        ids, weights = ids[~is_absent], weights[~is_absent]
    restart = np.zeros(graph.node_count)
    restart[positions_once(ids, "personalization", graph, reading)] = weights[:, 0]
    return restart, origin


def _of_table(given: Any, graph: Graph, reading: Reading) -> tuple[Ids, Floats, str]:
    if is_path(given):
        table = open_side_table(given, reading)
    else:
        table = table_of_nodes(as_pandas(given), "The DataFrame") if is_frame(given) else given
    are_nodes = nodes_of(graph, reading)
    if len(table.columns) == 1 and not reading.get("personalization_column"):
        listed = id_array(dict.fromkeys(filter(None, table.texts(0).to_pylist())))
        if len(listed) > 1 and ends_in(listed[0], IDS | NAMES) and not are_nodes(listed[:1])[0]:
            listed = listed[1:]  # a header
        return listed, np.ones((len(listed), 1)), f"the nodes in {table.name}"
    ids, weights, titles = numbers_by_node(table, are_nodes, ["weight"], reading, keyword=_KEYWORD)
    return ids, weights, f"{titles[0]!r} in {table.name}"


def _of_attribute(key: str, graph: Graph, network: Network) -> Floats:
    """A node without it gets no restarts."""
    values: Sequence[object] = network.attributes[key]()
    cells = pa.chunked_array([["0" if each in (None, "") else str(each) for each in values]])
    nodes = network.nodes[network.first_grouped :]
    weights = Table(network.name, [cells], [key], lambda row: f"node {nodes[row]}").numbers(0, None)
    return _in_order(np.pad(weights, (network.first_grouped, 0)), graph, network)


def _in_order(weights: Floats, graph: Graph, network: Network) -> Floats:
    """From the network's order to the graph's, which may have another of its namings."""
    found = (locate(graph.nodes, names) for names in network.namings.values())
    # The naming that was used keeps the nodes in their order.
    at = max(found, key=lambda at: ((at >= 0).sum(), (np.diff(at[at >= 0]) > 0).all()))
    return np.append(weights, 0)[at]
