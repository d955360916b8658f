"""How a user states a goal, and the limits on the weights."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypeAlias, TypedDict

from fairpagerank.support.options import Form

DAMPING = 0.85
TOP_LEAD = 0.01
LIST_SAMPLE = 2000
# The options that set the groups a goal.
ON_GROUPS = {"target", "at_least", "top_target", "list_target"}

_SHARE = {"type": "number", "minimum": 0, "maximum": 1}
_COUNT = {"type": "integer", "minimum": 1}
_COUNTS = {"anyOf": [_COUNT, {"type": "array", "items": _COUNT, "minItems": 1}]}
_TARGET = {"type": ["string", "object", "array"]}

Target: TypeAlias = str | Mapping[Any, Any] | Sequence[float] | Sequence[str]


class Goal(TypedDict, total=False):
    target: Annotated[
        Target | None,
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


class PlacesAndLists(TypedDict, total=False):
    top: Annotated[
        int | Sequence[int] | str | None,
        Form("K", str, schema=_COUNTS),
        "Also count each group's places among the K highest nodes that have a group. Give "
        "several K as 10,100.",
    ]
    top_target: Annotated[
        Target | None,
        Form("T", list[str], schema=_TARGET),
        "A goal on each group's part of the top K places, at each K, written like a target: "
        "'a>=30%'. Floors round up and caps down. proportional and equal give each group at least "
        "its part, rounded down. Without a target on shares, it is the only goal.",
    ]
    top_lead: Annotated[
        float | None,
        Form("X", float, TOP_LEAD, schema={"type": "number", "minimum": 0}),
        "By what part of its score a node that must be in the top leads one that must be out.",
    ]
    list_size: Annotated[
        int | None,
        Form("N", int, schema=_COUNT),
        "Also measure each group's part of all users' lists. A list is the N grouped nodes that "
        "score highest when the walk restarts at the user, without those that it has an edge to.",
    ]
    list_target: Annotated[
        Target | None,
        Form("T", list[str], schema=_TARGET),
        "A goal on each group's part of all users' lists, written like a target: 'a>=10%'. "
        "Without a target on shares, it is the only goal.",
    ]
    list_sample: Annotated[
        int | None,
        Form("N", int, LIST_SAMPLE, schema={"type": "integer", "minimum": 2}),
        "With more users than this, judge the lists by a seeded sample of this many.",
    ]


class AnyGoal(Goal, PlacesAndLists, total=False):
    pass
