import zipfile
from collections import Counter

import numpy as np
import pytest

from fairpagerank import InputError
from fairpagerank.datasets import mind, synthetic_log

LIFESTYLE = {"lifestyle", "sports", "health"}


def edges_of(graph):
    weights = (graph.weights * graph.strength[graph.sources()]).round()
    return dict(
        zip(
            zip(graph.nodes[graph.sources()], graph.nodes[graph.indices], strict=True),
            weights,
            strict=True,
        )
    )


def test_a_log_whose_graph_is_known(tmp_path):
    categories = ["sports", "news", "health", "kids", "tv"]
    logs = [
        ("N0 N2 N3", "N1-1 N2-0"),
        ("N0 N2 N3", "N1-1 N0-1"),
        ("", "N2-1 N4-1"),
        ("N1 N9", "N0-1 N3-1"),
    ]
    with zipfile.ZipFile(tmp_path / "m.zip", "w") as archive:
        news = (
            f'N{at}\t{each}\tsub\t"Stray quote\t\turl\t[]\t[]\r\n'
            for at, each in enumerate(categories)
        )
        archive.writestr("train/news.tsv", "".join(news))
        archive.writestr(
            "train/behaviors.tsv", "".join(f"1\tU1\tnoon\t{a}\t{b}\n" for a, b in logs)
        )
    graph = mind.build(tmp_path / "m.zip", min_occurrences=2, current="clicked", weighted=True)
    assert edges_of(graph) == {("N0", "N1"): 2, ("N2", "N1"): 2, ("N2", "N0"): 1, ("N1", "N0"): 1}
    assert list(graph.layers[0].group_of) == [0, 1, 0]
    with pytest.raises(InputError, match=r"mind\.min_occurrences"):
        mind.build(tmp_path / "m.zip")


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    """The synthetic file, each article's category, and each row's history, shown and clicked."""
    path = tmp_path_factory.mktemp("mind") / "m.zip"
    synthetic_log.write(path)
    with zipfile.ZipFile(path) as archive:
        news, rows = (
            [line.split("\t") for line in archive.read(name).decode().splitlines()]
            for name in archive.namelist()
        )
    sets = [
        {
            "history": set(row[3].split()),
            "shown": {each[:-2] for each in row[4].split()},
            "clicked": {each[:-2] for each in row[4].split() if each[-1] == "1"},
        }
        for row in rows
    ]
    return path, {row[0]: row[1] for row in news}, sets


def linked(rows, now, articles):
    """For each of these articles, how many rows link it to each of the others."""
    links = {article: Counter() for article in articles}
    for row in rows:
        targets = row[now] & articles
        for source in row["history"] & articles:
            links[source].update(targets - {source})
    return links


def core_of(links, degree):
    kept = set(links)
    while short := {each for each in kept if len(links[each].keys() & kept) < degree}:
        kept -= short
    return kept


def test_the_synthetic_log_has_the_proportions_of_5000_real_rows(log):
    rows, kinds = log[2], ("history", "shown", "clicked")
    read, shown, clicked = (set().union(*(row[kind] for row in rows)) for kind in kinds)
    core = core_of(linked(rows, "shown", read & shown), 5)
    counts = map(len, (rows, read, shown, clicked, read & shown, read & clicked, core))
    assert list(counts) == pytest.approx([5000, 16_000, 7457, 1916, 865, 288, 731], rel=0.1)
    means = [sum(len(row[kind]) for row in rows) / len(rows) for kind in kinds]
    assert means == pytest.approx([31, 38, 1.5], rel=0.1)


@pytest.mark.parametrize("threshold", [2, 50])
def test_by_default_every_article_has_five_edges(log, threshold):
    default = mind.build(log[0], min_occurrences=threshold)
    assert default.node_count > 100 and set(np.diff(default.indptr)) == {5}
    earlier = mind.build(log[0], min_occurrences=threshold, current="clicked")
    is_sink = np.diff(earlier.indptr) == 0
    assert is_sink[earlier.indices].mean() > 0.5


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"current": "clicked-core", "strongest": 1, "weighted": True, "min_occurrences": 2},
        {"current": "shown-core", "strongest": None, "min_occurrences": 200},
        {"current": "clicked"},
        {"current": "shown", "strongest": None, "min_occurrences": 200},
    ],
    ids=str,
)
def test_streaming_equals_plain_loops(log, monkeypatch, settings):
    path, categories, rows = log
    now, _, is_core = settings.get("current", "shown-core").partition("-")
    strongest, threshold = settings.get("strongest", 5), settings.get("min_occurrences", 50)
    seen = Counter(article for row in rows for article in row["history"] | row[now])
    kept = {each for each in seen if seen[each] >= threshold and categories[each] != "kids"}
    if is_core:
        for role in ("history", now):
            kept &= set().union(*(row[role] for row in rows))
        kept = core_of(linked(rows, now, kept), strongest or 1)
    links = linked(rows, now, kept)
    expected = {
        (source, target): counts[target] if settings.get("weighted") else 1
        for source, counts in links.items()
        for target in sorted(counts, key=lambda each: (-counts[each], int(each[1:])))[:strongest]
    }
    monkeypatch.setattr(mind, "_BLOCK_BYTES", 300_000)
    graph = mind.build(path, **settings)
    assert edges_of(graph) == expected
    assert set(graph.nodes) == {end for edge in expected for end in edge}
    is_lifestyle = [categories[node] in LIFESTYLE for node in graph.nodes]
    assert is_lifestyle == list(graph.layers[0].group_of == 0)


def test_a_zip_that_is_not_mind(tmp_path):
    with zipfile.ZipFile(tmp_path / "m.zip", "w") as archive:
        archive.writestr("news.tsv", "two\tcolumns\n")
    with pytest.raises(InputError, match="MIND's format"):
        mind.build(tmp_path / "m.zip")
