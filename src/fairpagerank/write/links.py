"""Suggested links: as a table, and in a copy of a user's graph."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from fairpagerank.metrics.links import LINK_COLUMNS, Additions
from fairpagerank.model.graph import Graph
from fairpagerank.model.links import Links
from fairpagerank.read.candidates import end_columns
from fairpagerank.read.frames import as_pandas, is_frame
from fairpagerank.read.ids import id_array, locate
from fairpagerank.read.libraries import LibraryGraph, is_a
from fairpagerank.read.options import Reading, edge_column_options
from fairpagerank.read.paths import is_path
from fairpagerank.support.messages import InputError
from fairpagerank.write.copies import positions_of
from fairpagerank.write.outputs import check_outputs, writing
from fairpagerank.write.tables import names_at, write_table

if TYPE_CHECKING:
    import pandas as pd


def save_links(found: Additions, outputs: Mapping[str, Path]) -> None:
    inputs = found.standing.files.values()
    check_outputs(outputs, inputs)
    with writing(outputs) as temporary:
        if "out" in outputs:
            links, nodes = found.plan.links, found.posed.problem.graph.nodes
            ends = [
                names_at(nodes[each], np.arange(len(links)))[0]
                for each in (links.sources, links.targets)
            ]
            columns = [*ends, links.weights, found.gains]
            write_table(dict(zip(LINK_COLUMNS, columns, strict=True)), temporary["out"])
        if "report" in outputs:
            from fairpagerank.report.links.page import links_page  # slow to import

            files = [(path.name, path) for path in inputs]
            files += [(outputs["out"].name, temporary["out"])] if "out" in outputs else []
            temporary["report"].write_text(links_page(found, files), encoding="utf-8")


def with_links(given: Any, graph: Graph, links: Links, reading: Reading) -> Any:
    """A copy of what `graph` was read from. Read with the same options, it has the links too."""
    if is_path(given) or reading.get("where") or reading.get("target_separator"):
        return _as_frame(graph, links, reading)
    if sp.issparse(given) or isinstance(given, np.ndarray):
        return _in_matrix(given, graph, links, reading)
    if not is_frame(given):
        return _in_library_graph(given, graph, links, reading)
    frame = _in_frame(as_pandas(given), graph, links, reading)
    if is_a(given, "pandas", "DataFrame"):
        return frame
    table = pa.Table.from_pandas(frame, preserve_index=False)
    return table if isinstance(given, pa.Table | pa.RecordBatch) else type(given)(table)


def _ids(graph: Graph, positions: np.ndarray, reading: Reading) -> np.ndarray:
    """As the input has them, which in a bipartite graph is without their column's name."""
    ids = graph.nodes[positions]
    return id_array(name.partition(":")[2] for name in ids) if reading.get("bipartite") else ids


def _in_library_graph(
    given: LibraryGraph, graph: Graph, links: Links, reading: Reading
) -> LibraryGraph:
    position = positions_of(given, graph.nodes)
    own = np.empty(graph.node_count, np.int64)
    own[position[position >= 0]] = np.flatnonzero(position >= 0)
    ends = np.column_stack([own[links.sources], own[links.targets]])
    copy, key = given.copy(), reading.get("weight_column") or "weight"
    has_weights = bool((links.weights != 1).any())
    if is_a(copy, "igraph", "Graph"):
        if has_weights and key not in copy.es.attributes():
            copy.es[key] = 1.0
        copy.add_edges(ends, {key: links.weights.tolist()} if key in copy.es.attributes() else None)
        return copy
    has_weights |= any(weight is not None for *_, weight in copy.edges(data=key))
    for (source, target), weight in zip(id_array(copy)[ends], links.weights.tolist(), strict=True):
        copy.add_edges_from([(source, target, {key: weight} if has_weights else {})])
    return copy


def _in_matrix(given: Any, graph: Graph, links: Links, reading: Reading) -> Any:
    matrix = sp.csr_array(given, dtype=np.float64)
    is_mirrored = graph.is_undirected and not reading.get("bipartite")
    edges = links.edges(is_mirrored and not (matrix != matrix.T).nnz)
    try:
        ends = [
            _ids(graph, each, reading).astype(np.int64) for each in (edges.sources, edges.targets)
        ]
        matrix = matrix + sp.csr_array((edges.weights, tuple(ends)), shape=matrix.shape)
    except (TypeError, ValueError):
        raise InputError("This matrix lacks nodes of the graph that the links are for.") from None
    if isinstance(given, np.ndarray):
        return matrix.toarray()
    return type(given)(matrix)


def _in_frame(
    frame: "pd.DataFrame", graph: Graph, links: Links, reading: Reading
) -> "pd.DataFrame":
    import pandas as pd

    *places, weight = end_columns([*map(str, frame.columns)], reading)
    if list(frame.columns) == [0, 1, 2]:
        weight = 2
    if None in places or len(frame) == frame.shape[1] == graph.node_count > 3:
        raise InputError("Give a DataFrame of edges, with a column each for sources and targets.")
    added = {}
    for place, positions in zip(places, (links.sources, links.targets), strict=True):
        ids, column = _ids(graph, positions, reading), frame.iloc[:, place]
        # An id keeps the type that it has in its column.
        known = id_array(column.unique().tolist())
        at = locate(id_array(ids.tolist()), known)
        added[column.name] = pd.Series(np.where(at >= 0, known[at], ids)).infer_objects()
    if weight is not None:
        added[frame.columns[weight]] = links.weights
    elif (links.weights != 1).any():
        if reading.get("repeats") != "count":  # with weights, repeats would add up
            frame = frame.drop_duplicates([*added])
        frame, added["weight"] = frame.assign(weight=1.0), links.weights
    return (
        pd.concat([frame, pd.DataFrame(added)], ignore_index=True) if len(links) else frame.copy()
    )


def _as_frame(graph: Graph, links: Links, reading: Reading) -> "pd.DataFrame":
    """The edges as they were read, for a file, or a table whose rows are not one edge each."""
    import pandas as pd

    sources = graph.sources()
    edges = Links(sources, graph.indices, graph.weights * graph.strength[sources])
    edges = (edges[edges.sources <= edges.targets] if graph.is_undirected else edges) + links
    titles = {"source_column": "source", "target_column": "target", "weight_column": "weight"}
    if reading.get("bipartite"):
        ends = graph.nodes[edges.sources[0]], graph.nodes[edges.targets[0]]
        titles |= dict(zip(titles, (name.partition(":")[0] for name in ends), strict=False))
    titles |= {
        key: name for key, name in edge_column_options(reading).items() if not name.isdecimal()
    }
    columns = [
        _ids(graph, edges.sources, reading),
        _ids(graph, edges.targets, reading),
        edges.weights,
    ]
    return pd.DataFrame(dict(zip(titles.values(), columns, strict=True)))
