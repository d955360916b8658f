"""Tables of pandas, polars and pyarrow. They are read as files are, but ids keep their types."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.read.ids import id_array, locate
from fairpagerank.read.libraries import is_a
from fairpagerank.read.network import Edges
from fairpagerank.read.options import Reading, edge_column_options
from fairpagerank.read.roles.edges import EdgeRoles
from fairpagerank.read.roles.evidence import GroupIds
from fairpagerank.read.tables.edges import edges_of_table
from fairpagerank.read.tables.rows import EdgeRows
from fairpagerank.read.tables.table import Table
from fairpagerank.support.messages import InputError
from fairpagerank.support.names import id_text

if TYPE_CHECKING:
    import pandas as pd

_NAME = "The DataFrame"


def is_frame(thing: object) -> bool:
    kinds = [("pandas", "DataFrame"), ("polars", "DataFrame"), ("polars", "LazyFrame")]
    kinds += [("pyarrow", "Table"), ("pyarrow", "RecordBatch")]
    return any(is_a(thing, *kind) for kind in kinds)


def as_pandas(frame: Any) -> "pd.DataFrame":
    """Whole numbers with gaps stay whole."""
    if is_a(frame, "pandas", "DataFrame"):
        return frame
    if is_a(frame, "polars", "DataFrame") or is_a(frame, "polars", "LazyFrame"):
        frame = frame.lazy().collect().to_arrow()
    return frame.to_pandas(integer_object_nulls=True)


def edges_of_frame(given: object, reading: Reading, grouped: GroupIds | None = None) -> Edges:
    frame = as_pandas(given)
    if not edge_column_options(reading) and _is_matrix(frame):
        # The labels may be of any type, so the table gets their positions.
        labels, numbered = id_array(frame.index), frame.copy(deep=False)
        numbered.columns = locate(id_array(frame.columns), labels)
        numbered.insert(0, "", range(len(frame)))
        return replace(edges_of_table(_table(numbered), reading), namings={"id": labels})
    if frame.index.name and frame.columns.name and not edge_column_options(reading):
        raise InputError(
            f"{_NAME} seems to be a matrix whose rows and columns differ. Make it a table of edges "
            "with .stack().rename('weight').reset_index()."
        )
    if any(frame.index.names) and (frame.index.nlevels > 1 or frame.shape[1] == 1):
        frame = frame.reset_index()  # as after groupby: the ends are in the index
    table = _table(frame)
    if list(frame.columns) == list(range(frame.shape[1])):
        # Here 0 is a column's own name.
        table = replace(table, header=None, first_position=0)
        reading = reading | Reading(header=False)
    return edges_of_table(table, reading, grouped, partial(_number, frame))


def _is_matrix(frame: "pd.DataFrame") -> bool:
    """Three rows and columns that nobody named are more likely three edges."""
    import pandas as pd

    if not (2 <= len(frame) == frame.shape[1] and frame.index.is_unique):
        return False
    if len(frame) <= 3 and isinstance(frame.columns, pd.RangeIndex):
        return False
    return sorted(locate(id_array(frame.columns), id_array(frame.index))) == [*range(len(frame))]


def _table(frame: "pd.DataFrame") -> Table:
    columns = [pa.chunked_array([_arrow(column)]) for _, column in frame.items()]
    return Table(_NAME, columns, list(map(str, frame.columns)), lambda at: f"row {frame.index[at]}")


def table_of_nodes(frame: "pd.DataFrame", name: str) -> Table:
    """With the index as its first column."""
    table = _table(frame)
    index = pa.chunked_array([_arrow(frame.index.to_flat_index().to_series())])
    header = [str(frame.index.name or "__index_level_0__"), *(table.header or [])]
    return replace(table, name=name, columns=[index, *table.columns], header=header)


def _arrow(column: "pd.Series") -> pa.Array:
    try:
        values = pa.array(column.astype(float) if column.dtype == np.float16 else column)
    except (pa.ArrowException, OverflowError, TypeError):
        values = None
    # A tuple is one id, and a list holds several.
    if values is None or (pa.types.is_nested(values.type) and not _holds_lists(column)):
        return pa.array(list(map(str, column)), pa.string(), mask=column.isna().to_numpy())
    return values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values


def _holds_lists(column: "pd.Series") -> bool:
    return all(isinstance(cell, list | set | np.ndarray) for cell in column.dropna()[:100])


def _number(
    frame: "pd.DataFrame", rows: EdgeRows, roles: EdgeRoles
) -> tuple[np.ndarray, np.ndarray]:
    """Each column is numbered alone: joining int64 and uint64, or ints and floats, loses digits."""
    import pandas as pd

    codes, ids = [], []
    for end, at in enumerate((roles.source, roles.target)):
        cells = frame.iloc[slice(None) if rows.rows is None else rows.rows, at]
        if len(cells) and (_holds_lists(cells) or (roles.separator and end != roles.lists_sources)):
            cells = rows.ends.columns[end].to_pandas().set_axis(cells.index)
        try:
            code, distinct = pd.factorize(cells)
        except TypeError as error:
            raise InputError(f"{_NAME}: {cells.name!r} cannot hold ids ({error}).") from None
        if (code < 0).any():
            row = cells.index[code.argmin()]
            raise InputError(f"{_NAME}'s row {row} lacks a node. Fill it in, or drop the row.")
        if isinstance(distinct.dtype, pd.CategoricalDtype):
            distinct = distinct.astype(distinct.dtype.categories.dtype)
        if distinct.dtype.kind == "f":
            rows.ends.ids(end)  # refuses floats that have lost digits
        codes.append(code)
        ids.append(np.asarray(distinct) if distinct.dtype.kind in "iuf" else id_array(distinct))
    if rows.lone is not None:
        listed = frame.iloc[:, roles.target if roles.lists_sources else roles.source]
        distinct = listed.dropna().drop_duplicates()
        texts = _table(distinct.to_frame()).texts(0)
        lone = distinct[pc.is_in(texts, rows.lone.combine_chunks()).to_numpy()]
        ids.append(np.asarray(lone) if lone.dtype.kind in "iuf" else id_array(lone))
    if len({each.dtype for each in ids}) > 1:
        ids = _of_one_type(ids)
    position, nodes = pd.factorize(np.concatenate(ids))
    return nodes, np.append(position[codes[0]], position[len(ids[0]) + codes[1]])


def _of_one_type(ids: list[np.ndarray]) -> list[np.ndarray]:
    """Python's numbers compare exactly. Beside a column of text, 1 is '1'."""
    if not any(all(isinstance(each, str) for each in column) for column in ids):
        return [id_array(column.tolist()) for column in ids]
    return [each if each.dtype == object else id_array(map(id_text, each)) for each in ids]
