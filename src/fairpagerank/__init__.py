"""Reweight edges, as little as possible, until PageRank gives each group its share.

The names in `__all__` are the whole public interface; the modules below are not part of it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fairpagerank.support.messages import InputError, TargetWarning
from fairpagerank.support.version import __version__

if TYPE_CHECKING:
    from fairpagerank.api.calls import Audit, Result, Suggestion, audit, frontier, reweight, suggest

__all__ = [
    "Audit",
    "InputError",
    "Result",
    "Suggestion",
    "TargetWarning",
    "__version__",
    "audit",
    "frontier",
    "reweight",
    "suggest",
]


def __getattr__(name: str) -> Any:
    """Load numba and the rest on first use, so that `--help` and small jobs start quickly."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("fairpagerank.api.calls"), name)


def __dir__() -> list[str]:
    return __all__
