"""The option `where`: conditions on a table's rows. They are parsed, and never run as code."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.read.options import Reading
from fairpagerank.read.tables.table import Table
from fairpagerank.support.messages import InputError, first_few, option

_CONDITION = re.compile(r"(?s)(.+?)(!=|<=|>=|==|=|<|>)(?![=<>])(.*)")
_ORDERS = {"<": "less", "<=": "less_equal", ">": "greater", ">=": "greater_equal"}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_DATE = r"^\d{4}-\d\d(-\d\d([ T].*)?)?$"
_GAPS = ["", "-", "na", "n/a", "nan", "null", "none", "\\n"]
_FLAGS = {"true": ["true", "1"], "false": ["false", "0"]}


@dataclass(frozen=True)
class Condition:
    text: str  # as given
    at: int
    operator: str
    value: str
    decimal: str | None

    def holds(self, table: Table) -> np.ndarray:
        """For each row. An empty cell is neither less nor more than anything."""
        if self.operator in _ORDERS:
            found = pc.call_function(_ORDERS[self.operator], self._comparable(table))
        else:
            found = self._equals(table).fill_null(False)
            found = pc.invert(found) if self.operator == "!=" else found
        return found.fill_null(False).to_numpy()

    def _equals(self, table: Table) -> pa.ChunkedArray:
        """True is true, and 5.0 is 5, but 007 is not 7 and long ids keep all their digits."""
        texts = table.texts(self.at)
        if self.value.lower() in _FLAGS:
            return pc.is_in(pc.utf8_lower(texts), pa.array(_FLAGS[self.value.lower()]))
        is_equal = pc.equal(texts, self.value)
        if not _NUMBER.fullmatch(self.value) or re.match(r"0\d|-?\d{16}", self.value):
            return is_equal
        numbers, value = self._numbers(table)
        is_padded = pc.match_substring_regex(texts, r"^0\d")
        return pc.or_kleene(is_equal, pc.and_not(pc.equal(numbers, value), is_padded))

    def _numbers(self, table: Table) -> tuple[pa.ChunkedArray, pa.Scalar]:
        """In single precision if the column is, where 0.7 is less than the double 0.7."""
        kind = pa.float32() if table.columns[self.at].type == pa.float32() else pa.float64()
        numbers = table.floats(self.at, self.decimal).cast(kind)
        return numbers, pa.scalar(float(self.value), kind)

    def _comparable(self, table: Table) -> list[pa.ChunkedArray | pa.Scalar]:
        column = table.columns[self.at]
        if _NUMBER.fullmatch(self.value):
            numbers, value = self._numbers(table)
            if numbers.null_count == column.null_count:
                return [numbers, value]
        texts = table.texts(self.at)
        is_gap = pc.is_in(pc.utf8_lower(texts), pa.array(_GAPS))
        is_date = pc.match_substring_regex(texts, _DATE)
        is_year = re.fullmatch(r"\d{4}", self.value) and pc.any(is_date).as_py()
        if is_year or not _NUMBER.fullmatch(self.value):
            # Dates compare as text, to the precision of the given one: a day holds all its hours.
            cut = pc.utf8_slice_codeunits(pc.replace_substring(texts, "T", " "), 0, len(self.value))
            cells, value = pc.if_else(is_date, cut, None), pa.scalar(self.value.replace("T", " "))
            kind = "a date such as 2024-01-31"
        else:
            cells, kind = numbers, "a number"
        if (row := pc.index(pc.and_not(cells.is_null(), is_gap), True).as_py()) >= 0:
            raise table.error(
                row,
                f"{table.title(self.at)} {texts[row].as_py()!r} is not {kind}, so "
                f"{option('where', self.text)} cannot compare it. Correct one of them.",
            )
        return [cells, value]


def parsed_conditions(reading: Reading) -> list[tuple[str, str, str, str]]:
    """Each one's text, column, operator and value."""
    given = reading.get("where") or []
    parsed = []
    for text in given if isinstance(given, list | tuple) else [given]:
        found = _CONDITION.fullmatch(text) if isinstance(text, str) else None
        if not found or found[1].endswith(("=", "<", ">")):
            raise InputError(
                f"{option('where')} needs a column, one of = != < <= > >=, and a value, as in "
                f"'Type=Hyperlink', not {text!r}."
            )
        name, value = (re.sub(r"^(['\"])(.*)\1$", r"\2", found[at].strip()) for at in (1, 3))
        if found[2] in _ORDERS and not (_NUMBER.fullmatch(value) or re.match(_DATE, value)):
            raise InputError(
                f"{option('where', text)}: {found[2]} needs a number, or a date such as 2024-01-31."
            )
        parsed.append((found[0], name, found[2], value))
    return parsed


def conditions_on(table: Table, reading: Reading) -> list[Condition]:
    return [
        Condition(text, table.named(name, "where"), operator, value, reading.get("decimal"))
        for text, name, operator, value in parsed_conditions(reading)
    ]


def filtered(
    table: Table, conditions: Sequence[Condition]
) -> tuple[Table, np.ndarray | None, Counter[str]]:
    """The rows that meet them all, their positions, and how many each condition left out."""
    rows, left_out = None, Counter[str]()
    for condition in conditions:
        kept = np.flatnonzero(condition.holds(table))
        left_out[condition.text] += len(table) - len(kept)
        table, rows = table.taken(kept), kept if rows is None else rows[kept]
    return table, rows, left_out


def no_row_error(table: Table, conditions: Sequence[Condition]) -> InputError:
    """It names the condition that leaves nothing of these first rows."""
    for condition in conditions:
        values = first_few(pc.unique(table.texts(condition.at)[:100_000]).to_pylist(), 10)
        if not len(table := filtered(table, [condition])[0]):
            break
    rows = "the rows that meet the conditions before it" if condition != conditions[0] else "it"
    return InputError(
        f"{option('where', condition.text)} leaves no row of {table.name}. In {rows}, "
        f"{table.title(condition.at)!r} holds {values}."
    )
