"""The ways in which the library speaks: errors, warnings, notes and progress."""

import json
import logging
import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import Literal

notes = logging.getLogger("fairpagerank.notes")
progress = logging.getLogger("fairpagerank.progress")

FrontEnd = Literal["python", "command", "config"]
_front_end: ContextVar[FrontEnd] = ContextVar("front_end", default="python")


class InputError(ValueError):
    """The input or the request cannot be used. The message names the cause and the remedy."""


class TargetWarning(UserWarning):
    """The weights fall short of the target, or of the loss that was asked for."""


def show_progress(text: str, part: float) -> None:
    """Say what is being done, and which part of it is done, from 0 to 1. Terminals draw a bar."""
    progress.info("%s", text, extra={"part": min(max(part, 0.0), 1.0)})


@contextmanager
def through(front_end: FrontEnd) -> Iterator[None]:
    """Within this, messages spell options as that front end takes them."""
    token = _front_end.set(front_end)
    try:
        yield
    finally:
        _front_end.reset(token)


def option(name: str, value: object = None) -> str:
    """An option for a message: `ungrouped='drop'`, `--ungrouped drop` or `ungrouped: drop`."""
    if _front_end.get() == "command":
        flag = name.replace("_", "-")
        if isinstance(value, list):
            return " ".join(option(name, each) for each in value)
        if value is None or isinstance(value, bool):
            return f"--no-{flag}" if value is False else f"--{flag}"
        return f"--{flag} {shlex.quote(str(value))}"
    if value is None:
        return f"`{name}`"
    return f"{name}={value!r}" if _front_end.get() == "python" else f"{name}: {json.dumps(value)}"


def first_few(names: Iterable[object], limit: int = 5) -> str:
    """Quote the first names for a message: `'a', 'b', …`."""
    shown = [repr(str(name)) for name in islice(names, limit + 1)]
    return ", ".join(shown[:limit] + ["…"] * (len(shown) > limit))


def printable(text: str) -> str:
    """Control characters in a user's names must not steer a terminal, or break a figure."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)
