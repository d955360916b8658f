"""How a user picks a method, and says when it should stop."""

from collections.abc import Mapping
from typing import Annotated, Any, TypedDict

from fairpagerank.methods import METHODS
from fairpagerank.support.options import Form

DEFAULT_METHOD = "least-change"

_AMOUNT = {"type": "number", "minimum": 0}
_POSITIVE = {"type": "number", "exclusiveMinimum": 0}
_COUNT = {"type": "integer", "minimum": 1}


class Choice(TypedDict, total=False):
    method: Annotated[
        str,
        Form("M", str, DEFAULT_METHOD, choices=tuple(METHODS)),
        "How the weights are found. A goal on places or lists makes boost the default.",
    ]


def method_in(given: Mapping[str, Any]) -> str:
    """The method that these options name, or else the default for their goal."""
    needs_boost = "top_target" in given or "list_target" in given
    return given.get("method", "boost" if needs_boost else DEFAULT_METHOD)


class Stopping(TypedDict, total=False):
    tolerance: Annotated[
        float | None,
        Form("X", float, schema=_POSITIVE),
        "Stop at √loss ≤ √(best reachable loss) + this. Without it, 1e-4.",
    ]
    max_loss: Annotated[
        float | None,
        Form("X", float, schema=_AMOUNT),
        "Instead: the least change that has this loss.",
    ]
    max_change: Annotated[
        float | None,
        Form("X", float, schema=_AMOUNT),
        "Instead: the lowest loss with this change, Δ_P.",
    ]
    max_iterations: Annotated[
        int | None, Form("N", int, schema=_COUNT), "Give up after this many steps."
    ]
