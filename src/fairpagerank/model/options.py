"""How a user states a goal, and the limits on the weights."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypedDict

from fairpagerank.support.options import Form

DAMPING = 0.85

_SHARE = {"type": "number", "minimum": 0, "maximum": 1}


class Goal(TypedDict, total=False):
    target: Annotated[
        str | Mapping[Any, Any] | Sequence[float] | Sequence[str] | None,
        Form("T", list[str]),
        "proportional (the default), equal, free, or shares by name: a=0.3 leaves the other "
        "groups to share the rest equally, and floors and caps such as 'a>=0.3,b<=25%' leave them "
        "free. With layers, give layer:T for each.",
    ]
    at_least: Annotated[
        float | None,
        Form("R", float, schema={"type": "number", "minimum": 0}),
        "Each group gets at least this times its target, and is otherwise free. 0.8 is the "
        "four-fifths rule.",
    ]
    max_score: Annotated[
        float | None,
        Form("X", str, schema=_SHARE),
        "No grouped node has more than this share. Without a target, it is the only goal.",
    ]
    bounds: Annotated[
        tuple[float, float] | None,
        Form("D,E"),
        "Keep each transition probability P within (1 ± D)·P ± E.",
    ]
    damping: Annotated[float | None, Form("X", float, DAMPING), "The chance of following an edge."]
