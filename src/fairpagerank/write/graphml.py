"""The whole reweighted graph as GraphML, formatted by pyarrow a batch of rows at a time."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.model.problem import Problem
from fairpagerank.model.transitions import Chunk
from fairpagerank.support.messages import InputError, first_few
from fairpagerank.write.batches import BATCH_ROWS, made_in_order, require_room
from fairpagerank.write.edges import EdgeList

# A parser turns a literal tab or line end in an attribute into a space.
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {
    space: f"&#{ord(space)};" for space in "\t\n\r"
}
_NOT_IN_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"
_START = """\
<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d" for="graph" attr.name="damping" attr.type="double"/>
<key id="b" for="edge" attr.name="weight_before" attr.type="double"/>
<key id="w" for="edge" attr.name="weight" attr.type="double"/>
"""


def write_graphml(
    nodes: Mapping[str, pa.Array | np.ndarray], edges: EdgeList, problem: Problem, path: Path
) -> None:
    """`nodes` has the column `node` and the nodes' attributes. The caller makes the write atomic.

    Each id is also the attribute `name`, which is where igraph looks for it.
    """
    columns = {"name": nodes["node"]} | {key: nodes[key] for key in nodes if key != "node"}
    if np.ptp(problem.restarts) > 0:
        columns["personalization"] = problem.restarts[:, 0]
    table = pa.table(columns)
    names = _text(table["name"].combine_chunks())
    if pc.count_distinct(names).as_py() < len(names):
        raise InputError("Two nodes have the same id as text, such as 1 and '1'. Rename one.")

    def edge_lines(chunk: Chunk) -> pa.Buffer:
        sources, targets = names.take(chunk.sources()), names.take(edges.after.indices[chunk.edges])
        before, after = (pa.array(each.weights_in(chunk)) for each in (edges.before, edges.after))
        ends = ['<edge source="', sources, '" target="', targets, '">']
        return _joined([*ends, _data("b", before), _data("w", after), "</edge>\n"])

    require_room(lambda chunk: len(edge_lines(chunk)), edges.chunks, path)
    with path.open("wb") as file:
        file.write(_START.encode())
        for at, title in enumerate(_text(pa.array(table.column_names)).to_pylist()):
            kind = "double" if pa.types.is_floating(table[at].type) else "string"
            key = f'<key id="n{at}" for="node" attr.name="{title}" attr.type="{kind}"/>\n'
            file.write(key.encode())
        file.write(
            f'<graph edgedefault="directed"><data key="d">{problem.damping}</data>\n'.encode()
        )
        for start in range(0, len(table), BATCH_ROWS):
            batch = table.slice(start, BATCH_ROWS).columns
            data = [_data(f"n{at}", column.combine_chunks()) for at, column in enumerate(batch)]
            ids = names.slice(start, BATCH_ROWS)
            file.write(_joined(['<node id="', ids, '">', *data, "</node>\n"]))
        for lines in made_in_order(edge_lines, edges.chunks):
            file.writelines(lines)
        file.write(b"</graph>\n</graphml>\n")


def _text(values: pa.Array) -> pa.Array:
    if pa.types.is_floating(values.type):
        # igraph refuses a number that underflows.
        return pc.if_else(pc.less(values, np.finfo(float).tiny), 0.0, values).cast(pa.string())
    texts = values.cast(pa.string())
    if faulty := texts.filter(pc.match_substring_regex(texts, _NOT_IN_XML)).to_pylist():
        raise InputError(
            f"GraphML cannot hold the control characters in {first_few(faulty)}. Rename them, or "
            "save as parquet."
        )
    for character, escape in _ESCAPES.items():
        texts = pc.replace_substring(texts, character, escape)
    return texts


def _data(key: str, values: pa.Array) -> pa.Array:
    """A null, such as the group of a free node, gets no element."""
    elements = pc.binary_join_element_wise(f'<data key="{key}">', _text(values), "</data>", "")
    return elements.fill_null("")


def _joined(parts: Sequence[str | pa.Array]) -> pa.Buffer:
    lines = pc.binary_join_element_wise(*parts, "")
    return pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")[0].as_buffer()
