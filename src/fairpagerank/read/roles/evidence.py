"""What the cells of a table's first rows say about each column."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.read.libraries import is_a
from fairpagerank.read.options import Reading, layer_names
from fairpagerank.read.roles.words import PROPERTIES, ends_in
from fairpagerank.read.tables.lists import split_cells
from fairpagerank.read.tables.table import Table, position_in
from fairpagerank.read.tables.titles import ID_NAMES, is_nameless, plain_name
from fairpagerank.support.messages import InputError
from fairpagerank.support.names import id_text

SAMPLE_ROWS = 100_000
SAMPLE_VALUES = 5_000  # of each column's distinct values
_SEPARATORS = "|;, "
_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_DATE_OR_FLAG = re.compile(r"(?i)\d{4}-\d\d(-\d\d([ T].*)?)?|true|false")


@dataclass(eq=False)
class Column:
    at: int
    title: str  # empty without a header
    cells: pa.Array  # as text, with lists laid end to end
    is_list: bool = False
    named: set[str] = field(default_factory=set)  # its values that are known to be nodes

    @classmethod
    def of(cls, table: Table, at: int, separator: str | None = None) -> "Column":
        title = table.title(at) if table.header else ""
        try:
            if table.is_nested(at) or (
                separator and pc.any(pc.match_substring(table.texts(at), separator)).as_py()
            ):
                cells = split_cells(table, at, separator)[0].texts(0)
                return cls(at, title, cells.combine_chunks(), is_list=True)
            return cls(at, title, table.texts(at).combine_chunks())
        except InputError:  # such as a column of records
            return cls(at, title, pa.array([], pa.string()))

    @cached_property
    def distinct(self) -> pa.Array:
        return pc.unique(self.cells)

    @cached_property
    def values(self) -> set[str]:
        return set(map(id_text, self.distinct[:SAMPLE_VALUES].to_pylist())) - {""}

    @property
    def coverage(self) -> float:
        return len(self.named) / max(len(self.values), 1)

    @cached_property
    def is_numeric(self) -> bool:
        return all(map(_NUMBER.fullmatch, self.values))

    @cached_property
    def is_whole(self) -> bool:
        return bool(self.values) and all(map(str.isdecimal, self.values))

    @property
    def is_sorted(self) -> bool:
        """Whether equal cells stand together, as the sources of most tables do."""
        return len(pc.run_end_encode(self.cells).values) == len(self.distinct)

    @property
    def is_counter(self) -> bool:
        """Whether it numbers the rows, from 0 or from 1."""
        cells = self.cells[:100].to_pylist()
        return any(cells == [str(start + at) for at in range(len(cells))] for start in (0, 1))

    @property
    def is_unique(self) -> bool:
        return len(self.distinct) == len(self.cells) > 1

    @cached_property
    def is_property(self) -> bool:
        """Whether it describes the edges, as a weight or a date does, or is empty."""
        if self.named and not self.is_numeric:
            return False
        is_fraction = self.is_numeric and any("." in each or "," in each for each in self.values)
        return (
            ends_in(self.title, PROPERTIES)
            or (is_fraction and self.coverage < 0.5)
            or all(map(_DATE_OR_FLAG.fullmatch, self.values))
        )

    @cached_property
    def pieces(self) -> dict[str, set[str]]:
        """For each separator that some cells hold, the parts of those cells."""
        cells = {} if self.is_numeric else sorted(self.values)[:200]
        found = {
            mark: {
                part.strip("[]'\" ") for cell in cells if mark in cell for part in cell.split(mark)
            }
            for mark in _SEPARATORS
        }
        return {mark: parts - {""} for mark, parts in found.items() if parts}

    def separator(self, nodes: set[str]) -> str | None:
        """The mark between several of these nodes in one cell, if cells are such lists."""
        for mark, parts in self.pieces.items():
            # Commas and spaces are common inside one name, so they need more evidence.
            needed = 1 if mark in "|;" else len(parts) / 2
            if len(parts & nodes) >= needed and not any(mark in node for node in nodes):
                return mark
        return None


@dataclass(frozen=True, eq=False)
class GroupIds:
    """The columns of the groups that may hold node ids, before it is known which one does."""

    titles: list[str]
    columns: Sequence[Any]  # Arrow columns of text, or other collections of ids

    @classmethod
    def of(cls, groups: object, reading: Reading) -> "GroupIds | None":
        if isinstance(groups, Table) and len(groups.columns) > 1 and len(groups):
            titles = groups.header or groups.first_row()
            columns: list[Any] = [_Texts(groups, at) for at in range(len(titles))]
        elif is_a(groups, "pandas", "DataFrame"):
            frame: Any = groups
            titles = [str(frame.index.name or ""), *map(str, frame.columns)]
            columns = [frame.index, *(column for _, column in frame.items())]
        elif is_a(groups, "pandas", "Series") or isinstance(groups, Mapping):
            keys = groups.keys()  # type: ignore[attr-defined]
            return cls([str(getattr(keys, "name", None) or "")], [keys])
        else:
            return None
        names, given = list(map(plain_name, titles)), str(reading.get("id_column") or "")
        layers = set(map(plain_name, layer_names(reading)))
        places = [at for at, name in enumerate(names) if name not in layers]
        places = [at for at in places if not ends_in(titles[at], PROPERTIES)] or places
        if given:
            chosen = [at for at in places if names[at] == plain_name(given)]
            places = chosen or [at for at in places if at == position_in(given)] or places
        return cls([titles[at] for at in places], [columns[at] for at in places])

    def among(self, columns: Sequence[set[str]]) -> "Named":
        """Which values of some columns of edges the groups name, by the ids that fit them best."""
        values = set().union(*columns)
        spellings = {*values, *(unicodedata.normalize("NFD", each) for each in values)}
        spellings |= {f"{each}.0" for each in values if each.isdecimal()}
        found = [set(map(id_text, _among(column, spellings))) for column in self.columns]

        def support(at: int) -> tuple[bool, float, bool]:
            # Both tables may have a date or a row number too. Those fit one column, or few values.
            fits = sorted(len(each & found[at]) ** 2 / (len(each) or 1) for each in columns)
            is_usual = plain_name(self.titles[at]) in ID_NAMES
            is_sure = is_usual and not all(map(str.isdecimal, found[at]))
            return is_sure, sum(fits[-2:]), not is_nameless(self.titles[at])

        if not found:
            return Named(set())
        best = max(range(len(found)), key=support)
        return Named(found[best], self.titles[best], len(self.columns[best]))


class Named(NamedTuple):
    ids: set[str]
    title: str = ""  # of the groups' column that has them,
    rows: int = 0  # and its length


@dataclass(frozen=True)
class _Texts:
    """A column that becomes text a part at a time, since it may be very long."""

    table: Table
    at: int

    def __len__(self) -> int:
        return len(self.table)


def _among(column: Any, values: set[str]) -> Iterable[str]:
    if not isinstance(column, _Texts):
        return values.intersection(map(str, column))
    numbers = column.table.columns[column.at]
    if pa.types.is_signed_integer(numbers.type):  # many times faster than by way of text
        whole = [int(each) for each in values if re.fullmatch(r"0|-?[1-9][0-9]{0,18}", each)]
        whole = [each for each in whole if abs(each) < 2**63]
        is_wanted = pc.is_in(numbers.cast(pa.int64()), pa.array(whole, pa.int64()))
        return map(str, pc.unique(numbers.filter(is_wanted)).to_pylist())
    wanted, found = pa.array(values, pa.string()), set()
    for start in range(0, len(column), 2**22):
        try:
            cells = column.table.sliced(start, 2**22).texts(column.at)
        except InputError:  # lists or records, which are no ids
            break
        found.update(pc.unique(cells.filter(pc.is_in(cells, wanted))).to_pylist())
    return found


def first_rows_text(header: Sequence[str] | None, rows: Iterable[Sequence[object]]) -> str:
    """For a message, on one line."""
    shown = []
    for row in [header, *rows] if header else rows:
        cells = [text if len(text := str(cell)) <= 32 else f"{text[:31]}…" for cell in row[:12]]
        shown.append(f"[{', '.join(cells + ['…'] * (len(row) > 12))}]")
    return f"It starts {' '.join(shown)}."


def first_rows_of(table: Table) -> str:
    columns = [column[:2].to_pylist() for column in table.columns]
    return first_rows_text(table.header, zip(*columns, strict=True))
