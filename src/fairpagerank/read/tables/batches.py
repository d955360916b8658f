"""A long table is a `Table` of its first rows, whose `rest` reads the others a batch at a time."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import TypeVar

import numpy as np
import pyarrow as pa

from fairpagerank.read.parallel import in_order
from fairpagerank.read.tables.table import Reader, Rest, Table
from fairpagerank.support.capacity import require_memory

Result = TypeVar("Result")

# The first batch settles how a table is read, so it has at least this many rows if the table has.
FIRST_ROWS = 2**17


def table_of_batches(
    readers: Callable[[Collection[int] | None], Iterable[Reader]], row_count: int
) -> Table:
    """`readers` is as in `Rest`, but starts at the first batch."""
    first: list[Table] = []
    for read in readers(None):
        if sum(map(len, first)) >= FIRST_ROWS:
            rest = Rest(lambda used: islice(readers(used), len(first), None), row_count)
            return replace(_concatenated(first), rest=rest)
        first.append(read())
    return _concatenated(first)


def readers_of(table: Table, used: Collection[int] | None = None) -> Iterator[Reader]:
    """One for each batch. Columns that are not `used` may be left empty."""

    def with_header(read: Reader) -> Table:
        return replace(read(), header=table.header)

    later = table.rest.readers(used) if table.rest else ()
    return chain([partial(replace, table, rest=None)], (partial(with_header, r) for r in later))


def map_batches(
    function: Callable[[Table], Result], table: Table, used: Collection[int] | None = None
) -> Iterator[Result]:
    """The function's result for each batch, in order. The calls run on several threads."""
    if table.rest is None:
        return iter([function(table)])
    return in_order(lambda read: function(read()), readers_of(table, used))


def row_count_bound(table: Table) -> int:
    """The whole table has at most about this many rows."""
    return table.rest.row_count if table.rest else len(table)


def has_rows(table: Table, count: int) -> bool:
    """Whether the whole table has exactly this many. It is read only if it may."""
    if not len(table) <= count <= row_count_bound(table):
        return False
    for length in map_batches(len, table):
        if (count := count - length) < 0:
            break
    return count == 0


def mapped(change: Callable[[Table], Table], table: Table) -> Table:
    """The table with this change made to each batch."""
    first = change(replace(table, rest=None))
    if table.rest is None:
        return first

    def readers(_: object) -> Iterator[Reader]:
        for read in islice(readers_of(table), 1, None):
            yield partial(lambda read: change(read()), read)

    return replace(first, rest=Rest(readers, table.rest.row_count))


def whole(table: Table) -> Table:
    """All rows as one batch."""
    if table.rest is None:
        return table
    size = sum(column.nbytes for column in table.columns) / max(len(table), 1)
    what = f"Holding all of {table.name} at once"
    require_memory(
        size * table.rest.row_count,
        what,
        "Leave out any spare columns, and any first row that gives its size.",
    )
    return _concatenated(list(map_batches(lambda batch: batch, table)))


def _concatenated(batches: list[Table]) -> Table:
    ends = np.cumsum([len(batch) for batch in batches])
    places = [batch.place_of for batch in batches]

    def place_of(row: int) -> str:
        at = int(np.searchsorted(ends, row, "right"))
        return places[at](row - int(ends[at - 1]) if at else row)

    return replace(
        batches[0],
        columns=[_joined(batches, at) for at in range(len(batches[0].columns))],
        place_of=place_of,
        is_escaped=any(batch.is_escaped for batch in batches),
        is_padded=any(batch.is_padded for batch in batches),
    )


def _joined(batches: list[Table], at: int) -> pa.ChunkedArray:
    columns = [batch.columns[at] for batch in batches]
    if len({column.type for column in columns}) > 1:
        # As text, ids of any two types keep their digits.
        columns = [batch.texts(at) for batch in batches]
    return pa.chunked_array([part for each in columns for part in each.chunks], columns[0].type)
