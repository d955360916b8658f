"""A user's graph before it has groups: first as the edges that were read, then as a matrix."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from fairpagerank.model.graph import Floats
from fairpagerank.model.ids import Ids
from fairpagerank.read.adjacency import Adjacency, EdgeArrays, adjacency_of, edge_bytes
from fairpagerank.read.options import Reading
from fairpagerank.read.storage import release, require_room, steps
from fairpagerank.read.tables.titles import plain_name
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
    adjacency: Adjacency
    # The ways to name the nodes, such as by id and by label, the best first. Groups may use any.
    namings: Mapping[str, Ids]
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
    def nodes(self) -> Ids:
        return next(iter(self.namings.values()))

    @property
    def first_grouped(self) -> int:
        """Groups describe the nodes from this one on."""
        return self.sides.source_count if self.sides else 0


@dataclass(frozen=True, eq=False)
class Edges:
    """What every reader gives. The ends are positions among the nodes."""

    name: str
    namings: Mapping[str, Ids]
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


def network_of(edges: Edges, reading: Reading, sides: Sides | None = None) -> Network:
    """Repeats add up or, without weights, count once. An undirected edge becomes two.

    This uses the edges up: the memory of those from a table is freed as the matrix is built.
    """
    name, count, scratch = edges.name, len(edges.sources), reading.get("scratch")
    if not count:
        raise InputError(f"{name} has no edges. Check that it is the right graph.")
    both_ways = bool(sides or reading.get("undirected")) or edges.undirected
    is_weighted = edges.weights is not None or reading.get("repeats") == "count"
    mirrored, loops = _mirrored_and_loops(edges, both_ways)
    # In memory, the edges as they were read make room for the buckets. A file takes all its space
    # when it is made, so the buckets must fit beside those edges, and then beside the rows.
    held = edge_bytes(count, edges.weights is not None)
    needed = edge_bytes(count + mirrored, is_weighted)
    needed = max(needed, 2 * needed - held) if scratch else needed - held
    require_room(needed, scratch, f"Sorting the {count + mirrored:,} edges of {name}")
    parts = partial(_directed, edges, both_ways, is_weighted)
    adjacency = adjacency_of(parts, edges.node_count, is_weighted, scratch)
    distinct = len(adjacency.indices)
    repeats = count - (distinct + loops) // 2 if np.all(both_ways) else count + mirrored - distinct
    if repeats:
        outcome = "their weights add up" if is_weighted else "each counts once"
        notes.warning("%s: %s repeated edge(s); %s.", name, f"{repeats:,}", outcome)
    account = {
        "weighted": edges.weights is not None,
        "direction": _direction(both_ways),
        "repeated": repeats,
    }
    return Network(
        name,
        adjacency,
        edges.namings,
        edges.attributes,
        sides,
        edges.layers,
        edges.restart,
        edges.damping,
        account | edges.account,
    )


def _mirrored_and_loops(edges: Edges, both_ways: bool | np.ndarray) -> tuple[int, int]:
    """Of the undirected edges: how many get a mirror image, and how many nodes have a loop."""
    mirrored, has_loop = 0, np.zeros(edges.node_count, bool)
    for step in steps(len(edges.sources)) if np.any(both_ways) else ():
        is_loop = edges.sources[step] == edges.targets[step]
        mirrored += int((np.broadcast_to(both_ways, len(edges.sources))[step] & ~is_loop).sum())
        has_loop[edges.sources[step][is_loop]] = True
    return mirrored, int(has_loop.sum())


def _directed(
    edges: Edges, both_ways: bool | np.ndarray, is_weighted: bool, is_last: bool
) -> Iterator[EdgeArrays]:
    """The edges a part at a time, each part followed by the mirror images of its own."""
    for step in steps(len(edges.sources)):
        sources, targets = (
            np.require(ends[step], np.int32, ["C", "W"]) for ends in (edges.sources, edges.targets)
        )
        weights = np.ones(len(sources)) if is_weighted and edges.weights is None else None
        if edges.weights is not None:
            weights = np.require(edges.weights[step], np.float64, ["C", "W"])
        yield sources, targets, weights
        if (is_undirected := np.broadcast_to(both_ways, len(edges.sources))[step]).any():
            back = is_undirected & (sources != targets)
            yield targets[back], sources[back], None if weights is None else weights[back]
        if is_last:
            release(sources, targets, weights)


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
