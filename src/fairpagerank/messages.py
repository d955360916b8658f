"""The three ways in which the library speaks: errors, notes and progress."""

import logging
from collections.abc import Iterable
from itertools import islice

notes = logging.getLogger("fairpagerank.notes")
progress = logging.getLogger("fairpagerank.progress")


class InputError(ValueError):
    """The input or the request cannot be used. The message names the cause and the remedy."""


def first_few(names: Iterable[object], limit: int = 5) -> str:
    """Quote the first names for a message: `'a', 'b', …`."""
    shown = [repr(str(name)) for name in islice(names, limit + 1)]
    return ", ".join(shown[:limit] + ["…"] * (len(shown) > limit))
