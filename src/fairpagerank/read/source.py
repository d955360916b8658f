"""A user's file: found, unpacked and decoded, and read in blocks or as a whole."""

import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import BinaryIO

import numpy as np
import pyarrow as pa

from fairpagerank.read.decoding import Survey, lines_of, surveyed
from fairpagerank.read.options import File
from fairpagerank.read.packing import BLOCK_BYTES, Packed, unreadable
from fairpagerank.read.paths import file_behind
from fairpagerank.read.storage import GrowingArray
from fairpagerank.support.messages import InputError

HEAD_BYTES = 2**19


@dataclass(frozen=True, eq=False)
class Source:
    packed: Packed
    blocks: Callable[[], Iterator[bytes]]  # of text: whole lines in UTF-8, with plain line ends
    survey: Survey | None = None  # only text has one
    part: str | None = None  # the sheet of a workbook, or the network of a Pajek project
    is_folder: bool = False

    @property
    def name(self) -> str:
        """As the user gave it, for messages."""
        return self.packed.name

    @cached_property
    def head(self) -> bytes:
        """The start, which is enough to tell the format."""
        head = b""
        for block in self.blocks():
            if len(head := head + block[: HEAD_BYTES - len(head)]) == HEAD_BYTES:
                break
        return head

    @cached_property
    def data(self) -> bytes:
        """All of it, for the formats that are not read in batches."""
        return b"".join(self.blocks())

    @property
    def suffix(self) -> str:
        return PurePosixPath(re.sub(r"\.(gz|bz2|xz|zst|zip)$", "", self.name.lower())).suffix

    @property
    def is_text(self) -> bool:
        return not (self.is_folder or self.is_parquet or self.is_workbook)

    @property
    def is_pajek(self) -> bool:
        return self.is_text and bool(re.search(rb"(?im)^[ \t]*\*vertices\b", self.head[:65536]))

    @property
    def is_parquet(self) -> bool:
        return self.head.startswith(b"PAR1")

    @property
    def is_workbook(self) -> bool:
        return self.head.startswith(b"PK\3\4")  # any other zip file has been unpacked

    def line_at(self, offset: int) -> str:
        line = self.data.count(b"\n", 0, offset) + 1
        return f"{self.name}, line {line}"


def open_source(
    path: File, encoding: str | None = None, scratch: File | None = None, is_part: bool = False
) -> Source:
    """Open a file, a folder, `-` or `archive.zip/member`.

    Short text is unpacked once and kept, unless it `is_part` of a folder, which may have thousands.
    """
    file = file_behind(path)
    name = "standard input" if str(path) == "-" else str(path)
    if str(path) != "-" and Path(path).is_dir():
        return Source(Packed(name, file, 0), lambda: iter(()), is_folder=True)
    try:
        if str(path) == "-":
            packed = _kept(name, sys.stdin.buffer, scratch)
        elif file.is_file():
            packed = Packed(name, file, file.stat().st_size)
        else:
            with file.open("rb") as pipe:
                packed = _kept(name, pipe, scratch)
    except OSError as error:
        raise unreadable(name, error) from None
    member = None if file == Path(path) else Path(path).relative_to(file).as_posix()
    packed, part = packed.unpacked(member)
    source = Source(packed, packed.blocks, part=part)
    if source.is_text:
        source = _as_text(source, encoding, keep=packed.size <= BLOCK_BYTES and not is_part)
    if source.part and not (source.is_workbook or source.is_pajek):
        raise InputError(f"{name} cannot be read: it is not inside an archive or a workbook.")
    return source


def _as_text(source: Source, encoding: str | None, keep: bool) -> Source:
    packed = source.packed
    if keep:
        packed = replace(packed, origin=pa.py_buffer(source.data), layers=())
    survey = surveyed(packed, encoding)
    blocks = partial(lines_of, packed, survey.encoding)
    return replace(source, blocks=partial(iter, list(blocks())) if keep else blocks, survey=survey)


def _kept(name: str, pipe: BinaryIO, scratch: File | None) -> Packed:
    """A pipe can be read only once."""
    kept = GrowingArray(np.uint8, f"Holding {name}", scratch)
    while block := pipe.read(BLOCK_BYTES):
        kept.extend(np.frombuffer(block, np.uint8))
    return Packed(name, pa.py_buffer(kept.values()), len(kept))
