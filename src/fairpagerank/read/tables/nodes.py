"""Tables of numbers by node."""

from collections.abc import Sequence

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.ids import Ids
from fairpagerank.read.options import Reading
from fairpagerank.read.roles.nodes import AreNodes, number_roles
from fairpagerank.read.tables.header import settle_numbers_header
from fairpagerank.read.tables.table import Table


def numbers_by_node(
    table: Table,
    are_nodes: AreNodes,
    wanted: Sequence[str],
    reading: Reading,
    signed: bool = False,
    keyword: str | None = None,
) -> tuple[Ids, Floats, list[str]]:
    """Ids, rows of the `wanted` numbers, and their titles. `keyword` may name the first column."""
    given = reading.get(keyword) if keyword else None
    table = settle_numbers_header(table, are_nodes, [*wanted, *[str(given)] * bool(given)])
    ids, columns = number_roles(table, wanted, are_nodes, keyword, given)
    is_ours = table.header == ["node", "boost", "log_boost"]
    decimal = None if is_ours else reading.get("decimal")
    numbers = np.column_stack([table.numbers(at, decimal, signed=signed) for at in columns])
    return table.node_ids(ids), numbers, list(map(table.title, columns))
