"""Adjacency matrices saved as tables. One with labels is read, and a bare one refused."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.read.ids import id_array, locate
from fairpagerank.read.network import Edges, weight_remedy
from fairpagerank.read.options import Reading
from fairpagerank.read.tables.batches import whole
from fairpagerank.read.tables.table import Table
from fairpagerank.read.tables.titles import is_edge_header, is_nameless
from fairpagerank.support.messages import InputError, notes, option


def edges_of_matrix(table: Table, reading: Reading) -> Edges | None:
    """None if the table is no matrix. A cell is the weight from its row's node to its column's."""
    if not len(table) or len(table.columns) < 2:
        return None
    body = table if table.header else table.with_header()
    header, width = body.header or [], len(table.columns)
    if is_edge_header(header) or not len(body):
        return None
    if len(body) == width - 1 > 1 and _are_numbers(body, 1):
        rows = id_array(body.texts(0).to_pylist())
        at = locate(id_array(header[1:]), rows)
        # With a number in its corner, the first row may be a matrix's own.
        if sorted(at) == list(range(len(rows))) and not re.match(r"[-+.]?\d", header[0]):
            return _labelled(body, rows, at, reading)
    if is_nameless(header[0]) and width > 3 and not _is_number(body, 0) and _are_numbers(body, 1):
        if table.rest:
            return edges_of_matrix(whole(table), reading)
        if not reading.get("bipartite"):
            raise InputError(
                f"{table.name} seems to be a matrix whose rows and columns name different things. "
                f"Add {option('bipartite', True)}, or {_if_edges()}."
            )
        return _labelled(body, id_array(body.texts(0).to_pylist()), None, reading)
    cuts = (table, body, table.without_first_column(), body.without_first_column())
    if any(len(each) == len(each.columns) and _is_bare(each) for each in cuts):
        raise InputError(
            f"{table.name} seems to be an adjacency matrix without matching labels. Put the "
            f"nodes' ids in its first row and first column, or {_if_edges()}."
        )
    return None


def _if_edges() -> str:
    return f"if each row is one edge, give {option('source_column')} and {option('target_column')}"


def _is_number(table: Table, at: int) -> bool:
    if table.is_nested(at):
        return False
    pattern = r"(?i)^([-+]?[\d.,]*(e[-+]?\d+)?|true|false|nan|na)$"
    return all(
        pc.all(pc.match_substring_regex(part.texts(at), pattern)).as_py()
        for part in (replace(table, columns=[each[:9] for each in table.columns]), table)
    )


def _are_numbers(table: Table, start: int) -> bool:
    """Of a wide table, the first few columns are enough to tell."""
    return all(_is_number(table, at) for at in range(start, min(len(table.columns), 9)))


def _is_bare(square: Table) -> bool:
    if not _are_numbers(square, 0):
        return False
    size = len(square)
    if not 3 <= size <= 6:
        return size > 6
    # So few rows are more likely edges, unless they show a sign of a matrix.
    cells = np.array([square.texts(at).to_pylist() for at in range(size)])
    return bool(
        set(cells.flat) <= {"0", "1"}
        or set(cells.diagonal()) == {"0"}
        or all("." in each for each in cells[:2].flat)
        or (size > 3 and ((cells == cells.T).all() or np.isin(cells, ["0", "0.0"]).mean() > 1 / 3))
    )


def _labelled(table: Table, rows: np.ndarray, at: np.ndarray | None, reading: Reading) -> Edges:
    """`at` is each column's position among the rows, or None if the columns are other nodes."""
    notes.warning("%s: read as a matrix, from each row's node to each column's.", table.name)
    sources, weights = [], []
    for column in range(1, len(table.columns)):
        texts = pc.utf8_lower(table.texts(column))
        texts = pc.if_else(pc.is_in(texts, pa.array(["", "false"])), "0", texts)
        texts = pc.if_else(pc.equal(texts, "true"), "1", texts)
        filled = replace(table, columns=[texts], header=[table.title(column)])
        values = filled.numbers(0, reading.get("decimal"), weight_remedy())
        sources.append(np.flatnonzero(values))
        weights.append(values[sources[-1]])
    nodes, is_target = rows, None
    if at is None:
        nodes = np.append(rows, id_array((table.header or [])[1:]))
        at, is_target = np.arange(len(rows), len(nodes)), np.arange(len(nodes)) >= len(rows)
    ends = np.concatenate(sources), np.repeat(at, list(map(len, sources)))
    edges = Edges(table.name, {"id": nodes}, *ends, np.concatenate(weights), is_target=is_target)
    return edges.of_matrix(reading)
