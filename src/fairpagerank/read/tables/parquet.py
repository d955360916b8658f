"""Parquet, a batch of rows at a time."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from fairpagerank.read.source import Source
from fairpagerank.read.tables.batches import table_of_batches
from fairpagerank.read.tables.table import Reader, Table
from fairpagerank.support.messages import InputError

BATCH_ROWS = 2**20
_BUFFER_BYTES = 2**20


@dataclass(frozen=True, eq=False)
class ParquetPart:
    source: Source
    constants: Mapping[str, str] = field(default_factory=dict)  # further columns, of one value

    @cached_property
    def metadata(self) -> pq.FileMetaData:
        """Of a file that is within the limits."""
        with self._opened(None) as file:
            meta = file.metadata
        stated = sum(meta.row_group(at).total_byte_size for at in range(meta.num_row_groups))
        # A run of equal values is tiny on disk even before compression.
        self.source.packed.check_unpacked(max(stated, 4 * meta.num_rows * meta.num_columns))
        return meta

    @cached_property
    def schema(self) -> pa.Schema:
        with self._opened(self.metadata) as file:
            return file.schema_arrow

    @property
    def titles(self) -> list[str]:
        """pandas stores a frame's index last. It comes first here, as in a CSV."""
        titles = self.schema.names + [key for key in self.constants if key not in self.schema.names]
        return sorted(titles, key=lambda title: not title.startswith("__index_level_"))

    def batches(
        self, wanted: Collection[str] | None
    ) -> Iterator[tuple[int, Callable[[], pa.Table]]]:
        """Each batch's length, and a call that reads it. Any thread may make the call."""
        columns = None if wanted is None else [each for each in self.schema.names if each in wanted]
        groups: list[int] = []
        length = 0
        for group in range(self.metadata.num_row_groups):
            size = self.metadata.row_group(group).num_rows
            if groups and length + size > BATCH_ROWS:
                yield length, partial(self._read, groups, columns)
                groups, length = [], 0
            if size <= BATCH_ROWS:
                groups, length = [*groups, group], length + size
                continue
            # A longer row group can only be read from its start, and so by one caller.
            with self._opened(self.metadata) as file:
                for batch in file.iter_batches(BATCH_ROWS, [group], columns):
                    yield len(batch), partial(pa.Table.from_batches, [batch])
        if groups or not self.metadata.num_row_groups:
            yield length, partial(self._read, groups, columns)

    def _read(self, groups: list[int], columns: list[str] | None) -> pa.Table:
        with self._opened(self.metadata) as file:
            return file.read_row_groups(groups, columns, use_threads=False)

    @contextmanager
    def _opened(self, metadata: pq.FileMetaData | None) -> Iterator[pq.ParquetFile]:
        packed = self.source.packed
        origin = pa.py_buffer(self.source.data) if packed.layers else packed.origin
        try:
            with (
                pa.OSFile(str(origin)) if isinstance(origin, Path) else pa.BufferReader(origin)
            ) as stream:
                yield pq.ParquetFile(
                    stream, metadata=metadata, buffer_size=_BUFFER_BYTES, pre_buffer=False
                )
        except MemoryError:  # pyarrow's is also an ArrowException
            raise
        except (pa.ArrowException, OSError):
            raise InputError(
                f"{self.source.name} is damaged or cut short. Get a complete copy."
            ) from None


def read_parquet(name: str, parts: list[ParquetPart]) -> Table:
    """The rows of these parts in turn. They have the same columns, in any order."""
    titles = parts[0].titles

    def readers(used: Collection[int] | None) -> Iterator[Reader]:
        wanted, start = None if used is None else {titles[at] for at in used}, 0
        for part in parts:
            for length, read in part.batches(wanted):
                yield partial(_table, name, titles, part, read, length, start)
                start += length

    return table_of_batches(readers, sum(part.metadata.num_rows for part in parts))


def _table(
    name: str,
    titles: list[str],
    part: ParquetPart,
    read: Callable[[], pa.Table],
    length: int,
    start: int,
) -> Table:
    batch, columns = read(), []
    for at, title in enumerate(titles):
        if places := batch.schema.get_all_field_indices(title):
            columns.append(batch.column(places[min(titles[:at].count(title), len(places) - 1)]))
        else:
            columns.append(pa.chunked_array([pa.repeat(part.constants.get(title), length)]))
    return Table(name, columns, titles, lambda row: f"row {start + row + 1}")
