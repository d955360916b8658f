"""The role of each column in a table of edges, decided once from its first rows."""

from dataclasses import dataclass
from typing import Any

from fairpagerank.read.options import Reading, edge_column_options, separator_in
from fairpagerank.read.roles import doubts
from fairpagerank.read.roles.ends import Ends
from fairpagerank.read.roles.evidence import SAMPLE_ROWS, Column, GroupIds
from fairpagerank.read.tables.dialects import direction_column
from fairpagerank.read.tables.table import Table
from fairpagerank.read.tables.titles import id_space
from fairpagerank.read.tables.where import Condition, conditions_on, filtered
from fairpagerank.support.messages import InputError, first_few, notes, option


@dataclass(frozen=True, eq=False)
class EdgeRoles:
    """Positions of columns, and how to read their cells."""

    source: int
    target: int
    weight: int | None
    direction: int | None
    conditions: list[Condition]
    separator: str | None  # between several targets
    lists_sources: bool  # whether it is the sources that share a cell, as in `cited_by`
    decimal: str | None
    titles: tuple[str, str]  # of the two sides, should the graph be bipartite
    account: dict[str, Any]  # see `Edges`

    @property
    def used(self) -> list[int]:
        places = {self.source, self.target, self.weight, self.direction}
        return sorted(at for at in places | {e.at for e in self.conditions} if at is not None)


def edge_roles(table: Table, reading: Reading, grouped: GroupIds | None = None) -> EdgeRoles:
    """Of a table whose header is settled."""
    conditions, head = conditions_on(table, reading), table.sliced(0, SAMPLE_ROWS)
    kept = filtered(head, conditions)[0]
    head = kept if len(kept) else head
    given = {key: table.named(name, key) for key, name in edge_column_options(reading).items()}
    weight, direction = given.get("weight_column", table.find(["weight"])), direction_column(head)
    ends = _ends(head, given, (weight, direction), grouped, reading)
    source, target = ends.chosen()
    spare = [each for each in ends.columns if each not in (source, target)]
    if weight is None and _is_third_of_three(table, spare, conditions):
        weight = spare.pop().at
        if not reading.get("unweighted"):
            see = option("unweighted", True)
            notes.warning("%s: took the third column as weights (see %s).", table.name, see)
    doubts.check_one_id_a_cell(ends, source, target)
    doubts.check_id_spaces(ends, source, target)
    doubts.check_direction(ends, source, target, direction)
    _report_unused(head, spare, weight, conditions, reading)
    weight = None if reading.get("unweighted") else weight
    sides = [id_space(each.title) or each.title for each in (source, target)]
    return EdgeRoles(
        source.at,
        target.at,
        weight,
        direction,
        conditions,
        separator_in(reading, "target_separator"),
        source.is_list and not target.is_list,
        reading.get("decimal"),
        (sides[0], sides[1]) if table.header else ("source", "target"),
        {
            "source": table.title(source.at),
            "target": table.title(target.at),
            "weight": None if weight is None else table.title(weight),
        },
    )


def _is_third_of_three(table: Table, spare: list[Column], conditions: list[Condition]) -> bool:
    """Without a header that column holds weights, whatever a comment calls it."""
    is_unnamed = table.header is None or table.commented is not None
    if not (is_unnamed and len(table.columns) == 3 and [each.at for each in spare] == [2]):
        return False
    return spare[0].is_numeric or all(each.at != 2 for each in conditions)


def _report_unused(
    head: Table,
    spare: list[Column],
    weight: int | None,
    conditions: list[Condition],
    reading: Reading,
) -> None:
    unused = [each for each in spare if all(each.at != other.at for other in conditions)]
    if reading.get("unweighted") and weight is not None:
        doubts.note_negative_rows(head, [Column.of(head, weight)])
    doubts.note_negative_rows(head, unused)
    doubts.check_kinds_of_row(head, unused, bool(conditions))
    if unused:
        hint = f" Name one that holds weights with {option('weight_column')}."
        ignored = first_few(head.title(each.at) for each in unused)
        notes.warning("%s: ignored %s.%s", head.name, ignored, hint * (weight is None))


def _ends(
    head: Table,
    given: dict[str, int],
    taken: tuple[int | None, ...],
    grouped: GroupIds | None,
    reading: Reading,
) -> Ends:
    source, target = given.get("source_column"), given.get("target_column")
    places = {at for at in head.titled() if at not in taken} | {source, target}
    separator = separator_in(reading, "target_separator")
    columns = {
        at: Column.of(head, at, separator) for at in sorted(at for at in places if at is not None)
    }
    if len(columns) < 2 or source == target is not None:
        raise InputError(f"{head.name} needs two columns of nodes: the source and the target.")
    stated = (None if at is None else columns[at] for at in (source, target))
    return Ends(head, list(columns.values()), next(stated), next(stated), grouped, reading)
