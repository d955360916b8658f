"""What a user asks for, by the names of groups and nodes, and the problem that it poses."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fairpagerank.graph import Floats, Graph
from fairpagerank.io.load import is_path
from fairpagerank.io.network import id_array, locate
from fairpagerank.io.node_table import numbers_by_node
from fairpagerank.io.options import Reading
from fairpagerank.io.source import open_source
from fairpagerank.io.tables import read_table
from fairpagerank.messages import InputError, first_few
from fairpagerank.problem import DAMPING, UNRESTRICTED, Problem
from fairpagerank.targets import layer_targets


@dataclass(frozen=True)
class Goal:
    """The per-node fields are each a mapping by node, or the path of a table."""

    target: Any = "proportional"
    bounds: Any = None  # (δ, ε), each a number or an array in node order
    damping: float = DAMPING
    personalization: Any = None
    node_targets: Any = None
    node_bounds: Any = None
    freeze: Any = ()  # nodes whose edges keep their weights

    def pose(self, graph: Graph, reading: Reading) -> Problem:
        targets = layer_targets(graph.layers, self.target)
        return Problem.build(graph, targets, **self.arguments(graph, reading))

    def arguments(self, graph: Graph, reading: Reading) -> dict[str, Any]:
        """Everything that `Problem.build` takes besides the groups' targets."""
        restart, node_targets = self.personalization, None
        if is_path(restart) or hasattr(restart, "items"):
            at, values = _by_node(restart, "personalization", ["weight"], graph, reading)
            restart = np.bincount(at, values[:, 0], graph.node_count)
        if self.node_targets is not None:
            at, values = _by_node(self.node_targets, "node targets", ["target"], graph, reading)
            node_targets = dict(zip(at.tolist(), values[:, 0].tolist(), strict=True))
        return {
            "bounds": self._bounds(graph, reading),
            "node_targets": node_targets,
            "damping": self.damping,
            "restart": restart,
        }

    def _bounds(self, graph: Graph, reading: Reading) -> Any:
        if self.bounds is not None and not (
            isinstance(self.bounds, tuple | list | np.ndarray) and len(self.bounds) == 2
        ):
            raise InputError(f"Bounds must be a pair (δ, ε), not {self.bounds!r}.")
        frozen = id_array([self.freeze] if isinstance(self.freeze, str) else self.freeze)
        if self.node_bounds is None and not len(frozen):
            return self.bounds
        table = np.empty((2, graph.node_count))
        table[0], table[1] = UNRESTRICTED if self.bounds is None else self.bounds
        if self.node_bounds is not None:
            columns = ["delta", "epsilon"]
            at, values = _by_node(self.node_bounds, "node bounds", columns, graph, reading)
            table[:, at] = values.T
        table[:, _positions(frozen, "frozen nodes", graph)] = 0
        return table


def _by_node(
    given: Any, what: str, columns: list[str], graph: Graph, reading: Reading
) -> tuple[np.ndarray, Floats]:
    if is_path(given):
        table = read_table(open_source(given, reading.encoding), reading)
        ids, values = numbers_by_node(table, graph.nodes, columns, reading.decimal)
        what = f"{what} in {table.name}"
    else:
        try:
            pairs: dict[Hashable, Any] = dict(given.items())
            ids = id_array(pairs)
            values = np.array(list(pairs.values()), float).reshape(len(ids), len(columns))
        except (AttributeError, TypeError, ValueError):
            raise InputError(f"The {what} must map each node to ({', '.join(columns)}).") from None
    at = _positions(ids, what, graph)
    if len(repeated := np.flatnonzero(np.bincount(at) > 1)):
        raise InputError(f"The {what} list {first_few(graph.nodes[repeated])} twice. Keep one.")
    return at, values


def _positions(ids: np.ndarray, what: str, graph: Graph) -> np.ndarray:
    at = locate(ids, graph.nodes)
    if (at < 0).any():
        raise InputError(f"The graph has no node {first_few(ids[at < 0])}. Correct the {what}.")
    return at
