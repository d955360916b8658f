"""Places and lists as users meet them: the summary, the files, the JSON and the report."""

import html
import json
from pathlib import Path

import pandas as pd
import pytest
from dense_lists import log_of
from running import run

import fairpagerank as fpr

FILES = ["likes.csv", "--groups", "items.csv", "--bipartite", "--group-column", "kind"]
LISTS = [*FILES, "--list-size", 10]


@pytest.fixture
def kinds(here):
    likes, groups = log_of(0)
    here("likes.csv", likes.to_csv(index=False))
    titles = [f"<b>Film</b> number {item}" for item in groups.index]
    items = pd.DataFrame({"item": groups.index, "title": titles, "kind": groups})
    here("items.csv", items.to_csv(index=False))
    return groups.rename(lambda item: f"item:{item}")


def test_the_json_describes_the_written_lists(kinds):
    run("audit", *LISTS, "--lists", "before.csv")
    goal = ["--list-target", "c>=25%", "--lists", "after.csv", "--json"]
    found = json.loads(run("reweight", *LISTS, *goal).stdout)
    group, whole, sets = found["groups"]["c"], found["lists"], {}
    assert (found["method"], found["met"], group["list_floor"]) == ("boost", True, 0.25)
    for stage in ("before", "after"):
        lists = pd.read_csv(f"{stage}.csv")
        assert list(lists) == ["node", "rank", "item", "score"]
        assert lists["rank"].tolist() == [*range(1, 11)] * 120
        is_c = lists["item"].map(kinds) == "c"
        places = is_c.groupby(lists.node).sum()
        assert [group[f"list_{key}{stage}"] for key in ("", "users_", "median_", "items_")] == (
            pytest.approx(
                [is_c.mean(), (places > 0).mean(), places.median(), lists["item"][is_c].nunique()]
            )
        )
        assert (whole[f"items_{stage}"], group[f"list_error_{stage}"]) == (
            lists["item"].nunique(),
            0,
        )
        sets[stage] = lists.groupby("node")["item"].agg(set)
    changed = (sets["after"] - sets["before"]).map(len) / 10
    assert [whole["changed"], whole["users_changed"]] == pytest.approx(
        [changed.mean(), (changed > 0).mean()]
    )


@pytest.mark.parametrize(
    ("goal", "complaint"),
    [
        (["--list-size", 10, "--list-target", "c>=25%"], "'c' has 0.1475 of the lists"),
        (["--top", "5,20", "--top-target", "c>=40%"], "of the top 20 places for a floor of 8"),
    ],
)
def test_the_check_fails_before_and_passes_with_the_boosts(kinds, goal, complaint):
    failed = run("audit", *FILES, *goal, "--check", status=4)
    assert complaint in failed.stderr and "within reach" in failed.stdout
    run("reweight", *FILES, *goal, "--boosts", "boosts.csv")
    run("audit", *FILES, *goal, "--check", "--boosts", "boosts.csv")


def test_one_k_gives_a_number_and_several_a_number_each(kinds):
    found = [
        json.loads(run("audit", *FILES, "--top", top, "--json").stdout) for top in (5, 20, "5,20")
    ]
    five, twenty, both = (each["groups"]["a"]["top_before"] for each in found)
    assert both == {"5": five, "20": twenty} and isinstance(five, int)


def test_the_report_names_who_entered_and_shows_lists_with_titles(kinds):
    goal = ["--list-target", "c>=25%", "--top", 20, "--scores", "scores.csv"]
    run("reweight", *LISTS, *goal, "--report", "report.html")
    page, scores = Path("report.html").read_text(), pd.read_csv("scores.csv").dropna()
    before, after = ({*scores.nlargest(20, key).node} for key in ("score_before", "score"))
    section = page[page.index("Places in the top 20") : page.index("Who gains inside")]
    entered, left = section.split(f"{len(before - after)} left")
    for node in after - before:
        assert html.escape(f"{node} – <b>Film</b> number {node[5:]}") in entered
    assert all(f">{node} –" in left for node in before - after) and "<b>Film" not in page
    assert "which changed most" in page and 'class="moved"' in page


def test_a_sample_is_named_with_its_error(kinds):
    shown = run("audit", *LISTS, "--list-sample", 50, "--report", "audit.html").stdout
    assert "a sample of 50 of the 120 users" in shown and " ± 0.0" in shown
    assert "a sample of 50" in Path("audit.html").read_text()


def test_lists_need_their_length_before_any_work(kinds):
    assert "--list-size 20" in run("reweight", *FILES, "--lists", "l.csv", status=2).output
    with pytest.raises(fpr.InputError, match="list_size=20"):
        _ = fpr.audit(*log_of(0), bipartite=True).lists


@pytest.mark.parametrize("call", [fpr.audit, fpr.reweight])
def test_the_plot_has_a_panel_for_each_measure(call):
    found = call(*log_of(0), bipartite=True, top=20, list_size=10, list_target="c>=25%")
    shares, places, lists = (axes.lines[0].get_xdata().tolist() for axes in found.plot().axes)
    assert sum(shares) == pytest.approx(1) and lists == list(found.list_before.values())
    assert places == [each / 20 for each in found.top_before.values()]
    assert found.plot()._repr_png_().startswith(b"\x89PNG")
