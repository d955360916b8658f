"""Each figure that the front ends give, against networkx and plain Python."""

import json
import math
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import fairpagerank as fpr
from fairpagerank.methods import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::fairpagerank.TargetWarning")


@pytest.fixture(scope="module")
def graph():
    """Weighted at random, so that no scores tie, with a sink."""
    graph = nx.gnp_random_graph(60, 0.1, seed=3, directed=True)
    graph.remove_edges_from(list(graph.out_edges(7)))
    weights = np.random.default_rng(0).uniform(0.5, 2, graph.number_of_edges())
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    nx.set_node_attributes(graph, {node: "abc"[node % 3] for node in graph}, "team")
    return graph


def pagerank(graph, **options):
    return pd.Series(nx.pagerank(graph, tol=1e-15, max_iter=5000, **options)).sort_index()


def strict(summary):
    return json.loads(json.dumps(summary, allow_nan=False))


@pytest.mark.parametrize("method", METHODS)
def test_side_effects_places_and_gains(graph, method):
    result = fpr.reweight(graph, "team", target={"a": 0.45}, method=method, top=10)
    summary, team = strict(result.to_dict()), pd.Series(dict(graph.nodes(data="team")))
    before, after = pagerank(graph), pagerank(result.apply(graph))
    edges = result.edges.assign(visits=after[result.edges.source].to_numpy())
    used = edges[edges.weight > 0]
    expected = {
        "divergence": None
        if (used.weight_before == 0).any()
        else used.eval("visits * weight * log(weight / weight_before)").sum(),
        "rerouted": edges.eval("visits * abs(weight - weight_before)").sum() / 2,
        "largest_rise": (after / before).max(),
        "largest_fall": (before / after).max(),
        "score_moved": (after - before).clip(lower=0).sum(),
    }
    assert {key: getattr(result, key) for key in expected} == pytest.approx(expected)
    assert {key: summary[key] for key in expected} == pytest.approx(expected)
    riser = (after / before).idxmax()
    assert summary["largest_rise_node"] == str(riser)
    assert summary["largest_fall_node"] == str((before / after).idxmax())
    ranks = [int(scores.rank(ascending=False)[riser]) for scores in (before, after)]
    assert "node '{}', from rank {} to {}.".format(riser, *ranks) in result.summary()
    assert (summary["divergence_bound"] is None) == (method != "boost")

    for key, scores in (("top_before", before), ("top_after", after)):
        places = {name: int((team[scores.nlargest(10).index] == name).sum()) for name in "abc"}
        assert getattr(result, key) == places
        assert {name: each[key] for name, each in summary["groups"].items()} == places

    gain, leaders = (after - before)[team == "a"], before[team == "a"].nlargest(2).index
    assert summary["lifted"] == {
        "a": {
            "members": 20,
            "gained": (gain > 0).sum(),
            "lost": (gain < 0).sum(),
            "leaders": 2,
            "leaders_held": pytest.approx(before[leaders].sum() / before[team == "a"].sum()),
            "leaders_got": pytest.approx(gain[leaders].clip(lower=0).sum() / gain[gain > 0].sum()),
        }
    }


def test_a_node_that_is_cut_off_falls_to_zero_and_one_never_reached_is_left_out():
    graph = nx.DiGraph(["sa", "sb", "bc", "cb", "as", "xs"])
    groups = dict(zip("saxbc", "11122", strict=True))
    result = fpr.reweight(graph, groups, target={"1": 1}, personalization={"s": 1}, tolerance=1e-8)
    before, after = (
        pagerank(each, personalization={"s": 1}) for each in (graph, result.apply(graph))
    )
    assert result.largest_rise == pytest.approx(after["a"] / before["a"])
    kept = result.edges.set_index(["source", "target"]).weight["s", "b"]
    assert result.largest_fall is None if kept == 0 else result.largest_fall > 1e6
    cut = fpr.reweight(graph, groups, target={"1": 1}, personalization={"s": 1}, method="fairwalk")
    assert cut.largest_fall is None and strict(cut.to_dict())["largest_fall_node"] == "b"
    assert "Largest fall to 0: node 'b'" in cut.summary()


@pytest.mark.parametrize("method", ["least-change", "boost"])
def test_floors_and_caps_and_which_bind(graph, method):
    result = fpr.reweight(graph, "team", target="a>=0.4,b<=0.5", max_score=0.03, method=method)
    summary, scores = strict(result.to_dict(ranges=True)), pagerank(result.apply(graph))
    assert result.met and result.binds == {"a": "floor"}
    assert (result.floors, result.caps) == (
        {"a": 0.4, "b": None, "c": None},
        {"a": None, "b": 0.5, "c": None},
    )
    assert result.targets == dict.fromkeys("abc") and "node_targets" not in summary
    keys = ("target", "floor", "cap", "binds")
    assert [summary["groups"]["a"][key] for key in keys] == [None, 0.4, None, "floor"]
    assert summary["max_score"]["before"]["over"] == (pagerank(graph) > 0.0303).sum() > 0
    at = (scores > 0.0297).sum()
    assert summary["max_score"]["after"] == {
        "highest": pytest.approx(scores.max()),
        "at": at,
        "over": 0,
    }
    assert result.at_max_score == at > 0
    text = result.summary()
    assert "'a' gets at least 0.4" in text and "Binding: the floor of 'a'." in text
    assert f"1% under it: {at} node" in text and re.search(r"(?m)^c .* free ", text)


def test_a_goal_that_is_met_already_has_no_side_effects(graph, tmp_path):
    result = fpr.reweight(graph, "team", at_least=0.5)
    assert (result.rerouted, result.largest_rise, result.largest_fall) == (0, 1, 1)
    assert not result.binds and "None changed" in result.summary()
    result.save(report=tmp_path / "r.html")
    assert "No score moved" in (tmp_path / "r.html").read_text()


def test_free_nodes_and_nodes_in_several_groups(graph, tmp_path):
    groups = {node: ["a", "b", "a|b"][node % 3] for node in range(30)}
    options = {"ungrouped": "free", "group_separator": "|", "top": 5, "target": "a>=0.55"}
    result = fpr.reweight(graph, groups, **options)
    result.save(scores=tmp_path / "s.csv", report=tmp_path / "r.html")
    written = pd.read_csv(tmp_path / "s.csv", index_col="node", keep_default_na=False)
    assert written.group.to_dict() == {node: groups.get(node, "") for node in graph}
    part = written.group.map({"a": 1, "a|b": 0.5, "b": 0}).dropna()
    before, after = (pagerank(each)[part.index] for each in (graph, result.apply(graph)))
    summary = strict(result.to_dict())
    assert summary["groups"]["a"]["size"] == 15
    assert result.shares["a"] == pytest.approx(part @ after / after.sum())
    assert result.top_after["a"] == part[after.nlargest(5).index].sum()
    gain = (after / after.sum() - before / before.sum())[part > 0]
    assert summary["lifted"]["a"]["gained"] == (gain > 0).sum()


def test_the_worst_misses_are_named_with_enough_digits(graph, tmp_path):
    wanted = {"node_targets": {5: 0.000012}, "target": "free"}
    with pytest.warns(fpr.TargetWarning) as caught:
        result = fpr.reweight(graph, "team", **wanted)
    result.save(report=tmp_path / "r.html")
    for text in (str(caught[0].message), result.summary()):
        [share] = re.findall(r"node '5' has ([\d.]+) for a target of 0.000012\b", text)
        assert float(share) == pytest.approx(result.scores[5], rel=5e-3)
    assert "for a target of 0.0012%" in (tmp_path / "r.html").read_text()
    assert not result.met and fpr.audit(graph, "team", **wanted).reachable is False


def test_a_small_target_is_not_met_just_because_the_loss_is_small():
    """No edge enters the last node, so no weights give it more than its restarts."""
    graph = nx.cycle_graph(5000, nx.DiGraph)
    graph.add_edge(5000, 0)
    groups = ["rest"] * 5000 + ["one"]
    found = fpr.audit(graph, groups, target={"one": 0.00005})
    assert math.sqrt(found.loss) < 1e-4 and not found.met and not found.reachable
    assert "within reach" not in found.summary() and "0.0000300" in found.summary()
    assert fpr.audit(graph, groups, target={"one": 0.00005}, tolerance=1e-4).met


def test_of_many_groups_the_furthest_come_first(graph):
    groups = {node: f"g{node // 2}" for node in graph}
    shares = pagerank(graph).groupby(pd.Series(groups)).sum()
    furthest = (shares - 1 / 30).abs().sort_values(ascending=False).index.tolist()
    short, full = (fpr.audit(graph, groups, all_groups=each).summary() for each in (False, True))
    assert re.findall(r"(?m)^g\d+", short) == furthest[:10] and "all_groups=True" in short
    assert re.findall(r"(?m)^g\d+", full) == furthest and "all_groups" not in full
    assert "10 of 30 that are furthest from their goal" in short


def test_groups_without_a_goal_are_not_called_far_from_it(graph):
    groups = {node: f"g{node // 2}" for node in graph}
    for result in (
        fpr.audit(graph, groups, target="g0>=5%"),
        fpr.audit(graph, groups, top=10, top_target="g0>=20%"),
        fpr.suggest(graph, groups, target="g0>=5%"),
    ):
        assert "10 of 30 that have a goal or the largest shares" in result.summary()


def test_the_summary_s_ranges_are_right_to_the_digits_shown(graph):
    found = fpr.audit(graph, "team", bounds=(0.3, 0.05))
    shown = re.findall(r"([\d.]+) to ([\d.]+)\n", found.summary())
    np.testing.assert_allclose(np.array(shown, float), list(found.ranges.values()), atol=1e-4)


def test_least_change_names_boost_only_when_it_does_harm(graph):
    mild, harsh = (fpr.reweight(graph, "team", target={"a": share}) for share in (0.34, 0.55))
    assert (mild.edges.weight > 0).all() and "boost" not in mild.summary()
    deleted = (harsh.edges.weight == 0).sum()
    assert f"deleted {deleted} edges" in harsh.summary() and "method='boost'" in harsh.summary()


@pytest.mark.parametrize("call", [fpr.audit, fpr.reweight])
def test_a_notebook_shows_a_table_and_keeps_names_as_text(graph, call):
    found = call(graph, {node: ["<b>x</b>", "y"][node % 2] for node in graph})
    page = found._repr_html_()
    assert "<table" in page and "<b>" not in page and "&lt;b&gt;x&lt;/b&gt;" in page
    assert f"<td>{found.shares['y']:.4f}</td>" in page
