"""A user's graph before it has groups: first as the edges that were read, then as a matrix."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from fairpagerank.model.graph import Floats
from fairpagerank.read.options import Reading
from fairpagerank.read.tables.titles import plain_name
from fairpagerank.support.limits import MAX_EDGES, check_limit
from fairpagerank.support.messages import InputError, notes, option
from fairpagerank.support.names import id_text

Attributes = dict[str, Callable[[], Sequence[object]]]


@dataclass(frozen=True, eq=False)
class Sides:
    """Of a bipartite graph, whose nodes are its sources and then its targets."""

    titles: tuple[str, str]
    source_count: int


@dataclass(frozen=True, eq=False)
class Network:
    name: str
    adjacency: sp.csr_array
    # The ways to name the nodes, such as by id and by label, the best first. Groups may use any.
    namings: dict[str, np.ndarray]
    attributes: Attributes = field(default_factory=dict)  # of the nodes that groups describe
    sides: Sides | None = None
    layers: tuple[str, ...] = ()  # see `Edges`
    restart: Floats | None = None
    damping: float | None = None
    account: dict[str, Any] = field(default_factory=dict)  # see `Edges`

    def attribute_like(self, name: str) -> str | None:
        """In any case and punctuation, and for a Pajek partition also without its `.clu`."""
        if name in self.attributes:
            return name
        spellings = (plain_name(str(name)), plain_name(f"{name}.clu"))
        return next((key for key in self.attributes if plain_name(str(key)) in spellings), None)

    @property
    def nodes(self) -> np.ndarray:
        return next(iter(self.namings.values()))

    @property
    def first_grouped(self) -> int:
        """Groups describe the nodes from this one on."""
        return self.sides.source_count if self.sides else 0


@dataclass(frozen=True, eq=False)
class Edges:
    """What every reader gives. The ends are positions among the nodes."""

    name: str
    namings: dict[str, np.ndarray]
    sources: np.ndarray
    targets: np.ndarray
    weights: Floats | None = None
    undirected: bool | np.ndarray = False  # as the input itself says, for all edges or for each
    attributes: Attributes = field(default_factory=dict)
    titles: tuple[str, str] = ("source", "target")
    is_target: np.ndarray | None = None  # for each node, if the input says that it has two kinds
    # Only a graph that we wrote has these: the attributes that are its groups, and its walk.
    layers: tuple[str, ...] = ()
    restart: Floats | None = None
    damping: float | None = None
    # What was read, such as the columns of the ends, as `--json` has it under `read`.
    account: dict[str, Any] = field(default_factory=dict)

    @property
    def node_count(self) -> int:
        return len(next(iter(self.namings.values())))

    def of_matrix(self, reading: Reading) -> "Edges":
        """A matrix of ones has no weights, and a symmetric one already runs both ways."""
        assert self.weights is not None
        is_plain = reading.get("unweighted") or (self.weights == 1).all()
        sources, targets, weights = self.sources, self.targets, self.weights
        if reading.get("undirected") and not reading.get("bipartite"):
            matrix = sp.csr_array((weights, (sources, targets)), shape=(self.node_count,) * 2)
            if not (matrix != matrix.T).nnz:
                once = sources <= targets
                sources, targets, weights = sources[once], targets[once], weights[once]
        return replace(
            self, sources=sources, targets=targets, weights=None if is_plain else weights
        )


def network_of(edges: Edges, undirected: bool, sides: Sides | None = None) -> Network:
    """Repeats add up or, without weights, count once. An undirected edge becomes two."""
    name, sources, targets, weights = edges.name, edges.sources, edges.targets, edges.weights
    if not len(sources):
        raise InputError(f"{name} has no edges. Check that it is the right graph.")
    both_ways = undirected or edges.undirected
    values, mirrored = np.ones(len(sources)) if weights is None else weights, 0
    if np.any(both_ways):
        back = both_ways & (sources != targets)
        mirrored = back.sum()
        sources, targets = np.append(sources, targets[back]), np.append(targets, sources[back])
        values = np.append(values, values[back])
    check_limit(len(values), MAX_EDGES, f"edges in {name}", "Split the graph.")
    matrix = sp.csr_array((values, (sources, targets)), shape=(edges.node_count,) * 2)
    if repeats := len(values) - matrix.nnz:
        if mirrored and np.all(both_ways):
            repeats = len(values) - mirrored - sp.triu(matrix).nnz
        outcome = "each counts once" if weights is None else "their weights add up"
        notes.warning("%s: %s repeated edge(s); %s.", name, f"{repeats:,}", outcome)
    if weights is None:
        matrix.data[:] = 1
    return Network(
        name,
        matrix,
        edges.namings,
        edges.attributes,
        sides,
        edges.layers,
        edges.restart,
        edges.damping,
        {"weighted": weights is not None, "direction": _direction(both_ways)} | edges.account,
    )


def _direction(both_ways: bool | np.ndarray) -> str:
    return "undirected" if np.all(both_ways) else "mixed" if np.any(both_ways) else "directed"


def stated_sides(attributes: Attributes, reading: Reading) -> np.ndarray | None:
    """Which nodes are targets, by networkx's attribute `bipartite` or igraph's `type`."""
    for key in ("bipartite", "type") if reading.get("bipartite") else ():
        kinds = [id_text(kind).lower() for kind in attributes.get(key, list)()]
        if set(kinds) in ({"0", "1"}, {"false", "true"}):
            return np.isin(kinds, ["1", "true"])
    return None


def weight_remedy() -> str:
    return f"Correct it, or ignore all weights with {option('unweighted', True)}."


def check_weights(name: str, weights: np.ndarray, edge_at: Callable[[int], object]) -> None:
    """For weights that did not come from a table's lines."""
    if not (is_good := (weights >= 0) & (weights < np.inf)).all():
        at = int(is_good.argmin())
        raise InputError(
            f"{name}: edge {edge_at(at)} has weight {weights[at]}, which is negative or not a "
            f"finite number. {weight_remedy()}"
        )
