"""Boosts that were saved earlier, for the graph as it is now."""

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from fairpagerank.model.graph import Floats, Graph
from fairpagerank.model.ids import Ids
from fairpagerank.read.ids import id_array
from fairpagerank.read.options import File, Reading
from fairpagerank.read.paths import is_path
from fairpagerank.read.per_node import locate_nodes, numbers_in
from fairpagerank.read.tables.files import open_side_table
from fairpagerank.read.tables.titles import plain_name
from fairpagerank.support.messages import InputError, first_few, notes

if TYPE_CHECKING:
    import pandas as pd


def read_log_boosts(
    given: "File | Mapping[Hashable, float] | pd.Series", graph: Graph, reading: Reading
) -> Floats:
    """In the graph's node order. A node without a boost gets 1, whose logarithm is 0."""
    name, ids, logs = _listed(given, graph, reading)
    if not (is_good := np.isfinite(logs)).all():
        raise InputError(
            f"{name}: the boost of {first_few(ids[~is_good])} must be finite and above 0. "
            "For extreme boosts, give a file with the column log_boost."
        )
    at = locate_nodes(ids, graph, reading)
    if (at < 0).all():
        raise InputError(
            f"{name}: none of its ids, such as {first_few(ids, 3)}, is a node, such as "
            f"{first_few(graph.nodes, 3)}. Check that the boosts are for this graph."
        )
    counts = np.bincount(at[at >= 0], minlength=graph.node_count)
    if (counts > 1).any():
        raise InputError(f"{name}: {first_few(graph.nodes[counts > 1])} has two boosts. Keep one.")
    for nodes, outcome in (
        (graph.nodes[counts == 0], "node(s) have no boost, and get 1"),
        (ids[at < 0], "node(s) are not in the graph, and are ignored"),
    ):
        if len(nodes):
            notes.warning("%s: %s %s: %s.", name, f"{len(nodes):,}", outcome, first_few(nodes))
    log_boosts = np.zeros(graph.node_count)
    log_boosts[at[at >= 0]] = logs[at >= 0]
    return log_boosts


def _listed(
    given: "File | Mapping[Hashable, float] | pd.Series", graph: Graph, reading: Reading
) -> tuple[str, Ids, Floats]:
    if is_path(given):
        table = open_side_table(given, reading)
        name, is_log = table.name, "logboost" in map(plain_name, table.header or table.first_row())
        wanted = ["log_boost" if is_log else "boost"]
        titles = [plain_name(each) for each in table.header or table.first_row()]
        if len(titles) > 2 and not (is_log or "boost" in titles):
            raise InputError(f"{name} has no column boost. Give a table of node, boost.")
        ids, values = numbers_in(table, wanted, graph, reading, signed=is_log)
    else:
        name, is_log = "The boosts", getattr(given, "name", None) == "log_boost"
        try:
            pairs = list(given.items())  # type: ignore[union-attr]
            ids = id_array(node for node, _ in pairs)
            values = np.array([value for _, value in pairs], float).reshape(len(ids))
        except (AttributeError, TypeError, ValueError):
            raise InputError("The boosts must be a file, or map nodes to numbers.") from None
    with np.errstate(divide="ignore", invalid="ignore"):
        return name, ids, values.ravel() if is_log else np.log(values.ravel())
