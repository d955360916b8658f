"""What was read, so that a wrong guess can be seen at a glance."""

from collections.abc import Sequence
from typing import Any

from fairpagerank.read.groups import Labels
from fairpagerank.read.network import Network
from fairpagerank.read.options import Reading


def account_of(
    network: Network, layers: Sequence[Labels], restarts: str | None, reading: Reading
) -> dict[str, Any]:
    """The value of `read` in `--json`. docs/inputs.md lists its keys."""
    found = network.account
    is_weighted = found.get("weighted", network.adjacency.weights is not None)
    groups: dict[str, Any]
    if reading.get("metis") is not None:
        groups = {"from": "METIS", "columns": [], "matched_by": None}
    elif layers[0].matched_by is None:
        groups = {"from": None, "columns": [], "matched_by": None}
    else:
        first = layers[0]
        columns = [each.column for each in layers if each.column]
        origin = network.name if first.matched_by == "node attributes" else first.origin
        groups = {"from": origin, "columns": columns, "matched_by": first.matched_by}
    return {
        "graph": network.name,
        "source": found.get("source"),
        "target": found.get("target"),
        "weighted": is_weighted,
        "weight": found.get("weight"),
        "direction": "bipartite" if network.sides else found.get("direction", "directed"),
        "repeated": int(found.get("repeated", 0)),
        "repeats": "count" if is_weighted or reading.get("repeats") == "count" else "once",
        "rows_left_out": found.get("rows_left_out", {}),
        "groups": groups,
        "restarts": restarts,
    }
