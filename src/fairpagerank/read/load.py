"""All users' input comes through here: any graph and any groups become a `Graph`."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from fairpagerank.model.graph import Floats, Graph
from fairpagerank.model.ids import TextIds
from fairpagerank.read.account import account_of
from fairpagerank.read.assemble import assemble
from fairpagerank.read.bipartite import as_targets, bipartite_network
from fairpagerank.read.detect import read_edges
from fairpagerank.read.frames import as_pandas, edges_of_frame, is_frame
from fairpagerank.read.graph_files.pajek import read_partition
from fairpagerank.read.groups import Labels, Partition, default_attribute, labels_of, one_group
from fairpagerank.read.groups_by_id import compiled_pattern
from fairpagerank.read.ids import locate
from fairpagerank.read.metis import with_metis_groups
from fairpagerank.read.namings import named_by_option
from fairpagerank.read.network import Edges, Network, network_of
from fairpagerank.read.objects import edges_of_object
from fairpagerank.read.options import METIS_SEED, Reading, check_reading
from fairpagerank.read.paths import file_behind, is_path
from fairpagerank.read.per_node import per_node_columns
from fairpagerank.read.restarts import restarts_of
from fairpagerank.read.roles.evidence import GroupIds
from fairpagerank.read.source import open_source
from fairpagerank.read.tables.files import read_table
from fairpagerank.read.tables.table import Table
from fairpagerank.read.tables.where import parsed_conditions
from fairpagerank.support.messages import InputError, option, progress

__all__ = ["Loaded", "assemble", "load", "load_graph", "load_network"]

_FOR_TABLES = ("where", "target_separator")


class Loaded(NamedTuple):
    graph: Graph
    columns: dict[str, Floats]  # for `goal.pose`
    damping: float | None  # if the graph's own file states one
    account: dict[str, Any]  # what was read, as `--json` has it
    titles: TextIds | None  # what the groups' table calls each node; empty for one that it lacks


def load_graph(graph: object, groups: object, reading: Reading, needs_groups: bool = True) -> Graph:
    return load(graph, groups, reading, needs_groups).graph


def load(graph: object, groups: object, reading: Reading, needs_groups: bool = True) -> Loaded:
    """`groups` is a path, a node attribute's name, or values; see `labels_of`.

    Unless it `needs_groups`, one group is enough, and without any all nodes are in one.
    """
    check_reading(reading)
    parsed_conditions(reading)  # a mistake in them shows before a long file is read
    groups = _opened(groups, reading)
    edges, reading = named_by_option(_read(graph, reading, groups), groups, reading)
    network = _network(edges, reading)
    if (parts := reading.get("metis")) is None:
        groups, reading = _attributes_as_option(groups, network, reading)
        layers = _layers(network, groups, reading, needs_groups)
        built = assemble(network, layers, reading, fewest_groups=2 if needs_groups else 1)
    else:
        layers, seed = [], reading.get("seed")
        whole = assemble(network, [], reading)
        built = with_metis_groups(whole, parts, METIS_SEED if seed is None else seed)
    columns = per_node_columns(built, reading)
    restart, restarts = restarts_of(built, network, groups, reading)
    columns |= {} if restart is None else {"restart": restart}
    account = account_of(network, layers, restarts, reading)
    return Loaded(built, columns, network.damping, account, _titles(layers, built, network))


def load_network(graph: object, reading: Reading) -> Network:
    return _network(*named_by_option(_read(graph, reading, None), None, reading))


def _opened(groups: object, reading: Reading) -> object:
    """Text that is no file stays as it is, and may name an attribute."""
    ways = {key: reading.get(key) is not None for key in ("metis", "group_pattern")}
    ways = {"groups": groups is not None or bool(reading.get("group_column"))} | ways
    if len(given := [option(key) for key in ways if ways[key]]) > 1:
        raise InputError(f"Give {given[0]} or {given[1]}, not both.")
    if ways["group_pattern"]:
        return compiled_pattern(reading["group_pattern"])
    if is_frame(groups):
        return as_pandas(groups)
    if not is_path(groups):
        return groups
    if isinstance(groups, str) and not (_exists(groups) or reading.get("group_column")):
        return groups
    source = open_source(groups, reading.get("encoding"))
    if source.is_pajek:
        return Partition(source.name, read_partition(source))
    return read_table(source, reading, "nodes")


def _exists(text: str) -> bool:
    is_folder = _looks_like_a_path(text) and Path(text).is_dir()
    return text == "-" or is_folder or file_behind(text).is_file()


def _looks_like_a_path(text: str) -> bool:
    return "." in text or os.sep in text


def _read(graph: object, reading: Reading, groups: object) -> Edges | Network:
    grouped = GroupIds.of(groups, reading)
    if is_frame(graph):
        return edges_of_frame(graph, reading, grouped)
    if not is_path(graph):
        return edges_of_object(graph, reading)
    progress.info("Reading %s", graph)
    source = open_source(graph, reading.get("encoding"), reading.get("scratch"))
    edges = read_edges(source, reading, grouped)
    if isinstance(groups, Table) and groups.name == edges.name and not reading.get("group_column"):
        raise InputError(
            f"{edges.name} cannot hold both the edges and the groups. Give each its own file, or "
            "its own sheet as BOOK.xlsx/SHEET."
        )
    return edges


def _network(edges: Edges | Network, reading: Reading) -> Network:
    for key in _FOR_TABLES:
        if reading.get(key) and "source" not in edges.account:
            raise InputError(f"{option(key)} needs a table of edges, which {edges.name} is not.")
    if isinstance(edges, Network):
        return edges
    if reading.get("bipartite"):
        return bipartite_network(edges, reading)
    return network_of(edges, reading)


def _attributes_as_option(
    groups: object, network: Network, reading: Reading
) -> tuple[object, Reading]:
    """Groups that name attributes, or that the graph's file brings, become `group_column`."""
    if isinstance(groups, str):
        if _looks_like_a_path(groups) and network.attribute_like(groups) is None:
            open_source(groups)  # says why there is no such file
        return None, reading | Reading(group_column=groups)
    is_short_list = isinstance(groups, list) and 0 < len(groups) < len(network.nodes)
    if (
        isinstance(groups, list)
        and is_short_list
        and all(str(each) in network.attributes for each in groups)
    ):
        return None, reading | Reading(group_column=groups)
    if groups is None and network.layers:
        return None, reading | Reading(
            group_column=reading.get("group_column") or network.layers,
            ungrouped=reading.get("ungrouped") or "free",
            overlap="split",
        )
    return groups, reading


def _layers(network: Network, groups: object, reading: Reading, needs_groups: bool) -> list[Labels]:
    has_groups = groups is not None or reading.get("group_column") or default_attribute(network)
    if not (has_groups or needs_groups):
        return [one_group(network)]
    return labels_of(groups, network, reading)


def _titles(layers: list[Labels], graph: Graph, network: Network) -> TextIds | None:
    if not layers or layers[0].titles is None or (keys := layers[0].keys) is None:
        return None
    keys = as_targets(keys, graph.nodes, network.sides) if network.sides else keys
    rows = locate(graph.nodes, keys)
    return TextIds.of(layers[0].titles.take(pa.array(rows, mask=rows < 0)).fill_null(""))
