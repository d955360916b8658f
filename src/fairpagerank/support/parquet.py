"""Stored parquet files. Each carries a format version and a JSON record in its metadata.

Arrays cross through raw buffers: pyarrow's own conversions import pandas, which would take longer
than most jobs.
"""

import json
from collections.abc import Iterable
from contextlib import ExitStack, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from fairpagerank.support.limits import check_limit
from fairpagerank.support.messages import InputError
from fairpagerank.support.version import __version__

# 2 added nodes with no group or several, floors and caps, boosts, and columns to the metrics.
FORMAT_VERSION = 2
# The offsets of a list column have 32 bits.
MAX_STORED_EDGES = 2**31 - 1
_KEY = b"fairpagerank"


def stamped(record: dict[str, Any]) -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION, "package_version": __version__, **record}


def write_stored(table: pa.Table, path: Path, record: dict[str, Any] | None = None) -> None:
    """The caller makes the write atomic."""
    with path.open("wb") as file:
        write_stored_parts([table], file, record)


def write_stored_parts(
    tables: Iterable[pa.Table], file: BinaryIO, record: dict[str, Any] | None = None
) -> None:
    """One or more tables with the same columns, as one file."""
    metadata, writer = {_KEY: json.dumps(stamped(record or {}))}, None
    with ExitStack() as stack:
        for table in tables:
            if writer is None:
                schema = table.schema.with_metadata(metadata)
                writer = pq.ParquetWriter(
                    file, schema, compression="zstd", write_page_checksum=True
                )
                stack.enter_context(writer)
            writer.write_table(table)


def is_stored(schema: pa.Schema) -> bool:
    return _KEY in (schema.metadata or {})


def read_stored(source: str | Path | BinaryIO) -> tuple[pa.Table, dict[str, Any]]:
    path = source if isinstance(source, str | Path) else "The stored file"
    try:
        with (
            Path(source).open("rb") if isinstance(source, str | Path) else nullcontext(source)
        ) as file:
            table = pq.ParquetFile(file, page_checksum_verification=True).read(use_threads=False)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path} cannot be read ({error}). Delete it, and run again.") from None
    return table, _record(table.schema, path)


def read_record(path: Path) -> dict[str, Any]:
    """From the file's end alone, which a file that is cut short lacks."""
    try:
        with path.open("rb") as file:
            return _record(pq.read_schema(file), path)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path} cannot be read ({error}).") from None


def _record(schema: pa.Schema, path: object) -> dict[str, Any]:
    record = json.loads((schema.metadata or {}).get(_KEY, "{}"))
    if "format_version" not in record:
        raise InputError(f"{path} was not stored by fairpagerank.")
    if record["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {record['format_version']}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade fairpagerank."
        )
    return record


def to_arrow(values: np.ndarray, offsets: np.ndarray | None = None) -> pa.Array:
    """A column of numbers or, with `offsets`, of lists of numbers."""
    buffer = pa.py_buffer(np.ascontiguousarray(values))
    flat = pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), values.size, [None, buffer])
    if offsets is None:
        return flat
    check_limit(values.size, MAX_STORED_EDGES, "edges in a study", "Use the command line.")
    return pa.ListArray.from_arrays(to_arrow(offsets.astype(np.int32)), flat)


def to_numpy(column: pa.ChunkedArray) -> np.ndarray:
    """A column's numbers; those of a column of lists, end to end."""
    parts = [_flat(part) if pa.types.is_list(part.type) else part for part in column.chunks]
    return np.concatenate([np.from_dlpack(part) for part in parts])


def _flat(lists: pa.ListArray) -> pa.Array:
    """As `flatten`, which imports all of pyarrow.compute."""
    return lists.values[lists.offsets[0].as_py() : lists.offsets[-1].as_py()]


def offsets_of(column: pa.ChunkedArray) -> np.ndarray:
    lengths = np.concatenate([np.diff(np.from_dlpack(part.offsets)) for part in column.chunks])
    return np.append(0, lengths).cumsum(dtype=np.int64)
