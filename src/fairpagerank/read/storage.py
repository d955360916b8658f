"""Arrays with an entry for each edge: in memory or, with `scratch`, in memory-mapped files.

A scratch file has no name from the moment that it is made. The system removes it when its array is
freed or the process ends, in whatever way.
"""

import errno
import mmap
import os
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike

from fairpagerank.read.options import File
from fairpagerank.support.capacity import require_disk, require_memory
from fairpagerank.support.messages import InputError, option

# Long arrays are worked through this many entries at a time, so that no copy of one is needed.
STEP = 2**20
_GROWTH = 1.5


class _Mapping(mmap.mmap):
    advice_to_release = "MADV_DONTNEED"

    def advise(self, name: str, *span: int) -> None:
        """Advice only saves time or space, and not every system takes it."""
        with suppress(AttributeError, OSError):
            self.madvise(getattr(mmap, name), *span)


def steps(count: int) -> list[slice]:
    return [slice(start, min(start + STEP, count)) for start in range(0, count, STEP)]


def require_room(size: float, scratch: File | None, what: str) -> None:
    """For `size` more bytes, in memory or in the scratch folder."""
    if scratch is None:
        require_memory(size, what, f"Keep the edges on a disk, with {option('scratch')}.")
    else:
        require_disk(size, Path(scratch), what, f"Give {option('scratch')} a larger disk.")


def allocate(count: int, dtype: DTypeLike, scratch: File | None = None) -> np.ndarray:
    """An array of zeros. It takes memory only as it is written, and `release` gives that back."""
    size = max(1, count * np.dtype(dtype).itemsize)
    try:
        mapping = _in_memory(size) if scratch is None else _on_disk(size, Path(scratch))
    except OSError as error:
        if scratch is None or error.errno == errno.ENOMEM:
            raise MemoryError from None
        raise InputError(
            f"{scratch} cannot hold scratch files: {error.strerror}. "
            f"Give {option('scratch')} another folder."
        ) from None
    return np.ndarray(count, dtype, mapping)


def _in_memory(size: int) -> _Mapping:
    mapping = _Mapping(-1, size, access=mmap.ACCESS_COPY)
    mapping.advise("MADV_HUGEPAGE")
    return mapping


def _on_disk(size: int, folder: Path) -> _Mapping:
    folder.mkdir(parents=True, exist_ok=True)
    require_room(size, folder, "The next scratch file")
    with tempfile.TemporaryFile(dir=folder, prefix="fairpagerank-") as file:
        file.truncate(size)
        # If the disk filled up under a mapping, the process would die without a message.
        if hasattr(os, "posix_fallocate"):
            os.posix_fallocate(file.fileno(), 0, size)
        mapping = _Mapping(file.fileno(), size)
    mapping.advice_to_release = "MADV_REMOVE"
    return mapping


def release(*parts: np.ndarray | None) -> None:
    """Free these slices of arrays from `allocate`, whose values are lost. Others are left alone."""
    for part in parts:
        mapping: object = part
        while isinstance(mapping, np.ndarray):
            mapping = mapping.base
        if part is not None and isinstance(mapping, _Mapping):
            start = part.ctypes.data - np.frombuffer(mapping, np.uint8).ctypes.data
            first = start + -start % mmap.PAGESIZE
            length = (start + part.nbytes - first) // mmap.PAGESIZE * mmap.PAGESIZE
            if length > 0:
                mapping.advise(mapping.advice_to_release, first, length)


class GrowingArray:
    """An array that is appended to. `what` starts the message if it outgrows the machine."""

    def __init__(
        self, dtype: DTypeLike, what: str, scratch: File | None = None, expected: int = 0
    ) -> None:
        self._what, self._scratch, self._length = what, scratch, 0
        self._space = allocate(expected, dtype, scratch)

    def __len__(self) -> int:
        return self._length

    def values(self, spare: int = 0) -> np.ndarray:
        """Valid until the next call of any method. `spare` more entries follow the values."""
        self._reserve(self._length + spare)
        return self._space[: self._length + spare]

    def extend(self, values: np.ndarray) -> None:
        self.values(len(values))[self._length :] = values
        self._length += len(values)

    def _reserve(self, count: int) -> None:
        if count <= len(self._space):
            return
        old, count = self._space, max(count, int(_GROWTH * len(self._space)))
        require_room((count - len(old)) * old.itemsize, self._scratch, self._what)
        self._space = allocate(count, old.dtype, self._scratch)
        for step in steps(self._length):
            self._space[step] = old[step]
            release(old[step])
