"""From a table with one edge a row to its edges."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fairpagerank.read.network import Edges
from fairpagerank.read.options import Reading, edge_column_options
from fairpagerank.read.roles.edges import EdgeRoles, edge_roles
from fairpagerank.read.roles.evidence import GroupIds
from fairpagerank.read.tables.batches import has_rows, mapped, whole
from fairpagerank.read.tables.collect import collect_edges
from fairpagerank.read.tables.dialects import with_cytoscape_ends
from fairpagerank.read.tables.header import settle_edge_header
from fairpagerank.read.tables.matrices import edges_of_matrix
from fairpagerank.read.tables.rows import EdgeRows, edge_rows
from fairpagerank.read.tables.table import Table
from fairpagerank.read.tables.where import no_row_error

# For ids that are not text: the nodes, and the positions of the sources and then the targets.
Numbered = Callable[[EdgeRows, EdgeRoles], tuple[np.ndarray, np.ndarray]]


def edges_of_table(
    table: Table,
    reading: Reading,
    grouped: GroupIds | None = None,
    number: Numbered | None = None,
) -> Edges:
    if not edge_column_options(reading) and (matrix := edges_of_matrix(table, reading)):
        return matrix
    if table.header is None and reading.get("header") is None and _may_count_rows(table):
        table = whole(table)
    table = settle_edge_header(table, reading, grouped)
    if with_cytoscape_ends(table, reading):
        table, number = (
            mapped(lambda batch: with_cytoscape_ends(batch, reading) or batch, table),
            None,
        )
    roles = edge_roles(table, reading, grouped)
    if number:
        edges, left_out = _numbered(table, roles, number)
    else:
        edges, left_out = collect_edges(table, roles, reading)
    if roles.conditions and len(table) and not edges.node_count:
        raise no_row_error(table, roles.conditions)
    account = roles.account | {"rows_left_out": dict(left_out)}
    return replace(edges, titles=roles.titles, account=account)


def _may_count_rows(table: Table) -> bool:
    """Whether the first row may state the table's size, which only all the rows can settle."""
    cells = table.first_row()[1:3] if table.rest else []
    return any(cell.isdecimal() and has_rows(table, int(cell) + 1) for cell in cells)


def _numbered(table: Table, roles: EdgeRoles, number: Numbered) -> tuple[Edges, Counter[str]]:
    rows = edge_rows(table, roles)
    nodes, positions = number(rows, roles)
    sources, targets = np.split(positions, 2)
    edges = Edges(table.name, {"id": nodes}, sources, targets, rows.read_weights(), rows.undirected)
    return edges, rows.left_out
