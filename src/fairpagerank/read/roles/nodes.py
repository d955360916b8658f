"""The role of each column in a table with one node a row: of groups, or of numbers by node."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fairpagerank.read.ids import id_array
from fairpagerank.read.options import Reading, layer_names, separator_in
from fairpagerank.read.roles import words
from fairpagerank.read.roles.evidence import SAMPLE_ROWS, Column, first_rows_of
from fairpagerank.read.tables.table import Table
from fairpagerank.read.tables.titles import ID_NAMES, is_nameless, plain_name
from fairpagerank.support.messages import InputError, first_few, notes, option

# For each of some ids, whether the graph has such a node.
AreNodes = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class GroupRoles:
    ids: int
    layers: list[int]
    titles: int | None  # what people call each node, such as a film's title


def group_roles(
    table: Table,
    reading: Reading,
    are_nodes: AreNodes,
    side: str | None = None,
    is_frame: bool = False,
) -> GroupRoles:
    """`side` is the title of a bipartite graph's targets. A frame's first column is its index."""
    layers = [table.named(name, "group_column") for name in layer_names(reading)]
    has_own = reading.get("personalization") is not None
    restarts = None if has_own else reading.get("personalization_column")
    taken = [*layers, table.find([plain_name(str(restarts))]) if restarts else None]
    head = table.sliced(0, SAMPLE_ROWS)
    columns = [Column.of(head, at) for at in range(len(table.columns)) if at not in taken]
    if given := reading.get("id_column"):
        ids = table.named(given, "id_column")
    else:
        names = [plain_name(side or "id"), *(ID_NAMES[:2] if is_frame else ID_NAMES)]
        ids = _ids(head, columns, names, are_nodes, int(not layers), is_frame)
    spare = [
        e for e in columns if e.at != ids and e.at in table.titled() and (e.at or not is_frame)
    ]
    titles = next((each for each in spare if _holds_titles(each, bool(table.header))), None)
    if not layers:
        layers = _layers(head, spare, titles, separator_in(reading, "group_separator"), is_frame)
        if ignored := [each.at for each in spare if each.at not in layers and each is not titles]:
            hint = f" To make layers of several columns, list them in {option('group_column')}."
            notes.warning(
                "%s: ignored %s.%s", table.name, first_few(map(table.title, ignored)), hint
            )
    return GroupRoles(ids, layers, None if titles is None or titles.at in layers else titles.at)


def _ids(
    table: Table,
    columns: list[Column],
    names: Sequence[str],
    are_nodes: AreNodes,
    needed: int,
    is_frame: bool = False,
    is_groups: bool = True,
) -> int:
    """The column of ids, which must leave as many others as are `needed`."""
    by_place, titled = {each.at: each for each in columns}, table.titled()
    free = [each for each in columns if each.at in titled and (each.at or not is_frame)]
    usual = by_place.get(table.find(names))  # type: ignore[arg-type]
    if len(free) <= needed or (usual and len(columns) == needed + 1):
        # A first column without a name is a DataFrame's index.
        return usual.at if usual and len(free) > needed else 0
    values = id_array(set().union(*(each.values for each in columns)))
    known = set(values[are_nodes(values)])
    for column in columns:
        column.named = column.values & known
    first = next((each for each in free if not each.is_property), free[0])
    usual = usual or (columns[0] if is_frame else first)
    return _best_ids(table, usual, [each for each in columns if each is not usual], is_groups).at


def _best_ids(table: Table, usual: Column, others: list[Column], is_groups: bool) -> Column:
    """The usual column of ids, unless another names the nodes as well or better."""
    most = max(len(each.named) for each in (usual, *others))
    # Such numbers are often left over from an earlier order of the rows.
    is_row_number = usual.is_numeric and (
        _is_index(table, usual) or words.ends_in(usual.title, words.ROW_NUMBERS)
    )
    possible = [each for each in others if _may_hold_ids(each)]
    close = [each for each in possible if len(each.named) >= 0.9 * most]
    titled = [each for each in (possible if is_row_number else close) if _is_titled_as_ids(each)]
    rivals = titled or [each for each in close if not _is_index(table, each)]
    is_unlikely = titled and not (_may_hold_ids(usual) or _is_titled_as_ids(usual))
    if 2 * len(usual.named) < most or is_unlikely:
        rivals = rivals or close or [usual]
        if len(rivals) == 1 or not rivals[0].named & rivals[1].named:
            return rivals[0]
        raise _ids_error(table, rivals[0], rivals[1], is_groups)
    # Labels beside ids name the same nodes in another way, and are no conflict.
    rivals = [each for each in rivals if each.named & usual.named or is_row_number]
    if not rivals:
        return usual
    rival = rivals[0]
    is_listing = len(rivals) == 1 and rival in close and rival.is_unique
    if is_row_number and is_listing and (titled or (rival.at == 1 and usual.is_counter)):
        return rival
    if rival.cells.equals(usual.cells):
        return usual
    is_better_titled = titled and (usual.is_counter or not _is_titled_as_ids(usual))
    if is_row_number or is_better_titled or len(rival.named) > len(usual.named):
        raise _ids_error(table, rival, usual, is_groups)
    notes.warning(
        "%s: took the ids from %r, though %r also names nodes. The other reading is %s.",
        *(table.name, table.title(usual.at), table.title(rival.at)),
        _choosing(table, rival, is_groups),
    )
    return usual


def _is_index(table: Table, column: Column) -> bool:
    return bool(table.header) and is_nameless(column.title)


def _ids_error(table: Table, likely: Column, other: Column, is_groups: bool) -> InputError:
    return InputError(
        f"{table.name}: which column holds the nodes' ids? {first_rows_of(table)} The likely "
        f"reading is {_choosing(table, likely, is_groups)}, and another is "
        f"{_choosing(table, other, is_groups)}."
    )


def _choosing(table: Table, ids: Column, is_groups: bool) -> str:
    """Only the groups have an option for their ids."""
    if is_groups:
        return option("id_column", table.label(ids.at))
    return f"{table.title(ids.at)!r}, if you head it 'node'"


def _may_hold_ids(column: Column) -> bool:
    """Groups that are numbered from 0 are valid ids too, but they repeat."""
    if not column.named or column.is_list or column.is_property:
        return False
    is_varied = 2 * len(column.distinct) > len(column.cells)
    return not column.is_numeric or (is_varied and not words.mentions(column.title, words.GROUPS))


def _is_titled_as_ids(column: Column) -> bool:
    is_row_number = words.mentions(column.title, words.ROW_NUMBERS)
    return words.ends_in(column.title, words.IDS) and not is_row_number


def _holds_titles(column: Column, has_header: bool) -> bool:
    is_varied = len(column.distinct) > max(2, 0.8 * len(column.cells))
    is_titled = words.ends_in(column.title, words.NAMES) or not has_header
    return is_varied and is_titled and not (column.is_numeric or column.is_list)


def _layers(
    table: Table, spare: list[Column], titles: Column | None, separator: str | None, is_frame: bool
) -> list[int]:
    """The columns of groups, where no option names them. A frame may have several."""
    if not spare:
        raise InputError(f"{table.name} needs a column of groups beside the nodes' ids.")
    likely = [each for each in spare if each is not titles] or spare
    split = [e for e in likely if separator and any(separator in cell for cell in e.values)]
    named = [each for each in spare if plain_name(each.title) == "group" and not is_frame]
    for columns in (spare, named, split):
        if len(columns) == 1:
            return [columns[0].at]
    if is_frame:
        return [each.at for each in likely]
    if not table.header and (not spare[0].is_unique or all(each.is_unique for each in spare)):
        return [spare[0].at]
    best = max(
        likely,
        key=lambda each: (
            len(each.distinct) > 1 and not each.is_unique,
            words.ends_in(each.title, words.GROUPS),
            not each.is_property,
            not each.is_numeric,
        ),
    )
    raise InputError(
        f"{table.name}: which column holds the groups? {first_rows_of(table)} The likely reading "
        f"is {option('group_column', table.label(best.at))}. Give {option('group_column')} one "
        f"of: {first_few((table.label(each.at) for each in spare), 20)}."
    )


def number_roles(
    table: Table, wanted: Sequence[str], are_nodes: AreNodes, keyword: str | None, given: object
) -> tuple[int, list[int]]:
    """The column of ids, and one for each kind of number that is `wanted`: by name, or in order.

    `keyword` is the option that can name the first of them, and `given` its value.
    """
    if len(table.columns) <= len(wanted):
        raise InputError(f"{table.name} needs the columns node, {', '.join(wanted)}.")
    named = [table.find([plain_name(name)]) for name in wanted]
    if keyword and given:
        named[0] = table.named(str(given), keyword)
    head, needed = table.sliced(0, SAMPLE_ROWS), named.count(None)
    columns = [Column.of(head, at) for at in range(len(table.columns)) if at not in named]
    # Between an id and its number the order decides, unless only the second can be ids.
    is_plain = len(columns) == needed + 1 and all(each.is_numeric for each in columns[1:])
    is_plain &= not any(map(_is_titled_as_ids, columns[1:]))
    ids = (
        columns[0].at
        if is_plain
        else _ids(head, columns, ID_NAMES, are_nodes, needed, is_groups=False)
    )
    spare = [each for each in columns if each.at != ids and each.at in table.titled()]
    numeric = [each for each in spare if each.is_numeric and each.values]
    if needed and len(numeric) > needed:
        choices = first_few((table.label(each.at) for each in numeric), 20)
        advice = f"Give {option(keyword)} one of" if keyword else "Keep only that of"
        raise InputError(
            f"{table.name}: which column holds the {' and '.join(wanted)}? "
            f"{first_rows_of(table)} {advice}: {choices}."
        )
    unnamed = iter(numeric if len(numeric) == needed else [e for e in columns if e.at != ids])
    return ids, [next(unnamed).at if at is None else at for at in named]
