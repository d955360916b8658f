"""The links that a user allows, from a file, a DataFrame or a list of pairs."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.kernels.links import are_edges
from fairpagerank.model.graph import Floats, Graph
from fairpagerank.model.links import Integers, Links, default_weights
from fairpagerank.read.frames import as_pandas, is_frame
from fairpagerank.read.ids import id_array, locate
from fairpagerank.read.options import Reading, edge_column_options
from fairpagerank.read.paths import is_path
from fairpagerank.read.source import open_source
from fairpagerank.read.tables.batches import whole
from fairpagerank.read.tables.files import read_table
from fairpagerank.read.tables.table import Table
from fairpagerank.read.tables.titles import SOURCE_NAMES, TARGET_NAMES, is_edge_header, plain_name
from fairpagerank.support.messages import InputError, first_few, notes

_NAME = "The candidates"
_ONLY_COMMENTS = re.compile(rb"(?:\s*+#[^\n]*+)*+[\s,;]*+")


class _Rows(NamedTuple):
    name: str
    ends: list[np.ndarray]  # the ids of the sources, and of the targets
    weights: Floats  # NaN for none
    place_of: Callable[[int], str]


def read_candidates(
    given: object, graph: Graph, reading: Reading, is_source: np.ndarray | None
) -> Links:
    """Without those that cannot be added. `is_source` tells the sides of a bipartite graph."""
    sides = _Sides(graph, is_source)
    rows = _of_file(given, sides, reading) if is_path(given) else _of_object(given, sides, reading)
    if rows is None:
        return Links.none()
    ends = np.array([sides.locate(ids, end) for end, ids in enumerate(rows.ends)])
    if (ends < 0).any():
        row = int((ends < 0).any(axis=0).argmax())
        unknown = str(rows.ends[int(ends[0, row] >= 0)][row])
        raise InputError(
            f"{rows.name}, {rows.place_of(row)}: the graph has no node {unknown!r}. Correct it, or "
            "delete the row."
        )
    if is_source is not None:
        ends = np.where(is_source[ends[0]], ends, ends[::-1])
    has_weight = ~np.isnan(rows.weights) & (not reading.get("unweighted"))
    links = Links(
        ends[0], ends[1], np.where(has_weight, rows.weights, default_weights(graph)[ends[0]])
    )
    return _usable(links, rows, graph, is_source)


def end_columns(header: list[str], reading: Reading, usual: Iterable[str] = ()) -> list[Any]:
    """The positions of the source, the target and the weight, which may be None.

    They go by the names of the graph's own columns, by the common names, or else by their order.
    """
    titles, given = list(map(plain_name, header)), edge_column_options(reading)
    own = [*usual, "", ""]
    wanted = [
        [given.get("source_column", own[0]), *sorted(SOURCE_NAMES)],
        [given.get("target_column", own[1]), *sorted(TARGET_NAMES)],
        [given.get("weight_column", ""), "weight"],
    ]
    plain = [[plain_name(name) for name in names if name] for names in wanted]
    found = [next((titles.index(x) for x in names if x in titles), None) for names in plain]
    spare = (at for at, title in enumerate(titles) if at not in found and title)
    return [next(spare, None) if at is None else at for at in found[:2]] + found[2:]


class _Sides:
    """Finds nodes by id. In a bipartite graph a bare id is looked up on its column's side."""

    def __init__(self, graph: Graph, is_source: np.ndarray | None) -> None:
        self._nodes, self._is_source = graph.nodes, is_source
        firsts = [] if is_source is None else [is_source.argmax(), is_source.argmin()]
        self.titles = [graph.nodes[at].partition(":")[0] for at in firsts]

    def locate(self, ids: np.ndarray, end: int) -> Integers:
        found = locate(ids, self._nodes)
        if self._is_source is None:
            return found
        side = np.flatnonzero(self._is_source != bool(end))
        bare = locate(ids, id_array(name.partition(":")[2] for name in self._nodes[side]))
        return np.where(bare >= 0, side[bare], found)


def _of_file(path: Any, sides: _Sides, reading: Reading) -> _Rows | None:
    source = open_source(path, reading.get("encoding"))
    if source.is_text and _ONLY_COMMENTS.fullmatch(source.data):
        return None
    table = whole(read_table(source, Reading(comments=reading.get("comments")), "edges"))
    if len(table.columns) < 2:
        raise InputError(f"{table.name} needs two columns of nodes: the source and the target.")
    if table.header is None and _starts_with_header(table, sides):
        table = table.with_header()
    if not len(table):
        return None
    columns: list[Any] = [0, 1, 2 if len(table.columns) > 2 else None]
    if table.header is not None:
        columns = _checked(end_columns(table.header, reading, sides.titles), table.name)
    *ends, weight = columns
    weights = np.full(len(table), np.nan)
    if weight is not None and not reading.get("unweighted"):
        texts = table.texts(weight)
        is_empty = pc.equal(texts, "")
        filled = replace(table, columns=[*table.columns])
        filled.columns[weight] = pc.if_else(is_empty, pa.scalar("0", texts.type), texts)
        weights = np.where(is_empty, np.nan, filled.numbers(weight, reading.get("decimal")))
    ids = [id_array(table.ids(at).to_pylist()) for at in ends]
    return _Rows(table.name, ids, weights, table.place_of)


def _starts_with_header(table: Table, sides: _Sides) -> bool:
    """A first row of words that name no node is one. A row with a number or a node is a link."""
    first = table.first_row()
    if is_edge_header(first) or {*sides.titles} & {*first}:
        return True
    ends = [table.texts(end)[0].as_py() for end in (0, 1)]
    if len(table) == 1 or any(
        cell.isdecimal() or sides.locate(id_array([cell]), end)[0] >= 0
        for end, cell in enumerate(ends)
    ):
        return False
    notes.warning("%s: took %s as a header.", table.name, first_few(first))
    return True


def _of_object(given: Any, sides: _Sides, reading: Reading) -> _Rows | None:
    labels: Any = None
    if is_frame(given):
        frame = as_pandas(given)
        if not len(frame):
            return None
        columns = _checked(end_columns([*map(str, frame.columns)], reading, sides.titles), _NAME)
        if list(frame.columns) == [0, 1, 2]:
            columns[2] = 2
        labels = frame.index
        given = zip(*(frame.iloc[:, at].tolist() for at in columns if at is not None), strict=True)
    try:
        rows = [() if isinstance(row, str) else tuple(row) for row in given]
        if not rows:
            return None
        if not {*map(len, rows)} <= {2, 3}:
            raise TypeError
        hash(tuple(row[:2] for row in rows))
        weights = np.array([row[2] if len(row) > 2 else None for row in rows], float)
    except (TypeError, ValueError):
        raise InputError(
            f"{_NAME} must be a file, a DataFrame, or a list of (source, target) or "
            "(source, target, weight), with numbers for weights."
        ) from None

    def place_of(row: int) -> str:
        return f"row {row if labels is None else labels[row]}"

    if (is_bad := (weights < 0) | np.isinf(weights)).any():
        raise InputError(
            f"{_NAME}, {place_of(int(is_bad.argmax()))}: the weight is negative or not finite. "
            "Correct it."
        )
    return _Rows(_NAME, [id_array(row[end] for row in rows) for end in (0, 1)], weights, place_of)


def _checked(columns: list[Any], name: str) -> list[Any]:
    if None in columns[:2]:
        raise InputError(f"{name}: give two columns of nodes, the source and the target.")
    return columns


def _usable(links: Links, rows: _Rows, graph: Graph, is_source: np.ndarray | None) -> Links:
    exists, is_repeat = np.empty(len(links), bool), np.ones(len(links), bool)
    are_edges(graph.indptr, graph.indices, links.sources, links.targets, exists)
    weighty = np.flatnonzero(links.weights > 0)
    is_repeat[weighty[links[weighty].firsts(graph.is_undirected)]] = False
    faults = {"loops": links.sources == links.targets, "in the graph already": exists}
    if is_source is not None:
        faults["within one side"] = is_source[links.sources] == is_source[links.targets]
    faults |= {"of weight 0": links.weights == 0, "repeated": is_repeat}
    is_usable = np.ones(len(links), bool)
    for fault, has_it in faults.items():
        if len(skipped := np.flatnonzero(has_it & is_usable)):
            notes.warning(
                "%s: skipped %s link(s) that are %s, the first at %s.",
                *(rows.name, f"{len(skipped):,}", fault, rows.place_of(int(skipped[0]))),
            )
        is_usable &= ~has_it
    return links[is_usable]
