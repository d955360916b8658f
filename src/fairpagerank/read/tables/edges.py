"""From a table with one edge a row to its edges."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.read.ids import id_array, locate
from fairpagerank.read.network import Edges
from fairpagerank.read.options import Reading, edge_column_options
from fairpagerank.read.roles.edges import EdgeRoles, edge_roles
from fairpagerank.read.roles.evidence import GroupIds
from fairpagerank.read.tables.dialects import with_cytoscape_ends
from fairpagerank.read.tables.header import settle_edge_header
from fairpagerank.read.tables.matrices import edges_of_matrix
from fairpagerank.read.tables.rows import EdgeRows, edge_rows
from fairpagerank.read.tables.table import Table
from fairpagerank.read.tables.where import no_row_error

# The nodes, and the positions of the sources and then of the targets among them.
Numbering = Callable[[EdgeRows, EdgeRoles], tuple[np.ndarray, np.ndarray]]


def number_texts(rows: EdgeRows, _: EdgeRoles) -> tuple[np.ndarray, np.ndarray]:
    columns = [rows.ends.ids(0), rows.ends.ids(1)]
    for one, other in ((0, 1), (1, 0)):
        # pandas writes 1 as 1.0 in a column that once had a gap.
        if _all_match(columns[one], r"^-?\d+\.0$") and _all_match(columns[other], r"^-?\d+$"):
            columns[one] = pc.utf8_slice_codeunits(columns[one], 0, -2)
    ends = pa.chunked_array(columns[0].chunks + columns[1].chunks, pa.string())
    encoded = ends.dictionary_encode().combine_chunks()
    nodes = encoded.dictionary.to_numpy(zero_copy_only=False)
    if rows.lone is not None:
        lone = id_array(pc.unique(rows.lone).to_pylist())
        nodes = np.append(nodes, lone[locate(lone, nodes) < 0])
    return nodes, encoded.indices.to_numpy()


def _all_match(texts: pa.ChunkedArray, pattern: str) -> bool:
    return all(
        pc.all(pc.match_substring_regex(part, pattern)).as_py() for part in (texts[:1], texts)
    )


def edges_of_table(
    table: Table,
    reading: Reading,
    grouped: GroupIds | None = None,
    number: Numbering = number_texts,
) -> Edges:
    if not edge_column_options(reading) and (matrix := edges_of_matrix(table, reading)):
        return matrix
    table = settle_edge_header(table, reading, grouped)
    if with_ends := with_cytoscape_ends(table, reading):
        table, number = with_ends, number_texts
    roles = edge_roles(table, reading, grouped)
    rows = edge_rows(table, roles)
    if roles.conditions and len(table) and not len(rows.ends) and rows.lone is None:
        raise no_row_error(table, roles.conditions)
    nodes, positions = number(rows, roles)
    return Edges(
        table.name,
        {"id": nodes},
        sources=positions[: len(rows.ends)],
        targets=positions[len(rows.ends) :],
        weights=rows.weights,
        undirected=rows.undirected,
        titles=roles.titles,
        account=roles.account | {"rows_left_out": dict(rows.left_out)},
    )
