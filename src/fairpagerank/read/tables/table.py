"""Columns read from any kind of file, which can say what line each row came from."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.model.graph import Floats
from fairpagerank.model.ids import TextIds
from fairpagerank.read.tables.titles import is_nameless, plain_name
from fairpagerank.support import formulas
from fairpagerank.support.messages import InputError, first_few, option

_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
# A mark (M) that cannot be separating thousands, or that follows the other mark (O).
_IS_DECIMAL = r"M\d{0,2}$|M\d{4}|^[-+]?0?M|\d{4}M|O\d{3}M|M\d*[eE]"
_GROUPED = r"^[-+]?\d{1,3}(M\d{3})+(O\d*)?$"


def position_in(name: str) -> int | None:
    """The index of a column that is given by its position, from 1."""
    return int(name) - 1 if str(name).isdecimal() and int(name) > 0 else None


# It reads one batch of a table. Any thread may call it.
Reader = Callable[[], "Table"]


@dataclass(frozen=True)
class Rest:
    """The batches of a table after its first."""

    readers: Callable[[Collection[int] | None], Iterable[Reader]]  # given the columns needed
    row_count: int  # of all batches, at most


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    columns: list[pa.ChunkedArray]
    header: list[str] | None  # None while the first row may still be one
    place_of: Callable[[int], str]  # such as "line 7"
    is_escaped: bool = False  # may hold escaped formulas
    is_padded: bool = False  # may have spaces around its cells
    is_cut_short: bool = False  # its last row, and no other, lacks some cells
    commented: list[str] | None = None  # a comment just above the first row that could be a header
    first_position: int = 1  # what options call the first column, where there is no header
    rest: Rest | None = None

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def error(self, row: int, complaint: str) -> InputError:
        return InputError(f"{self.name}, {self.place_of(row)}: {complaint}")

    def first_row(self) -> list[str]:
        return [str(column[0].as_py()).strip() for column in self.columns]

    def below_first_row(self) -> "Table":
        rest = [column[1:] for column in self.columns]
        return replace(self, columns=rest, place_of=lambda row: self.place_of(row + 1))

    def sliced(self, start: int, count: int) -> "Table":
        columns = [column.slice(start, count) for column in self.columns]
        return replace(self, columns=columns, place_of=lambda row: self.place_of(start + row))

    def taken(self, rows: np.ndarray, places: Sequence[int] | None = None) -> "Table":
        """These rows, of all columns or of those at `places`."""
        chosen = range(len(self.columns)) if places is None else places
        return replace(
            self,
            columns=[self.columns[at].take(rows) for at in chosen],
            header=self.header if places is None else list(map(self.title, chosen)),
            place_of=lambda row: self.place_of(int(rows[row])),
        )

    def without_first_column(self) -> "Table":
        return replace(self, columns=self.columns[1:])

    def with_header(self) -> "Table":
        return replace(self.below_first_row(), header=self.first_row(), commented=None)

    def find(self, names: Collection[str]) -> int | None:
        """The column with the first of these names, in any case."""
        header = [plain_name(name) for name in self.header or []]
        order = names if isinstance(names, Sequence) else [each for each in header if each in names]
        return next((header.index(name) for name in order if name in header), None)

    def named(self, name: str, keyword: str) -> int:
        """The column with this name, or else at this position. `keyword` is the option's."""
        header, width = self.header or [], len(self.header or self.columns)
        index = header.index(name) if name in header else self.find([plain_name(str(name))])
        if index is None and str(name).isdecimal():
            index = int(name) - self.first_position
        if index is None or not 0 <= index < width:
            last = self.label(width - 1)
            choice = f"one of: {first_few(header, 20)}" if header else f"a position up to {last}"
            raise InputError(f"{self.name} has no {name!r}. Give {option(keyword)} {choice}.")
        return index

    def titled(self) -> list[int]:
        """A column without a name is a row number, or follows a trailing delimiter."""
        return [at for at in range(len(self.columns)) if not is_nameless(self.title(at))]

    def is_nested(self, index: int) -> bool:
        return pa.types.is_nested(self.columns[index].type)

    def title(self, index: int) -> str:
        return self.header[index] if self.header else f"column {index + self.first_position}"

    def label(self, index: int) -> str | int:
        """What to give an option for this column: its title if that is its own, or its position."""
        title = self.header[index] if self.header else ""
        is_own = title and (self.header or []).count(title) == 1
        return title if is_own else index + self.first_position

    def is_empty(self, index: int) -> np.ndarray:
        column = self.columns[index]
        if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
            return column.is_null(nan_is_null=True).to_numpy()
        return pc.equal(self.texts(index), "").to_numpy()

    def texts(self, index: int, trim: bool = True) -> pa.ChunkedArray:
        column = self.columns[index]
        if column.type == pa.uuid():
            column = _uuid_texts(column)
        if not pa.types.is_string(column.type):
            try:
                column = _whole(column).cast(pa.string())
            except pa.ArrowException:
                raise InputError(
                    f"{self.name}: {self.title(index)!r} holds {column.type}, not text or numbers."
                ) from None
        if column.null_count:
            column = column.fill_null("")
        if trim and self.is_padded:
            column = pc.utf8_trim_whitespace(column)
        return formulas.restore(column) if self.is_escaped else column

    def ids(self, index: int) -> pa.ChunkedArray:
        ids, column = self.texts(index), self.columns[index]
        if pa.types.is_floating(column.type):
            exact = 2.0 ** (np.finfo(column.type.to_pandas_dtype()).nmant + 1)
            if (
                row := pc.index(
                    pc.greater_equal(pc.abs(column.cast(pa.float64())), exact), True
                ).as_py()
            ) >= 0:
                raise self.error(
                    row,
                    f"{self.title(index)} is a float too large to keep an id's digits. Save the "
                    "ids as whole numbers or as text.",
                )
        if (row := pc.index(pc.binary_length(ids), 0).as_py()) >= 0:
            raise self.error(row, f"{self.title(index)} is empty. Fill it in, or delete the row.")
        return ids

    def node_ids(self, index: int) -> TextIds:
        """As `ids`, but whole numbers become text only when they are asked for."""
        column = self.columns[index]
        is_whole = pa.types.is_integer(column.type) and not column.null_count
        return TextIds.of(column if is_whole else self.ids(index))

    def numbers(
        self,
        index: int,
        decimal: str | None,
        remedy: str = "Correct it.",
        signed: bool = False,
        if_negative: str | None = None,
    ) -> Floats:
        """A column of finite numbers that are not negative, unless `signed`."""
        numbers = self.floats(index, decimal).to_numpy()
        if not (is_good := np.isfinite(numbers) & (signed | (numbers >= 0))).all():
            row = int(is_good.argmin())
            text = self.texts(index)[row].as_py()
            fault = "negative" if numbers[row] < 0 else "not a finite number"
            what = f"{text!r} is {fault}" if text else "is empty"
            remedy = (numbers[row] < 0 and if_negative) or remedy
            raise self.error(row, f"{self.title(index)} {what}. {remedy}")
        return numbers

    def floats(self, index: int, decimal: str | None) -> pa.ChunkedArray:
        """Null where a cell is not a number."""
        column = self.columns[index]
        if not (
            pa.types.is_floating(column.type)
            or pa.types.is_integer(column.type)
            or pa.types.is_boolean(column.type)
        ):
            column = self._parse(self.texts(index), decimal)
        return column.cast(pa.float64(), safe=False)

    def _parse(self, texts: pa.ChunkedArray, decimal: str | None) -> pa.ChunkedArray:
        """Null where the text is not a number."""
        if decimal != ",":
            try:
                return texts.cast(pa.float64())
            except pa.ArrowInvalid:
                pass
        texts = _without_spaces(texts)
        mark = decimal or self._decimal_mark(texts)
        other = "," if mark == "." else "."
        texts = pc.if_else(
            _matches(texts, _GROUPED, other), pc.replace_substring(texts, other, ""), texts
        )
        if decimal:
            texts = pc.if_else(pc.match_substring(texts, other), "", texts)
        texts = pc.replace_substring(texts, mark, ".")
        is_number = pc.match_substring_regex(texts, _NUMBER)
        return pc.if_else(is_number, texts, None).cast(pa.float64())

    def evident_decimal(self, index: int) -> str | None:
        """The decimal mark, if a cell of this column leaves no doubt of it."""
        return _evident_mark(_without_spaces(self.texts(index)))

    def _decimal_mark(self, texts: pa.ChunkedArray) -> str:
        if mark := _evident_mark(texts):
            return mark
        if (row := pc.index(_matches(texts, r"^\d+M\d{3}$", ","), True).as_py()) >= 0:
            raise self.error(
                row,
                f"the comma in {texts[row].as_py()!r} may mark decimals or thousands. "
                f"Settle it with {option('decimal', ',')} or {option('decimal', '.')}",
            )
        return "."


def _without_spaces(texts: pa.ChunkedArray) -> pa.ChunkedArray:
    """Without the spaces and apostrophes that separate thousands."""
    return pc.replace_substring_regex(texts, r"(\d)[\s\x{a0}\x{202f}'’](\d{3})", r"\1\2")


def _evident_mark(texts: pa.ChunkedArray) -> str | None:
    return next((m for m in ".," if pc.any(_matches(texts, _IS_DECIMAL, m)).as_py()), None)


def _uuid_texts(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """In the usual form, 8-4-4-4-12 hexadecimal digits."""
    raw = column.cast(pa.binary(16)).fill_null(bytes(16)).combine_chunks()
    digits = raw.buffers()[1].slice(16 * raw.offset, 16 * len(raw)).to_pybytes().hex().encode()
    cells = np.insert(np.frombuffer(digits, np.uint8).reshape(-1, 32), [8, 12, 16, 20], ord("-"), 1)
    texts = pa.Array.from_buffers(pa.binary(36), len(raw), [None, pa.py_buffer(cells.tobytes())])
    return pc.if_else(column.is_valid(), texts.cast(pa.string()), None)


def _whole(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Floats that are all whole, as integers: their text then has all the digits. NaN is a gap."""
    if not pa.types.is_floating(column.type):
        return column
    column = column.cast(pa.float64()) if pa.types.is_float16(column.type) else column
    column = pc.if_else(pc.is_nan(column), None, column)
    try:
        return column.cast(pa.int64())
    except pa.ArrowInvalid:
        return column


def _matches(texts: pa.ChunkedArray, pattern: str, mark: str) -> pa.ChunkedArray:
    other = "," if mark == "." else "."
    pattern = pattern.replace("M", f"[{mark}]").replace("O", f"[{other}]")
    return pc.match_substring_regex(texts, pattern)


def table_of_rows(name: str, rows: Sequence[Sequence[str]], lines: Sequence[int]) -> Table:
    """Rows shorter than the first are padded with empty cells."""
    width = len(rows[0])
    for row, line in zip(rows, lines, strict=True):
        if any(cell.strip() for cell in row[width:]):
            raise InputError(
                f"{name}, line {line}: {len(row)} cells, where line {lines[0]} has {width}. "
                f"Quote text that holds the delimiter, or set {option('delimiter')}."
            )
    columns = [
        pa.chunked_array([[row[index] if index < len(row) else "" for row in rows]], pa.string())
        for index in range(width)
    ]
    is_cut = len(rows[-1]) < width and all(len(row) >= width for row in rows[:-1])
    return Table(
        name, columns, None, lambda row: f"line {lines[row]}", is_padded=True, is_cut_short=is_cut
    )
