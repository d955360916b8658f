"""The nodes and edges that a graph file lists, each with its attributes and its line."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pyarrow as pa

from fairpagerank.read.ids import distinct_ids, id_array, locate
from fairpagerank.read.network import Attributes, Edges, stated_sides, weight_remedy
from fairpagerank.read.options import Reading
from fairpagerank.read.tables.table import Table
from fairpagerank.read.tables.titles import plain_name
from fairpagerank.support.messages import InputError, first_few, notes, option

# What else may name the nodes. The last three are igraph's, for ids from networkx or from a file.
_NAMES = ("label", "name", "_nx_name", "igraphnxname", "id attribute")


@dataclass
class Item:
    line: int
    attributes: dict[str, str]
    directed: bool = True
    lists: dict[str, list[str]] | None = None  # attributes with several values


@dataclass
class Listing:
    """Nodes have the attribute `id`, and edges `source` and `target`."""

    name: str
    prefers_labels: bool  # whether ids are mere numbering, as in GML and Pajek
    nodes: list[Item] = field(default_factory=list)
    edges: list[Item] = field(default_factory=list)
    attributes: dict[str, str] = field(default_factory=dict)  # of the graph itself

    def error(self, line: int, complaint: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {complaint}")

    def resolved(self, reading: Reading) -> Edges:
        if not self.nodes:
            raise InputError(f"{self.name} lists no nodes. Check that it is the right file.")
        ids = self._names("id")
        if ids is None:
            raise self._naming_error("id")
        ends = [self._ends(key, ids) for key in ("source", "target")]
        undirected = np.array([not edge.directed for edge in self.edges], bool)
        attributes: Attributes = {
            key: partial(_all_values, self.nodes, key) for key in _keys(self.nodes)
        }
        weight = self._weight_key(reading)
        weights = None if weight is None else self._weights(weight, reading)
        restart, damping = self._walk(attributes)
        return Edges(
            self.name,
            self._namings(ids),
            ends[0],
            ends[1],
            weights,
            undirected,
            attributes,
            is_target=stated_sides(attributes, reading),
            restart=restart,
            damping=damping,
            account={"weight": weight},
        )

    def _walk(self, attributes: Attributes) -> tuple[np.ndarray | None, float | None]:
        """The restarts and the damping, which our own GraphML states."""
        if "damping" not in self.attributes or "score_before" not in attributes:
            return None, None
        try:
            stated = attributes.get("personalization")
            restart = np.array([each or 0 for each in stated()], float) if stated else None
            return restart, float(self.attributes["damping"])
        except ValueError as error:
            raise InputError(f"{self.name}: its damping or personalization: {error}.") from None

    def _namings(self, ids: np.ndarray) -> dict[str, np.ndarray]:
        keys = [key for key in _keys(self.nodes) if key.lower() in _NAMES]
        keys.sort(key=lambda key: _NAMES.index(key.lower()))
        named = {key: names for key in keys if (names := self._names(key)) is not None}
        # Where ids are mere numbering, a name that could be taken for one comes before them.
        first = {
            key: names
            for key, names in named.items()
            if self.prefers_labels and (key == "label" or not set(ids).isdisjoint(names))
        }
        return first | {"id": ids} | named

    def _names(self, key: str) -> np.ndarray | None:
        return distinct_ids(map(str.strip, _values(self.nodes, key)))

    def _naming_error(self, key: str) -> InputError:
        seen = {""}
        for node in self.nodes:
            if (name := node.attributes.get(key, "").strip()) in seen:
                break
            seen.add(name)
        fault = f"repeats the {key} {name!r}" if name else f"has no {key}"
        return self.error(node.line, f"this node {fault}. Give each node its own.")

    def _ends(self, key: str, ids: np.ndarray) -> np.ndarray:
        positions = locate(id_array(map(str.strip, _values(self.edges, key))), ids)
        if (positions < 0).any():
            edge = self.edges[positions.argmin()]
            name = edge.attributes.get(key, "")
            raise self.error(edge.line, f"the {key} {name!r} is not a listed node. Add the node.")
        return positions

    def _weight_key(self, reading: Reading) -> str | None:
        keys = [key for key in _keys(self.edges) if key not in ("source", "target", "id", "label")]
        wanted = plain_name(str(reading.get("weight_column") or "weight"))
        key = next((key for key in keys if plain_name(key) == wanted), None)
        if key is None and reading.get("weight_column"):
            raise InputError(
                f"{self.name}: no edge has {reading['weight_column']!r}. "
                f"Give {option('weight_column')} one of: {first_few(keys, 20) or 'nothing'}."
            )
        # GML's own name for an edge's weight.
        key = key or ("value" if self.prefers_labels and "value" in keys else None)
        if reading.get("unweighted", False):
            return None
        if key is None and keys:
            notes.warning(
                "%s: ignored %s (see %s).", self.name, first_few(keys), option("weight_column")
            )
        return key

    def _weights(self, key: str, reading: Reading) -> np.ndarray:
        column = pa.chunked_array([[edge.attributes.get(key, "1") for edge in self.edges]])
        table = Table(
            self.name, [column], [key], lambda row: f"line {self.edges[row].line}", is_padded=True
        )
        return table.numbers(0, reading.get("decimal"), weight_remedy())


def _keys(items: list[Item]) -> list[str]:
    return list({key: None for item in items for key in item.attributes})


def _all_values(items: list[Item], key: str) -> list[str | list[str]]:
    return [(item.lists or {}).get(key) or item.attributes.get(key, "") for item in items]


def _values(items: list[Item], key: str) -> list[str]:
    return [item.attributes.get(key, "") for item in items]
