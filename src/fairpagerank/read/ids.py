"""Node ids: text from files, and any hashable from Python."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import repeat

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.model.ids import Ids, TextIds
from fairpagerank.read.numbering import Numbering
from fairpagerank.read.storage import steps
from fairpagerank.support.names import id_text

# Past this many ids, a dict of them no longer fits the cache, and `Numbering` is faster.
_MANY = 50_000
_WHOLE_NUMBER = r"^(0|-?[1-9]\d*)$"  # as Python writes it


def id_array(ids: Iterable[object]) -> np.ndarray:
    """One-dimensional even when the ids are tuples."""
    return np.fromiter(ids, object)


def distinct_ids(values: Iterable[object]) -> np.ndarray | None:
    """These as ids, if they tell all the nodes apart."""
    ids = id_array(values)
    try:
        distinct = set(ids)
    except TypeError:
        return None
    return ids if len(distinct - {"", None}) == len(ids) else None


def joined(first: TextIds, second: TextIds) -> TextIds:
    if first.are_numbers and second.are_numbers:
        return TextIds(pa.concat_arrays([first.values, second.values]))
    return TextIds(pa.concat_arrays([first.texts(), second.texts()]))


def with_new_ids(nodes: Ids, keys: Ids) -> tuple[Ids, np.ndarray]:
    """The nodes and then these keys, none of which is a node, once each. Also the keys' places."""
    if isinstance(nodes, TextIds) and isinstance(keys, TextIds):
        numbering = Numbering()
        places = numbering.add(keys).astype(np.int64)
        return joined(nodes, numbering.ids()), len(nodes) + places
    new = id_array(dict.fromkeys(keys.tolist()))
    return np.concatenate([np.asarray(nodes, object), new]), len(nodes) + locate(keys, new)


def locate(keys: Ids, nodes: Ids) -> np.ndarray:
    """Each key's position among the nodes, or −1. What has no equal matches by `id_text`."""
    found = _equals(keys, nodes)
    if len(missing := np.flatnonzero(found < 0)):
        is_free = np.ones(len(nodes) + 1, bool)
        is_free[found] = False
        free = np.flatnonzero(is_free[:-1])
        again = _equals(_as_texts(keys.take(missing)), _as_texts(nodes.take(free)))
        found[missing] = np.append(free, -1)[again]
    return found


def _equals(keys: Ids, nodes: Ids) -> np.ndarray:
    if isinstance(nodes, TextIds) and len(nodes) > _MANY and not isinstance(keys, TextIds):
        # Only text equals text. No id in a table is empty.
        with suppress(UnicodeError):
            texts = [key if isinstance(key, str) else "" for key in keys.tolist()]
            keys = TextIds(pa.array(texts, pa.large_string()))
    if isinstance(nodes, TextIds) and isinstance(keys, TextIds):
        return _equals_in_arrow(keys, nodes)
    position = dict(zip(nodes.tolist(), range(len(nodes)), strict=True))
    return np.fromiter(map(position.get, keys.tolist(), repeat(-1)), np.int64, len(keys))


def _equals_in_arrow(keys: TextIds, nodes: TextIds) -> np.ndarray:
    """The table holds the keys, so that finding a few costs one quick pass over the nodes."""
    if nodes.are_numbers and not keys.are_numbers:
        is_whole = pc.match_substring_regex(keys.values, _WHOLE_NUMBER)
        with suppress(pa.ArrowInvalid):  # past the largest int64, they are compared as text
            numbers = TextIds(keys.values.filter(is_whole).cast(pa.int64()))
            found = np.full(len(keys), -1)
            found[is_whole.to_numpy(zero_copy_only=False)] = _equals_in_arrow(numbers, nodes)
            return found
    numbering = Numbering()
    of_keys = numbering.add(keys)
    position = np.full(len(numbering) + 1, -1)  # the last is for nodes that are no key
    for step in steps(len(nodes)):
        position[numbering.find(nodes[step])] = np.arange(step.start, step.stop)
    return position[of_keys]


def _as_texts(ids: Ids) -> Ids:
    """The `id_text` of each."""
    if not isinstance(ids, TextIds):
        return id_array(map(id_text, ids.tolist()))
    if ids.are_numbers:
        return ids
    is_odd = pc.or_(pc.invert(pc.string_is_ascii(ids.values)), pc.ends_with(ids.values, ".0"))
    texts = pa.array(map(id_text, TextIds(ids.values.filter(is_odd))), pa.large_string())
    return TextIds(pc.replace_with_mask(ids.values, is_odd, texts))
