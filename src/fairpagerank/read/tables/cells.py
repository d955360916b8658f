"""From a block of delimited text to its cells: by pyarrow if it is regular, else line by line."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fairpagerank.read.tables.table import Table, table_of_rows
from fairpagerank.support.messages import InputError

_PADDING = (b" ", b"\t", b"\xa0")  # the last is the second byte of a no-break space


@dataclass(frozen=True, eq=False)
class Block:
    """Whole rows without comments, and with one character between their cells."""

    name: str
    line: int  # where it starts in the file
    data: bytes
    delimiter: str
    is_quoted: bool

    def table(self, first: tuple[int, list[str]], is_first: bool = False) -> Table:
        """`first` is the line and the cells of the whole table's first row, which sets its width.

        Rows above that line are left out.
        """
        first_line, cells = first

        def rows() -> Iterator[tuple[int, list[str]]]:
            return (row for row in self.rows() if row[0] >= first_line)

        columns = self._regular_columns(max(0, first_line - self.line), len(cells), is_first)
        if columns is None:
            lines, texts = zip(first, *islice(rows(), is_first, None), strict=True)
            table = table_of_rows(self.name, texts, lines)
            table = table if is_first else table.below_first_row()
        else:
            table = Table(
                self.name,
                columns,
                header=None,
                place_of=lambda row: f"line {next(islice(rows(), row, None))[0]}",
                is_padded=any(p in self.data for p in _PADDING if p != self.delimiter.encode()),
            )
        return replace(table, is_escaped=b"'" in self.data)

    def _regular_columns(
        self, skipped: int, width: int, use_threads: bool
    ) -> list[pa.ChunkedArray] | None:
        """None for what needs the slow, careful parser: ragged rows and odd quotes."""
        data, is_quoted = self.data, self.is_quoted
        if is_quoted and (data.count(b'"') % 2 or f'{self.delimiter} "'.encode() in data):
            return None
        names = [str(index) for index in range(width)]
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(data),
                pyarrow.csv.ReadOptions(
                    use_threads=use_threads, column_names=names, skip_rows=skipped
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=self.delimiter,
                    quote_char=is_quoted and '"',
                    newlines_in_values=is_quoted,
                ),
                pyarrow.csv.ConvertOptions(
                    check_utf8=False, column_types=dict.fromkeys(names, pa.string())
                ),
            )
        except pa.ArrowInvalid:
            return None
        # Spreadsheets save an empty row as a row of delimiters.
        is_empty = pc.equal(pc.binary_length(table[0]), 0)
        if pc.any(is_empty).as_py():
            for column in table.columns[1:]:
                is_empty = pc.and_(is_empty, pc.equal(column, ""))
            table = table.filter(pc.invert(is_empty))
        return table.columns

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row that is not empty, with the line that it starts on."""
        text = io.TextIOWrapper(io.BytesIO(self.data), "utf-8", newline="")
        is_open = False

        def lines() -> Iterator[str]:
            nonlocal is_open
            yield from text
            is_open = True  # only a row with an unclosed quote reads past the end

        quote = '"' if self.is_quoted else None
        reader = csv.reader(
            lines(), delimiter=self.delimiter, skipinitialspace=True, quotechar=quote
        )
        line = self.line
        try:
            for row in reader:
                if is_open:
                    raise csv.Error
                if any(cell.strip() for cell in row):
                    yield line, row
                line = self.line + reader.line_num
        except csv.Error:
            raise InputError(
                f"{self.name}, line {line}: a quote is never closed, or a cell is far too long. "
                "Correct it."
            ) from None
