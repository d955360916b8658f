"""Each user's list of recommendations, and the goal on each group's part of all those lists.

A user's list holds the N grouped nodes that score highest in a walk that restarts at that user,
without the user and the nodes that it has an edge to.
"""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairpagerank.model.constraints import Limits, group_constraints
from fairpagerank.model.graph import Floats, Graph
from fairpagerank.model.options import LIST_SAMPLE
from fairpagerank.model.targets import stated_limits
from fairpagerank.support.messages import InputError, option


@dataclass(frozen=True, eq=False)
class Lists:
    size: int  # N
    users: NDArray[np.int32]  # the nodes that get a list
    sample: int  # with more users than this, the lists are judged by a sample of this many
    # The next three have one entry for each group of each layer: its part of all places.
    targets: Floats  # NaN for none
    floors: Floats  # −∞ for none
    caps: Floats  # ∞ for none

    @property
    def has_limit(self) -> NDArray[np.bool_]:
        return (self.floors > 0) | (self.caps < 1)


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
