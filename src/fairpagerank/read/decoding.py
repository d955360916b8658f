"""Text of any encoding, as blocks of whole lines in UTF-8 with plain line ends."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from fairpagerank.read.packing import Packed
from fairpagerank.support.messages import InputError, notes, option

# UTF-32 first: its mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class Survey:
    """What one pass over the whole text finds, before any of it is parsed."""

    encoding: str
    line_count: int
    has_quotes: bool


class _NotThisEncodingError(InputError):
    pass


def surveyed(packed: Packed, encoding: str | None) -> Survey:
    if encoding := encoding or _stated_encoding(packed):
        return _survey(packed, encoding)
    try:
        return _survey(packed, "utf-8")
    except _NotThisEncodingError:
        for block in packed.blocks():
            _check_is_text(packed, block)
        # Lines in two encodings would make two nodes of one name.
        if any(re.search(rb"[\xc3\xc5][\x80-\xbf]", block) for block in packed.blocks()):
            raise
    notes.warning(
        "%s is not UTF-8; read as Windows-1252 (see %s).", packed.name, option("encoding")
    )
    return _survey(packed, "cp1252")


def _survey(packed: Packed, encoding: str) -> Survey:
    line_count, has_quotes = 1, False
    for block in _recoded(packed, encoding, "Checking"):
        _check_is_text(packed, block)
        line_count += count_lines(block) or block.count(b"\r")
        has_quotes = has_quotes or b'"' in block
    return Survey(encoding, line_count, has_quotes)


def count_lines(text: bytes) -> int:
    """Several times as fast as `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))


def _check_is_text(packed: Packed, block: bytes) -> None:
    if b"\0" in block:
        raise InputError(
            f"{packed.name} is not text, parquet or xlsx. Save it as one of these, such as CSV."
        )


def _stated_encoding(packed: Packed) -> str | None:
    """By a byte order mark, by the zeros of UTF-16, or by XML's declaration."""
    head = packed.start(200)
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for zeros, text, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) > len(head) / 8 and head[text::2].count(0) < len(head) / 40:
            return encoding
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", head)
    if declared and not all(block.isascii() for block in packed.blocks()):
        return declared[1].decode()
    return None


def lines_of(packed: Packed, encoding: str) -> Iterator[bytes]:
    """Blocks that each end with a line."""
    pieces: list[bytes] = []  # since the last line end
    mark = codecs.BOM_UTF8
    for block in _recoded(packed, encoding):
        # A carriage return at the very end may be half of a pair.
        if end := block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1:
            yield _with_plain_ends(b"".join([*pieces, memoryview(block)[:end]]).removeprefix(mark))
            pieces, mark = [], b""
        pieces.append(block[end:])
    if last := b"".join(pieces).removeprefix(mark).removesuffix(b"\x1a"):
        yield _with_plain_ends(last)


def _with_plain_ends(text: bytes) -> bytes:
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def _recoded(packed: Packed, encoding: str, activity: str | None = None) -> Iterator[bytes]:
    try:
        b"text".decode(encoding, "ignore")  # refuses codecs such as zip too
        decoder = codecs.getincrementaldecoder(encoding)()
    except LookupError:
        raise InputError(f"{packed.name}: {encoding!r} is not a known encoding.") from None
    if encoding.lower() in ("utf-16", "utf16") and not packed.start(2).startswith(tuple(_MARKS)):
        decoder = codecs.getincrementaldecoder("utf-16-le")()  # as when it is decoded at once
    done = 0
    try:
        for block in chain(packed.blocks(activity), [b""]):
            is_plain = encoding == "utf-8" and block.isascii() and not decoder.getstate()[0]
            yield block if is_plain else decoder.decode(block, final=not block).encode()
            done += 1
    except UnicodeError as error:
        lines = sum(map(count_lines, islice(packed.blocks(), done)))
        if isinstance(error, UnicodeDecodeError):
            lines += error.object.count(b"\n", 0, error.start)
        raise _NotThisEncodingError(
            f"{packed.name}, line {lines + 1}: this is not {encoding} text. "
            f"Name its encoding with {option('encoding')}."
        ) from None
