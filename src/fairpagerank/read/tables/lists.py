"""Cells that hold several ids: a column of lists, or text with a separator."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.read.tables.table import Table
from fairpagerank.support.messages import InputError


def split_cells(table: Table, at: int, separator: str | None) -> tuple[Table, np.ndarray]:
    """A table of one column with one id a row, and the row that each id came from."""
    lists = table.columns[at] if table.is_nested(at) else _split(table.texts(at), separator or "")
    try:
        rows = np.repeat(np.arange(len(table)), pc.list_value_length(lists).fill_null(0))
        ids = pc.list_flatten(lists)
    except pa.ArrowException:
        raise InputError(
            f"{table.name}: {table.title(at)!r} holds {lists.type}, not ids or lists of them."
        ) from None
    if not table.is_nested(at):
        ids = pc.utf8_trim_whitespace(ids)
    split = replace(table.taken(rows, []), columns=[ids], header=[table.title(at)])
    filled = np.flatnonzero(~split.is_empty(0))
    return split.taken(filled), rows[filled]


def _split(texts: pa.ChunkedArray, separator: str) -> pa.ChunkedArray:
    """pandas saves a list as `['a', 'b']`, whose brackets and quotes are no part of the ids."""
    is_list = pc.match_substring_regex(texts, r"^\[.*\]$")
    if pc.all(pc.or_(is_list, pc.equal(texts, ""))).as_py():
        texts = pc.utf8_slice_codeunits(texts, 1, -1)
        texts = pc.replace_substring_regex(texts, r"""'([^']*)'|"([^"]*)\"""", r"\1\2")
    return pc.split_pattern(texts, separator)
