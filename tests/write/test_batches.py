"""Files that are written in many batches equal those written in one, and must fit on the disk."""

import logging
import shutil
from types import SimpleNamespace

import networkx as nx
import pandas as pd
import pytest

import fairpagerank as fpr
from fairpagerank.write import batches

SUFFIXES = [".csv", ".tsv", ".parquet", ".graphml"]


@pytest.fixture(scope="module", params=["boost", "lfpr-u"])
def result(request):
    # The names that need escaping or quotes come last, long after the first batch.
    graph = nx.relabel_nodes(nx.karate_club_graph(), {32: "=1+1", 33: 'a,"b"'}).to_directed()
    graph.remove_edges_from(list(graph.out_edges(5)))
    return fpr.reweight(graph, "club", target={"Mr. Hi": 0.4}, method=request.param)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_small_batches_give_the_same_file(result, tmp_path, monkeypatch, caplog, suffix):
    def saved(name):
        paths = tmp_path / f"{name}{suffix}", tmp_path / f"{name}-scores.csv"
        result.save(paths[0], scores=paths[1])
        out = pd.read_parquet(paths[0]).to_dict() if suffix == ".parquet" else paths[0].read_text()
        return out, paths[1].read_text()

    whole = saved("whole")
    monkeypatch.setattr(batches, "BATCH_ROWS", 3)
    with caplog.at_level(logging.INFO, "fairpagerank.progress"):
        assert saved("batches") == whole
    assert any(0 < getattr(record, "part", 0) < 1 for record in caplog.records)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_file_that_cannot_fit_is_refused_and_nothing_is_left(
    result, tmp_path, monkeypatch, suffix
):
    monkeypatch.setattr(batches, "BATCH_ROWS", 1)
    monkeypatch.setattr(batches, "_MANY_BATCHES", 8)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1000))
    with pytest.raises(fpr.InputError, match=r"needs about \d+ kB on the disk.* 1 kB free.*boosts"):
        result.save(tmp_path / f"out{suffix}")
    assert not list(tmp_path.iterdir())
