"""Exports of crawlers, citation indexes and rating logs. All are synthetic.

exports/cases.json has their results.
"""

import json
import re
import shlex
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import fairpagerank as fpr
from fairpagerank.cli.commands import app

EXPORTS = Path(__file__).parent / "exports"
CASES = json.loads((EXPORTS / "cases.json").read_text())
# What the message tells the user to add.
ADVICE = {
    "item-before-user": "--source-column user_id --target-column item_id",
    "headerless-ratings-shared-ids": "--bipartite",
    "frog-all-inlinks": "--where Type=Hyperlink --where Follow=true",
    "string-short": "--undirected",
    "personalization-three-columns": "--personalization-column clicks",
    "openalex-pipe-list": "--target-separator '|'",
}


def run(arguments):
    return CliRunner().invoke(app, ["audit", *shlex.split(arguments)])


@pytest.mark.parametrize("name", CASES)
def test_each_export(monkeypatch, name):
    monkeypatch.chdir(EXPORTS / name)
    case, advice = CASES[name], ADVICE.get(name, "")
    if advice:
        done = run(case["audit"])
        assert done.exit_code == 2
        assert case["or_a_message_with"] in done.stderr
        assert all(word in done.stderr for word in advice.split())
    said = json.loads(run(f"{case['audit']} {advice} --json").stdout)
    assert (said["nodes"], said["edges"]) == (case["nodes"], case["edges"])
    shares = {name: group["share_before"] for name, group in said["groups"].items()}
    assert shares == pytest.approx(case["shares"], abs=1e-4)


CRAWL = """Type,Target,Source,Destination,Follow
Hyperlink,,https://a.org/,https://a.org/blog/1,true
Hyperlink,_blank,https://a.org/,https://a.org/shop/1,true
Hyperlink,,https://a.org/blog/1,https://a.org/shop/1,true
Hyperlink,,https://a.org/blog/1,https://a.org/shop/1,true
Hyperlink,,https://a.org/blog/1,https://a.org/,true
Hyperlink,,https://a.org/shop/1,https://a.org/blog/1,false
Image,,https://a.org/shop/1,https://a.org/img/1.png,true
"""
BY_FOLDER = "--where Type=Hyperlink --where Follow=TRUE --group-pattern '//[^/]+/([^/]+)/'"


@pytest.mark.parametrize(("repeats", "weight"), [("once", 1), ("count", 2)])
def test_a_crawl_is_audited_by_folder_in_one_command(here, repeats, weight):
    graph = nx.DiGraph([("/", "b"), ("/", "s"), ("b", "s", {"weight": weight}), ("b", "/")])
    scores = nx.pagerank(graph, tol=1e-13, max_iter=999)
    command = f"{here('c.csv', CRAWL)} {BY_FOLDER} --ungrouped free --repeats {repeats}"
    said = json.loads(run(f"{command} --json").stdout)
    assert said["groups"]["blog"]["share_before"] == pytest.approx(scores["b"] / (1 - scores["/"]))
    assert said["read"] == {
        "graph": "c.csv",
        "source": "Source",
        "target": "Destination",
        "weighted": False,
        "weight": None,
        "direction": "directed",
        "repeated": 1,
        "repeats": repeats,
        "rows_left_out": {"Type=Hyperlink": 1, "Follow=TRUE": 1},
        "groups": {
            "from": "The pattern '//[^/]+/([^/]+)/'",
            "columns": [],
            "matched_by": "the nodes' own ids",
        },
        "restarts": None,
    }


def test_kinds_of_row_get_the_condition_to_add(here):
    command = f"{here('c.csv', CRAWL)} --metis 2"
    assert "add --where Type=Hyperlink --where Follow=true." in run(command).stderr
    done = run(f"{command} --where 'Type!=' --json")
    assert json.loads(done.stdout)["edges"] == 6
    assert "Note: c.csv: rows of every 'Follow'" in done.stderr
    assert "add --where Follow=true" in done.stderr


def test_the_summary_and_the_report_say_what_was_read(here):
    here("e.csv", "to,from,n\nb,a,1\nc,b,2\na,c,-1\n")
    here("g.csv", "team,who\nx,a\nx,b\ny,c\n")
    text = run("e.csv --groups g.csv --weight-column n --where n>0 --report r.html").stdout
    page = re.sub("&#39;", "'", Path("r.html").read_text()).replace("&gt;", ">")
    for said in (text, page):
        assert "e.csv: 'from' → 'to', directed, weights from 'n'." in said
        assert "Left out 1 row: 1 failing 'n>0'." in said
        assert "Groups from 'team' in g.csv, matched by the ids in 'who'." in said


PAIRS = [(5, 2), (3, 4), (0, 1), (0, 2), (1, 2), (2, 0), (2, 3), (4, 0), (4, 5), (5, 0), (1, 0)]
EDGES = pd.DataFrame(PAIRS, columns=["source", "target"])
PAPERS = pd.DataFrame({"paper_id": [5, 4, 3, 2, 1, 0], "field": list("yyyxxx")})


def share_of_first_three(**options):
    scores = nx.pagerank(nx.DiGraph(PAIRS), tol=1e-14, max_iter=9999, **options)
    return pytest.approx(scores[0] + scores[1] + scores[2], abs=1e-8)


@pytest.mark.parametrize("options", [{}, {"group_column": "field"}])
@pytest.mark.parametrize(
    "papers",
    [PAPERS.sort_values("field"), PAPERS[["field", "paper_id"]], PAPERS.set_index("paper_id")],
)
def test_a_frame_of_groups_is_matched_by_its_ids(papers, options):
    assert fpr.audit(EDGES, papers, **options).shares["x"] == share_of_first_three()


def test_whole_numbers_in_parquet_tell_the_columns(here):
    padded = EDGES.set_axis(["x", "y"], axis=1).assign(oci=range(100, 100 + len(EDGES)))
    padded[["oci", "x", "y"]].to_parquet("e.parquet")
    PAPERS.to_parquet("g.parquet")
    assert fpr.audit("e.parquet", "g.parquet").shares["x"] == share_of_first_three()


def test_row_numbers_that_may_be_ids_need_a_choice():
    papers = PAPERS.rename(columns={"paper_id": "nr"}).sort_values("field")
    with pytest.raises(fpr.InputError, match="likely reading is id_column='nr'"):
        fpr.audit(EDGES, papers)
    assert fpr.audit(EDGES, papers, id_column="nr").shares["x"] == share_of_first_three()


def test_an_index_of_ids_does_not_give_way_to_another_kind_of_id():
    papers = PAPERS.assign(author_id=[0, 1, 2, 3, 4, 4]).set_index("paper_id").rename_axis(None)
    with pytest.raises(fpr.InputError, match="another is id_column='__index_level_0__'"):
        fpr.audit(EDGES, papers, group_column="field")
    found = fpr.audit(EDGES, papers, group_column="field", id_column="__index_level_0__")
    assert found.shares["x"] == share_of_first_three()


@pytest.mark.parametrize("shape", [(6,), (6, 1)])
def test_an_array_that_may_be_indexed_by_id_gets_a_warning(shape):
    labels = np.array(list("xxxyyy"))
    with pytest.warns(UserWarning, match=r"pandas\.Series"):
        found = fpr.audit(EDGES, labels.reshape(shape))
    assert found.shares["x"] == pytest.approx(found.scores[[5, 3, 0]].sum())
    assert fpr.audit(EDGES, pd.Series(labels)).shares["x"] == share_of_first_three()


def test_a_separator_names_the_layers_that_it_leaves_out(caplog):
    layers = pd.DataFrame({"genre": ["a", "b", "a|b"] * 2, "tier": list("hhhlll")})
    assert list(fpr.audit(EDGES, layers, group_separator="|").shares) == ["a", "b"]
    assert "ignored 'tier'" in caplog.text
    found = fpr.audit(EDGES, layers, group_separator="|", group_column=["genre", "tier"])
    assert found.shares["tier:h"] == share_of_first_three()


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("x\nx\nx\ny\ny\ny\n", 0),
        ("x\nx\nx\ny\ny\ny\n", 1),
        ("label\nx\nx\nx\ny\ny\ny\n", 0),
        ("x\nx\nx\ny y\ny y\ny y\n", 0),
    ],
)
def test_one_label_a_line(here, text, start):
    assert fpr.audit(EDGES + start, here("g.txt", text)).shares["x"] == share_of_first_three()


@pytest.mark.parametrize(
    ("text", "edges", "message"),
    [
        ("x\nx\nx\ny\ny\n", EDGES, "too few"),
        ("x\nx\nx\ny\ny\ny\ny\ny\n", EDGES + 1, "start at 0 or at 1"),
        ("0\n0\n0\n0\n1\n1\n1\n", EDGES, "may be a header"),
        ("x\n\nx\ny\ny\ny\n", EDGES, "no group: '1'"),
        ("0\n0\n0\n?\n1\n1\n", EDGES, "line 4: '.' is not a number"),
        ("id\n0\n1\n2\n3\n4\n5\n", EDGES, "different values"),
        ("x\ny\n", "n" + EDGES.astype(str), "numbered from 0 or 1"),
    ],
)
def test_labels_whose_nodes_are_unclear(here, text, edges, message):
    with pytest.raises(fpr.InputError, match=message):
        fpr.audit(edges, here("g.txt", text))


def test_each_way_to_give_restarts(here):
    groups = PAPERS.assign(clicks=[0, 0, 0, 0, 1, 1])
    graph = nx.DiGraph(PAIRS)
    nx.set_node_attributes(graph, {0: 2, 1: 2}, "clicks")
    by_column = {"personalization_column": "clicks"}
    for edges, given, options in (
        (graph, PAPERS, by_column),
        (EDGES, groups, by_column),
        (EDGES, PAPERS, {"personalization": groups, **by_column}),
        (EDGES, PAPERS, {"personalization": here("c.csv", "n,page\n3,0\n3,1\n")}),
        (EDGES, PAPERS, {"personalization": here("d.csv", "position,url,weight\n1,0,3\n2,1,3\n")}),
        (EDGES, PAPERS, {"personalization": here("a.csv", "page\n0\n1\n")}),
        (EDGES, PAPERS, {"personalization": here("b.csv", "page,kind,n\n0,a,3\n1,b,3\n")}),
    ):
        found = fpr.audit(edges, given, **options).shares["x"]
        assert found == share_of_first_three(personalization={0: 1, 1: 1})


def test_titles_reach_the_result(here):
    files = (
        here("r.dat", "1::2::5\n1::3::4\n2::1::3\n"),
        here("m.dat", "3::Three::a|b\n1::One, The::a\n2::Two::b\n"),
    )
    standing = fpr.audit(*files, bipartite=True, group_separator="|")._standing
    titles = dict(zip(standing.problem.graph.nodes, standing.titles, strict=True))
    assert (titles["target:1"], titles["target:3"], titles["source:1"]) == ("One, The", "Three", "")
