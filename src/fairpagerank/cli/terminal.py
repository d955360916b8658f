"""Notes, warnings, progress and errors, all on standard error."""

import io
import logging
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import typer

from fairpagerank.methods.invalid import InvalidResultError
from fairpagerank.support.messages import (
    InputError,
    TargetWarning,
    notes,
    printable,
    progress,
    through,
)

_FAILED, _BAD_INPUT = 1, 2
_BAR_WIDTH = 24


class _Relay(logging.Handler):
    def __init__(self, show: Callable[[str, float | None], object]) -> None:
        super().__init__()
        self._show = show

    def emit(self, record: logging.LogRecord) -> None:
        self._show(printable(record.getMessage()), getattr(record, "part", None))


@contextmanager
def speaking() -> Iterator[None]:
    """Relay what the library says, and turn an error into one message and an exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with ExitStack() as stack:
            stack.enter_context(through("command"))
            stack.enter_context(warnings.catch_warnings(action="always", category=TargetWarning))
            warnings.showwarning = lambda message, *_: _say("Warning", message)
            stack.enter_context(_relayed(notes, lambda text, _: _say("Note", text)))
            if sys.stderr.isatty():
                stack.enter_context(_relayed(progress, stack.enter_context(_status_line())))
            yield
    except InputError as error:
        _say("Error", error)
        raise typer.Exit(_BAD_INPUT) from None
    except InvalidResultError as error:
        _say("Error", error)
        raise typer.Exit(_FAILED) from None
    except MemoryError:
        _say("Error", "Out of memory. Use fewer groups, or a machine with more.")
        raise typer.Exit(_FAILED) from None


@contextmanager
def _status_line() -> Iterator[Callable[[str, float | None], None]]:
    """A spinner with the latest message, and a bar where that says which part is done."""
    from rich.console import Console
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    def show(text: str, part: float | None) -> None:
        line = Table.grid(padding=(0, 1))
        bar = () if part is None else (ProgressBar(1, part, _BAR_WIDTH), f"{part:4.0%}")
        line.add_row(*bar, Text(text))
        status.update(line)

    with Console(stderr=True).status("Starting") as status:
        yield show


@contextmanager
def _relayed(logger: logging.Logger, show: Callable[[str, float | None], object]) -> Iterator[None]:
    handler, level = _Relay(show), logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _say(kind: str, message: object) -> None:
    print(f"{kind}: {printable(str(message))}", file=sys.stderr)
