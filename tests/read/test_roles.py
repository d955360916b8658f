"""Columns are chosen by evidence: the right graph, or a refusal whose advice gives it."""

import ast
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from reading import read

import fairpagerank as fpr

# Titles that tell the direction, so their columns may come in any order.
DIRECTED = [
    ("source", "target"),
    ("from_node", "to_node"),
    ("citing", "cited"),
    ("Source URL", "Destination URL"),
    ("srcId", "dstId"),
    ("follower", "followee"),
    ("rater", "ratee"),
    ("url", "link"),
    ("paper", "references"),
    ("cited_by", "paper"),
]
NEUTRAL = [("u", "v"), ("fan", "idol"), ("left", "right")]
SIDES = [("user_id", "item_id"), ("reviewerID", "asin"), ("customer", "product")]


def padding(rng, count):
    return {
        "id": np.arange(count),
        "oci": [f"row-{at}" for at in rng.permutation(count)],
        "timestamp": 10**9 + rng.integers(10**6, size=count),
        "year": rng.integers(1990, 2020, count),
        "stars": rng.integers(1, 6, count),
        "xyz": rng.random(count),
        "note": rng.choice(["more", "read on", "here"], count),
        "seen": rng.choice(["2020-01-01", "2021-03-04"], count),
    }


def disguised(rng, columns, keeps_order=False, spared=()):
    pads = padding(rng, len(next(iter(columns.values()))))
    pads = {key: pads[key] for key in rng.choice(list(pads), rng.integers(4)) if key not in spared}
    titles = list(rng.permutation(list(pads | columns)))
    if keeps_order:
        in_order = iter(columns)
        titles = [next(in_order) if each in columns else each for each in titles]
    frame = pd.DataFrame(pads | columns)[titles]
    return frame.iloc[rng.permutation(len(frame))]


def following_advice(*inputs, **options):
    for _ in range(3):
        try:
            return fpr.audit(*inputs, **options)
        except fpr.InputError as error:
            advice = re.search(r"likely reading is (\w+=\S+?( \w+=)?.*?)(\. |, and)", str(error))
            assert advice, error
            found = re.findall(r"(\w+)=('[^']*'|\d+)", advice[1])
            options |= {key: ast.literal_eval(value) for key, value in found}
    return fpr.audit(*inputs, **options)


@pytest.mark.parametrize("seed", range(120))
def test_shuffled_renamed_and_padded_columns(tmp_path, seed):
    rng = np.random.default_rng(seed)
    count, is_bipartite = rng.integers(12, 40), rng.random() < 0.3
    ids = (np.arange(count) + rng.choice([0, 1, 500])).astype(object)
    ids = np.array([f"n{each}" for each in ids]) if rng.random() < 0.5 else ids
    pairs = {(at, (at + 1) % count) for at in range(count)}
    pairs |= {*map(tuple, rng.integers(count, size=(3 * count, 2)))}
    sources, targets = np.array(sorted(pairs)).T
    kinds = SIDES if is_bipartite else DIRECTED + NEUTRAL
    titles = kinds[rng.integers(len(kinds))]
    ends = dict(zip(titles, (ids[sources], ids[targets]), strict=True))
    edges = disguised(rng, ends, titles in NEUTRAL)
    teams, order = np.array(["x", "y"])[rng.permutation(count) % 2], rng.permutation(count)
    id_title = rng.choice(["node", "who", "paper_id", "name"])
    columns = {id_title: ids[order], rng.choice(["group", "team", "side"]): teams[order]}
    groups = disguised(rng, columns, spared=["id", "note"])
    graph, restart = nx.DiGraph(pairs), None
    if is_bipartite:
        graph = nx.Graph((-1 - source, target) for source, target in pairs)
        restart = {node: 1 for node in graph if node < 0}
    scores = nx.pagerank(graph, personalization=restart, tol=1e-13, max_iter=999)
    scores = np.array([scores[node] for node in range(count)])
    options = {"bipartite": True} if is_bipartite else {}
    if rng.random() < 0.7:
        has_index = rng.random() < 0.2
        edges.to_csv(edges := tmp_path / "e.csv", index=has_index)
        groups.to_csv(groups := tmp_path / "g.csv", index=has_index)
    else:
        options["group_column"] = list(columns)[1]  # a frame's other columns would be layers
    found = following_advice(edges, groups, **options).shares
    assert found["x"] == pytest.approx(scores[teams == "x"].sum() / scores.sum(), abs=1e-7)


GROUPS = "node,group\na,x\nb,x\nc,y\n"


def edges_in(here, text, **options):
    """As `ab:2 bc:1`."""
    edges, _ = read(here("e.csv", text), here("g.csv", GROUPS), **options)
    return " ".join(sorted(f"{a}{b}:{weight:g}" for (a, b), weight in edges.items()))


@pytest.mark.parametrize(
    ("text", "options", "edges"),
    [
        ("#to_page\tfrom_page\nb\ta\nc\tb\n", {}, "ab:1 bc:1"),
        ("#id,one,two,n\n7,a,b,2\n8,b,c,5\n", {"weight_column": "n"}, "ab:2 bc:5"),
        ("source,target,from_name,to_name\n1,2,a,b\n2,3,b,c\n", {}, "ab:1 bc:1"),
        ("k1,a,b,x\nk2,b,c,x\nk3,a,c,x\n", {}, "ab:1 ac:1 bc:1"),
        ("url,link\na,b\nc,\n", {}, "ab:1"),
        ("citedpaperid,citingpaperid\nb,a\nc,b\n", {}, "ab:1 bc:1"),
        ("#Links from today\na b 2\nb c 5\n", {}, "ab:2 bc:5"),
        ("#n\tto\tfrom\t\n7\tb\ta\t\n7\tc\tb\t\n", {}, "ab:1 bc:1"),
        ("# cited citing\nb a\nc b\n", {}, "ab:1 bc:1"),
        ("1600000001,a,b\n1600000002,b,c\n1600000003,a,c\n", {}, "ab:1 ac:1 bc:1"),
        (
            "id,title,references\na,A,b; c\nb,B,a; c\n",
            {"target_separator": ";"},
            "ab:1 ac:1 ba:1 bc:1",
        ),
        ("to,from\na,b|c\n", {"target_separator": "|"}, "ba:1 ca:1"),
        ("a:b\nb:c\n", {"delimiter": ":"}, "ab:1 bc:1"),
        ("a::b::2\nb::c::5\n", {}, "ab:2 bc:5"),
        ("id,refs,weight\na,b; c,2\nc,,\n", {"target_separator": ";"}, "ab:2 ac:2"),
        ("id,refs\na,\"['b', 'c']\"\nc,[]\n", {"target_separator": ","}, "ab:1 ac:1"),
        ("id,refs\na,b c\n", {"target_separator": "space"}, "ab:1 ac:1"),
        ("gene1,gene2\na,b\n", {"undirected": False}, "ab:1"),
    ],
)
def test_what_is_read(here, text, options, edges):
    assert edges_in(here, text, **options) == edges


def test_spaces_between_the_edges_do_not_split_the_groups(here):
    files = here("e.txt", "a b\n"), here("g.csv", "a,New York\nb,Los Angeles\n")
    assert read(*files, delimiter="space")[1] == {"a": "New York", "b": "Los Angeles"}


def test_row_numbers_are_not_blamed_on_the_groups(here):
    files = (
        here("e.csv", "1,1,2,.5\n2,2,3,.5\n3,3,1,.5\n4,1,3,.5\n5,2,1,.5\n"),
        dict(zip("123", "xxy", strict=True)),
    )
    with pytest.raises(
        fpr.InputError, match="likely reading is --source-column 2 --target-column 3"
    ):
        read(*files)


def test_row_numbers_that_are_all_valid_ids():
    ends = np.random.default_rng(0).integers(100, size=(2, 60))
    frame = pd.DataFrame({"oci": range(60), "x": ends[0], "y": ends[1]})
    with pytest.raises(fpr.InputError, match="reading is --source-column x --target-column y"):
        read(frame, {node: node % 2 for node in range(100)})


def test_a_frame_with_lists_and_a_page_without_links():
    frame = pd.DataFrame({"id": [1, 2, 9], "references": [[2, 3], [3], []]})
    edges, groups = read(frame, None, group_pattern="([19])|.", ungrouped="together")
    assert (list(edges), list(groups)) == ([(1, 2), (1, 3), (2, 3)], [1, 2, 3, 9])


ROWS = """source,target,n,day,ok,code
a,b,1.0,2020-01-31T10:00,True,007
b,c,-2,2020-02-01,FALSE,7
c,a,,2021-01-01,true,x=y
"""


@pytest.mark.parametrize(
    ("where", "edges"),
    [
        ("n=1", "ab"),
        ("n!=1", "bc ca"),
        ("n < 1", "bc"),
        ("N>=-2", "ab bc"),
        ("day<=2020-01-31", "ab"),
        ("day>2020", "ca"),
        ("ok=true", "ab ca"),
        ("code=7", "bc"),
        ("code='007'", "ab"),
        ("code==x=y", "ca"),
        ("n=", "ca"),
        (["ok=true", "source!=a"], "ca"),
    ],
)
def test_where(here, where, edges):
    assert edges_in(here, ROWS, where=where).replace(":1", "") == edges


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "kind=a"}, "no 'kind'. Give --where one of: 'source'"),
        ({"where": ["ok=true", "n=5"]}, "--where n=5 leaves no row.*'n' holds '1.0', ''"),
        ({"where": "print(1)"}, "needs a column"),
        ({"where": "n=>1"}, "needs a column"),
        ({"where": "n>one"}, "needs a number"),
        ({"where": "code>1"}, "line 4: code 'x=y' is not a number"),
        ({"where": "n<2", "weight_column": "n"}, "line 3: n '-2' is negative.*--where 'n>0'"),
        ({"group_pattern": "(a"}, "not a regular expression"),
        ({"group_pattern": "a"}, "captures nothing"),
        ({"group_pattern": "(z)"}, "matches no node.*'a', 'b', 'c'"),
        ({"group_pattern": "(a)", "metis": 2}, "not both"),
    ],
)
def test_one_clear_message(here, options, message):
    groups = None if "group_pattern" in options else here("g.csv", GROUPS)
    with pytest.raises(fpr.InputError, match=message):
        read(here("e.csv", ROWS), groups, **options)


def test_a_spreadsheet_s_error_is_no_comment(here):
    with pytest.raises(fpr.InputError, match="no group: '#N/A'"):
        edges_in(here, "source,target\na,b\n#N/A,c\n")


def test_where_needs_a_table():
    with pytest.raises(fpr.InputError, match="needs a table"):
        read(nx.path_graph(3), [0, 0, 1], where="weight>0")


def test_distrust_is_noted_when_weights_are_ignored(here, caplog):
    assert edges_in(here, "source,target,rating\na,b,3\nb,c,-9\n") == "ab:1 bc:1"
    assert "--where 'rating>0'" in caplog.text


def test_a_file_that_is_cut_short_does_not_gain_a_page_without_links(here):
    groups, start = {"a": "x", "b": "y", "c": "y"}, "source,target\na,b\nb,a\n"
    assert len(fpr.audit(here("whole.csv", start + "c,\n"), groups).scores) == 3
    with pytest.raises(fpr.InputError, match=r"line 4: .*target.* is empty"):
        fpr.audit(here("cut.csv", start + "c"), groups)
