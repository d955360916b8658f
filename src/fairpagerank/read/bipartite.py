"""Graphs whose sources and targets are different things. Their nodes are named `column:id`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.model.ids import Ids, TextIds
from fairpagerank.read.adjacency import occurs_in
from fairpagerank.read.ids import id_array, joined, locate
from fairpagerank.read.network import Edges, Network, Sides, network_of
from fairpagerank.read.options import File, Reading
from fairpagerank.read.storage import allocate, release, steps
from fairpagerank.support.messages import InputError, first_few, option
from fairpagerank.support.names import id_text


def bipartite_network(edges: Edges, reading: Reading) -> Network:
    """An id that is at both ends of edges becomes two nodes, and every edge runs both ways."""
    if solved := _as_solved(edges, reading):
        return solved
    is_source, is_target, sources, targets = _oriented(edges)
    left, right = np.flatnonzero(is_source), np.flatnonzero(is_target)
    # Without a colon in the titles, a name's first colon always ends its title.
    first, second = (title.replace(":", "") for title in edges.titles)
    if not (first and second and first != second):
        first, second = "source", "target"
    scratch = reading.get("scratch")
    apart = replace(
        edges,
        namings={
            key: joined(_titled(first, ids.take(left)), _titled(second, ids.take(right)))
            for key, ids in edges.namings.items()
        },
        restart=None,
        sources=_renumbered(sources, np.cumsum(is_source) - 1, scratch),
        targets=_renumbered(targets, np.cumsum(is_target) - 1 + len(left), scratch),
        attributes={key: partial(_some, values, right) for key, values in edges.attributes.items()},
    )
    return network_of(apart, reading, Sides((first, second), len(left)))


def _as_solved(edges: Edges, reading: Reading) -> Network | None:
    """Weights that we wrote: the names have their titles, and each way has its own weight."""
    names = next(iter(edges.namings.values()))
    if not len(edges.sources) or np.any(edges.undirected):
        return None
    ends = [str(names[int(each[0])]).partition(":") for each in (edges.sources, edges.targets)]
    titles = ends[0][0], ends[1][0]
    if not (ends[0][1] and ends[1][1]) or titles[0] == titles[1]:
        return None
    is_left = _has_title(names, titles[0])
    starts_left = is_left[edges.sources]
    if (
        not (is_left | _has_title(names, titles[1])).all()
        or starts_left.all()
        or (starts_left == is_left[edges.targets]).any()
    ):
        return None
    order, scratch = np.argsort(~is_left, stable=True), reading.get("scratch")
    number, sides = np.argsort(order), Sides(titles, int(is_left.sum()))
    apart = replace(
        edges,
        namings={"id": names.take(order)},
        restart=None,
        sources=_renumbered(edges.sources, number, scratch),
        targets=_renumbered(edges.targets, number, scratch),
        attributes={
            key: partial(_some, values, order[sides.source_count :])
            for key, values in edges.attributes.items()
        },
    )
    return replace(network_of(apart, reading), sides=sides)


def _renumbered(ends: np.ndarray, number: np.ndarray, scratch: File | None) -> np.ndarray:
    renumbered = allocate(len(ends), np.int32, scratch)
    for step in steps(len(ends)):
        renumbered[step] = number[ends[step]]
        release(ends[step])
    return renumbered


def _oriented(edges: Edges) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Which nodes are sources and which targets, and the edges' ends in that order."""
    sources, targets, is_target = edges.sources, edges.targets, edges.is_target
    if is_target is None:
        if np.any(edges.undirected):
            raise InputError(
                f"{edges.name} is undirected, so {option('bipartite')} cannot tell sources from "
                "targets. Give each node the attribute 'bipartite': 0 for sources, 1 for targets."
            )
        is_source = occurs_in(sources, edges.node_count)
        is_target = occurs_in(targets, edges.node_count)
        return is_source, is_target | ~is_source, sources, targets
    if (is_inside := is_target[sources] == is_target[targets]).any():
        at = is_inside.argmax()
        ends = next(iter(edges.namings.values()))[[sources[at], targets[at]]]
        raise InputError(
            f"{edges.name} is not bipartite: an edge joins {first_few(ends)}, which are of one "
            f"kind. Remove it, or leave out {option('bipartite')}."
        )
    is_reversed = is_target[sources]
    ends = np.where(is_reversed, [targets, sources], [sources, targets])
    return ~is_target, is_target, ends[0], ends[1]


def _titled(title: str, ids: Ids) -> TextIds:
    title_text, colon = (pa.scalar(text, pa.large_string()) for text in (title, ":"))
    return TextIds(pc.binary_join_element_wise(title_text, _texts(ids), colon))


def _texts(ids: Ids) -> pa.Array:
    if isinstance(ids, TextIds):
        return ids.texts()
    texts = (each if isinstance(each, str) else id_text(each) for each in ids.tolist())
    # Arrow cannot hold half of a surrogate pair, as Python's names of broken files can.
    return pa.array([text.encode(errors="backslashreplace") for text in texts], pa.large_string())


def bare_ids(names: Ids) -> TextIds:
    """The ids without their titles."""
    return TextIds(pc.replace_substring_regex(_texts(names), "^[^:]*:", "", max_replacements=1))


def _has_title(names: Ids, title: str) -> np.ndarray:
    return pc.starts_with(_texts(names), f"{title}:").to_numpy(zero_copy_only=False)


def _some(values: Callable[[], Sequence[object]], positions: np.ndarray) -> list[object]:
    return id_array(values())[positions].tolist()


def as_targets(keys: Ids, nodes: Ids, sides: Sides) -> Ids:
    """The full names of the nodes that groups list, by full names or by their bare ids."""
    if np.any([_has_title(keys, title) for title in sides.titles], axis=0).all():
        return keys
    (is_a_source, as_source), (_, names) = (_spelled(title, keys, nodes) for title in sides.titles)
    # Where no id is on both sides, the groups may list sources too.
    if is_a_source.any() and pc.count_distinct(bare_ids(nodes).values).as_py() == len(nodes):
        return TextIds(pc.if_else(is_a_source, as_source, names))
    return TextIds(names)


def _spelled(title: str, ids: Ids, nodes: Ids) -> tuple[np.ndarray, pa.Array]:
    """Whether the graph has each `title:id`, and that name, as the graph spells it if so."""
    side = nodes.take(np.flatnonzero(_has_title(nodes, title)))
    at = locate(ids, bare_ids(side))
    return at >= 0, pc.coalesce(
        _texts(side).take(pa.array(at, mask=at < 0)), _titled(title, ids).values
    )


def is_source(nodes: Ids) -> np.ndarray:
    return _has_title(nodes, nodes[0].partition(":")[0])


def are_among(keys: Ids, nodes: Ids, is_bipartite: bool) -> np.ndarray:
    """Whether each key names a node, in a bipartite graph also by its bare id."""
    is_found = locate(keys, nodes) >= 0
    return is_found | (locate(keys, bare_ids(nodes)) >= 0) if is_bipartite else is_found


def locate_either(keys: Ids, nodes: Ids) -> np.ndarray:
    """As `locate`, for full names and for bare ids that only one side has."""
    found = locate(keys, nodes)
    bare, count = bare_ids(nodes), is_source(nodes).sum()
    left, right = locate(keys, bare[:count]), locate(keys, bare[count:])
    if (is_both := (found < 0) & (left >= 0) & (right >= 0)).any():
        at = is_both.argmax()
        raise InputError(
            f"{str(keys[at])!r} is the id of a source and of a target. "
            f"Write {nodes[left[at]]} or {nodes[count + right[at]]}."
        )
    return np.where(found >= 0, found, np.where(right >= 0, count + right, left))
