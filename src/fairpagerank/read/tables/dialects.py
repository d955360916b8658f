"""Tables of edges as written by networkx, KONECT, SNAP, Gephi and Cytoscape."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.read.options import Reading
from fairpagerank.read.source import Source
from fairpagerank.read.tables.table import Table, table_of_rows
from fairpagerank.read.tables.titles import (
    SOURCE_NAMES,
    is_cytoscape_header,
    plain_name,
)
from fairpagerank.support.messages import InputError, notes, option

_KONECT = re.compile(r"%\s*(sym|asym|bip)\b\s*(\w*)")
# By a column's title: its words for both ways, and for one way.
_DIRECTIONS = {
    "type": (["undirected", "mutual"], ["directed"]),
    "directed": (["false", "0"], ["true", "1"]),
}
_WITH_DICT = re.compile(r"(.*?)([ \t,;|])(\{(?:'.*)?\})\s*")


def with_stated_layout(comments: list[str], reading: Reading) -> Reading:
    """KONECT mixes spaces and tabs within a row."""
    is_konect = comments and _KONECT.match(comments[0]) and not reading.get("delimiter")
    return reading | Reading(delimiter="space") if is_konect else reading


def as_commented(table: Table, comments: list[str], reading: Reading) -> tuple[Table, bool]:
    """The table with what the comments above it say, and whether they call it undirected."""
    if not comments or reading.get("comments") is False:
        return table, False
    if konect := _KONECT.match(comments[0]):
        if konect[1] == "bip" and reading.get("bipartite") is None:
            raise InputError(
                f"{table.name} says that it is bipartite: 1 on the left is not 1 on the right. "
                f"Add {option('bipartite', True)}."
            )
        if konect[2] == "dynamic":
            raise InputError(f"{table.name} adds and removes edges over time. Save one moment.")
        if reading.get("header") is None and len(table.columns) <= 4:
            header = ["source", "target", "weight", "time"][: len(table.columns)]
            table = replace(table, header=header, commented=None)
    is_undirected = bool(konect and konect[1] == "sym") or any(
        re.match(r"(?i)[#%\s]+undirected\b", line) for line in comments
    )
    if is_undirected and not reading.get("undirected"):
        notes.warning("%s says that it is undirected, so each edge runs both ways.", table.name)
    return table, is_undirected


def networkx_table(source: Source, reading: Reading) -> Table | None:
    """For rows such as `a b {'weight': 2}`. An edge without the key has weight 1."""
    head = source.head[: 2**16].decode(errors="ignore").split("\n")
    first = next((line for line in head if line.strip() and line[0] not in "#%"), "")
    if not _WITH_DICT.fullmatch(first):
        return None
    key = reading.get("weight_column") or "weight"
    value = re.compile(rf"[{{ ]'{re.escape(str(key))}': (?:np\.\w+\()?'?([^,)}}']*)")
    rows, lines, is_weighted = [], [], False
    for line, text in enumerate(source.data.decode().split("\n"), 1):
        found = _WITH_DICT.fullmatch(text)
        if found and len(ends := found[1].split(found[2])) == 2:
            weight = value.search(found[3])
            is_weighted |= bool(weight)
            rows.append([*ends, weight[1] if weight else "1"])
            lines.append(line)
        elif text.strip() and text[0] not in "#%":
            raise InputError(
                f"{source.name}, line {line}: networkx's edge lists have two nodes and a dict. If "
                "names hold the delimiter, write the graph with nx.write_graphml."
            )
    width = 2 + is_weighted
    if not is_weighted and b"{'" in source.data:
        see = option("weight_column")
        notes.warning("%s: ignored the edges' attributes (see %s).", source.name, see)
    table = table_of_rows(source.name, [row[:width] for row in rows], lines)
    return replace(table, header=["source", "target", str(key)][:width])


def direction_column(table: Table) -> int | None:
    """Gephi's `Type`, or a column `directed`, if its cells are directions."""
    for title, (both_ways, one_way) in _DIRECTIONS.items():
        if (at := table.find([title])) is not None and not table.is_nested(at):
            values = set(pc.utf8_lower(pc.unique(table.texts(at))).to_pylist())
            if both_ways[0] in values or values <= {*both_ways, *one_way, ""}:
                return at
    return None


def undirected_rows(table: Table, at: int) -> np.ndarray:
    both_ways, one_way = _DIRECTIONS[plain_name(table.title(at))]
    values = pc.utf8_lower(table.texts(at))
    if (
        row := pc.index(pc.is_in(values, pa.array([*both_ways, *one_way, ""])), False).as_py()
    ) >= 0:
        choice = f"{one_way[0]} or {both_ways[0]}"
        raise table.error(row, f"{table.title(at)} is no direction. Make it {choice}.")
    return pc.is_in(values, pa.array(both_ways)).to_numpy()


def with_cytoscape_ends(table: Table, reading: Reading) -> Table | None:
    """Cytoscape's edge table has the ends only in an edge's name: `a (interaction) b`."""
    has_ends = reading.get("source_column") or table.find(SOURCE_NAMES) is not None
    if has_ends or not table.header or not is_cytoscape_header(table.header):
        return None
    places = table.find(["sharedname", "name"]), table.find(["sharedinteraction", "interaction"])
    names, kinds = (table.texts(at or 0).to_pylist() for at in places)
    pairs = [name.split(f" ({kind}) ") for name, kind in zip(names, kinds, strict=True)]
    for row, pair in enumerate(pairs):
        if len(pair) != 2:
            raise table.error(
                row,
                f"Cytoscape's name {names[row]!r} does not give the edge's ends. Export the "
                f"network as GraphML, or add columns for {option('source_column')} and "
                f"{option('target_column')}.",
            )
    ends = [pa.chunked_array([[pair[at] for pair in pairs]], pa.string()) for at in (0, 1)]
    return replace(table, columns=table.columns + ends, header=[*table.header, "source", "target"])
