"""The worked examples, on their real data. Their measures are checked on cases worked by hand."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import fairpagerank as fpr

EXAMPLES = Path(__file__).parents[2] / "examples"


def example(name):
    return SimpleNamespace(**runpy.run_path(str(EXAMPLES / f"{name}.py")))


def test_the_lists_are_those_of_networkx_s_personalised_pagerank():
    pairs = np.unique(np.random.default_rng(0).integers(0, [12, 60], (200, 2)), axis=0)
    likes = pd.DataFrame(pairs, columns=["userId", "movieId"])
    groups = {film: film % 2 for film in likes.movieId}
    result = fpr.reweight(likes, groups, bipartite=True, target={0: 0.85})
    graph = nx.from_pandas_edgelist(result.edges, edge_attr="weight", create_using=nx.DiGraph)
    assert (result.edges.weight == 0).any()
    for user, films in example("recommender").recommend(result).iterrows():
        scores = nx.pagerank(graph, personalization={f"userId:{user}": 1}, tol=1e-14, max_iter=999)
        unseen = {*likes.movieId} - {*likes.movieId[likes.userId == user]}
        best = sorted((scores[f"movieId:{film}"] for film in unseen), reverse=True)[:20]
        assert {*films} <= unseen
        assert [scores[f"movieId:{film}"] for film in films] == pytest.approx(best, abs=1e-10)


def test_the_latest_fifth_is_held_out_and_scored():
    recommender = example("recommender")
    ratings = pd.DataFrame({"userId": 1, "movieId": range(11), "rating": [3] + [4] * 10})
    earlier, later = recommender.split(ratings.assign(timestamp=-ratings.movieId))
    assert (sorted(later.movieId), len(earlier)) == ([1, 2], 8)
    lists = pd.DataFrame([[50, 51, 2, *range(60, 77)]], index=[1])
    assert recommender.ndcg(lists, later)[1] == pytest.approx(0.5 / (1 + 1 / np.log2(3)))


def test_clicks_follow_the_back_button_and_are_judged_by_rank():
    site = example("site_links")
    assert site.clicks(["a;b;c;<;<;d", "a;b"]).to_dict() == {
        ("a", "b"): 2,
        ("b", "c"): 1,
        ("a", "d"): 1,
    }
    edges = pd.DataFrame({"source": "a", "weight": [0.5, 0.5, 0], "later": [1, 2, 1]})
    assert site.judge(edges, "weight") == pytest.approx(
        {"deleted": 1, "clicks lost": 0.25, "MRR": (3 * (1 + 1 / 2) / 2 + 1 / 3) / 4}
    )


def test_the_recommender_finds_what_its_page_says(samples, tmp_path):
    recommender = example("recommender")
    table = recommender.compare(samples / "movielens", {"since 2005": [0.3], "long tail": [0.35]})
    recommender.draw(table, tmp_path / "picture.png")
    recent, tail = (table[table.group == name].set_index("method") for name in recommender.SHARES)
    assert recent.share.tolist() == pytest.approx([0.163, 0.3, 0.3, 0.3], abs=5e-4)
    assert (recent["NDCG@20"] >= recent["NDCG@20"]["nothing"]).all()
    assert recent["in lists"][["nothing", "boost"]].tolist() == pytest.approx(
        [0.016, 0.28], abs=0.01
    )
    assert tail.share.iloc[1:].tolist() == pytest.approx([0.35] * 3, abs=5e-4)
    assert tail["in lists"].max() < 0.01


def test_the_site_s_links_give_what_their_page_says(samples, tmp_path):
    site = example("site_links")
    links, _ = site.load(samples / "wikispeedia")
    assert (len(links), (links.weight - 1 + links.later).sum()) == (119_879, 91_413)
    table = site.compare(samples / "wikispeedia", [0.3])
    site.draw(table, tmp_path / "picture.png")
    assert table.method.tolist() == ["nothing", "boost", "least-change", "group-boost"]
    assert table["clicks lost"].tolist() == pytest.approx([0, 0, 0.047, 0], abs=0.003)
    assert table.MRR.tolist() == pytest.approx([0.301, 0.296, 0.299, 0.296], abs=6e-4)
    nothing, boost, least_change, group_boost = table.MRR
    assert nothing > least_change > max(boost, group_boost)


def test_suggested_links_beat_the_rules_of_thumb(samples, tmp_path):
    site = example("site_links")
    table = site.compare_new_links(samples / "wikispeedia")
    site.draw_new_links(table, tmp_path / "picture.png")
    assert table.suggest.iloc[-1] >= site.FLOOR
    assert table.loc[100].tolist() == pytest.approx([0.1988, 0.1928, 0.1868], abs=3e-4)
