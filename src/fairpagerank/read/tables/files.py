"""Read a table from text, parquet, xlsx or a folder. Some of these readers are slow to import."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

import pyarrow.compute as pc

from fairpagerank.read.options import File, Reading
from fairpagerank.read.source import Source, open_source
from fairpagerank.read.tables.batches import map_batches, mapped, whole
from fairpagerank.read.tables.delimited import read_delimited
from fairpagerank.read.tables.folders import read_folder
from fairpagerank.read.tables.table import Table


def read_table(source: Source, reading: Reading, content: Literal["edges", "nodes"]) -> Table:
    """A table of nodes comes whole. One of edges may be only its first batch: see batches.py."""
    if source.is_workbook:
        from fairpagerank.read.tables.workbook import read_workbook

        return read_workbook(source, content)
    if source.is_parquet:
        from fairpagerank.read.tables.parquet import ParquetPart, read_parquet

        table = read_parquet(source.name, [ParquetPart(source)])
    elif source.is_folder:
        table = read_folder(Path(source.name), reading, content == "nodes")
    else:
        table = read_delimited(source, reading, content == "nodes")
    if content == "nodes":
        table = whole(table)
    return _without_empty_ends(table) if table.header is None else table


def _without_empty_ends(table: Table) -> Table:
    """In text, a delimiter at the end of every line adds no column."""

    def is_empty(batch: Table) -> bool:
        return not pc.max(batch.columns[-1]).as_py()

    while len(table.columns) > 2 and not table.first_row()[-1]:
        if not all(map_batches(is_empty, table)):
            break
        table = mapped(lambda batch: replace(batch, columns=batch.columns[:-1]), table)
    return table


def open_side_table(path: File, reading: Reading) -> Table:
    """A table of numbers by node."""
    return read_table(open_source(path, reading.get("encoding")), reading, "nodes")
