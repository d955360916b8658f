"""From rows to edges, once the columns have their roles. Any batch of rows can be done alone."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from fairpagerank.model.graph import Floats
from fairpagerank.read.network import weight_remedy
from fairpagerank.read.roles.edges import EdgeRoles
from fairpagerank.read.tables.dialects import undirected_rows
from fairpagerank.read.tables.lists import split_cells
from fairpagerank.read.tables.table import Table
from fairpagerank.read.tables.where import filtered
from fairpagerank.support.messages import option

NO_TARGET = "no target"  # a reason for leaving a row out


@dataclass(frozen=True, eq=False)
class EdgeRows:
    ends: Table  # two columns, the sources and the targets, with their types unchanged
    read_weights: Callable[[], Floats | None]  # left to the caller, to report bad ids first
    undirected: bool | np.ndarray
    lone: pa.ChunkedArray | None  # the ids of nodes whose row has no link
    left_out: Counter[str]  # rows, by the condition that they fail or by NO_TARGET
    rows: np.ndarray | None  # each edge's row in the batch, or None if every row is one edge


def edge_rows(batch: Table, roles: EdgeRoles) -> EdgeRows:
    table, rows, left_out = filtered(batch, roles.conditions)
    is_reversed = roles.lists_sources
    one, many = (roles.target, roles.source) if is_reversed else (roles.source, roles.target)
    others, links = _links(table, many, roles)
    lone = None
    if links is not None:
        unlinked = np.flatnonzero(np.bincount(links, minlength=len(table)) == 0)
        if len(unlinked):
            lone, left_out[NO_TARGET] = table.taken(unlinked, [one]).ids(0), len(unlinked)
        # The lists themselves are not repeated for each of their ids.
        columns = [table.columns[one if at == many else at] for at in range(len(table.columns))]
        table = replace(table, columns=columns).taken(links)
        rows = links if rows is None else rows[links]
    ends = [table.columns[one], others]
    titles = [table.title(roles.source), table.title(roles.target)]
    return EdgeRows(
        replace(table, columns=ends[::-1] if is_reversed else ends, header=titles, rest=None),
        lambda: None if roles.weight is None else _weights(table, roles.weight, roles.decimal),
        roles.direction is not None and undirected_rows(table, roles.direction),
        lone,
        left_out,
        rows,
    )


def _links(table: Table, at: int, roles: EdgeRoles) -> tuple[pa.ChunkedArray, np.ndarray | None]:
    """The ids in this column, and the row of each. None if each row has one."""
    if table.is_nested(at) or roles.separator:
        split, rows = split_cells(table, at, roles.separator)
        return split.columns[0], rows
    # Without a header, or beside a weight, an empty cell is more likely damage, and is reported.
    if not table.header or not (is_empty := table.is_empty(at)).any():
        return table.columns[at], None
    if roles.weight is not None:
        is_empty &= table.is_empty(roles.weight) | (table.texts(roles.weight).to_numpy() == "0")
    if table.is_cut_short and not roles.conditions:  # the file is probably incomplete
        is_empty[-1] = False
    rows = np.flatnonzero(~is_empty)
    return table.columns[at].take(rows), rows


def _weights(table: Table, at: int, decimal: str | None) -> Floats:
    if_negative = (
        f"Keep the other rows with {option('where', f'{table.label(at)}>0')}, since "
        f"{option('unweighted', True)} would count such rows as ordinary edges."
    )
    return table.numbers(at, decimal, weight_remedy(), if_negative=if_negative)
