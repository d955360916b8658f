"""Write a large file a batch of rows at a time, so that its size does not depend on the memory."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from fairpagerank.kernels.threads import thread_count
from fairpagerank.support.capacity import require_disk
from fairpagerank.support.messages import option, show_progress

Part = TypeVar("Part")
Batch = TypeVar("Batch")

BATCH_ROWS = 2**17
# Batches that are made before any is written, so that a slow disk cannot fill the memory.
_AT_ONCE = 8
# The size of a file of more batches than this is estimated first, from a few of them.
_MANY_BATCHES, _SAMPLES = 32, 3


def made_in_order(make: Callable[[Part], Batch], parts: Sequence[Part]) -> Iterator[list[Batch]]:
    """Each part's batch, a few at a time. They are made on several threads."""
    with ThreadPoolExecutor(min(thread_count(), _AT_ONCE)) as pool:
        for start in range(0, len(parts), _AT_ONCE):
            show_progress("Writing", start / len(parts))
            yield list(pool.map(make, parts[start : start + _AT_ONCE]))


def require_room(size_of: Callable[[Part], int], parts: Sequence[Part], path: Path) -> None:
    """Refuse a file that will not fit on the disk. `size_of` gives a part's bytes in the file."""
    if len(parts) <= _MANY_BATCHES:
        return
    samples = [size_of(parts[len(parts) * at // (_SAMPLES + 1)]) for at in range(1, _SAMPLES + 1)]
    require_disk(
        sorted(samples)[_SAMPLES // 2] * len(parts),
        path,
        f"The {path.suffix} file",
        f"Choose another place. Parquet is the smallest format, and {option('boosts')} in place "
        f"of {option('out')} takes one row a node.",
    )
