"""Whether a table's first row is a header: for edges, for groups, and for numbers by node.

An option settles it, and then a usual name such as `source`. Failing both, a row that names nodes
is data. Titles and counts above the first row are already gone; see preamble.py.
"""

from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.read.ids import id_array
from fairpagerank.read.options import Reading, edge_column_options, layer_names
from fairpagerank.read.roles.evidence import Column, GroupIds
from fairpagerank.read.roles.nodes import AreNodes
from fairpagerank.read.roles.words import are_titles, is_title
from fairpagerank.read.tables.batches import map_batches, mapped
from fairpagerank.read.tables.table import Table, position_in
from fairpagerank.read.tables.titles import ID_NAMES, is_known_header, plain_name
from fairpagerank.read.tables.where import parsed_conditions
from fairpagerank.support.messages import InputError, first_few, notes, option
from fairpagerank.support.names import id_text


def settle_edge_header(table: Table, reading: Reading, grouped: GroupIds | None) -> Table:
    """The ids that the groups name help to tell a header from an edge."""
    if table.header is not None or reading.get("header") is False:
        return table
    names = [*edge_column_options(reading).values(), *(e[1] for e in parsed_conditions(reading))]
    if commented := _with_commented_header(table, names):
        return commented
    settled = _settle_first_edge(table, reading, grouped, names)
    if settled is table and table.commented and not _may_be_prose(table.commented):
        return _with_commented_header(table, table.commented) or table
    return settled


def _may_be_prose(cells: Sequence[str]) -> bool:
    return cells[0].lstrip("#%").startswith(" ") and not all(map(is_title, cells))


def _with_commented_header(table: Table, names: Sequence[str]) -> Table | None:
    """If the comment above the first row is a header: by its words, or as options name it."""
    if not table.commented or len(table.commented) != len(table.columns):
        return None
    header, first = [table.commented[0].lstrip("#% \t"), *table.commented[1:]], table.first_row()
    wanted = {plain_name(str(name)) for name in names if position_in(name) is None}

    def is_header(cells: list[str]) -> bool:
        return is_known_header(cells) or not wanted.isdisjoint(map(plain_name, cells))

    return replace(table, header=header) if is_header(header) and not is_header(first) else None


def _settle_first_edge(
    table: Table, reading: Reading, grouped: GroupIds | None, names: Sequence[str]
) -> Table:
    first, given = table.first_row(), edge_column_options(reading)
    if reading.get("header"):
        # Numbers name nothing, so the columns keep the meaning of their places.
        return table.below_first_row() if all(map(str.isdecimal, first)) else table.with_header()
    if is_known_header(first) or "weight" in map(plain_name, first[2:]):
        return table.with_header()
    if len(first) < 2:
        return table
    places = _places_of_ends(table, given)
    ends, rest = [table.texts(at)[0].as_py() for at in places], table.below_first_row()
    others = pa.chunked_array(
        [each for at in places for each in rest.texts(at).chunks], pa.string()
    )
    listed = _named_by_groups(table, grouped)
    are_nodes = [end in listed or pc.index(others, end).as_py() >= 0 for end in ends]
    if named := [key for key, name in given.items() if position_in(name) is None]:
        is_offered = plain_name(given[named[0]]) in map(plain_name, first)
        if all(are_nodes) or (any(are_nodes) and not is_offered):
            raise InputError(
                f"{table.name} seems to have no header, so give {option(named[0])} a position from "
                f"1 to {len(first)}. If {first_few(first)} is a header, add "
                f"{option('header', True)}."
            )
        return table.with_header()
    if any(position_in(name) is None and name in first for name in names):
        return table.with_header()
    if len(table) == 1:
        return table
    if first[0] == "" and first[1:] == list(map(str, range(len(first) - 1))):
        return mapped(Table.without_first_column, rest)  # a DataFrame's numbered rows and columns
    if all(end.isdecimal() for end in ends):
        return _below_numbers(table, others, are_nodes)
    if are_titles(first) and not listed:
        return table.with_header()
    if any(are_nodes) or any(cell in listed for cell in first) or _come_later(ends, rest, places):
        return table
    if grouped or pc.all(pc.utf8_is_decimal(others)).as_py():
        see = option("header", False)
        notes.warning("%s: took %s as a header (see %s).", table.name, first_few(first), see)
        return table.with_header()
    raise _unsettled(table)


def _come_later(ends: list[str], table: Table, places: list[int]) -> bool:
    """Whether one of these ids is in these columns of a long table, past its first batch too."""

    def has_one(batch: Table) -> bool:
        return any(pc.any(pc.is_in(batch.texts(at), pa.array(ends))).as_py() for at in places)

    return table.rest is not None and any(map_batches(has_one, table))


def _named_by_groups(table: Table, grouped: GroupIds | None) -> set[str]:
    """Those cells of the first row. A title that both files have is not among them."""
    if grouped is None:
        return set()
    head = table.sliced(0, 200)
    named, title, _ = grouped.among([Column.of(head, at).values for at in range(len(head.columns))])
    return {cell for cell in table.first_row() if id_text(cell) in named and cell != title}


def _places_of_ends(table: Table, given: dict[str, str]) -> list[int]:
    places = {key: position_in(name) for key, name in given.items()}
    spare = [at for at in range(len(table.columns)) if at not in places.values()] + [0, 0]
    ends = [places.get(key) for key in ("source_column", "target_column")]
    return [spare.pop(0) if at is None or at >= len(table.columns) else at for at in ends]


def _below_numbers(table: Table, others: pa.ChunkedArray, are_nodes: list[bool]) -> Table:
    """A first row of numbers is an edge, unless it gives the sizes or numbers the columns."""
    first, rest = table.first_row(), table.below_first_row()
    if not all(map(str.isdecimal, first[:2])):
        return table
    left, right, count = int(first[0]), int(first[1]), len(rest)
    if not all(are_nodes) and first == list(map(str, range(len(first)))):
        if not pc.any(pc.utf8_is_decimal(others)).as_py():
            notes.warning("%s: the first row numbers the columns.", table.name)
            return rest
    elif first[2:] == [str(count)] and _are_up_to(rest, [left, right]):
        if left != right:
            raise _unsettled(table)
        notes.warning("%s: the first row gives the size of a matrix.", table.name)
        return rest
    elif right == count:
        nodes = pc.count_distinct(others).as_py()
        if left == nodes and all(are_nodes):
            raise _unsettled(table)
        if left == nodes or (not are_nodes[0] and _are_up_to(rest, [left, left])):
            notes.warning("%s: the first row counts the nodes and edges.", table.name)
            return rest
    return table


def _are_up_to(table: Table, limits: Sequence[int]) -> bool:
    """Whether the first columns hold whole numbers up to these."""
    columns = [table.texts(at) for at in range(len(limits))]
    return all(
        pc.all(pc.ascii_is_decimal(each)).as_py()
        and pc.max(each.cast(pa.float64())).as_py() <= most
        for each, most in zip(columns, limits, strict=True)
    )


def _unsettled(table: Table) -> InputError:
    return table.error(
        0,
        f"{first_few(table.first_row())} may be an edge, or a header or size line. Settle it with "
        f"{option('header', True)} or {option('header', False)}.",
    )


def settle_groups_header(
    table: Table, are_nodes: AreNodes, side: str | None, reading: Reading
) -> Table:
    """`side` is the title of a bipartite graph's targets."""
    if table.header is not None:
        return table
    given = [str(name) for name in (reading.get("id_column"), *layer_names(reading)) if name]
    has_header = reading.get("groups_header")
    if has_header is not False and (commented := _with_commented_header(table, given)):
        return commented
    is_named = any(position_in(name) is None for name in given) or side in table.first_row()
    return _settle_by_nodes(table, has_header, are_nodes, is_named, given)


def settle_numbers_header(table: Table, are_nodes: AreNodes, wanted: Sequence[str]) -> Table:
    if table.header is not None or len(table.columns) < 2:
        return table
    if commented := _with_commented_header(table, wanted):
        return commented
    first = table.first_row()
    is_number = any(cell.lstrip("+-.,")[:1].isdigit() for cell in first[1:])
    is_named = bool(set(map(plain_name, wanted)) & set(map(plain_name, first)))
    return _settle_by_nodes(table, False if is_number else None, are_nodes, is_named)


def _settle_by_nodes(
    table: Table,
    has_header: bool | None,
    are_nodes: AreNodes,
    is_named: bool,
    given: Sequence[str] = (),
) -> Table:
    """A first row is a header if it names no node, and no other row has its group."""
    first = table.first_row()
    # pandas leaves the cell above an index empty.
    if has_header is None and (is_known_header(first) or not first[0]):
        has_header = True
    if has_header is None:
        ids = min(position_in(given[0]) or 0, len(first) - 1) if len(given) > 1 else 0
        key = table.sliced(0, 1).texts(ids)[0].as_py()
        is_node = bool(are_nodes(id_array([key]))[0])
        if is_named and is_node and not set(given) <= set(first):
            raise InputError(
                f"{table.name} seems to have no header, so name its columns by their positions, "
                f"from 1. If {first_few(first)} is a header, add {option('groups_header', True)}."
            )
        has_header = is_named or (are_titles(first) and not is_node)
        if not (has_header or is_node) and len(first) > 1:
            # The ids may be in any column, though a number there may be a group.
            is_node = any(are_nodes(id_array(cell for cell in first if not cell.isdecimal())))
            is_unused = not is_node and pc.index(table.texts(1)[1:], first[1]).as_py() < 0
            has_header = is_unused and (
                first == ["0", "1"] or not any(map(str.isdecimal, first[1:]))
            )
            if has_header and set(map(plain_name, first)).isdisjoint(ID_NAMES):
                see = option("groups_header", False)
                notes.warning(
                    "%s: took %s as a header (see %s).", table.name, first_few(first), see
                )
    return table.with_header() if has_header else table
