"""Run a kernel over blocks of rows, on as many threads as the environment allows.

Blocks depend on the graph alone, and partial results are added in block order, so no result
depends on the number of threads. Plain threads, unlike OpenMP's, survive a fork and never spin.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from threadpoolctl import ThreadpoolController

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

# The number of blocks doubles at each of these edge counts. More blocks can use more threads,
# but each costs a private vector and makes Gauss–Seidel a little more like Jacobi.
_DOUBLINGS = (150_000, 16_000_000, 200_000_000)
# The fixed cost of a row, counted in edges.
_ROW_COST = 6


def thread_count() -> int:
    """NUMBA_NUM_THREADS, else OMP_NUM_THREADS (which Snakemake sets), else every usable core."""
    for variable in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        if os.environ.get(variable, "").isdecimal():
            return max(1, int(os.environ[variable]))
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def block_count(edge_count: int) -> int:
    return 2 ** sum(edge_count >= size for size in _DOUBLINGS)


def split_rows(indptr: np.ndarray) -> list[int]:
    """The first row of each block and the end of the last, with equal work in each block."""
    rows = len(indptr) - 1
    work = indptr + _ROW_COST * np.arange(rows + 1)
    shares = np.linspace(0, work[-1], block_count(indptr[-1]) + 1)[1:-1]
    return [0, *np.searchsorted(work, shares).tolist(), rows]


def over_blocks(kernel: Callable[..., Any], cuts: list[int], *arguments: Any) -> list[Any]:
    """The results of `kernel(block, first, end, *arguments)`, for the blocks between `cuts`."""
    blocks = len(cuts) - 1
    if blocks == 1:
        return [kernel(0, *cuts, *arguments)]
    results: list[Any] = [None] * blocks
    waiting = iter(range(blocks))

    def work() -> None:
        for block in waiting:
            results[block] = kernel(block, cuts[block], cuts[block + 1], *arguments)

    helpers = []
    # Once the main thread has ended, the pool takes no more work. This thread then does it all.
    with suppress(RuntimeError):
        for _ in range(min(thread_count(), blocks) - 1):
            helpers.append(_pool(os.getpid()).submit(work))
    work()
    for helper in helpers:
        helper.result()
    return results


class _BlasLimit:
    """BLAS's thread count is one for the whole process, so calls that overlap share one limit."""

    def __init__(self) -> None:
        self._lock, self._holders = threading.Lock(), 0

    def hold(self) -> None:
        with self._lock:
            if not self._holders:
                self._limit = _controller().limit(limits=1, user_api="blas")
            self._holders += 1

    def release(self) -> None:
        with self._lock:
            self._holders -= 1
            if not self._holders:
                self._limit.restore_original_limits()


_BLAS_LIMIT = _BlasLimit()
if hasattr(os, "register_at_fork"):  # another thread may hold the lock, and the child has none
    os.register_at_fork(after_in_child=_BLAS_LIMIT.__init__)  # type: ignore[misc]


@contextmanager
def serial_blas() -> Iterator[None]:
    """Threaded BLAS rounds differently for each thread count, and spins on the kernels' cores."""
    _BLAS_LIMIT.hold()
    try:
        yield
    finally:
        _BLAS_LIMIT.release()


@cache
def _pool(process: int) -> "ThreadPoolExecutor":
    """One pool a process: a forked child has none of its parent's threads."""
    from concurrent.futures import ThreadPoolExecutor  # raises once the main thread has ended

    return ThreadPoolExecutor(2 ** len(_DOUBLINGS), thread_name_prefix="fairpagerank")


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()
