"""Work through a stream on all cores, and keep its order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

from fairpagerank.kernels.threads import thread_count

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_order(function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """As `map`, with one call ahead for each thread. The first item to fail raises its error."""
    threads = thread_count()
    if threads == 1:
        yield from map(function, items)
        return
    ahead: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(threads, thread_name_prefix="fairpagerank-read") as pool:
        for item in items:
            # The context says how messages spell options.
            ahead.append(pool.submit(copy_context().run, function, item))
            if len(ahead) > threads:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
