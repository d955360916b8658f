"""All users' input comes through here: any graph and any groups become a `Graph`."""

import os
from pathlib import Path

import numpy as np

from fairpagerank.model.graph import Floats, Graph
from fairpagerank.read.assemble import assemble
from fairpagerank.read.bipartite import bipartite_network
from fairpagerank.read.detect import read_edges
from fairpagerank.read.frames import as_pandas, edges_of_frame, is_frame
from fairpagerank.read.graph_files.pajek import read_partition
from fairpagerank.read.groups import Partition, default_attribute, labels_of, one_group
from fairpagerank.read.ids import locate
from fairpagerank.read.metis import with_metis_groups
from fairpagerank.read.namings import named_by_option
from fairpagerank.read.network import Edges, Network, network_of
from fairpagerank.read.objects import edges_of_object
from fairpagerank.read.options import METIS_SEED, Reading, check_reading
from fairpagerank.read.paths import file_behind, is_path
from fairpagerank.read.per_node import per_node_columns
from fairpagerank.read.roles.evidence import GroupIds
from fairpagerank.read.source import open_source
from fairpagerank.read.tables.files import read_table
from fairpagerank.read.tables.table import Table
from fairpagerank.support.messages import InputError, option, progress

__all__ = ["assemble", "load_graph", "load_network", "load_with_walk"]


def load_graph(graph: object, groups: object, reading: Reading, needs_groups: bool = True) -> Graph:
    """`groups` is a path, a node attribute's name, or values; see `labels_of`.

    Unless it `needs_groups`, one group is enough, and without any all nodes are in one.
    """
    return _load(graph, groups, reading, needs_groups)[0]


def load_with_walk(
    graph: object, groups: object, reading: Reading, needs_groups: bool = True
) -> tuple[Graph, dict[str, Floats], float | None]:
    """Also the columns for `goal.pose`, and the damping if the graph's own file states one."""
    built, network = _load(graph, groups, reading, needs_groups)
    columns = per_node_columns(built, reading)
    if network.restart is not None and "restart" not in columns:
        columns["restart"] = np.append(network.restart, 0)[locate(built.nodes, network.nodes)]
    return built, columns, network.damping


def _load(
    graph: object, groups: object, reading: Reading, needs_groups: bool
) -> tuple[Graph, Network]:
    check_reading(reading)
    parts = reading.get("metis")
    if parts is not None and (groups is not None or reading.get("group_column")):
        raise InputError(f"Give groups or {option('metis')}, not both.")
    groups = _opened(groups, reading)
    edges, reading = named_by_option(_read(graph, reading, groups), groups, reading)
    network = _network(edges, reading)
    if parts is None:
        groups, reading = _attributes_as_option(groups, network, reading)
        built = _grouped(network, groups, reading, needs_groups)
    else:
        seed = reading.get("seed")
        whole = assemble(network, [], reading)
        built = with_metis_groups(whole, parts, METIS_SEED if seed is None else seed)
    return built, network


def load_network(graph: object, reading: Reading) -> Network:
    return _network(*named_by_option(_read(graph, reading, None), None, reading))


def _opened(groups: object, reading: Reading) -> object:
    """Text that is no file stays as it is, and may name an attribute."""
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
    source = open_source(graph, reading.get("encoding"))
    edges = read_edges(source, reading, grouped)
    if isinstance(groups, Table) and groups.name == edges.name and not reading.get("group_column"):
        raise InputError(
            f"{edges.name} cannot hold both the edges and the groups. Give each its own file, or "
            "its own sheet as BOOK.xlsx/SHEET."
        )
    return edges


def _network(edges: Edges | Network, reading: Reading) -> Network:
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


def _grouped(network: Network, groups: object, reading: Reading, needs_groups: bool) -> Graph:
    has_groups = groups is not None or reading.get("group_column") or default_attribute(network)
    if not (has_groups or needs_groups):
        return assemble(network, [one_group(network)], reading, fewest_groups=1)
    layers = labels_of(groups, network, reading)
    return assemble(network, layers, reading, fewest_groups=2 if needs_groups else 1)
