"""What was read, in two sentences, so that a wrong guess can be seen at a glance."""

from typing import Any

from fairpagerank.report.change.digits import counted

_DIRECTIONS = {
    "directed": "directed",
    "undirected": "each edge both ways",
    "mixed": "some edges both ways",
    "bipartite": "bipartite",
}


def read_sentences(account: dict[str, Any]) -> list[str]:
    """`account` is the value of `read` in `--json`."""
    return [_edges(account), _groups(account)] if account else []


def _edges(account: dict[str, Any]) -> str:
    parts = [_DIRECTIONS[account["direction"]]]
    if account["source"] is not None:
        parts.insert(0, f"{_column(account['source'])} → {_column(account['target'])}")
    if account["weight"] is not None:
        parts.append(f"weights from {_column(account['weight'])}")
    else:
        parts.append("weighted" if account["weighted"] else "no weights")
    if account["repeated"]:
        outcome = "added up" if account["repeats"] == "count" else "counted once"
        parts.append(f"{counted(account['repeated'], 'repeat')} {outcome}")
    text = f"{account['graph']}: {', '.join(parts)}."
    if left_out := account["rows_left_out"]:
        reasons = ", ".join(
            f"{count:,} with {reason}" if reason == "no target" else f"{count:,} failing {reason!r}"
            for reason, count in left_out.items()
        )
        text += f" Left out {counted(sum(left_out.values()), 'row')}: {reasons}."
    return text


def _groups(account: dict[str, Any]) -> str:
    groups = account["groups"]
    if groups["from"] is None:
        text = "No groups."
    else:
        origin = "the given values" if groups["from"] == "The groups" else groups["from"]
        columns = " and ".join(map(_column, groups["columns"]))
        text = f"Groups from {columns}{' in ' * bool(columns)}{origin.replace('The ', 'the ', 1)}"
        text += f", matched by {groups['matched_by']}." if groups["matched_by"] else "."
    return text + (f" Restarts: {account['restarts']}." if account["restarts"] else "")


def _column(title: str) -> str:
    is_position = title.removeprefix("column ").isdecimal() and title.startswith("column ")
    return title if is_position else repr(title)
