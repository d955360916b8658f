"""A file's bytes as a stream, out of any compression or archive, and within limits."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO

import pyarrow as pa

from fairpagerank.support.limits import MAX_PACKINGS, max_unpacked_bytes
from fairpagerank.support.messages import InputError, first_few, show_progress

BLOCK_BYTES = 2**22

# From a stream to the stream that is packed in it.
_Layer = Callable[[Any], Any]
_COMPRESSIONS: dict[bytes, _Layer] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ\0": lzma.open,
    b"\x28\xb5\x2f\xfd": lambda packed: pa.CompressedInputStream(packed, "zstd"),
}
# RuntimeError is how zipfile reports a password or an unknown compression.
_DAMAGE = (
    *(OSError, EOFError, RuntimeError),
    *(zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError),
)
_GRAPH_SUFFIXES = (".gml", ".graphml", ".gexf", ".net", ".paj", ".mtx")


@dataclass(frozen=True, eq=False)
class Packed:
    """Bytes that can be read from the start any number of times."""

    name: str
    origin: Path | pa.Buffer
    size: int  # before any unpacking
    layers: tuple[_Layer, ...] = ()

    @contextmanager
    def opened(self) -> Iterator[tuple[BinaryIO, BinaryIO]]:
        """The unpacked stream, and the outermost one that feeds it."""
        with self._damage_reported(bool(self.layers)), ExitStack() as stack:
            origin = self.origin
            stream: Any = origin.open("rb") if isinstance(origin, Path) else pa.BufferReader(origin)
            outermost = stack.enter_context(stream)
            for layer in self.layers:
                stream = io.BufferedReader(_Limited(stack.enter_context(layer(stream)), self))
            yield stream, outermost

    def blocks(self, activity: str | None = None) -> Iterator[bytes]:
        """An activity, such as "Checking", shows the progress through a long file."""
        with self.opened() as (stream, outermost):
            while block := stream.read(BLOCK_BYTES):
                if activity and self.size > BLOCK_BYTES:
                    show_progress(f"{activity} {self.name}", outermost.tell() / self.size)
                yield block

    def start(self, size: int) -> bytes:
        with self.opened() as (stream, _):
            return stream.read(size)

    def check_unpacked(self, size: int) -> None:
        if size > (limit := max_unpacked_bytes(self.size)):
            raise InputError(
                f"{self.name} unpacks to more than the limit of {limit // 2**20:,} MiB for its "
                "size. If you trust it, save it uncompressed."
            )

    def unpacked(self, member: str | None) -> tuple["Packed", str | None]:
        """The innermost bytes, and `member` if no archive had a use for it."""
        packed = self
        for _ in range(MAX_PACKINGS + 1):
            start = packed.start(263)
            layer = next((each for m, each in _COMPRESSIONS.items() if start.startswith(m)), None)
            is_zip = start.startswith((b"PK\3\4", b"PK\5\6"))
            if not layer and (is_zip or start[257:] in (b"ustar\0", b"ustar ")):
                with packed.opened() as (stream, _), packed._damage_reported(True):
                    names = _zip_names(stream, packed) if is_zip else _tar_names(stream)
                if names is not None:
                    chosen, member = _choose(self.name, names, member), None
                    layer = partial(_zip_member if is_zip else _tar_member, chosen)
            if not layer:
                return packed, member
            packed = replace(packed, layers=(*packed.layers, layer))
        raise InputError(f"{self.name} is packed more than {MAX_PACKINGS} times over. Unpack it.")

    @contextmanager
    def _damage_reported(self, is_unpacking: bool) -> Iterator[None]:
        try:
            yield
        except _DAMAGE as error:
            if is_unpacking:
                raise InputError(
                    f"{self.name} cannot be unpacked ({error}). Get a complete copy, or unpack it."
                ) from None
            raise unreadable(self.name, error) from None


def unreadable(name: str, error: Exception) -> InputError:
    reason = getattr(error, "strerror", error)
    return InputError(f"{name} cannot be read: {reason}. Check the path.")


class _Limited(io.RawIOBase):
    """A stream that stops when it has unpacked to more than the limit."""

    def __init__(self, stream: BinaryIO, packed: Packed) -> None:
        self._stream, self._packed, self._size = stream, packed, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece = self._stream.read(len(buffer))
        self._size += len(piece)
        self._packed.check_unpacked(self._size)
        buffer[: len(piece)] = piece
        return len(piece)


def _zip(stream: BinaryIO) -> zipfile.ZipFile:
    """Its index is at its end, so one that is itself packed is held in memory."""
    return zipfile.ZipFile(stream if stream.seekable() else io.BytesIO(stream.read()))


def _zip_names(stream: BinaryIO, packed: Packed) -> list[str] | None:
    """None for a workbook, which is read as a whole."""
    archive = _zip(stream)
    names = archive.namelist()
    if "[Content_Types].xml" in names and any("xl/workbook" in each for each in names):
        packed.check_unpacked(sum(each.file_size for each in archive.infolist()))
        return None
    return names


def _zip_member(name: str, stream: BinaryIO) -> Any:
    return _zip(stream).open(name)


def _tar(stream: BinaryIO) -> tarfile.TarFile:
    return tarfile.open(fileobj=stream, mode="r:" if stream.seekable() else "r|")


def _tar_names(stream: BinaryIO) -> list[str]:
    return [each.name for each in _tar(stream) if each.isfile()]


def _tar_member(name: str, stream: BinaryIO) -> Any:
    tar = _tar(stream)
    return tar.extractfile(next(each for each in tar if each.name == name and each.isfile()))


def _choose(name: str, names: list[str], member: str | None) -> str:
    files = [
        each
        for each in names
        if not (each.endswith("/") or PurePosixPath(each).name.startswith("."))
    ]
    if "format.npy" in files:
        raise InputError(f"{name} is scipy's own format. Save it with scipy.io.mmwrite.")
    if member:
        wanted = [each for each in files if f"/{each}".endswith(f"/{member}")]
    else:
        wanted = [each for each in files if each.lower().endswith(_GRAPH_SUFFIXES)] or files
    if len(wanted) != 1:
        raise InputError(
            f"{name}: the archive holds {first_few(files) or 'no files'}. "
            "Name the one to read, as ARCHIVE/MEMBER."
        )
    return wanted[0]
