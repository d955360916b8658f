"""The pages' tables of the top places, and of users' lists."""

from typing import NamedTuple

import numpy as np

from fairpagerank.metrics.change import Change
from fairpagerank.metrics.standing import Standing
from fairpagerank.metrics.top import places_held, ranks_of
from fairpagerank.report.change.digits import count_text, percent
from fairpagerank.report.change.shares import ShareTable, limits_text
from fairpagerank.report.change.sheets import node_cells
from fairpagerank.report.sheet import Cell, Sheet, number

# Of the nodes that entered or left the top, and of the places in a user's list, at most this many.
_MOST_ROWS = 100


class Moves(NamedTuple):
    """The nodes that entered the top, or those that left it."""

    total: int
    sheet: Sheet


def top_sheet(table: ShareTable, top: int) -> Sheet:
    """Each group's places beside its share, since the one does not follow from the other."""
    standing, change = table.standing, table.change
    stages = {" before" if change else "": (standing.scores, standing.shares)}
    stages |= {" after": (change.scores, change.shares)} if change else {}
    columns = {
        f"places{word}": list(map(count_text, standing.places(scores, top)))
        for word, (scores, _) in stages.items()
    }
    if np.isfinite(limits := standing.place_limits(top)).any():
        columns["goal"] = [limits_text(low, high, count_text, top) for low, high in limits.T]
    for word, (_, shares) in stages.items():
        columns[f"share{word}"] = list(map(table.digits, shares[: len(standing.groups)]))
    return _by_group(table, columns)


def top_moves(change: Change, top: int) -> dict[str, Moves]:
    """By `entered` and `left`. With layers, it is the top of the first one that has a goal."""
    problem = change.standing.problem
    layer = problem.places[0].layer if problem.places else problem.graph.layers[0]
    nodes = np.flatnonzero(layer.is_grouped)
    before, after = (scores[nodes] for scores in change.compared)
    gained = places_held(after, top) - places_held(before, top)
    moves = {}
    for word, has_moved, scores in (("entered", gained > 0, after), ("left", gained < 0, before)):
        moved = np.flatnonzero(has_moved)
        moved = moved[np.argsort(-scores[moved], stable=True)]
        rows = [
            node_cells(change.standing, nodes[at]) + [number(rank, ",") for rank in ranks]
            for at, *ranks in zip(
                moved[:_MOST_ROWS],
                *(ranks_of(each[moved[:_MOST_ROWS]], each) for each in (before, after)),
                strict=True,
            )
        ]
        moves[word] = Moves(len(moved), Sheet(["node", "group", "rank before", "rank after"], rows))
    return moves


def lists_sheet(table: ShareTable) -> Sheet:
    stages, goal = table.lists, table.standing.lists.goal
    columns = {"part of the lists": table.list_parts}
    if goal.has_limit.any():
        pairs = zip(goal.floors, goal.caps, strict=True)
        columns["goal"] = [limits_text(*each, table.list_digits) for each in pairs]
    for title, text, values in (
        ("users who see it", percent, [each.users_reached for each in stages]),
        ("places in the median list", count_text, [each.median_places for each in stages]),
        ("members shown", count_text, [each.members_shown for each in stages]),
    ):
        columns[title] = [" → ".join(map(text, row)) for row in np.transpose(values)]
    return _by_group(table, columns)


def example_lists(standing: Standing, change: Change | None) -> dict[str, Sheet]:
    """By caption: a few users' lists, before and after. What only one of the two has is marked."""
    stages = [standing.lists.judged, *([change.lists.judged] if change else [])]
    rows = dict.fromkeys(np.flatnonzero(stages[0].items[:, 0] >= 0)[:2].tolist(), "")
    if change:
        changed = change.lists.changed_since(standing.lists)
        order = np.argsort(-changed, stable=True)[: np.count_nonzero(changed)].tolist()
        if order:
            rows = {order[len(order) // 2]: ", a typical one of those that changed"}
            rows |= {order[-1]: ", which changed least of those"} if len(order) > 2 else {}
            rows |= {order[0]: ", which changed most"}
    return {
        f"The list of {standing.node_name(stages[0].users[row])}{why}": _list_sheet(
            standing, [each.items[row][each.items[row] >= 0].tolist() for each in stages]
        )
        for row, why in rows.items()
    }


def _list_sheet(standing: Standing, lists: list[list[int]]) -> Sheet:
    moved, rows = {*lists[0]} ^ {*lists[-1]}, []
    for rank in range(min(max(map(len, lists)), _MOST_ROWS)):
        rows.append([Cell(str(rank + 1))])
        for items in lists:
            cells = node_cells(standing, items[rank]) if rank < len(items) else [Cell("")] * 2
            mark = "moved" if rank < len(items) and items[rank] in moved else ""
            rows[-1] += [cell._replace(mark=mark) for cell in cells]
    titles = ["before", "group", "after", "group"] if len(lists) > 1 else ["item", "group"]
    return Sheet(["rank", *titles], rows)


def _by_group(table: ShareTable, columns: dict[str, list[str]]) -> Sheet:
    """The rows of the groups that the table of shares shows."""
    rows = [
        [Cell(name), *(Cell(column[at]) for column in columns.values())]
        for at, name in zip(table.sets, table.names, strict=True)
        if at < len(table.standing.groups)
    ]
    return Sheet(["group", *columns], rows)
