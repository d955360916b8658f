"""The keywords of each call, and so the flags of each command."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, TypeAlias, TypedDict, Union

from fairpagerank.methods.options import Choice, Stopping
from fairpagerank.model.options import AnyGoal, Goal
from fairpagerank.read.options import File, Reading
from fairpagerank.support.options import PYTHON_ONLY, SWITCH, Form, options_in

if TYPE_CHECKING:
    import pandas as pd

FRONTIER_POINTS = 20
LINK_LIMITS = {"max_links": 100, "per_source": 3, "per_target": 10}

BoostsInput: TypeAlias = Union[File, Mapping[Hashable, float], "pd.Series"]


class NetworkxNames(TypedDict, total=False):
    alpha: Annotated[float | None, PYTHON_ONLY, "networkx's name for `damping`."]
    weight: Annotated[
        str | None,
        Form(kind=None, default="weight"),
        "networkx's name for `weight_column`. None ignores any weights.",
    ]


class Showing(TypedDict, total=False):
    all_groups: Annotated[
        bool,
        SWITCH,
        "List every group in the summary, and not only those furthest from their goal.",
    ]


class Auditing(TypedDict, total=False):
    boosts: Annotated[
        BoostsInput | None,
        Form("FILE"),
        "Apply these boosts first: a table of node, boost. A node that it lacks gets 1.",
    ]
    check: Annotated[
        bool,
        SWITCH,
        "Warn if the goal is not met as the graph stands. The command then has exit status 4.",
    ]


class Judging(TypedDict, total=False):
    tolerance: Annotated[
        float | None,
        Form("X", float),
        "The goal counts as met at √loss ≤ this. Without it, floors and caps must hold, and "
        "exact targets be within 1e-4 and 1%.",
    ]


class Sampling(TypedDict, total=False):
    points: Annotated[int, Form("N", int, FRONTIER_POINTS), "At most this many points."]


class Linking(TypedDict, total=False):
    max_links: Annotated[
        int,
        Form("N", int, LINK_LIMITS["max_links"]),
        "The most links to suggest. It stops sooner when the goal is met.",
    ]
    per_source: Annotated[
        int, Form("N", int, LINK_LIMITS["per_source"]), "The most new links from one node."
    ]
    per_target: Annotated[
        int, Form("N", int, LINK_LIMITS["per_target"]), "The most new links to one node."
    ]
    candidates: Annotated[
        Union[File, "pd.DataFrame", Iterable[Sequence[Hashable]], None],
        Form("FILE"),
        "The links that are allowed: a table of source, target and perhaps weight. Without it, the "
        "pairs that are two steps apart, or three in a bipartite graph.",
    ]


class AuditOptions(AnyGoal, Auditing, Judging, Showing, Reading, NetworkxNames, total=False):
    pass


class ReweightOptions(AnyGoal, Choice, Stopping, Showing, Reading, NetworkxNames, total=False):
    pass


class FrontierOptions(Goal, Choice, Sampling, Reading, NetworkxNames, total=False):
    pass


class SuggestOptions(Goal, Linking, Judging, Showing, Reading, NetworkxNames, total=False):
    pass


AUDIT = options_in(AuditOptions)
REWEIGHT = options_in(ReweightOptions)
FRONTIER = options_in(FrontierOptions)
# Bounds limit how far weights are changed, and links change none.
SUGGEST = {name: each for name, each in options_in(SuggestOptions).items() if "bounds" not in name}
