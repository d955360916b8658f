"""Text tables. The first lines settle the layout, by which every block of lines is then parsed."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.read.decoding import count_lines
from fairpagerank.read.options import Reading, separator_in
from fairpagerank.read.roles.words import are_titles
from fairpagerank.read.source import Source
from fairpagerank.read.tables import batches
from fairpagerank.read.tables.cells import Block
from fairpagerank.read.tables.preamble import preamble_length
from fairpagerank.read.tables.table import Reader, Rest, Table
from fairpagerank.read.tables.titles import is_known_header
from fairpagerank.support.messages import InputError, option

_LONGEST_CELL = 2**20  # in bytes; neither parser takes a longer one
_SAMPLE_LINES = 200
_SAMPLE_BYTES = 2**18
_QUOTED_CELL = re.compile(rb'(?<![^\n\t;,| ])"(?:[^"]++|"")*+"(?![^\n\t;,| ])')
_DELIMITERS = "\t;,| "
_COLONS = "::"  # as MovieLens has between cells
_ONE_COLUMN = "\n"
_LEADING_COMMENTS = re.compile(rb"(?:[ \t]*(?:[#%][^\n]*)?\n)*")
# Led by the newline, which is many times faster to search for than `^`.
# An id from a URL, such as %C3%85land or %22Heroes%22, starts no comment.
# Nor does a spreadsheet's error, whose row must be reported and not vanish.
_COMMENT = re.compile(
    rb"\n[ \t]*(?:#(?!N/A\b|(?:REF|VALUE|DIV/0|NUM|NULL)!|NAME\?)"
    rb"|%(?![C-F][\dA-F]%[89AB]|[2-5][\dA-F][A-Z%_]))[^\n]*"
)
_SPACED_DECIMAL = re.compile(r"\S*[^\s,]\s+\S*[^\s,]\s+[-+]?[\d.]+,\d+([eE][-+]?\d+)?")


def read_delimited(source: Source, reading: Reading, lists_nodes: bool = False) -> Table:
    """A table that `lists_nodes` may have one column, and another delimiter than the edges'."""
    text = _Text(source, reading, lists_nodes)
    if text.delimiter == _ONE_COLUMN:
        return _one_column(source, reading)
    block = text.prepared(text.first)
    head = list(islice(block.rows(), _SAMPLE_LINES))
    lacks_corner = _lacks_corner([row for _, row in head])
    skipped = 0 if lacks_corner else preamble_length(source.name, [row for _, row in head])
    first_line, first_row = head[skipped]
    first = first_line, ["", *first_row] if lacks_corner else first_row
    table = block.table(first, is_first=True)
    if text.has_more and source.survey:
        table = replace(table, rest=Rest(partial(text.readers, first), source.survey.line_count))
    commented = None
    if not (skipped or lacks_corner):
        commented = _commented_header(source, reading, block.delimiter, first_row)
    return replace(table, commented=commented)


def leading_comments(source: Source) -> list[str]:
    found = _LEADING_COMMENTS.match(source.head, 0, 2**16)
    return [line.strip() for line in found[0].decode().split("\n") if line.strip()] if found else []


def _commented_header(
    source: Source, reading: Reading, delimiter: str, first_row: list[str]
) -> list[str] | None:
    """The cells of the last comment on top, if there is one a column.

    The first starts with `#`, and with `# ` if the comment is spaced as prose is.
    """
    comments = leading_comments(source)
    if not comments or reading.get("comments") is False:
        return None
    text = comments[-1].lstrip("#% \t")
    is_spaced = comments[-1].lstrip("#%").startswith(" ") or delimiter == " "
    mark = "# " if is_spaced and "\t" not in text else "#"
    for cells in (text.rstrip(delimiter).split(delimiter), re.split(r"\s*[,;\t]\s*|\s+", text)):
        if len(cells) <= len(first_row) and not any(first_row[len(cells) :]):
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
    end = source.head.rfind(b"\n", 0, _SAMPLE_BYTES) if len(source.head) > _SAMPLE_BYTES else None
    try:
        text = _Text(replace(source, blocks=lambda: iter([source.head[:end]])), reading)
        return [row for _, row in islice(text.prepared(text.first).rows(), _SAMPLE_LINES)]
    except InputError:
        return []


class _Text:
    """A file's layout, which its first block settles for all.

    A block is some whole rows, with the number of the line where they start. Every edit here keeps
    the line ends, so that messages give the file's own line numbers.
    """

    def __init__(self, source: Source, reading: Reading, lists_nodes: bool = False) -> None:
        self._source, self._comments = source, reading.get("comments")
        given = separator_in(reading, "delimiter")
        self._cell_starts = f"\n{_DELIMITERS}{_COLONS}{given or ''}".encode()
        self.first, *more = list(islice(self._blocks(), 2)) or [(1, b"")]
        self.has_more = bool(more)
        sample = self._uncommented(self.first[1])
        self.delimiter = _delimiter(source.name, sample, given, lists_nodes)
        self._between = "\t" if self.delimiter == _COLONS else self.delimiter
        self._are_comments_checked = self._comments is not None
        self._check_comments(self.first[1], sample)
        self._takes_quotes = self._between not in "\t " or self._is_well_quoted()

    def readers(self, first: tuple[int, list[str]], _: object) -> Iterator[Reader]:
        """For the blocks after the first. `first` is the table's first row, with its line."""
        for block in islice(self._blocks(), 1, None):
            yield partial(lambda block: self.prepared(block).table(first), block)

    def prepared(self, block: tuple[int, bytes]) -> Block:
        line, data = block
        self._check_comments(data, uncommented := self._uncommented(data))
        data = self._evenly_delimited(uncommented)
        is_quoted = self._takes_quotes and b'"' in data
        return Block(self._source.name, line, data, self._between, is_quoted)

    def _blocks(self) -> Iterator[tuple[int, bytes]]:
        """The first is long enough to judge the table by, and none ends inside a quoted cell."""
        line, pieces, lines = 1, [], 0
        for piece in self._source.blocks():
            pieces.append(piece)
            lines += count_lines(piece)
            if line == 1 and (lines < batches.FIRST_ROWS or not self._uncommented(piece).strip()):
                continue
            if not _may_end_in_quotes(pieces, self._cell_starts):
                yield line, b"".join(pieces)
                line, pieces, lines = line + lines, [], 0
        if pieces:
            yield line, b"".join(pieces)

    def _uncommented(self, data: bytes) -> bytes:
        has_comments = self._comments is not False and (b"#" in data or b"%" in data)
        return _without_comments(data) if has_comments else data

    def _evenly_delimited(self, data: bytes) -> bytes:
        """With one character between cells."""
        if self.delimiter == _COLONS:
            return data.replace(b"\t", b" ").replace(_COLONS.encode(), b"\t")
        return _single_spaced(data) if self.delimiter == " " else data

    def _is_well_quoted(self) -> bool:
        survey = self._source.survey
        return bool(survey and survey.has_quotes) and all(
            _is_well_quoted(self._evenly_delimited(self._uncommented(data)), self._between)
            for _, data in self._blocks()
            if b'"' in data
        )

    def _check_comments(self, data: bytes, uncommented: bytes) -> None:
        """Hashtags make fine ids, and must not vanish as comments."""
        if self._are_comments_checked or len(uncommented) == len(data):
            return
        between = rb"[ \t]" if self.delimiter == " " else re.escape(self.delimiter.encode())
        suspect = re.compile(rb"\n([#%]\w+" + between + rb".*)")
        if not suspect.search(b"\n" + data):
            return
        has_rows, has_tags, place = False, False, None
        for line, block in self._blocks():
            rows = self._uncommented(block)
            has_rows |= bool(rows.strip())
            has_tags |= bool(re.search(between + rb" ?[#%]\w", rows))
            if not place and (found := suspect.search(b"\n" + block)):
                place = line + block.count(b"\n", 0, found.start()), found[1].decode()[:60]
        if place and (has_tags or not has_rows):
            raise InputError(
                f"{self._source.name}, line {place[0]}: {place[1]!r} may be a comment or a row. "
                f"Settle it with {option('comments', True)} or {option('comments', False)}."
            )
        self._are_comments_checked = True


def _may_end_in_quotes(pieces: list[bytes], starts: bytes) -> bool:
    """Inside a cell quotes are doubled, so the last odd run of them would be the opening one.

    That comes after one of `starts`.
    """
    searched = 0
    for piece in reversed(pieces):
        end = len(piece)
        while end := piece.rfind(b'"', max(0, len(piece) + searched - _LONGEST_CELL), end) + 1:
            start = end - 1
            while start and piece[start - 1] == ord('"'):
                start -= 1
            if (end - start) % 2:
                return not start or piece[start - 1] in starts
            end = start
        if (searched := searched + len(piece)) >= _LONGEST_CELL:
            break
    return False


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
    # In `a,New York` the space is part of a cell, whatever the edges have between theirs.
    is_inside = given == " " and all(re.match(r"[^ ]*[\t;,]", line) for line in lines)
    if given and all(splits[given]) and not is_inside:
        return given
    if is_inside:
        given, splits = None, {each: splits[each] for each in (*_DELIMITERS, _COLONS)}
    # Cells may hold lists with another mark, which their header does not.
    for delimiter in "\t;,|":
        if lines and all(splits[delimiter]) and are_titles(lines[0].split(delimiter)):
            return delimiter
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
