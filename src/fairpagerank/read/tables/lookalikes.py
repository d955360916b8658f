"""Refuse what would pass for a table of edges, and give a wrong graph."""

import re
from collections.abc import Sequence

from fairpagerank.read.options import Reading, edge_column_options
from fairpagerank.read.roles.words import are_titles
from fairpagerank.read.source import Source
from fairpagerank.read.tables.titles import is_known_header
from fairpagerank.support.messages import InputError, option

_BY_IGRAPH = "Load it with igraph, and save it as GraphML"
_BY_GEPHI = "Open it in Gephi, and export it as GraphML"
_ADJACENCY_LIST = (
    "an adjacency list",
    "Load it with networkx's read_adjlist or read_multiline_adjlist, and save it as GraphML",
)
_SIF = ("Cytoscape's SIF", "Export the network as GraphML")
# By a pattern at the start of the text, or else by the name's suffix.
_FORMATS = [
    (rb'\s*[\[{]\s*["\[{]', None, "JSON", "Save its edges as CSV"),
    (
        rb"(?s)(\s*(/\*.*?\*/|//[^\n]*))*\s*(strict )?(di)?graph\b[^\n,]*\s*\{",
        ".dot",
        "DOT",
        _BY_GEPHI,
    ),
    (rb"(?i)\s*nodedef>", ".gdf", "GDF", _BY_GEPHI),
    (rb"(?i)\s*dl[\s,]+n\w*\s*=", ".dl", "UCINET's DL", _BY_IGRAPH),
    (rb"(?i)\s*\*node data", ".vna", "VNA", _BY_GEPHI),
    (rb"(#.*\n)*LEDA\.GRAPH", None, "LEDA", "Save it as GraphML"),
    (rb"(c\b.*\n)*p (edge|col|sp|max|min) +\d+ +\d+", None, "DIMACS", _BY_IGRAPH),
    (rb"(# \S+\n([^#\s]\S*( [-+.\de]+)?\n)+){3}", ".lgl", "LGL", _BY_IGRAPH),
    (None, ".tgf", "TGF", _BY_GEPHI),
    (rb"#.*\n# GMT .*\n# ", ".adjlist", *_ADJACENCY_LIST),
]


def check_format(source: Source, reading: Reading) -> None:
    for pattern, suffix, *described in _FORMATS:
        is_suffixed = source.suffix == suffix and not edge_column_options(reading)
        if is_suffixed or (pattern and re.match(pattern, source.head[:4096])):
            raise _refusal(source.name, *described)


def _refusal(name: str, form: str, remedy: str) -> InputError:
    return InputError(f"{name} seems to be {form}, which is not read. {remedy}.")


def check_rows(source: Source, rows: Sequence[Sequence[str]], reading: Reading) -> None:
    """From the first rows: those of an adjacency list or of SIF name any number of targets."""
    if len(rows) < 2 or any(map(is_known_header, rows[:10])) or reading.get("header"):
        return
    if not rows[0][0] or are_titles(rows[0]):
        return
    rows = [[cell for cell in map(str.strip, row) if cell] for row in rows]
    widths, heads = {len(row) for row in rows}, {row[0].rstrip(":") for row in rows}
    is_chosen = len(widths) == 1 and bool(edge_column_options(reading))
    if source.suffix == ".sif" and not (is_chosen and widths == {3}):
        advice = f", or add {option('target_column', 3)}"
        raise _refusal(source.name, _SIF[0], _SIF[1] + advice * (widths == {3}))
    if is_chosen or max(widths) < 3:
        return
    further = [cell for row in rows for cell in row[2:]]
    seconds = {row[1] for row in rows if len(row) > 1}
    are_words = not any(re.fullmatch(r"[-+.,\deE]+", cell) for cell in seconds)
    if (
        len(widths) > 1
        and 2 not in widths
        and are_words
        and not seconds & heads
        and heads & {*further}
    ):
        raise _refusal(source.name, *_SIF)
    if len(heads) < len(rows) or any(len(set(row[1:])) < len(row) - 1 for row in rows):
        return
    below = {len(row) for row in rows[1:]}  # the first row may be a title or a size line
    # A few weighted edges can look like this by chance.
    is_telling = below != {3} or are_words or 4 < len(rows) / 2 < len(set(further))
    is_telling &= len(widths) > 1 or not heads.isdisjoint(further)
    is_counted = len(below) == 1 < len(widths) and str(len(rows) - 1) in rows[0]
    if len(below) > 2 or (set(further) <= heads | seconds and is_telling and not is_counted):
        form, remedy = _ADJACENCY_LIST
        if len(widths) == 1:
            remedy += f". If each row is one edge, add {option('target_column', 2)}"
        raise _refusal(source.name, form, remedy)
