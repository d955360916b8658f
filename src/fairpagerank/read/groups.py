"""The groups that a user gave, in whatever form, as one kind of record a layer."""

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from fairpagerank.model.ids import Ids
from fairpagerank.read.bipartite import are_among
from fairpagerank.read.frames import table_of_nodes
from fairpagerank.read.groups_by_id import (
    by_id_advice,
    captures,
    numbered_lines,
    warn_if_indexed_by_id,
)
from fairpagerank.read.ids import id_array, locate
from fairpagerank.read.libraries import is_a
from fairpagerank.read.network import Network
from fairpagerank.read.options import Reading, layer_names, separator_in
from fairpagerank.read.roles.evidence import SAMPLE_ROWS
from fairpagerank.read.roles.nodes import group_roles
from fairpagerank.read.tables.header import settle_groups_header
from fairpagerank.read.tables.table import Table
from fairpagerank.read.tables.titles import is_nameless
from fairpagerank.support.messages import InputError, first_few, notes, option
from fairpagerank.support.names import fold

if TYPE_CHECKING:
    import pandas as pd

_MISSING = ("nan", "NaN", "NAN", "<NA>", "NaT")
# These may be a gap, or a real name such as North America's.
_SUSPECT = {"NA", "N/A", "#N/A", "None", "null", "NULL", "\\N"}
_SEVERAL = (list, set, frozenset, np.ndarray)


@dataclass(frozen=True, eq=False)
class Column:
    """One layer as given: for each node a value, which may name no group, one or several."""

    layer: str
    origin: str  # for messages
    keys: Ids | None  # node ids, or None for the network's own order
    codes: np.ndarray  # for each node, a position in `values`, or −1
    values: Sequence[Hashable]
    matched_by: str = "the nodes' order"  # where the keys came from, for the summary
    titles: pa.ChunkedArray | None = None  # for each key, what people call that node
    column: str | None = None  # the column or attribute that it is, if it is one


@dataclass(frozen=True, eq=False)
class Labels:
    """One layer as memberships."""

    layer: str
    origin: str
    keys: Ids | None
    owners: np.ndarray  # for each membership, a position in `keys` or in the network's order,
    codes: np.ndarray  # and a position in `groups`
    groups: list[Hashable]
    matched_by: str | None = None
    titles: pa.ChunkedArray | None = None
    column: str | None = None


@dataclass(frozen=True)
class Partition:
    """Pajek's groups: those of the vertices 1, 2, … in turn."""

    name: str
    values: list[str]


def labels_of(groups: object, network: Network, reading: Reading) -> list[Labels]:
    columns = _columns(groups, network, reading)
    return [_memberships(column, separator_in(reading, "group_separator")) for column in columns]


def one_group(network: Network) -> Labels:
    owners = np.arange(len(network.nodes) - network.first_grouped)
    return Labels("group", network.name, None, owners, np.zeros_like(owners), ["all"])


def default_attribute(network: Network) -> str | None:
    offered = _offered(network)
    return "group" if "group" in offered else "value" if offered == ["value"] else None


def _offered(network: Network) -> list[str]:
    return [
        key
        for key in network.attributes
        if key not in ("id", "label", "name", "_nx_name", "igraphnxname")
    ]


def _columns(groups: object, network: Network, reading: Reading) -> list[Column]:
    if isinstance(groups, Table):
        return _of_table(groups, network, reading)
    if is_a(groups, "pandas", "DataFrame"):
        return _of_frame(groups, network, reading)
    if isinstance(groups, Partition):
        return [replace(_of_partition(groups, network), matched_by="line numbers, from 1")]
    if isinstance(groups, re.Pattern):
        origin = f"The pattern {groups.pattern!r}"
        found = _encoded("group", origin, None, captures(groups, network))
        return [replace(found, matched_by="the nodes' own ids")]
    if groups is None:
        names = layer_names(reading) or [default_attribute(network) or ""]
        return [_of_attribute(name, network) for name in names]
    if isinstance(groups, Mapping) and _is_by_layer(groups, network):
        return [_of_values(str(layer), values, network) for layer, values in groups.items()]
    return [_of_values("group", groups, network)]


def _is_by_layer(groups: Mapping[Hashable, Any], network: Network) -> bool:
    """Lists may be each layer's groups in node order, or each node's several groups."""
    values, count = groups.values(), len(network.nodes) - network.first_grouped
    if not all(
        _is_keyed(each) or isinstance(each, list) or getattr(each, "ndim", 0) == 1
        for each in values
    ):
        return False
    if any(map(_is_keyed, values)):
        return True
    is_full = [len(each) == count for each in values]
    return any(is_full) and len(groups) < count


def _is_keyed(values: object) -> bool:
    return hasattr(values, "items") or type(values).__name__ == "NodeDataView"


def _are_nodes(network: Network, ids: np.ndarray) -> np.ndarray:
    namings = network.namings.values()
    return np.any([are_among(ids, names, bool(network.sides)) for names in namings], axis=0)


def _side(network: Network) -> str | None:
    return network.sides.titles[1] if network.sides else None


def _of_table(table: Table, network: Network, reading: Reading) -> list[Column]:
    if len(table.columns) == 1:
        table, keys = numbered_lines(table, network, reading)
        return [replace(_of_column(table, 0, keys), matched_by=f"line numbers, from {keys[0]}")]
    are_nodes, side = partial(_are_nodes, network), _side(network)
    table = settle_groups_header(table, are_nodes, side, reading)
    roles = group_roles(table, reading, are_nodes, side)
    keys, matched_by = table.node_ids(roles.ids), f"the ids in {_shown(table, roles.ids)}"
    titles = None if roles.titles is None else table.texts(roles.titles)
    is_named = bool(table.header) or len(roles.layers) > 1
    return [
        replace(
            _of_column(table, at, keys, is_named),
            matched_by=matched_by,
            titles=titles,
            column=table.title(at),
        )
        for at in roles.layers
    ]


def _shown(table: Table, at: int) -> str:
    if table.header and is_nameless(table.title(at)):
        return "its index"
    return repr(table.title(at)) if table.header else table.title(at)


def _of_column(table: Table, at: int, keys: Ids, is_named: bool = False) -> Column:
    layer = table.title(at) if is_named or table.header else "group"
    if table.is_nested(at):
        return _encoded(layer, table.name, keys, table.columns[at])
    encoded = table.texts(at, trim=False).dictionary_encode().combine_chunks()
    codes, values = encoded.indices.to_numpy(), encoded.dictionary.to_pylist()
    return Column(layer, table.name, keys, codes, values)


def _of_partition(partition: Partition, network: Network) -> Column:
    values, count = partition.values, len(network.nodes)
    if not network.attributes:  # a table or a matrix, whose ids are the numbers
        keys = id_array(map(str, range(1, len(values) + 1)))
        return _encoded("group", partition.name, keys, values)
    if len(values) not in (count, count - network.first_grouped):
        raise InputError(f"{network.name} has {count:,} nodes, {partition.name} {len(values):,}.")
    return _encoded("group", partition.name, None, values[network.first_grouped - count :])


def _of_frame(frame: "pd.DataFrame", network: Network, reading: Reading) -> list[Column]:
    """As a file, but each other column is a layer, and ids and groups keep their types."""
    head = table_of_nodes(frame.iloc[:SAMPLE_ROWS], "The DataFrame of groups")
    side = _side(network)
    roles = group_roles(head, reading, partial(_are_nodes, network), side, is_frame=True)

    def cells(at: int) -> Any:
        return frame.iloc[:, at - 1] if at else frame.index

    keys = id_array(cells(roles.ids))
    titles = None
    if roles.titles is not None:
        titles = table_of_nodes(cells(roles.titles).to_frame(), head.name).texts(1)
    return [
        replace(
            _encoded(head.title(at), head.name, keys, cells(at)),
            matched_by=f"the ids in {_shown(head, roles.ids)}",
            titles=titles,
            column=head.title(at),
        )
        for at in roles.layers
    ]


def _of_attribute(name: str, network: Network) -> Column:
    key = network.attribute_like(name) if name else None
    if key is None:
        lack = f"no node attribute {name!r}" if name else "no groups"
        offered = first_few(_offered(network), 20)
        choice = f"{option('group_column')} with one of {offered}, " if offered else ""
        raise InputError(
            f"{network.name} has {lack}. Give {choice}a file with {option('groups')}, or a number "
            f"of parts with {option('metis')}."
        )
    found = _encoded(str(key), f"{network.name} ({key})", None, network.attributes[key]())
    return replace(found, matched_by="node attributes", column=str(key))


def _of_values(layer: str, values: Any, network: Network) -> Column:
    origin, count = "The groups", len(network.nodes) - network.first_grouped
    if isinstance(values, Mapping):
        return _encoded(layer, origin, id_array(values), list(values.values()))
    if is_a(values, "pandas", "Series"):
        return _encoded(layer, origin, id_array(values.index), values)
    is_view = _is_keyed(values)
    if is_a(values, "polars", "Series") or isinstance(values, pa.Array | pa.ChunkedArray):
        values = values.to_list() if hasattr(values, "to_list") else values.to_pylist()
    if is_view or isinstance(values, Iterator):
        values = list(values)
    if hasattr(values, "__array__") and not hasattr(values, "categories"):
        values = np.asanyarray(values)  # such as a tensor. OGB's labels are a column.
        values = values[:, 0] if values.shape[1:] == (1,) else values
    if not hasattr(values, "__len__") or getattr(values, "ndim", 1) != 1:
        raise InputError("The groups must be an array, a mapping, a Series or an attribute's name.")
    if is_view or _are_pairs(values, network):
        keys = id_array(pair[0] for pair in values)
        return _encoded(layer, origin, keys, [pair[1] for pair in values])
    if len(values) != count:
        kind = "targets" if network.sides else "nodes"
        raise InputError(
            f"The graph has {count:,} {kind}, the groups {len(values):,}.{by_id_advice(network)}"
        )
    found = _encoded(layer, origin, None, values)
    warn_if_indexed_by_id(found.codes, network)
    return found


def _are_pairs(values: Sequence[Any], network: Network) -> bool:
    """(node, group), unless the tuples are themselves groups: one a node, with repeats."""
    if not len(values) or not all(isinstance(each, tuple) and len(each) == 2 for each in values):
        return False
    if len(values) != len(network.nodes) - network.first_grouped:
        return True
    keys = id_array(pair[0] for pair in values)
    are_nodes = bool((locate(keys, network.nodes) >= 0).all())
    return are_nodes and (len(set(keys)) == len(keys) or len(set(values)) == len(keys))


def _encoded(layer: str, origin: str, keys: Ids | None, values: Any) -> Column:
    import pandas as pd

    if getattr(values, "dtype", None) == np.float16:
        values = values.astype(float)
    try:
        if getattr(getattr(values, "dtype", None), "kind", "O") == "O":
            cells = values.to_pylist() if hasattr(values, "to_pylist") else values
            values = id_array(frozenset(c) if isinstance(c, _SEVERAL) else c for c in cells)
        codes, distinct = pd.factorize(values)
    except TypeError as error:
        raise InputError(
            f"{origin}: each node needs a plain value, or a list of them ({error})."
        ) from None
    found = Column(layer, origin, keys, codes, distinct.tolist())
    return found if keys is None else replace(found, matched_by="their keys")


def _memberships(column: Column, separator: str | None) -> Labels:
    named = [_names_in(value, separator) for value in column.values]
    lengths = np.array([*map(len, named), 0])  # the last is for code −1
    per_row = lengths[column.codes]
    owners = np.repeat(np.arange(len(per_row)), per_row)
    # Each membership's place among the names of all values, laid end to end.
    offsets = (np.cumsum(lengths) - lengths)[column.codes] - (np.cumsum(per_row) - per_row)
    places = offsets[owners] + np.arange(len(owners))
    names = [name for each in named for name in each]
    groups, recode = _merged(column.origin, names, np.bincount(places, minlength=len(names)))
    _note_odd_names(column.origin, groups)
    return Labels(
        column.layer,
        column.origin,
        column.keys,
        owners,
        recode[places],
        groups,
        column.matched_by,
        column.titles,
        column.column,
    )


def _note_odd_names(origin: str, groups: list[Hashable]) -> None:
    texts = {group for group in groups if isinstance(group, str)}
    if suspect := sorted(texts & _SUSPECT):
        notes.warning(
            "%s: took %s as a group. For none, leave it empty.", origin, first_few(suspect)
        )
    if joined := sorted(text for text in texts if "|" in text and texts & set(text.split("|"))):
        see = option("group_separator", "|")
        notes.warning("%s: took %r as one group (see %s).", origin, joined[0], see)


def _names_in(value: Hashable, separator: str | None) -> list[Hashable]:
    if isinstance(value, frozenset):
        return [name for each in sorted(value, key=str) for name in _names_in(each, separator)]
    if separator and isinstance(value, str) and separator in value:
        return [name for each in value.split(separator) for name in _names_in(each.strip(), None)]
    is_missing = value is None or fold(value) == "" or str(value) in _MISSING
    return [] if is_missing else [value.item() if isinstance(value, np.generic) else value]


def _merged(
    origin: str, names: list[Hashable], counts: np.ndarray
) -> tuple[list[Hashable], np.ndarray]:
    """The groups, each under its commonest spelling, and each name's position among them."""
    spelling: dict[Hashable, Hashable] = {}
    for at in np.argsort(-counts, kind="stable"):
        name = names[at]
        spelling.setdefault(
            fold(name), name.strip().replace("\xa0", " ") if isinstance(name, str) else name
        )
    if merged := len(set(names)) - len(spelling):
        odd = dict.fromkeys(name for name in names if spelling[fold(name)] != name)
        notes.warning(
            "%s: merged %d spelling(s) that differ only in case, spaces or a final .0, such as %s.",
            *(origin, merged, first_few(odd)),
        )
    groups = sorted(spelling.values(), key=_sort_key)
    position = {fold(name): at for at, name in enumerate(groups)}
    return groups, np.array([position[fold(name)] for name in names], np.int32)


def _sort_key(name: Hashable) -> tuple[float, str]:
    """Numbers by value, then text."""
    try:
        number = float(str(name))
    except ValueError:
        number = np.inf
    return np.inf if np.isnan(number) else number, str(name).casefold()
