"""Groups that follow from the ids themselves: by a pattern, or as numbers of lines or entries."""

import re
import warnings

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.model.ids import Ids, TextIds
from fairpagerank.read.bipartite import bare_ids
from fairpagerank.read.network import Network
from fairpagerank.read.options import Reading
from fairpagerank.read.roles.words import GROUPS, ends_in
from fairpagerank.read.tables.table import Table
from fairpagerank.support.messages import InputError, first_few, notes, option
from fairpagerank.support.names import id_text


def compiled_pattern(pattern: object) -> re.Pattern[str]:
    given = option("group_pattern", getattr(pattern, "pattern", pattern))
    try:
        compiled = re.compile(pattern)  # type: ignore[call-overload]
    except (re.error, TypeError, OverflowError) as error:
        raise InputError(f"{given} is not a regular expression: {error}.") from None
    if not compiled.groups:
        raise InputError(f"{given} captures nothing. Put the group's part of an id in parentheses.")
    return compiled


def captures(pattern: re.Pattern[str], network: Network) -> list[str | None]:
    """For each node that groups describe. Of ids, labels and names, the first with any match."""
    for names in network.namings.values():
        matches = map(pattern.search, map(str, _grouped(names, network)))
        found = [match and next(filter(None, match.groups()), None) for match in matches]
        if any(found):
            return found
    raise InputError(
        f"{option('group_pattern', pattern.pattern)} matches no node of {network.name}, such as "
        f"{first_few(_grouped(network.nodes, network), 3)}. Correct it."
    )


def _grouped(names: Ids, network: Network) -> Ids:
    return bare_ids(names[network.first_grouped :]) if network.sides else names


def _numbers(network: Network) -> np.ndarray | None:
    """The ids of the nodes that groups describe, if all are whole numbers from 0 up."""
    for names in network.namings.values():
        ids = _grouped(names, network)
        if not id_text(ids[0]).isdecimal():
            continue
        try:
            cells = ids.values if isinstance(ids, TextIds) else pa.array(ids)
            numbers = cells.cast(pa.int64()).to_numpy()
        except (pa.ArrowException, OverflowError):
            continue
        if numbers.min() >= 0:
            return numbers
    return None


def numbered_lines(table: Table, network: Network, reading: Reading) -> tuple[Table, TextIds]:
    """A file of one label a line, below any header, and the node of each line."""
    numbers = _numbers(network)
    if numbers is None:
        raise InputError(
            f"{table.name} has one column, which needs nodes that are numbered from 0 or 1, and "
            f"not such as {first_few(network.nodes, 3)}. Add a column of ids, or set "
            f"{option('delimiter')}."
        )
    low, high = int(numbers.min()), int(numbers.max())
    if table.header is None and _has_header(table, high + (low == 0), reading):
        table = table.with_header()
    _check_labels(table)
    start = 0 if low == 0 else 1
    if len(table) < high + 1 - start or (start and len(table) != high):
        fault = "too few" if len(table) < high + 1 - start else "so they may start at 0 or at 1"
        raise InputError(
            f"{table.name} has {len(table):,} labels for nodes from {low:,} to {high:,}, {fault}. "
            "Add a column of ids."
        )
    return table, TextIds.of(pa.array(np.arange(start, start + len(table))))


def _check_labels(table: Table) -> None:
    """A stray line would move every label below it to the next node."""
    labels = table.texts(0)
    if len(labels.unique()) == len(labels) > 3:
        raise InputError(f"{table.name} has one column, all of different values. Add the groups.")
    is_number = pc.match_substring_regex(labels, r"^-?[\d.]+$").to_numpy()
    is_stray = ~is_number & pc.invert(pc.match_substring_regex(labels, "(?i)^(nan)?$")).to_numpy()
    if is_stray.any() and is_stray.sum() <= 2 < is_number.sum():
        row = int(is_stray.argmax())
        raise table.error(
            row, f"{labels[row].as_py()!r} is not a number as the rest are. Correct it."
        )


def _has_header(table: Table, node_count: int, reading: Reading) -> bool:
    if (stated := reading.get("groups_header")) is not None:
        return stated
    [first], labels = table.first_row(), set(table.texts(0)[1:].unique().to_pylist()) - {""}
    is_word = not first.lstrip("-").isdecimal() and all(e.lstrip("-").isdecimal() for e in labels)
    if first not in labels and (is_word or ends_in(first, GROUPS) or reading.get("group_column")):
        return True
    if len(table) == node_count + 1 and (first == "0" or first not in labels):
        # pandas calls a column without a name 0.
        raise table.error(
            0,
            f"{first!r} may be a header, since there is one line more than there are nodes. Settle "
            f"it with {option('groups_header', True)} or {option('groups_header', False)}.",
        )
    if first not in labels and len(table) > node_count:
        see = option("groups_header", True)
        notes.warning("%s: took %r as the first node's group (see %s).", table.name, first, see)
    return False


def by_id_advice(network: Network) -> str:
    """For an array of groups, which may be meant as PyG and OGB mean it."""
    if _numbers(network) is None:
        return ""
    return " If the array is indexed by id, give pandas.Series(groups) or dict(enumerate(groups))."


def warn_if_indexed_by_id(codes: np.ndarray, network: Network) -> None:
    """An array is in the nodes' order. Say so if the order of their ids gives other groups."""
    numbers = _numbers(network)
    if numbers is None or (codes[numbers.argsort().argsort()] == codes).all():
        return
    shown = first_few(_grouped(network.nodes, network))
    warnings.warn(
        f"The array of groups was matched to the nodes in their order of appearance: {shown}."
        f"{by_id_advice(network)}",
        stacklevel=2,
    )
