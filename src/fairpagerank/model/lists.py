"""Each user's list of recommendations, and the goal on each group's part of all those lists.

A user's list holds the N grouped nodes that score highest in a walk that restarts at that user,
without the user and the nodes that it has an edge to. A walk that reaches fewer gives a short list.
A group's part is its places over all the places that its layer's groups hold, and a node in several
groups gives each an equal part of its place.
"""

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairpagerank.model.constraints import Limits, group_constraints
from fairpagerank.model.graph import Floats, Graph, Layer
from fairpagerank.model.options import LIST_SAMPLE
from fairpagerank.model.places import DECIMALS, PlaceMiss, most_places
from fairpagerank.model.targets import stated_limits
from fairpagerank.support.messages import InputError, option

if TYPE_CHECKING:
    import scipy.sparse as sp

Nodes = NDArray[np.int32]

_SEED = 0
# Places are whole, so an exact target is met within one place, or else this part of the target,
_EXACT_WITHIN = 0.01
# or else, in a sample, this many standard errors.
_STANDARD_ERRORS = 3


class UserLists(NamedTuple):
    users: Nodes  # (users,)
    items: Nodes  # (users, N), best first; −1 in an empty place
    scores: Floats  # (users, N): PageRank of the walk that restarts at the user

    def places(self, layer: Layer) -> "sp.csr_array":
        """(users, groups): each group's places in each list."""
        import scipy.sparse as sp

        rows, ranks = np.nonzero(self.items >= 0)
        shape = (len(self.users), len(layer.group_of))
        listed = sp.csr_array((np.ones(len(rows)), (rows, self.items[rows, ranks])), shape)
        nodes, groups, parts = layer.memberships()
        return listed @ sp.csr_array((parts, (nodes, groups)), (shape[1], len(layer.groups)))


class Parts(NamedTuple):
    """What some users' lists give the groups. Each array has an entry for each group."""

    parts: Floats
    errors: Floats  # the standard error of a part, as an estimate for all users; 0 if these are all
    totals: Floats  # the places of which it is a part


@dataclass(frozen=True, eq=False)
class Lists:
    size: int  # N
    users: Nodes  # the nodes that get a list
    sample: int  # with more users than this, the lists are judged by a sample of this many
    # The next three have one entry for each group of each layer: its part of all places.
    targets: Floats  # NaN for none
    floors: Floats  # −∞ for none
    caps: Floats  # ∞ for none

    @property
    def has_limit(self) -> NDArray[np.bool_]:
        return (self.floors > 0) | (self.caps < 1)

    @property
    def is_sampled(self) -> bool:
        return len(self.users) > self.sample

    @property
    def judged(self) -> Nodes:
        """The users whose lists give the reported parts, and the verdict."""
        return self._samples[0]

    @property
    def searched(self) -> Nodes:
        """The users whose lists steer the search. Of a sample, none of them is also judged."""
        return self._samples[1]

    @cached_property
    def _samples(self) -> tuple[Nodes, Nodes]:
        if not self.is_sampled:
            return self.users, self.users
        shuffled = np.random.default_rng(_SEED).permutation(self.users)
        # With too few users for two full samples, a goal takes half of them for its search.
        count = min(self.sample, (len(shuffled) + 1) // 2) if self.has_limit.any() else self.sample
        return np.sort(shuffled[:count]), np.sort(shuffled[count : 2 * count])

    def parts(self, graph: Graph, found: UserLists) -> Parts:
        by_layer = [self._parts_in(found.places(layer)) for layer in graph.layers]
        return Parts(*map(np.concatenate, zip(*by_layer, strict=True)))

    def _parts_in(self, places: "sp.csr_array") -> Parts:
        """A part is a ratio of two sums over users, so its error is that of a ratio estimator."""
        count, lengths = places.shape[0], places.sum(axis=1)
        total = float(lengths.sum().round()) or 1.0
        parts = places.sum(axis=0) / total
        # Σ over users of (places − part · length)², without a dense array of users × groups.
        squares = places.power(2).sum(axis=0) - 2 * parts * (lengths @ places)
        squares = np.maximum(squares + parts**2 * (lengths @ lengths), 0)
        unsampled = 1 - count / max(len(self.users), 1)
        errors = np.sqrt(unsampled * squares * count / max(count - 1, 1)) / total
        return Parts(parts, errors, np.full(len(parts), total))

    def allowed(self, found: Parts) -> tuple[Floats, Floats]:
        """The lowest and the highest part that meet the goal. Only exact targets are widened."""
        widths = [1 / found.totals, _EXACT_WITHIN * self.targets, _STANDARD_ERRORS * found.errors]
        width = np.where(self.floors == self.caps, np.max(widths, axis=0), 0)
        return self.floors - width, self.caps + width

    def misses(self, found: Parts) -> list[PlaceMiss]:
        """The largest first."""
        excess = np.abs(found.parts - found.parts.clip(*self.allowed(found)))
        missed = np.flatnonzero((excess * found.totals).round(DECIMALS - 3))
        limits = found.parts.clip(self.floors, self.caps)
        return [
            PlaceMiss(int(at), None, float(found.parts[at]), float(limits[at]))
            for at in missed[np.argsort(-excess[missed], stable=True)]
        ]

    def unfillable(self, graph: Graph, length: float) -> str | None:
        """Why the groups have too few members for the goal in lists of this mean length, if so."""
        first = 0
        for layer in graph.layers:
            groups = slice(first, first := first + len(layer.groups))
            if (layer.is_grouped != graph.is_grouped).any():
                continue  # the weights then decide how many places this layer's groups share
            places = most_places(layer, layer.is_grouped, self.size)
            floors, most = self.floors[groups], places / length
            if (is_short := (floors - most).round(DECIMALS) > 0).any():
                at = int(is_short.argmax())
                return (
                    f"{str(layer.groups[at])!r} needs {floors[at]:.4g} of the lists, but its "
                    f"members can fill only {places[at]:,.6g} places in a list of {self.size:,}, "
                    f"which is {most[at]:.4g}. Lower its floor."
                )
            if (room := np.minimum(self.caps[groups], most).sum()).round(DECIMALS - 3) < 1:
                return (
                    f"Under their caps, the groups have only the members to fill {room:.4g} of the "
                    f"lists of {self.size:,}. Raise or remove a cap."
                )
        return None


def lists_goal(
    graph: Graph, is_user: NDArray[np.bool_] | None, size: Any, target: Any, sample: Any
) -> Lists | None:
    """None without a list size. Without a target, the lists are only measured."""
    if size is None:
        for name, value in (("list_target", target), ("list_sample", sample)):
            if value is not None:
                raise InputError(
                    f"{option(name)} needs the length of a list, as in {option('list_size', 20)}."
                )
        return None
    sample = LIST_SAMPLE if sample is None else sample
    for name, value, least in (("list_size", size, 1), ("list_sample", sample, 2)):
        if not (isinstance(value, Integral) and int(value) >= least):
            raise InputError(
                f"{option(name)} must be a whole number of at least {least}, not {value!r}."
            )
    if size > (grouped := int(graph.is_grouped.sum())):
        raise InputError(
            f"A list of {size:,} has more places than the {grouped:,} nodes that have a group. "
            f"Lower {option('list_size')}."
        )
    stated = stated_limits(graph.layers, target, "list_target")
    limits = [stated.get(layer.name, Limits.free(len(layer.groups))) for layer in graph.layers]
    for layer, each in zip(graph.layers, limits, strict=True):
        group_constraints(layer, each)  # refuses floors or caps that cannot sum to 1
    users = np.flatnonzero(~graph.is_sink & (True if is_user is None else is_user))
    return Lists(
        int(size),
        users.astype(np.int32),
        int(sample),
        targets=np.concatenate([each.targets for each in limits]),
        floors=np.concatenate([each.floors for each in limits]),
        caps=np.concatenate([each.caps for each in limits]),
    )
