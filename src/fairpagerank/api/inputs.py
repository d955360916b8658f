"""From a call's arguments to the graph as it stands, with its goal."""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias, Union, cast

import numpy as np
import scipy.sparse as sp

from fairpagerank.api.options import LINK_LIMITS
from fairpagerank.metrics.standing import Standing
from fairpagerank.model.goal import pose
from fairpagerank.model.links import LinkProblem
from fairpagerank.model.options import ON_GROUPS, AnyGoal
from fairpagerank.read.bipartite import is_source
from fairpagerank.read.candidates import read_candidates
from fairpagerank.read.load import load
from fairpagerank.read.options import Reading
from fairpagerank.read.paths import input_files, is_path
from fairpagerank.support.messages import InputError, option
from fairpagerank.support.options import options_in

if TYPE_CHECKING:
    import igraph
    import networkx as nx
    import pandas as pd
    import polars as pl
    import pyarrow as pa

GraphInput: TypeAlias = Union[
    str,
    PathLike[str],
    np.ndarray,
    sp.sparray,
    sp.spmatrix,
    "nx.Graph",
    "igraph.Graph",
    "pd.DataFrame",
    "pl.DataFrame",
    "pl.LazyFrame",
    "pa.Table",
]
GroupsInput: TypeAlias = Union[
    str,
    PathLike[str],
    Mapping[Any, Any],
    Iterable[Hashable],
    "pd.Series",
    "pd.DataFrame",
    "pl.DataFrame",
    "pa.Table",
    None,
]


def standing_of(graph: GraphInput, groups: GroupsInput, given: dict[str, Any]) -> Standing:
    inputs = {"graph": graph, "groups": groups, **given}
    if sum(is_path(each) and str(each) == "-" for each in inputs.values()) > 1:
        raise InputError("Only one input can come from standard input. Give the other a file.")
    reading, goal = cast(Reading, among(Reading, given)), among(AnyGoal, given)
    # A cap on every node says nothing of groups.
    needs_groups = "max_score" not in goal or bool(ON_GROUPS & goal.keys())
    loaded, columns, damping, account, titles = load(graph, groups, reading, needs_groups)
    is_user = is_source(loaded.nodes) if reading.get("bipartite") and "list_size" in goal else None
    problem = pose(loaded, columns, is_user, **cast(AnyGoal, {"damping": damping} | goal))
    return Standing(
        problem, {**goal, **reading}, input_files(inputs), account=account, titles=titles
    )


def link_limits(given: Mapping[str, Any]) -> dict[str, int]:
    limits = {name: given.get(name, default) for name, default in LINK_LIMITS.items()}
    for name, limit in limits.items():
        if isinstance(limit, bool) or not isinstance(limit, Integral) or int(limit) < 1:
            raise InputError(f"{option(name)} must be a whole number of at least 1, not {limit!r}.")
    return {name: int(limit) for name, limit in limits.items()}


def link_problem(standing: Standing, limits: Mapping[str, int], candidates: object) -> LinkProblem:
    graph, reading = standing.problem.graph, cast(Reading, standing.options)
    sides = is_source(graph.nodes) if reading.get("bipartite") else None
    listed = None if candidates is None else read_candidates(candidates, graph, reading, sides)
    return LinkProblem(
        standing.problem, **limits, listed=listed, is_source=sides, tolerance=standing.tolerance
    )


def among(table: type, given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the given options that the table defines."""
    return {name: value for name, value in given.items() if name in options_in(table)}
