"""New weights, put into a copy of a user's networkx or igraph graph."""

import numpy as np
import scipy.sparse as sp

from fairpagerank.model.graph import Floats, Graph
from fairpagerank.model.ids import Ids
from fairpagerank.read.ids import distinct_ids, id_array, locate
from fairpagerank.read.libraries import (
    LibraryGraph,
    attributes_of,
    ends_of,
    is_a,
    namings_of,
    times_counted,
    weights_of,
)
from fairpagerank.read.options import Reading
from fairpagerank.support.messages import InputError


def with_weights(
    graph: LibraryGraph, matrix: sp.csr_array, nodes: Ids, attribute: str
) -> LibraryGraph:
    """A directed copy, with the matrix's nodes, edges and weights."""
    position = positions_of(graph, nodes)
    is_igraph = is_a(graph, "igraph", "Graph")
    copy = _trimmed(graph.as_directed() if is_igraph else graph.to_directed(), position < 0)
    position = position[position >= 0]
    matrix = matrix[position][:, position]
    sources, targets = ends_of(copy)
    copies = sp.csr_array((np.ones(len(sources)), (sources, targets)), shape=matrix.shape)
    # Parallel edges share their weight, since both libraries add them up.
    _set(copy, attribute, matrix[sources, targets] / copies[sources, targets])
    added = sp.coo_array(matrix - matrix.multiply(copies > 0))
    if is_igraph:
        copy.add_edges(np.column_stack(added.coords), {attribute: added.data.tolist()})
    else:
        names = id_array(copy)
        new = zip(names[added.row], names[added.col], added.data.tolist(), strict=True)
        copy.add_weighted_edges_from(new, weight=attribute)
    return copy


def with_boosts(
    graph: LibraryGraph, loaded: Graph, log_boosts: Floats, attribute: str, reading: Reading
) -> LibraryGraph:
    """An undirected copy, in which each weight is multiplied by the boosts of both its ends.

    The source's own boost cancels when its row is normalised, so the walk is the boosted one.
    """
    position = positions_of(graph, loaded.nodes)
    if graph.is_directed():
        raise InputError("This graph is directed, and cannot be given back undirected.")
    copy = _trimmed(graph.copy(), position < 0)
    ends = ends_of(copy)
    low, high = np.sort(position[position >= 0][np.array(ends)], axis=0)
    given = weights_of(copy, reading)
    given = np.ones(len(low)) if given is None else given
    shape = (loaded.node_count, loaded.node_count)
    counted = sp.csr_array((given * times_counted(copy, *ends), (low, high)), shape=shape)
    walked = loaded.matrix(loaded.weights * loaded.strength[loaded.sources()])
    if abs(sp.triu(walked + walked.T) - 2 * counted).max() > 1e-9 * counted.max():
        raise InputError("This graph's edges or weights differ from those that were reweighted.")
    with np.errstate(over="ignore", invalid="ignore"):
        weights = given * np.exp(log_boosts[low] + log_boosts[high])
    if not np.isfinite(weights.sum()) or (weights[given > 0] < np.finfo(float).tiny).any():
        raise InputError(
            "The boosts are too far apart for the weights of an undirected graph. Take a directed "
            "copy, or a target that is within reach."
        )
    _set(copy, attribute, weights)
    return copy


def positions_of(graph: LibraryGraph, nodes: Ids) -> np.ndarray:
    """For each of the graph's nodes, its position among those that were reweighted, or −1."""
    if not (is_a(graph, "igraph", "Graph") or is_a(graph, "networkx", "Graph")):
        raise InputError(f"Give a networkx or igraph graph, not a {type(graph).__name__}.")
    namings = list(namings_of(graph).values())
    if not (complete := _complete(namings, nodes)):
        # The nodes were named by an attribute, or `column:id` as in a bipartite graph.
        others = (distinct_ids(values()) for values in attributes_of(graph).values())
        namings += [names for names in others if names is not None]
        bare = id_array(str(name).partition(":")[2] for name in nodes)
        complete = _complete(namings, nodes) or _complete(namings, bare)
    if not complete:
        raise InputError("This graph lacks nodes of the one that was reweighted.")
    # Of several namings, the one that was read has the nodes in their order.
    return next((at for at in complete if (np.diff(at[at >= 0]) > 0).all()), complete[0])


def _complete(namings: list[np.ndarray], nodes: Ids) -> list[np.ndarray]:
    found = (locate(names, nodes) for names in namings)
    return [at for at in found if (at >= 0).sum() == len(nodes)]


def _trimmed(copy: LibraryGraph, is_dropped: np.ndarray) -> LibraryGraph:
    if is_a(copy, "igraph", "Graph"):
        copy.delete_vertices(np.flatnonzero(is_dropped).tolist())
    else:
        copy.remove_nodes_from(id_array(copy)[is_dropped])
    return copy


def _set(copy: LibraryGraph, attribute: str, weights: Floats) -> None:
    if is_a(copy, "igraph", "Graph"):
        copy.es[attribute] = weights.tolist()
    else:
        for (*_, data), weight in zip(copy.edges(data=True), weights.tolist(), strict=True):
            data[attribute] = weight
