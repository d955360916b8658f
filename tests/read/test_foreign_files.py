"""Files as other programs write them. All are synthetic; foreign/cases.json has their results."""

import json
from pathlib import Path

import igraph
import networkx as nx
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from reading import read
from typer.testing import CliRunner

from fairpagerank import InputError, audit
from fairpagerank.cli.commands import app

FOREIGN = Path(__file__).parent / "foreign"
CASES = json.loads((FOREIGN / "cases.json").read_text())
REFUSED = {
    "adjacency-list",
    "bare-matrix",
    "sif",
    "konect-bip",
    "movielens-shared-ids",
    "nan-group",
}


@pytest.mark.parametrize("name", CASES)
def test_each_foreign_file(monkeypatch, name):
    monkeypatch.chdir(FOREIGN / name)
    case = CASES[name]
    done = CliRunner().invoke(app, ["audit", *case["audit"].split(), "--json"])
    if name in REFUSED:
        assert done.exit_code == 2
        assert case["or_a_message_with"] in done.stderr.replace(case["audit"].split()[0], "")
    else:
        said = json.loads(done.stdout)
        assert (said["nodes"], said["edges"]) == (case["nodes"], case["edges"])
        shares = {name: group["share_before"] for name, group in said["groups"].items()}
        assert shares == pytest.approx(case["shares"], abs=1e-4)


GROUPS = "node,group\na,x\nb,x\nc,y\n1,x\n2,x\n3,y\n"


def edges_in(here, text, name="graph", **options):
    """As `ab:2 bc:1`."""
    edges, _ = read(here(name, text), here("g.csv", GROUPS), drop_isolated=True, **options)
    return " ".join(sorted(f"{a}{b}:{weight:g}" for (a, b), weight in edges.items()))


def gml(top="", graph="", one="", two=""):
    nodes = " ".join(f'node [ id {at} label "{name}" ]' for at, name in enumerate("abc"))
    edges = f"edge [ source 0 target 1 {one} ] edge [ source 1 target 2 {two} ]"
    return f"{top} graph [ {graph} {nodes} {edges} ]"


def arrows(source, target):
    return f"graphics [ source_arrow {source} target_arrow {target} ]"


VERTICES = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n'
PLAIN, WEIGHTED, BOTH_WAYS = "ab:1 bc:1", "ab:2 bc:5", "ab:1 ba:1 bc:1 cb:1"
READ = {
    "Gephi, mixed": ("Source,Target,Type\na,b,Mutual\nb,c,Directed\n", "ab:1 ba:1 bc:1"),
    "a type that is no direction": ("source,target,type\na,b,cites\nb,c,likes\n", PLAIN),
    "a column directed": ("from,to,directed\na,b,False\nb,c,True\n", "ab:1 ba:1 bc:1"),
    "SNAP, undirected": ("# Undirected graph: x\n# FromNodeId\tToNodeId\na\tb\nb\tc\n", BOTH_WAYS),
    "SNAP, directed": ("# Directed graph (each unordered pair is saved once)\na b\nb c\n", PLAIN),
    "KONECT with times": ("% asym posweighted\n% 2 3 3\n1 2\t2\t99\n2 3\t5\t98\n", "12:2 23:5"),
    "a header in a comment": ("# source, target, time, weight\na,b,9,2\nb,c,9,5\n", WEIGHTED),
    "GML flags as words": (gml(graph='directed "false"', two='directed "true"'), "ab:1 ba:1 bc:1"),
    "GML flags as letters": (gml(one='directed "N"', two='directed "Y"'), "ab:1 ba:1 bc:1"),
    "Cytoscape's GML": (gml('Creator "Cytoscape"'), PLAIN),
    "its arrows": (gml('Creator "Cytoscape"', "", arrows(0, 0), arrows(3, 0)), "ab:1 ba:1 cb:1"),
    "XGMML": (
        '<graph directed="1"><node id="a"/><node id="b"/><node id="c"/><edge source="a" target="b">'
        '<att name="weight" value="2"/></edge><edge source="b" target="c"/></graph>',
        "ab:2 bc:1",
    ),
    "a matrix in another order": (";c;a;b\na;;;2\nb;5;;\nc;;;\n", WEIGHTED),
    "R's matrix": ('"a" "b" "c"\n"a" 0 2 0\n"b" 0 0 5\n"c" 0 0 0\n', WEIGHTED),
    "a matrix of numbered nodes": ("id,1,2,3\n1,0,2,0\n2,0,0,5\n3,0,0,0\n", "12:2 23:5"),
    "R's edges": ('"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n', PLAIN),
    "a size line": ("3 3 2\n1 2 2\n2 3 5\n", "12:2 23:5"),
    "a short size line": ("3 2\n1 2 2\n2 3 5\n", "12:2 23:5"),
    "a size line that counts idle nodes": ("9 2\n1 2\n2 3\n", "12:1 23:1"),
    "pandas' numbered columns": ("0,1,2\na,b,2\nb,c,5\n", WEIGHTED),
    "and its numbered rows": (",0,1\n0,1,2\n1,2,3\n2,3,1\n", "12:1 23:1 31:1"),
    "Neo4j": ("weight:float,:END_ID(P),name:START_ID(P)\n2,b,a\n5,c,b\n", WEIGHTED),
    "APOC": ("_type,_start,_end\nK,a,b\nK,b,c\n", PLAIN),
    "an id before the ends": ("id,from_user,to_user\n7,a,b\n8,b,c\n", PLAIN),
    "networkx's dicts": ("a,b,{'c': 'x, y', 'weight': np.float64(2.0)}\nb,c,{}\n", "ab:2 bc:1"),
    "cells over several lines": ('source,target,note\na,b,"x\n# y;""z""\n"\n# c\nb,c,\n', PLAIN),
    "a column of floats": ("source,target\n1,2.0\n2,3.0\n", "12:1 23:1"),
    "Pajek's relations": (VERTICES + '*Arcs :1 "x"\n1 2 2 [1-3]\n*Arcs\n2: 2 3 5\n', WEIGHTED),
    "Pajek's wrapped matrix": (VERTICES + "*Matrix\n0 2\n0 0 0 5\n0 0 0\n", WEIGHTED),
    "Pajek's other objects": (
        "*Vector v\n*Vertices 3\n.1\n.2\n.3\n*Network n\n" + VERTICES + "*Arcs\n1 2\n2 3\n"
        "*Cluster c\n1\n*Permutation p\n*Vertices 3\n3\n2\n1\n*Partition p\n*Vertices 1\n1\n",
        PLAIN,
    ),
}


@pytest.mark.parametrize(("text", "edges"), READ.values(), ids=READ)
def test_what_is_read(here, text, edges):
    assert edges_in(here, text) == edges


ADVICE = {
    "SIF": ("a pp b\nb pd c\n", "SIF.*--target-column 3", {"target_column": "3"}, PLAIN),
    "a name without a header": ("a b x 2\nb c x 5\n", None, {"weight_column": 4}, WEIGHTED),
    "a lone source": (
        "u,v,source\na,b,web\nb,c,web\n",
        "--source-column",
        {"source_column": "u", "target_column": "v"},
        PLAIN,
    ),
    "a size line or an edge": ("2 3 2\n1 2 2\n2 3 5\n", "--header", {"header": True}, "12:2 23:5"),
    "four edges that look symmetric": (
        "1 2 3 1\n2 3 1 3\n3 1 7 7\n1 3 7 7\n",
        "matrix.*--source-column",
        {"source_column": "1", "target_column": "2"},
        "12:1 13:1 23:1 31:1",
    ),
    "two id spaces": ("user,item\n1,2\n2,3\n", "--no-bipartite", {"bipartite": False}, "12:1 23:1"),
}


@pytest.mark.parametrize(("text", "message", "options", "edges"), ADVICE.values(), ids=ADVICE)
def test_following_the_advice_keeps_every_edge(here, text, message, options, edges):
    first = {} if message else {"weight_column": "x"}
    with pytest.raises(InputError, match=message or "no header.*--weight-column a position"):
        edges_in(here, text, **first)
    assert edges_in(here, text, **options) == edges


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 3\n2 3\n3\n", "adjacency list"),
        ("a b c\nb c a\nc a b\n", "adjacency list"),
        ("a pp b c\nb pp c\n", "SIF"),
        ("0.0,1.0,0.0\n0.0,0.0,1.0\n1.0,0.0,0.0\n", "matrix"),
        ("1,0,1,0\n2,0,0,1\n3,1,0,0\n", "matrix"),
        ("0 2 0\n0 0 5\n1 0 0\n", "matrix"),
        ("a,b,c\n0,1,0\n0,0,1\n1,0,0\n", "matrix"),
        (",p,q,r\na,0,1,0\nb,1,0,1\n", "matrix.*--bipartite"),
        (":START_ID(A),:END_ID(B)\n1,2\n2,3\n", "--bipartite"),
        ("source,target,type\na,b,Undirected\nb,c,Undirected.\n", "line 3: type is no direction"),
        ("digraph {\n a -> b\n}\n", "DOT"),
        ("nodedef>name VARCHAR,label VARCHAR\na,A\n", "GDF"),
        ("c x\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("name,interaction\na to b,pp\n", "line 2: Cytoscape"),
        ("<graphml><graph/><graph/></graphml>", "second graph"),
        (VERTICES + "*Matrix\n0 1\n", "not 3 × 3"),
    ],
)
def test_what_is_refused_by_name(here, text, message):
    with pytest.raises(InputError, match=message):
        edges_in(here, text)


def test_a_third_column_taken_as_weights_gets_a_note(here, caplog):
    assert edges_in(here, "a b 2\nb c 5\n") == WEIGHTED
    assert "third column" in caplog.text


def test_stray_quotes_in_tsv_are_part_of_the_names(here):
    edges, _ = read(here("e.tsv", '"a\tb\nb\t12"\n'), {'"a': 0, "b": 0, '12"': 1})
    assert list(edges) == [('"a', "b"), ("b", '12"')]


def test_two_modes_as_bipartite(here):
    groups, expected = (
        here("g.csv", "1,x\n2,y\n"),
        {("source:1", "target:2"), ("source:2", "target:1")},
    )
    for text in (
        "% bip unweighted\n1 2\n2 1\n",
        "%%MatrixMarket matrix coordinate pattern general\n2 3 2\n1 2\n2 1\n",
        '*Vertices 4 2\n1 "p"\n2 "q"\n3 "r"\n4 "s"\n*Edges\n4 1\n2 3\n',
    ):
        if "Vertices" in text:
            groups, expected = (
                {"r": 0, "s": 1},
                {("source:p", "target:s"), ("source:q", "target:r")},
            )
        edges, _ = read(here("graph", text), groups, bipartite=True, drop_isolated=True)
        assert set(edges) == expected | {edge[::-1] for edge in expected}


def test_a_network_of_a_project_can_be_named(here):
    here(
        "p.paj",
        f"*Network one\n{VERTICES}*Arcs\n1 2\n*Network two\n{VERTICES}*Arcs\n2 3\n"
        "*Partition side.clu\n*Vertices 3\n1\n1\n2\n",
    )
    assert read("p.paj/two", "side") == ({("b", "c"): 1}, {"a": "1", "b": "1", "c": "2"})
    with pytest.raises(InputError, match=r"no such network.*'one', 'two'"):
        read("p.paj/three", "side")


def test_sheets_by_name(here):
    book = openpyxl.Workbook()
    for title, rows in {
        "2024": ["ab", "ba"],
        "2025": ["ab", "bc"],
        "Who": ["ax", "bx", "cy"],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save("b.xlsx")
    assert list(read("b.xlsx/2025", "b.xlsx/who")[0]) == [("a", "b"), ("b", "c")]
    with pytest.raises(InputError, match=r"BOOK\.xlsx/SHEET"):
        read("b.xlsx", "b.xlsx")
    with pytest.raises(InputError, match=r"no such sheet.*'Who'"):
        read("b.xlsx/2025", "b.xlsx/What")


def test_a_partitioned_folder(here):
    frame = pd.DataFrame({"source": ["007", "b"], "target": ["b", "c"], "weight": [2, 5]})
    frame.to_parquet("parts", partition_cols=["source"])
    assert read("parts", {"007": 0, "b": 0, "c": 1})[0] == {("007", "b"): 2, ("b", "c"): 5}


def test_float_ids_match_whole_numbers_or_are_refused(here):
    pd.DataFrame({"source": [1e15, 2], "target": [2, 3]}).to_parquet("e.parquet")
    groups = here("g.csv", "1000000000000000,x\n2.0,x\n3.0,y\n")
    assert read("e.parquet", groups)[1] == {"1000000000000000": "x", "2": "x", "3": "y"}
    pd.DataFrame({"source": [1e17, 2], "target": [2, 3]}).to_parquet("e.parquet")
    with pytest.raises(InputError, match="too large"):
        read("e.parquet", groups)


@pytest.mark.parametrize("form", ["gml", "graphml", "object"])
@pytest.mark.parametrize("key", ["name", "_nx_name"])
def test_igraph_s_names_come_before_its_numbers(here, caplog, form, key):
    graph = igraph.Graph([(0, 1), (1, 2)], directed=True, vertex_attrs={key: [2, 0, 1]})
    if form != "object":
        graph.write("graph", form)
    edges, groups = read(graph if form == "object" else "graph", here("g.csv", "0,x\n1,x\n2,y\n"))
    assert [(groups[a], groups[b]) for a, b in edges] == [("y", "x"), ("x", "x")]
    assert ("which disagree" in caplog.text) == (form != "graphml")


@pytest.mark.parametrize("header", ["", "node,group\n", "code,group\n"])
def test_an_id_attribute_beside_a_groups_file(here, header):
    graph = nx.DiGraph([(0, 1), (1, 2)])
    nx.set_node_attributes(graph, {0: 2, 1: 0, 2: 1}, "code")
    nx.write_graphml(graph, "graph")
    edges, _ = read("graph", here("g.csv", header + "0,x\n1,x\n2,y\n"), id_column="code")
    assert list(edges) == [("2", "0"), ("0", "1")]


def test_a_series_as_pandas_saves_it(here, caplog):
    for name in ("side", None):
        pd.Series({"a": 0, "b": 0, "c": 1}, name=name).to_csv("g.csv")
        assert read(here("e.csv", "a,b\nb,c\n"), "g.csv")[1] == {"a": "0", "b": "0", "c": "1"}
    assert not caplog.text


def test_a_list_in_gml_is_several_groups(here):
    graph = nx.DiGraph(["ab", "bc"])
    nx.set_node_attributes(graph, {"a": ["x", "y"], "b": ["x"], "c": "y"}, "side")
    nx.write_gml(graph, "graph")
    with pytest.raises(InputError, match=r"1 node.* two groups: 'a'"):
        read("graph", "side")


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_graph_brings_its_groups_and_restarts(here, version):
    whole = pa.list_(pa.int32())
    columns = {
        "node": [*"abc"],
        "targets": pa.array([[1, 2], [2], [0]], whole),
        "weights": [[0.25, 0.75], [1.0], [1.0]],
        "strength": [4.0, 1.0, 2.0],
        "layer_0": pa.array([0, 1, 1 if version == 1 else -1], pa.int32()),
        "restart": [1.0, 3.0, 0.0],
    }
    if version == 2:
        columns["also_0"] = pa.array([[1], [], []], whole)
    record = {"format_version": version, "layers": [{"name": "side", "groups": ["x", "y"]}]}
    pq.write_table(pa.table(columns, metadata={"fairpagerank": json.dumps(record)}), "g.parquet")
    graph = nx.DiGraph([("a", "b"), ("a", "c", {"weight": 3}), ("b", "c"), ("c", "a")])
    a, b, _ = nx.pagerank(graph, 0.85, {"a": 1, "b": 3}, tol=1e-13, max_iter=999).values()
    assert audit("g.parquet").shares["x"] == pytest.approx(a if version == 1 else a / 2 / (a + b))
    assert audit("g.parquet", {"a": 0, "b": 1, "c": 0}).shares[1] == pytest.approx(b)
