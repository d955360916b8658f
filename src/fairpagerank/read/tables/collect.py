"""Collect a table's edges a batch at a time, as numbers of nodes.

Nodes are numbered by where they first come among the sources, and then among the targets.
"""

from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.kernels.threads import over_blocks
from fairpagerank.model.graph import Floats
from fairpagerank.model.ids import TextIds
from fairpagerank.read.adjacency import edge_bytes
from fairpagerank.read.ids import locate
from fairpagerank.read.network import Edges
from fairpagerank.read.numbering import Numbering
from fairpagerank.read.options import File, Reading
from fairpagerank.read.roles.edges import EdgeRoles
from fairpagerank.read.storage import GrowingArray, require_room, steps
from fairpagerank.read.tables.batches import map_batches, row_count_bound
from fairpagerank.read.tables.rows import EdgeRows, edge_rows
from fairpagerank.read.tables.table import Table
from fairpagerank.read.tables.where import filtered
from fairpagerank.support.messages import show_progress

# Integer ids are looked up in a plain array if that has at most one entry for this many edges.
_EDGES_AN_ID = 8


class _CommaInWeightsError(Exception):
    """What a comma means depends on all the weights, and not only on those of one batch."""


def collect_edges(table: Table, roles: EdgeRoles, reading: Reading) -> tuple[Edges, Counter[str]]:
    """The edges, and how many rows were left out for each reason."""
    try:
        return _collect(table, roles, reading, bool(table.rest and not roles.decimal))
    except _CommaInWeightsError:
        pass
    return _collect(table, replace(roles, decimal=_decimal_mark(table, roles)), reading, False)


def _collect(
    table: Table, roles: EdgeRoles, reading: Reading, stops_at_commas: bool
) -> tuple[Edges, Counter[str]]:
    def parsed(batch: Table) -> tuple[int, EdgeRows, list[TextIds], Floats | None]:
        if stops_at_commas and roles.weight is not None and _has_commas(batch, roles.weight):
            raise _CommaInWeightsError
        rows = edge_rows(batch, roles)
        return len(batch), rows, [rows.ends.node_ids(at) for at in (0, 1)], rows.read_weights()

    # How many rows a condition keeps is known only afterwards.
    expected = 0 if roles.conditions else row_count_bound(table)
    what, scratch = f"Reading {table.name}", reading.get("scratch")
    _require_room(expected, roles, reading, f"Reading the {expected:,} rows of {table.name}")
    ends, left_out, done = _Ends(what, scratch, expected), Counter[str](), 0
    weights = GrowingArray(np.float64, what, scratch, expected * (roles.weight is not None))
    undirected = GrowingArray(bool, what, scratch)
    for length, rows, ids, new_weights in map_batches(parsed, table, roles.used):
        ends.add(ids, None if rows.lone is None else TextIds.of(rows.lone))
        if new_weights is not None:
            weights.extend(new_weights)
        if isinstance(rows.undirected, np.ndarray):
            undirected.extend(rows.undirected)
        left_out.update(rows.left_out)
        show_progress(what, (done := done + length) / max(row_count_bound(table), 1))
    nodes, sources, targets = ends.finished()
    pa.default_memory_pool().release_unused()
    edges = Edges(
        table.name,
        {"id": nodes},
        sources,
        targets,
        None if roles.weight is None else weights.values(),
        roles.direction is not None and undirected.values(),
    )
    return edges, left_out


def _require_room(row_count: int, roles: EdgeRoles, reading: Reading, what: str) -> None:
    """Now, rather than when the rows have been read and are to be sorted: see `network_of`."""
    directions = 2 if reading.get("undirected") or reading.get("bipartite") else 1
    size = edge_bytes(row_count * directions, roles.weight is not None)
    require_room(2 * size if reading.get("scratch") else size, reading.get("scratch"), what)


def _has_commas(batch: Table, at: int) -> bool:
    kind = batch.columns[at].type
    is_number = pa.types.is_floating(kind) or pa.types.is_integer(kind)
    return not is_number and bool(pc.any(pc.match_substring(batch.texts(at), ",")).as_py())


def _decimal_mark(table: Table, roles: EdgeRoles) -> str | None:
    def evident(batch: Table) -> str | None:
        return filtered(batch, roles.conditions)[0].evident_decimal(roles.weight or 0)

    marks = set(map_batches(evident, table, roles.used))
    return next((mark for mark in ".," if mark in marks), None)


class _Ends:
    """Each column is numbered alone, so the sources' numbers are final at once."""

    def __init__(self, what: str, scratch: File | None, expected: int) -> None:
        self._numberings = [Numbering(expected // _EDGES_AN_ID) for _ in range(2)]
        self._columns = [GrowingArray(np.int32, what, scratch, expected) for _ in range(2)]
        self._lone = Numbering()

    def add(self, ends: list[TextIds], lone: TextIds | None) -> None:
        """Some edges' sources and targets, and nodes that may have no edge."""
        numbers = over_blocks(lambda at, *_: self._numberings[at].add(ends[at]), [0, 1, 2])
        for column, new in zip(self._columns, numbers, strict=True):
            column.extend(new)
        if lone is not None:
            self._lone.add(lone)

    def finished(self) -> tuple[TextIds, np.ndarray, np.ndarray]:
        """The nodes, the sources and the targets."""
        numbering, of_targets = self._numberings[0], self._numberings.pop().ids()
        if _has_zero_fractions(numbering.ids(), of_targets):
            of_sources, numbering = _without_fractions(numbering.ids()), Numbering()
            numbering.add(of_sources)
        elif _has_zero_fractions(of_targets, numbering.ids()):
            of_targets = _without_fractions(of_targets)
        number = np.empty(len(of_targets), np.int32)
        for step in steps(len(number)):
            number[step] = numbering.add(of_targets[step])
        if len(self._lone):
            lone = self._lone.ids()
            numbering.add(lone.take(np.flatnonzero(locate(lone, numbering.ids()) < 0)))
        sources, targets = (column.values() for column in self._columns)

        def renumber(_: int, first: int, end: int) -> None:
            targets[first:end] = number.take(targets[first:end])

        over_blocks(renumber, [0, *(step.stop for step in steps(len(targets)))])
        return numbering.ids(), sources, targets


def _has_zero_fractions(ids: TextIds, others: TextIds) -> bool:
    """pandas writes 1 as 1.0 in a column that once had a gap."""
    return _all_match(ids, r"^-?\d+\.0$") and _all_match(others, r"^-?\d+$")


def _all_match(ids: TextIds, pattern: str) -> bool:
    return all(
        pc.all(pc.match_substring_regex(part.texts(), pattern)).as_py() for part in (ids[:1], ids)
    )


def _without_fractions(ids: TextIds) -> TextIds:
    return TextIds(pc.utf8_slice_codeunits(ids.values, 0, -2))
