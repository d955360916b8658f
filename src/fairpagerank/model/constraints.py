"""The constraints of groups, single nodes and a maximum score, in the shape that `Problem` takes.

Goals that contradict themselves are refused here, before any solving.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fairpagerank.model.graph import Floats, Graph, Layer
from fairpagerank.support.messages import InputError, first_few, option

if TYPE_CHECKING:
    import scipy.sparse as sp

# Sums of shares as people write them may be off by this much.
ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Limits:
    """A floor and a cap for each of several shares."""

    targets: Floats  # as stated; NaN for none
    floors: Floats  # −∞ for none
    caps: Floats  # ∞ for none

    @classmethod
    def of(cls, given: "Limits | ArrayLike") -> "Limits":
        """Plain numbers are exact targets."""
        if isinstance(given, Limits):
            return given
        shares = np.asarray(given, dtype=np.float64)
        return cls(shares, shares, shares)

    @classmethod
    def between(cls, floors: ArrayLike, caps: ArrayLike) -> "Limits":
        low, high = np.array(np.broadcast_arrays(floors, caps), dtype=np.float64)
        return cls(np.where(low == high, low, np.nan), low, high)

    @classmethod
    def free(cls, count: int) -> "Limits":
        return cls.between(np.full(count, -np.inf), np.inf)

    @property
    def is_exact(self) -> bool:
        return bool((self.floors == self.caps).all())


@dataclass(frozen=True, eq=False)
class Constraints:
    """Shares of one pool with their limits, such as those of one layer's groups."""

    members: "sp.csr_array"  # (constraints, nodes)
    pool: NDArray[np.bool_]  # the nodes of whose total score these are shares
    limits: Limits
    importance: float


def group_constraints(layer: Layer, limits: Limits) -> Constraints:
    import scipy.sparse as sp  # slow to import, and the many metrics jobs never need it

    count = len(layer.groups)
    if limits.floors.shape != (count,):
        raise InputError(f"Give each group of {layer.name!r} a share, summing to 1.")
    _check_limits(limits, layer.groups)
    if (total := limits.caps.sum()) < 1 - ROUNDING:
        raise InputError(
            f"Every group has a cap, and they sum to {total:.7g}: "
            f"{_listed(layer.groups, limits.caps)}. Shares sum to 1, so raise or remove one."
        )
    nodes, groups, parts = layer.memberships()
    members = sp.csr_array((parts, (groups, nodes)), shape=(count, len(layer.group_of)))
    return Constraints(members, layer.is_grouped, limits, 1 / count)


def node_constraints(graph: Graph, nodes: np.ndarray, limits: Limits) -> Constraints:
    """In the loss, all the nodes with a target together count as much as one layer."""
    if len(free := nodes[~graph.is_grouped[nodes]]):
        raise InputError(
            f"A node without a group counts toward no share: {first_few(graph.nodes[free])}. "
            f"Give it a group, or leave it out of {option('node_targets')}."
        )
    _check_limits(limits, graph.nodes[nodes].tolist())
    return Constraints(_singletons(graph, nodes), graph.is_grouped, limits, 1 / len(nodes))


def cap_constraints(graph: Graph, max_score: float) -> Constraints:
    """Each node's excess counts in full. A mean over all nodes would hide the few that exceed."""
    nodes = np.flatnonzero(graph.is_grouped)
    if not (isinstance(max_score, int | float | np.number) and 0 <= max_score <= 1):
        raise InputError(f"{option('max_score')} must be from 0 to 1, not {max_score!r}.")
    if max_score * len(nodes) < 1 - ROUNDING:
        raise InputError(
            f"{option('max_score', max_score)} is below 1/{len(nodes):,} = {1 / len(nodes):.6g}, "
            f"which is what the {len(nodes):,} grouped nodes have on average. Raise it."
        )
    limits = Limits.between(np.full(len(nodes), -np.inf), max_score)
    return Constraints(_singletons(graph, nodes), graph.is_grouped, limits, 1.0)


def stacked(parts: Sequence[Constraints]) -> dict[str, Any]:
    """The fields of a `Problem` that has these constraints, in order."""
    import scipy.sparse as sp

    pools = {part.pool.tobytes(): part.pool for part in parts}
    counts = [part.members.shape[0] for part in parts]
    pool_of = np.array([list(pools).index(part.pool.tobytes()) for part in parts], np.int32)
    return {
        "members": sp.vstack([part.members for part in parts], format="csr"),
        "pools": np.array(list(pools.values())),
        "pool_of": np.repeat(pool_of, counts),
        "targets": np.concatenate([part.limits.targets for part in parts]),
        "floors": np.concatenate([part.limits.floors for part in parts]),
        "caps": np.concatenate([part.limits.caps for part in parts]),
        "importance": np.repeat([part.importance for part in parts], counts),
    }


def _singletons(graph: Graph, nodes: np.ndarray) -> "sp.csr_array":
    import scipy.sparse as sp

    entries = (np.ones(len(nodes)), nodes, np.arange(len(nodes) + 1))
    return sp.csr_array(entries, shape=(len(nodes), graph.node_count))


def _check_limits(limits: Limits, names: Sequence[object]) -> None:
    both = np.array([limits.floors, limits.caps])
    is_share = ((both >= 0) & (both <= 1)) | np.isinf(both)
    for at in np.flatnonzero(~is_share.all(axis=0) | (limits.floors > limits.caps)):
        name, (floor, cap) = names[int(at)], both[:, at]
        if wrong := [each for each in (floor, cap) if not (0 <= each <= 1 or np.isinf(each))]:
            raise InputError(f"The target of {str(name)!r} must be from 0 to 1, not {wrong[0]:g}.")
        if floor > cap:
            raise InputError(
                f"The floor of {str(name)!r}, {floor:.7g}, is above its cap, {cap:.7g}. Change one."
            )
    floors = np.maximum(limits.floors, 0)
    if floors.sum() > 1 + ROUNDING:
        raise InputError(
            f"The {'targets' if limits.is_exact else 'floors'} sum to {floors.sum():.7g}: "
            f"{_listed(names, floors)}. Shares sum to 1, so lower one."
        )


def _listed(names: Sequence[object], values: Floats, most: int = 8) -> str:
    """The largest values, each with its name."""
    largest = np.argsort(-values, stable=True)[: np.count_nonzero(values > 0)]
    shown = [f"{str(names[at])!r} {values[at]:.7g}" for at in largest[:most]]
    return ", ".join(shown + ["…"] * (len(largest) > most))
