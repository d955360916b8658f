"""The worked examples, on their real data. Their measures are checked on cases worked by hand."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


def example(name):
    return SimpleNamespace(**runpy.run_path(str(EXAMPLES / f"{name}.py")))


def test_re_ranking_is_tuned_to_the_part():
    scores = pd.DataFrame([np.linspace(2, 1, 40)])
    is_lifted = pd.Series(np.arange(40) >= 30)
    lists = example("recommender").reranked(scores, np.exp(is_lifted * 1.0), is_lifted, 0.25)
    assert sorted(lists.loc[0]) == [*range(15), *range(30, 35)]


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


@pytest.mark.slow
def test_the_recommender_finds_what_its_page_says(samples, tmp_path):
    recommender = example("recommender")
    table = recommender.compare(samples / "movielens", [0.3])
    recommender.draw(table, tmp_path / "picture.png")
    assert table.method.tolist() == ["nothing", *recommender.METHODS] * 2
    assert table["in lists"].tolist() == pytest.approx([0.016, *[0.3] * 3, 0, *[0.3] * 3], abs=3e-3)
    assert table["NDCG@20"].tolist() == pytest.approx(
        [0.086, 0.090, 0.087, 0.006, 0.086, 0.079, 0.080, 0.074], abs=1.5e-3
    )
    assert table["films shown"].tolist() == pytest.approx(
        [123, 142, 133, 1574, 123, 1007, 637, 1614], rel=0.02
    )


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
