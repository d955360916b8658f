"""What users give `suggest`, and what they get back."""

import json
import logging
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse as sp
from running import EXAMPLE, INPUT, run

import fairpagerank as fpr

pytestmark = pytest.mark.filterwarnings("ignore::fairpagerank.TargetWarning")

CLUB = nx.karate_club_graph()
CLUBS = nx.get_node_attributes(CLUB, "club")
EDGES = nx.to_pandas_edgelist(CLUB)
GOAL = {"target": "Officer>=0.5"}
RING = "source,target\na,b\nb,c\nc,d\nd,a\nd,e\n"
RING_GROUPS = {"a": "x", "b": "x", "c": "y", "d": "y", "e": "y"}


def likes():
    """Users and items with the same ids."""
    pairs = np.unique(np.random.default_rng(0).integers(0, [15, 25], (60, 2)), axis=0)
    return pd.DataFrame(pairs, columns=["user", "item"]).assign(stars=pairs.sum(axis=1) % 4 + 1)


@pytest.mark.parametrize(
    ("graph", "options"),
    [
        (CLUB, {}),
        (CLUB, {"weight": None}),
        (nx.DiGraph(CLUB), {}),
        (nx.MultiGraph([*CLUB.edges, (0, 1), (32, 33)]), {}),
        (igraph.Graph.from_networkx(CLUB), {}),
        (igraph.Graph([*CLUB.edges, (32, 33)]), {}),
        (nx.to_scipy_sparse_array(CLUB), {}),
        (nx.to_numpy_array(CLUB), {"undirected": True}),
        (sp.triu(nx.to_scipy_sparse_array(CLUB)), {"undirected": True}),
        (EDGES, {"undirected": True}),
        (EDGES.set_axis(["u", "v", "n"], axis=1), {"weight_column": "n"}),
        (pd.concat([EDGES, EDGES[::2]])[["source", "target"]], {"repeats": "count"}),
        (pa.table(EDGES[["source", "target"]]), {"undirected": True}),
    ],
)
def test_apply_gives_a_copy_that_has_the_reported_shares(graph, options):
    before = fpr.audit(graph, CLUBS, **options).shares["Officer"]
    goal = {"target": {"Officer": (before + 0.01, None)}}
    result = fpr.suggest(graph, CLUBS, **goal, **options)
    copy = result.apply(graph)
    assert result.met
    assert type(copy) is type(graph)
    assert fpr.audit(copy, CLUBS, **options).shares == pytest.approx(result.shares, abs=2e-9)
    assert fpr.audit(graph, CLUBS, **options).shares["Officer"] == before


def test_an_undirected_link_runs_both_ways_and_counts_at_both_ends():
    result = fpr.suggest(CLUB, "club", target="Officer>=0.9", per_source=1, freeze=[26, 29])
    ends = result.links[["source", "target"]].to_numpy()
    assert len({*ends.ravel(), 26, 29}) == ends.size + 2
    assert {nx.shortest_path_length(CLUB, *each) for each in ends} == {2}
    scores = nx.pagerank(result.apply(CLUB), tol=1e-13, max_iter=999)
    assert result.scores.to_dict() == pytest.approx(scores, abs=1e-9)
    assert fpr.reweight(result.apply(CLUB), "club", target="Officer>=0.6").met


@pytest.mark.parametrize("as_file", [False, True])
def test_a_bipartite_link_joins_a_user_to_an_item_three_steps_away(here, as_file):
    frame = likes()
    graph = here("likes.csv", frame.to_csv(index=False)) if as_file else frame
    groups = {item: item % 2 for item in frame.item}
    options = {"bipartite": True, "weight_column": "stars"}
    result = fpr.suggest(graph, groups, target="0>=0.95", per_source=2, per_target=3, **options)
    named = nx.Graph([(f"user:{user}", f"item:{item}") for user, item, _ in frame.to_numpy()])
    for source, target, weight, _ in result.links.to_numpy():
        assert source.startswith("user:")
        assert nx.shortest_path_length(named, source, target) == 3
        assert weight == pytest.approx(frame.stars[frame.user == int(source[5:])].mean())
    assert [result.links[end].value_counts().max() for end in ("source", "target")] == [2, 3]
    assert result.shares[0] <= result.share_max[0] < 0.95
    applied = fpr.audit(result.apply(graph), groups, **options)
    assert applied.shares == pytest.approx(result.shares, abs=2e-9)


def test_bipartite_candidates_go_by_their_columns(here):
    frame = likes()
    groups = {item: item % 2 for item in frame.item}
    item = min({*frame.item[frame.item % 2 == 0]} - {*frame.item[frame.user == 3]})
    for text in (f"item,user\n{item},3\n", f"3,{item}\n", f"item:{item},user:3\nuser:3,user:4\n"):
        options = {"bipartite": True, "candidates": here("c.csv", text)}
        links = fpr.suggest(frame, groups, target="0>=0.9", **options).links
        assert [*zip(links.source, links.target, strict=True)] == [("user:3", f"item:{item}")]


def on_ring(here, candidates, **options):
    if isinstance(candidates, str):
        candidates = here("c.csv", candidates)
    options = {"target": "x>=0.9", "candidates": candidates} | options
    return fpr.suggest(here("e.csv", RING), RING_GROUPS, **options)


def test_unusable_candidates_are_skipped_with_a_note(here, caplog):
    caplog.set_level(logging.INFO)
    result = on_ring(here, "source,target,weight\na,b,\nc,c,1\ne,a,\nc,a,2.5\nc,a,9\nd,b,0\n")
    assert sorted(result.links.to_numpy()[:, :3].tolist()) == [["c", "a", 2.5], ["e", "a", 1]]
    for fault, line in {"in the graph already": 2, "loops": 3, "repeated": 6}.items():
        assert f"1 link(s) that are {fault}, the first at line {line}." in caplog.text


@pytest.mark.parametrize(
    "candidates",
    [
        "c,a\n",
        "c a\n",
        "\ufeffTo;From\r\na;c\r\n",
        "page,link to\nc,a\n",
        [("c", "a")],
        pd.DataFrame({"target": ["a"], "source": ["c"], "weight": [None]}),
    ],
)
def test_candidates_come_in_many_forms(here, candidates):
    assert on_ring(here, candidates).links.to_numpy()[:, :3].tolist() == [["c", "a", 1]]


@pytest.mark.parametrize(
    ("candidates", "message"),
    [
        ("source,target\n# why\nc,a\n\nc,z\n", "c.csv, line 5: the graph has no node 'z'"),
        ("z,a\nc,a\n", "c.csv, line 1: the graph has no node 'z'"),
        ("c,a,-1\n", "line 1: column 3 '-1' is negative"),
        ([("c", "a"), ("z", "a")], "row 1: the graph has no node 'z'"),
        ([("c", "a", -1)], "row 0: the weight is negative"),
        (["ca"], "a list of"),
    ],
)
def test_a_bad_candidate_is_an_error_with_its_line(here, candidates, message):
    with pytest.raises(fpr.InputError, match=message):
        on_ring(here, candidates)


@pytest.mark.parametrize("candidates", ["", "source,target\n", "# none\n", "a,b\n", []])
def test_no_candidates_are_one_sentence(here, candidates):
    result = on_ring(here, candidates)
    assert result.summary() == "There are no candidates, so no link is suggested."
    assert (result.met, result.reachable, len(result.links)) == (False, False, 0)


def test_a_goal_that_is_met_is_one_sentence_and_an_empty_table(here):
    flags = ["--target", "design>=1%", "--out", "l.csv", "--report", "r.html"]
    said = run("suggest", *INPUT, *flags).stdout
    assert said == "The goal is met already, so no link is needed.\n"
    assert Path("l.csv").read_text() == "source,target,weight,gain\n"
    assert said.strip() in Path("r.html").read_text()


@pytest.mark.parametrize("options", [{"max_links": 0}, {"per_source": 1.5}, {"bounds": (0, 1)}])
def test_bad_limits_are_refused(options):
    with pytest.raises(fpr.InputError, match=next(iter(options))):
        fpr.suggest(CLUB, "club", **options)


def test_the_command_writes_links_from_which_igraph_gets_its_shares(here):
    flags = ["--target", "design>=15%", "--out", "l.csv", "--report", "r.html", "--json"]
    found = json.loads(run("suggest", *INPUT, *flags).stdout)
    links, groups = pd.read_csv("l.csv"), pd.read_csv(EXAMPLE / "groups.csv", index_col=0)
    edges = pd.concat([pd.read_csv(EXAMPLE / "edges.csv"), links], join="inner")
    graph = igraph.Graph.DataFrame(edges, use_vids=False)
    scores = pd.Series(graph.pagerank(weights="weight"), graph.vs["name"])
    reported = {name: each["share_after"] for name, each in found["groups"].items()}
    assert scores.groupby(groups.team).sum().to_dict() == pytest.approx(reported, abs=1e-9)
    assert (found["stop"], found["gain_in"]) == ("target-met", "share")
    pd.testing.assert_frame_equal(pd.DataFrame(found["links"]), links)
    for shown in (Path("r.html").read_text(), run("suggest", *INPUT, *flags[:2]).stdout):
        assert "is not proven to be the fewest" in shown
        assert links.source[0] in shown
        assert found["losers"][0]["node"] in shown


def test_the_candidates_are_not_overwritten(here):
    here("c.csv", "source,target\n")
    done = run("suggest", *INPUT, "--candidates", "c.csv", "--out", "c.csv", status=2)
    assert "is also an input" in done.stderr


def test_falling_short_says_whether_more_links_can_help():
    with pytest.warns(fpr.TargetWarning, match="More links may meet it"):
        assert fpr.suggest(CLUB, "club", **GOAL, max_links=1).reachable is None
    with pytest.warns(fpr.TargetWarning, match="proven out of reach.*give node '33' less than"):
        assert fpr.suggest(nx.DiGraph(CLUB), max_score=0.03, per_source=1).reachable is False


def test_the_figure_follows_the_share_and_names_stay_text(tmp_path):
    graph = nx.relabel_nodes(CLUB, lambda node: f"<b>${node}")
    result = fpr.suggest(graph, "club", **GOAL)
    shares = result.shares_before["Officer"] + np.append(0, result.links.gain.cumsum())
    assert result.plot().axes[0].lines[0].get_ydata() == pytest.approx(shares)
    result.save(report=tmp_path / "r.html")
    for page in ((tmp_path / "r.html").read_text(), result._repr_html_()):
        assert "&lt;b&gt;$" in page
        assert "<b>$" not in page


@pytest.mark.parametrize("command", ["audit", "reweight"])
def test_a_goal_that_no_weights_reach_names_suggest(here, command):
    flags = ["--bounds", "0.1,0", "--report", "r.html", "--target"]
    assert "`suggest`" in run(command, *INPUT, *flags, "design>=0.5").stdout
    assert "`suggest`" in Path("r.html").read_text()
    assert "suggest" not in run(command, *INPUT, *flags, "design>=0.1").stdout
