"""Read a table from text, parquet or xlsx. The last two are slow to import."""

from pathlib import Path
from typing import Literal

from fairpagerank.read.options import File, Reading
from fairpagerank.read.source import Source, open_source
from fairpagerank.read.tables.delimited import read_delimited
from fairpagerank.read.tables.table import Table


def read_table(source: Source, reading: Reading, content: Literal["edges", "nodes"]) -> Table:
    if source.is_folder or source.is_parquet:
        from fairpagerank.read.tables.parquet import read_parquet, read_parts

        return read_parts(Path(source.name)) if source.is_folder else read_parquet(source)
    if source.is_workbook:
        from fairpagerank.read.tables.workbook import read_workbook

        return read_workbook(source, content)
    return read_delimited(source, reading, content == "nodes")


def open_side_table(path: File, reading: Reading) -> Table:
    """A table of numbers by node."""
    return read_table(open_source(path, reading.get("encoding")), reading, "nodes")
