"""Write a table for users, as CSV, TSV or parquet. Floats keep their full precision.

The caller makes the write atomic.
"""

import csv
import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fairpagerank.model.ids import TextIds
from fairpagerank.support import formulas
from fairpagerank.support.messages import notes
from fairpagerank.write import batches
from fairpagerank.write.batches import Part, made_in_order, require_room

_DELIMITERS = {".csv": ",", ".tsv": "\t"}
# Also whatever our own reader would take for a comment or another delimiter.
_NEEDS_QUOTES = '[,;\t\r\n"]|^[#%]'


def arrow_names(names: Iterable[object]) -> pa.Array:
    """Whole numbers stay numbers, and anything else becomes text."""
    if isinstance(names, TextIds):
        return names.texts()
    is_numbered = isinstance(names, np.ndarray) and names.dtype.kind in "iu"
    return pa.array(names) if is_numbered else pa.array(map(str, names), pa.large_string())


def names_at(names: Iterable[object], *positions: np.ndarray) -> list[pa.DictionaryArray]:
    """Columns of `names[positions]` that hold each name once."""
    values = arrow_names(names)
    return [pa.DictionaryArray.from_arrays(each, values) for each in positions]


def write_table(columns: Mapping[str, pa.Array | np.ndarray], path: Path) -> None:
    table = pa.table(dict(columns))
    encoded = [each.dictionary_encode() if _is_text(each.type) else each for each in table.columns]
    table, size = pa.table(encoded, table.column_names).unify_dictionaries(), batches.BATCH_ROWS
    write_rows(lambda start: table.slice(start, size), range(0, len(table) or 1, size), path)


def write_rows(rows_of: Callable[[Part], pa.Table], parts: Sequence[Part], path: Path) -> None:
    """Write the rows of each part in turn. A column of text has one dictionary for all parts."""
    require_table_room(rows_of, parts, path)
    if path.suffix.lower() == ".parquet":
        from fairpagerank.support.parquet import write_stored_parts  # slow to import

        tables = made_in_order(lambda part: _decoded(rows_of(part)), parts)
        with path.open("wb") as file:
            write_stored_parts(map(pa.concat_tables, tables), file)
        return
    text = _Delimited(rows_of(parts[0]), _DELIMITERS[path.suffix.lower()])
    if text.escaped:
        notes.warning(
            "Put ' before %d name(s) that a spreadsheet would run, as in %r. Other programs will "
            "not match these to your ids: for them, name a file that ends in .parquet.",
            *(len(text.escaped), min(text.escaped)),
        )
    with path.open("wb") as file:
        file.write(text.header)
        for lines in made_in_order(lambda part: text.lines(rows_of(part)), parts):
            file.writelines(lines)


def require_table_room(
    rows_of: Callable[[Part], pa.Table], parts: Sequence[Part], path: Path
) -> None:
    """Refuse what `write_rows` could not fit on the disk."""

    def size_of(part: Part) -> int:
        from fairpagerank.support.parquet import write_stored_parts

        rows, sink = _decoded(rows_of(part)), io.BytesIO()
        if path.suffix.lower() == ".parquet":
            write_stored_parts([rows], sink)
        else:
            pyarrow.csv.write_csv(rows, sink)
        return len(sink.getvalue().replace(b'"', b""))  # most files need no quotes

    require_room(size_of, parts, path)


def _is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def _decoded(table: pa.Table) -> pa.Table:
    """With plain values in place of dictionaries."""

    def decoded(column: pa.ChunkedArray) -> pa.ChunkedArray:
        if not pa.types.is_dictionary(column.type):
            return column
        values = column.cast(column.type.value_type)
        return values.cast(pa.string()) if _is_text(values.type) else values

    return pa.table(list(map(decoded, table.columns)), table.column_names)


class _Delimited:
    """Formats rows as text. Each name is escaped once, in its column's dictionary."""

    def __init__(self, first_rows: pa.Table, delimiter: str) -> None:
        self.escaped: set[str] = set()
        self._dictionaries: dict[int, pa.Array] = {}
        needs_quotes, names = False, pa.nulls(0)
        for at, column in enumerate(first_rows.columns):
            is_encoded = pa.types.is_dictionary(column.type) and column.num_chunks
            if not (is_encoded and _is_text(column.type.value_type)):
                continue
            previous, names = names, column.chunk(0).dictionary
            if not names.equals(previous):  # an edge's ends share theirs
                safe = formulas.escape(names)
                self.escaped.update(safe.filter(pc.not_equal(safe, names)).to_pylist())
                needs_quotes |= bool(pc.any(pc.match_substring_regex(safe, _NEEDS_QUOTES)).as_py())
            self._dictionaries[at] = safe
        self._options = pyarrow.csv.WriteOptions(
            include_header=False,
            delimiter=delimiter,
            quoting_style="needed" if needs_quotes else "none",
        )
        header = io.StringIO()
        titles = formulas.escape(pa.array(first_rows.column_names)).to_pylist()
        csv.writer(header, delimiter=delimiter, lineterminator="\n").writerow(titles)
        self.header = header.getvalue().encode()

    def lines(self, rows: pa.Table) -> pa.Buffer:
        for at, names in self._dictionaries.items():
            positions = pa.chunked_array(each.indices for each in rows[at].chunks)
            rows = rows.set_column(at, rows.column_names[at], names.take(positions))
        sink = pa.BufferOutputStream()
        pyarrow.csv.write_csv(rows, sink, self._options)
        return sink.getvalue()
