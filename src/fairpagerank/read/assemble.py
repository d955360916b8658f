"""Match groups to a network's nodes, and add or drop nodes as the options say."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from fairpagerank.model.graph import NO_GROUP, Graph, Layer
from fairpagerank.model.ids import Ids
from fairpagerank.read.bipartite import as_targets
from fairpagerank.read.groups import Labels
from fairpagerank.read.ids import locate, with_new_ids
from fairpagerank.read.network import Network
from fairpagerank.read.options import Reading, splits_overlap
from fairpagerank.support.messages import InputError, first_few, notes, option

_LEFTOVERS = "(ungrouped)"
_OUTCOMES = {"drop": "Dropped.", "together": "Grouped together.", "free": "Left free."}


def assemble(
    network: Network, layers: Sequence[Labels], reading: Reading, fewest_groups: int = 2
) -> Graph:
    nodes, adjacency, memberships = _naming(network, layers, reading), network.adjacency, []
    for labels in layers:
        nodes, pairs = _matched(labels, nodes, network)
        memberships.append(pairs)
    adjacency = adjacency.with_nodes(len(nodes))
    keep = adjacency.has_edges()
    if (isolated := int((~keep).sum())) and not reading.get("drop_isolated"):
        see = option("drop_isolated")
        notes.warning("Kept %s node(s) without edges (see %s).", f"{isolated:,}", see)
        keep[:] = True
    for at, labels in enumerate(layers):
        needs_group = keep & (np.arange(len(nodes)) >= network.first_grouped)
        counts = np.bincount(memberships[at][0], minlength=len(nodes))
        is_left = _left_over(labels, nodes, np.where(needs_group, counts, 1), reading)
        if reading.get("ungrouped") == "drop":
            keep &= ~is_left
        elif reading.get("ungrouped") == "together":
            memberships[at] = _regrouped(memberships[at], is_left, len(labels.groups))
    if not keep.all():
        adjacency = adjacency.among(keep, reading.get("scratch"))
        if reading.get("drop_isolated") and not (is_linked := adjacency.has_edges()).all():
            adjacency = adjacency.among(is_linked, reading.get("scratch"))
            keep[keep.copy()] = is_linked
        nodes = nodes.take(np.flatnonzero(keep))
    if not len(adjacency.indices):
        raise InputError(f"{network.name} has no edges between grouped nodes. Check the ids.")
    built = [_layer(*each, keep, fewest_groups) for each in zip(layers, memberships, strict=True)]
    graph = Graph.from_csr(adjacency.indptr, adjacency.indices, adjacency.weights, built, nodes)
    return replace(graph, is_undirected=network.account.get("direction") == "undirected")


def _naming(network: Network, layers: Sequence[Labels], reading: Reading) -> Ids:
    """The nodes' ids, labels or names: whichever the groups use."""
    if not layers or layers[0].keys is None or len(network.namings) == 1:
        return network.nodes
    found = {
        title: locate(_full_names(layers[0].keys, names, network), names)
        for title, names in network.namings.items()
    }
    counts = {title: (at >= 0).sum() for title, at in found.items()}
    best, *rivals = (title for title in counts if counts[title] == max(counts.values()))
    rivals = [title for title in rivals if (found[title] != found[best]).any()]
    if rivals and best != reading.get("id_column"):
        notes.warning(
            "%s: the groups fit both the nodes' %r and their %r, which disagree. Used %r; for the "
            "other give %s.",
            *(network.name, best, rivals[0], best, option("id_column", rivals[0])),
        )
    return network.namings[best]


def _full_names(keys: Ids, nodes: Ids, network: Network) -> Ids:
    return as_targets(keys, nodes, network.sides) if network.sides else keys


def _matched(labels: Labels, nodes: Ids, network: Network) -> tuple[Ids, np.ndarray]:
    """The nodes, with those that only the labels name added, and two rows: a node, and a group."""
    if labels.keys is None:
        at = network.first_grouped + labels.owners
    else:
        keys = _full_names(labels.keys.take(labels.owners), nodes, network)
        at = locate(keys, nodes)
        if (is_new := at < 0).any():
            if is_new.all():
                raise InputError(
                    f"{labels.origin}: none of its ids, such as {first_few(keys, 3)}, is a node, "
                    f"such as {first_few(nodes[network.first_grouped :], 3)}. Check the file, or "
                    f"name its ids with {option('id_column')}."
                )
            nodes, at[is_new] = with_new_ids(nodes, keys.take(np.flatnonzero(is_new)))
    if (is_source := at < network.first_grouped).any():
        notes.warning("%s: ignored the groups of sources, which are free.", labels.origin)
    width = len(labels.groups) + 1
    cells = np.sort((at * width + labels.codes)[~is_source])
    return nodes, np.array(np.divmod(cells[np.diff(cells, prepend=-1) > 0], width))


def _left_over(labels: Labels, nodes: Ids, counts: np.ndarray, reading: Reading) -> np.ndarray:
    """Which nodes `ungrouped` applies to. An error if no option says what to do with them."""
    remedy, has_two = reading.get("ungrouped"), (counts > 1) & (not splits_overlap(reading))
    faults = (
        (counts == 0, "no group", option("ungrouped", "free"), ("free", "drop", "together")),
        (has_two, "two groups", option("overlap", "split"), ("drop", "together")),
    )
    for is_faulty, fault, first_remedy, remedies in faults:
        if len(faulty := nodes.take(np.flatnonzero(is_faulty))):
            found = f"{labels.origin}: {len(faulty):,} node(s) have {fault}: {first_few(faulty)}."
            if remedy is None or remedy not in remedies:
                hint = f" If rows start with # or %, add {option('comments', False)}."
                raise InputError(
                    f"{found} Correct them, or use {first_remedy}, {option('ungrouped', 'drop')} "
                    f"or {option('ungrouped', 'together')}."
                    + hint
                    * str(faulty[0]).startswith(("#", "%"))
                )
            notes.warning("%s %s", found, _OUTCOMES[remedy])
    return (counts == 0) | has_two


def _regrouped(pairs: np.ndarray, is_moved: np.ndarray, group: int) -> np.ndarray:
    moved = np.flatnonzero(is_moved)
    pairs = np.hstack([pairs[:, ~is_moved[pairs[0]]], [moved, np.full_like(moved, group)]])
    return pairs[:, np.argsort(pairs[0], stable=True)]


def _layer(labels: Labels, pairs: np.ndarray, keep: np.ndarray, fewest_groups: int) -> Layer:
    groups = [*labels.groups, _LEFTOVERS]
    nodes, codes = pairs[:, keep[pairs[0]]]
    is_used = np.bincount(codes, minlength=len(groups)) > 0
    if not is_used.any():
        raise InputError(f"{labels.origin}: no node has a group. Check the groups.")
    if is_used.sum() < fewest_groups:
        only = first_few(compress(groups, is_used))
        raise InputError(f"{labels.origin}: every node is in {only}; shares need two groups.")
    pairs = np.array([np.cumsum(keep)[nodes] - 1, np.cumsum(is_used)[codes] - 1], np.int32)
    is_first = np.diff(nodes, prepend=-1) > 0
    group_of = np.full(keep.sum(), NO_GROUP, np.int32)
    group_of[pairs[0, is_first]] = pairs[1, is_first]
    also = np.ascontiguousarray(pairs[:, ~is_first])
    return Layer(labels.layer, tuple(compress(groups, is_used)), group_of, also)
