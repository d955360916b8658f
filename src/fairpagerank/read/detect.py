"""Tell a graph's file format from its content, so that any name and standard input work."""

import re
from dataclasses import replace

from fairpagerank.read.graph_files.gml import read_gml
from fairpagerank.read.graph_files.pajek import read_pajek
from fairpagerank.read.network import Edges
from fairpagerank.read.options import Reading
from fairpagerank.read.roles.evidence import GroupIds
from fairpagerank.read.source import Source
from fairpagerank.read.tables.delimited import first_rows, leading_comments
from fairpagerank.read.tables.dialects import (
    as_commented,
    networkx_table,
    with_stated_layout,
)
from fairpagerank.read.tables.edges import edges_of_table
from fairpagerank.read.tables.files import read_table
from fairpagerank.read.tables.lookalikes import check_format, check_rows
from fairpagerank.support.messages import InputError


def read_edges(source: Source, reading: Reading, grouped: GroupIds | None) -> Edges:
    """The ids that the groups name, if any, help to tell the columns of a table."""
    if source.is_parquet:
        from fairpagerank.read.graph_files.stored_graph import read_stored_graph  # slow to import

        if stored := read_stored_graph(source, reading):
            return stored
    if not source.is_text:
        return edges_of_table(read_table(source, reading, "edges"), reading, grouped)
    head = source.head[:65536]
    if re.match(rb"(?i)\s*%+MatrixMarket", head):
        from fairpagerank.read.graph_files.matrix_market import read_matrix_market  # slow to import

        return read_matrix_market(source, reading)
    if re.match(rb"\s*<(\?xml|!|(\w+:)?(graphml|gexf|graph)\b|html)", head):
        from fairpagerank.read.graph_files.markup import read_markup  # slow to import

        if re.search(rb"(?i)<html", head[:1000]):
            raise InputError(f"{source.name} is a web page, not a graph. Download it again.")
        return read_markup(source).resolved(reading)
    if source.is_pajek:
        return read_pajek(source).resolved(reading)
    check_format(source, reading)
    if re.search(rb"(?m)^(Creator\b.*\s)?[ \t]*graph\s*\[", head):
        return read_gml(source).resolved(reading)
    return _edges_of_text(source, reading, grouped)


def _edges_of_text(source: Source, reading: Reading, grouped: GroupIds | None) -> Edges:
    comments = leading_comments(source)
    reading = with_stated_layout(comments, reading)
    table = networkx_table(source, reading)
    if table is None:
        check_rows(source, first_rows(source, reading), reading)
        table = read_table(source, reading, "edges")
    table, is_undirected = as_commented(table, comments, reading)
    edges = edges_of_table(table, reading, grouped)
    return replace(edges, undirected=True) if is_undirected else edges
