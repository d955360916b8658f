import zipfile
from collections import Counter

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
    graph = mind.build(tmp_path / "m.zip", min_occurrences=2, weighted=True)
    assert edges_of(graph) == {("N0", "N1"): 2, ("N2", "N1"): 2, ("N2", "N0"): 1, ("N1", "N0"): 1}
    assert list(graph.layers[0].group_of) == [0, 1, 0]
    with pytest.raises(InputError, match=r"mind\.min_occurrences"):
        mind.build(tmp_path / "m.zip")


@pytest.mark.parametrize(("current", "strongest"), [("clicked", 5), ("shown", None)])
def test_streaming_equals_plain_loops(tmp_path, monkeypatch, current, strongest):
    path = tmp_path / "m.zip"
    synthetic_log.write(path, users=600)
    with zipfile.ZipFile(path) as archive:
        news, rows = (
            [line.split("\t") for line in archive.read(name).decode().splitlines()]
            for name in archive.namelist()
        )
    logs = [
        (
            set(row[3].split()),
            {each[:-2] for each in row[4].split() if current == "shown" or each[-1] == "1"},
        )
        for row in rows
    ]
    seen = Counter(article for history, now in logs for article in history | now)
    kept = {row[0]: row[1] for row in news if seen[row[0]] >= 30 and row[1] != "kids"}
    links = Counter(
        (a, b)
        for history, now in logs
        for a in history & kept.keys()
        for b in now & kept.keys() - {a}
    )
    expected = {}
    for source in kept:
        own = sorted(
            (edge for edge in links if edge[0] == source),
            key=lambda edge: (-links[edge], int(edge[1][1:])),
        )
        expected |= dict.fromkeys(own[:strongest], 1)
    monkeypatch.setattr(mind, "_BLOCK_BYTES", 5000)
    graph = mind.build(path, min_occurrences=30, current=current, strongest=strongest)
    assert edges_of(graph) == expected
    assert [kept[node] in LIFESTYLE for node in graph.nodes] == list(graph.layers[0].group_of == 0)


def test_a_zip_that_is_not_mind(tmp_path):
    with zipfile.ZipFile(tmp_path / "m.zip", "w") as archive:
        archive.writestr("news.tsv", "two\tcolumns\n")
    with pytest.raises(InputError, match="MIND's format"):
        mind.build(tmp_path / "m.zip")
