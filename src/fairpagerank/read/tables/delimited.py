"""Text tables. The first lines settle the layout, and pyarrow parses the rest."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fairpagerank.read.options import Reading, separator_in
from fairpagerank.read.source import Source
from fairpagerank.read.tables.preamble import preamble_length
from fairpagerank.read.tables.table import Table, table_of_rows
from fairpagerank.read.tables.titles import is_known_header
from fairpagerank.support.messages import InputError, option

_SAMPLE_LINES = 200
_SAMPLE_BYTES = 2**18
_QUOTED_CELL = re.compile(rb'(?<![^\n\t;,| ])"(?:[^"]++|"")*+"(?![^\n\t;,| ])')
_DELIMITERS = "\t;,| "
_COLONS = "::"  # as MovieLens has between cells
_ONE_COLUMN = "\n"
_LEADING_COMMENTS = re.compile(rb"(?:[ \t]*(?:[#%][^\n]*)?\n)*")
# Led by the newline, which is many times faster to search for than `^`.
# An id from a URL, such as %C3%85land or %22Heroes%22, starts no comment.
_COMMENT = re.compile(rb"\n[ \t]*(?:#|%(?![C-F][\dA-F]%[89AB]|[2-5][\dA-F][A-Z%_]))[^\n]*")
_SPACED_DECIMAL = re.compile(r"\S*[^\s,]\s+\S*[^\s,]\s+[-+]?[\d.]+,\d+([eE][-+]?\d+)?")


def read_delimited(source: Source, reading: Reading, lists_nodes: bool = False) -> Table:
    """A table that `lists_nodes` may have one column, and another delimiter than the edges'."""
    data, delimiter, is_quoted = _prepared(source, reading, lists_nodes)
    if delimiter == _ONE_COLUMN:
        return _one_column(source, reading)
    head = list(islice(_rows(source.name, data, delimiter, is_quoted), _SAMPLE_LINES))
    lacks_corner = _lacks_corner([row for _, row in head])
    skipped = 0 if lacks_corner else preamble_length(source.name, [row for _, row in head])
    first_line, first_row = head[skipped]

    def rows() -> Iterator[tuple[int, list[str]]]:
        return islice(_rows(source.name, data, delimiter, is_quoted), skipped, None)

    if lacks_corner:
        lines, cells = zip(*rows(), strict=True)
        return table_of_rows(source.name, [["", *cells[0]], *cells[1:]], lines)
    columns = _parse_regular(data, delimiter, is_quoted, first_line, len(first_row))
    if columns is None:
        lines, cells = zip(*rows(), strict=True)
        table = table_of_rows(source.name, cells, lines)
    else:
        padding = (b" ", b"\t", b"\xc2\xa0")
        table = Table(
            source.name,
            columns,
            header=None,
            place_of=lambda row: f"line {next(islice(rows(), row, None))[0]}",
            is_padded=any(pad[-1:] in data for pad in padding if pad != delimiter.encode()),
        )
    commented = None if skipped else _commented_header(source, reading, delimiter, len(first_row))
    return replace(table, is_escaped=b"'" in data, commented=commented)


def leading_comments(source: Source) -> list[str]:
    found = _LEADING_COMMENTS.match(source.data, 0, 2**16)
    return [line.strip() for line in found[0].decode().split("\n") if line.strip()] if found else []


def _commented_header(
    source: Source, reading: Reading, delimiter: str, width: int
) -> list[str] | None:
    """The cells of the last comment on top, if there is one a column. The first keeps its #."""
    comments = leading_comments(source)
    if not comments or reading.get("comments") is False:
        return None
    text = comments[-1].lstrip("#% \t")
    mark = comments[-1].removesuffix(text)
    for cells in (text.split(delimiter), re.split(r"\s*[,;\t]\s*|\s+", text)):
        if len(cells) == width:
            first, *others = (cell.strip(' "') for cell in cells)
            return [mark + first, *others]
    return None


def _one_column(source: Source, reading: Reading) -> Table:
    """An empty line between others is an empty cell, since a row's number may be its node."""
    lines = source.data.decode().rstrip().split("\n")
    numbers = [
        number
        for number, line in enumerate(lines, 1)
        if reading.get("comments") is False or not _COMMENT.match(b"\n" + line.encode())
    ]
    cells = pa.chunked_array([[lines[number - 1] for number in numbers]], pa.string())
    unquoted = pc.replace_substring(pc.utf8_slice_codeunits(cells, 1, -1), '""', '"')
    cells = pc.if_else(pc.match_substring_regex(cells, '^".*"$'), unquoted, cells)
    return Table(source.name, [cells], None, lambda row: f"line {numbers[row]}", True, True)


def first_rows(source: Source, reading: Reading) -> list[list[str]]:
    """A sample, cheap even of a large file. Empty if it cannot be read alone."""
    end = source.data.rfind(b"\n", 0, _SAMPLE_BYTES) if len(source.data) > _SAMPLE_BYTES else None
    try:
        prepared = _prepared(replace(source, data=source.data[:end]), reading)
        return [row for _, row in islice(_rows(source.name, *prepared), _SAMPLE_LINES)]
    except InputError:
        return []


def _prepared(
    source: Source, reading: Reading, lists_nodes: bool = False
) -> tuple[bytes, str, bool]:
    """The text without comments, its delimiter, and whether cells are in quotes.

    Every edit here keeps the line ends, so that messages give the file's own line numbers.
    """
    data = source.data
    if reading.get("comments") is not False and (b"#" in data or b"%" in data):
        data = _without_comments(data)
    delimiter = _delimiter(source.name, data, separator_in(reading, "delimiter"), lists_nodes)
    if reading.get("comments") is None and len(data) < len(source.data):
        _check_comments(source, data, delimiter)
    if delimiter == " ":
        data = _single_spaced(data)
    elif delimiter == _COLONS:
        data, delimiter = data.replace(b"\t", b" ").replace(_COLONS.encode(), b"\t"), "\t"
    is_quoted = b'"' in data and (delimiter not in "\t " or _is_well_quoted(data, delimiter))
    return data, delimiter, is_quoted


def _without_comments(data: bytes) -> bytes:
    """A line inside a quoted cell is no comment."""
    data, kept, start, scanned = b"\n" + data, [], 0, 0
    has_quotes = b'"' in data
    for comment in _COMMENT.finditer(data):
        if comment.start() < scanned:
            continue
        if has_quotes and data.count(b'"', scanned, comment.start()) % 2:
            opening = data.rfind(b'"', scanned, comment.start())
            while opening > scanned and data[opening - 1] == ord('"'):  # a doubled quote
                opening = data.rfind(b'"', scanned, opening - 1)
            if (
                cell := _QUOTED_CELL.match(data, max(opening, scanned))
            ) and cell.end() > comment.start():
                scanned = cell.end()
                continue
        kept.append(data[start : comment.start() + 1])
        start = scanned = comment.end()
    return b"".join([*kept, data[start:]])[1:]


def _is_well_quoted(data: bytes, delimiter: str) -> bool:
    """Many programs write tabs or spaces with no quoting at all, so `"Weird"_Al` is a name."""
    edge = re.escape(delimiter.encode()) + rb"\n"
    # With both a delimiter and a line end inside, a cell is more likely two stray quotes.
    inside = rb'(?:(?:[^"\n]++|"")*+|(?:[^"\t]++|"")*+)'
    cell = rb'(?<![^%b])"%b"(?= *(?:[%b]|\Z))' % (edge, inside, edge)
    return bool(re.fullmatch(rb'(?:[^"]++|%b|(?<=[^%b])")*+' % (cell, edge), data))


def _lacks_corner(rows: list[list[str]]) -> bool:
    """R writes a header with no cell above the rows' names."""
    if len(rows) < 2 or any(len(row) != len(rows[0]) + 1 for row in rows[1:]):
        return False
    names = [row[0] for row in rows[1:]]
    is_numbered = names == [str(at + 1) for at in range(len(names))] and is_known_header(rows[0])
    return all(row[-1] for row in rows) and (is_numbered or names == rows[0][: len(names)])


def _parse_regular(
    data: bytes, delimiter: str, is_quoted: bool, first_line: int, width: int
) -> list[pa.ChunkedArray] | None:
    """None for what needs the slow, careful parser: ragged rows and odd quotes."""
    if is_quoted and (data.count(b'"') % 2 or f'{delimiter} "'.encode() in data):
        return None
    names = [str(index) for index in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, skip_rows=first_line - 1),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, quote_char=is_quoted and '"', newlines_in_values=is_quoted
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    # Spreadsheets save an empty row as a row of delimiters.
    is_empty = pc.equal(table[0], "")
    if pc.any(is_empty).as_py():
        for column in table.columns[1:]:
            is_empty = pc.and_(is_empty, pc.equal(column, ""))
        table = table.filter(pc.invert(is_empty))
    # A delimiter at the end of every line adds no column.
    while table.num_columns > 2 and not table[-1][0].as_py() and not pc.max(table[-1]).as_py():
        table = table.remove_column(table.num_columns - 1)
    return table.columns


def _rows(
    name: str, data: bytes, delimiter: str, is_quoted: bool
) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, with the line that it starts on."""
    text = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    is_open = False

    def lines() -> Iterator[str]:
        nonlocal is_open
        yield from text
        is_open = True  # only a row with an unclosed quote reads past the end

    reader = csv.reader(
        lines(), delimiter=delimiter, skipinitialspace=True, quotechar='"' if is_quoted else None
    )
    line = 1
    try:
        for row in reader:
            if is_open:
                raise csv.Error
            if any(cell.strip() for cell in row):
                yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{name}, line {line}: a quote is never closed, or a cell is far too long. Correct it."
        ) from None


def _delimiter(name: str, data: bytes, given: str | None, lists_nodes: bool) -> str:
    if given not in (None, _COLONS) and (len(str(given).encode()) != 1 or str(given) in '"\r\n'):
        raise InputError(
            f"{option('delimiter')} must be one character, ::, tab or space, not {given!r}."
        )
    if given and not lists_nodes:
        return given
    lines = _sample_lines(data)
    splits = {
        each: [_is_split(line, each) for line in lines]
        for each in (given, *_DELIMITERS, _COLONS)
        if each
    }
    if given and all(splits[given]):
        return given
    # Names such as Foo::Bar hold colons too, but do not start with a number.
    if lines and all(splits[_COLONS]) and re.match(r"\d+::[^\t]*$", lines[-1]):
        return _COLONS
    # Labels such as `Neural Networks` repeat, which rows of a node and its group do not.
    if lists_nodes and 2 * len(set(lines)) <= len(lines):
        del splits[" "]
    # The option may be meant for the edges alone, so one that splits every line comes first.
    for delimiter in sorted(splits, key=lambda each: bool(given) and not all(splits[each])):
        split = splits[delimiter]
        # Lines above the first one with the delimiter are a title.
        if any(split) and all(split[split.index(True) :]) and 2 * sum(split) >= len(lines):
            return delimiter
    counts = {each: sum(splits.get(each, [])) for each in (given, *_DELIMITERS) if each}
    if lines and lists_nodes and 2 * max(counts.values()) < len(lines):
        return _ONE_COLUMN
    if lines and not any(counts.values()):
        raise InputError(
            f"{name} has one column, and needs two or more. Set {option('delimiter')}."
        )
    return max(counts, key=counts.__getitem__)


def _sample_lines(data: bytes) -> list[str]:
    """The first lines that are not empty, with a placeholder for each quoted cell."""
    # A quoted cell may run over several lines.
    head = _QUOTED_CELL.sub(
        lambda cell: cell[0] if b"\t" in cell[0] and b"\n" in cell[0] else b"_",
        data.lstrip(b"\n")[:_SAMPLE_BYTES],
    )
    whole = head.split(b"\n")[: -1 if len(data) > _SAMPLE_BYTES and b"\n" in head else None]
    filled = (line.strip(b" ") for line in whole if line.strip())
    return [
        re.sub('"[^"]*"', "_", line.decode(errors="ignore"))
        for line in islice(filled, _SAMPLE_LINES)
    ]


def _is_split(line: str, delimiter: str) -> bool:
    if delimiter == " ":
        return len(line.split()) > 1
    return delimiter in line and not (delimiter == "," and _SPACED_DECIMAL.fullmatch(line))


def _single_spaced(data: bytes) -> bytes:
    if b'"' in data:
        data = re.sub(rb'("[^"\n]*")|[ \t]+', lambda found: found[1] or b" ", data)
    else:
        data = data.replace(b"\t", b" ")
        while b"  " in data:
            data = data.replace(b"  ", b" ")
    return data.replace(b" \n", b"\n").replace(b"\n ", b"\n").strip(b" ")


def _check_comments(source: Source, uncommented: bytes, delimiter: str) -> None:
    """Hashtags make fine ids, and must not vanish as comments."""
    between = rb"[ \t]" if delimiter == " " else re.escape(delimiter.encode())
    suspect = re.search(rb"(?m)^[#%]\w+" + between + rb".*", source.data)
    if suspect and (not uncommented.strip() or re.search(between + rb" ?[#%]\w", uncommented)):
        raise InputError(
            f"{source.line_at(suspect.start())}: {suspect[0].decode()[:60]!r} may be a comment or "
            f"a row. Settle it with {option('comments', True)} or {option('comments', False)}."
        )
