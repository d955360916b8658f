"""Boost and audits keep no number an edge, and what cannot fit in memory is refused."""

import tracemalloc

import igraph
import numpy as np
import pytest

import fairpagerank as fpr
from fairpagerank.datasets.synthetic_graph import homophilous
from fairpagerank.model import transitions
from fairpagerank.model.transitions import Transitions
from fairpagerank.support import capacity


@pytest.fixture(scope="module")
def graph():
    return homophilous(2500, 60_000)


@pytest.fixture
def never_explicit(monkeypatch):
    def refuse(matrix):
        assert matrix.has_weights, "made a weight for each edge"
        return matrix.entries

    monkeypatch.setattr(Transitions, "weights", property(refuse))


@pytest.mark.parametrize("is_weighted", [False, True])
def test_boost_and_all_its_outputs_need_no_explicit_weights(
    graph, is_weighted, never_explicit, tmp_path
):
    matrix, groups = graph[0].copy(), graph[1]
    if is_weighted:
        matrix.data = np.random.default_rng(0).uniform(0.5, 2, matrix.nnz)
    result = fpr.reweight(matrix, groups, target={0: 0.3}, method="boost")
    assert result.to_dict(ranges=True)["edges_changed"] > 0 and result.summary()
    files = {"scores": tmp_path / "scores.csv", "boosts": tmp_path / "boosts.csv"}
    result.save(tmp_path / "out.parquet", **files, report=tmp_path / "report.html")
    sources, targets = matrix.nonzero()
    peer = igraph.Graph(2500, np.column_stack([sources, targets]), directed=True)
    scores = np.array(peer.pagerank(weights=list(matrix.data * result.boosts.to_numpy()[targets])))
    assert scores[groups == 0].sum() == pytest.approx(result.shares[0], abs=1e-8)
    served = fpr.audit(matrix, groups, target={0: 0.3}, boosts=files["boosts"])
    assert served.met and served.to_dict()["reachable"]


@pytest.mark.parametrize(("share", "is_reachable"), [(0.3, True), (0.001, False)])
def test_an_audit_needs_none(graph, never_explicit, share, is_reachable):
    found = fpr.audit(*graph, target={0: share})
    assert found.reachable is is_reachable
    assert (found.ranges[0][0] < share) is is_reachable


def test_boost_takes_under_a_byte_for_each_further_edge(monkeypatch, tmp_path):
    monkeypatch.setattr("fairpagerank.write.batches.BATCH_ROWS", 2**10)
    monkeypatch.setattr(transitions, "CHUNK_EDGES", 2**10)

    def peak(edges):
        matrix, groups = homophilous(2500, edges)
        matrix.resize(2501, 2501)  # a node without edges takes one more pass
        groups = np.append(groups, 0)
        tracemalloc.start()
        result = fpr.reweight(matrix, groups, target={0: 0.3}, method="boost")
        result.to_dict(ranges=True)
        result.save(tmp_path / "out.csv")
        taken = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return np.array([matrix.nnz, taken])

    peak(20_000)  # loads the kernels
    more_edges, more_bytes = peak(150_000) - peak(20_000)
    assert more_bytes < more_edges


@pytest.fixture
def small_machine(monkeypatch):
    """Room for boost on `graph`, but not for a weight an edge beside that."""
    monkeypatch.setattr(capacity, "_SMALL_BYTES", 0)
    monkeypatch.setattr(capacity, "free_memory", lambda: 350_000)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({}, "Least change, on 2,500 nodes .* needs about 1.. MB .* 350 kB is free.*'boost'"),
        ({"method": "fairgd"}, "method='boost'"),
        ({"method": "lfpr-u"}, "method='boost'"),
        ({"method": "boost", "bounds": (0.5, 0.1)}, "Without bounds"),
    ],
)
def test_a_method_that_needs_explicit_weights_is_refused(graph, small_machine, options, remedy):
    with pytest.raises(fpr.InputError, match=remedy):
        fpr.reweight(*graph, **{"target": {0: 0.3}} | options)


def test_so_are_boosts_that_are_too_far_apart_to_scale_by(graph, small_machine):
    with pytest.raises(fpr.InputError, match="10¹⁰⁰ apart, which takes explicit weights"):
        fpr.audit(*graph, boosts=dict(enumerate([1e-120] + [1.0] * 2499)))


def test_boost_still_runs_and_saves_where_its_matrix_does_not_fit(graph, small_machine, tmp_path):
    result = fpr.reweight(*graph, target={0: 0.3}, method="boost")
    result.save(tmp_path / "out.csv")
    with pytest.raises(fpr.InputError, match="`save` writes the weights"):
        _ = result.matrix


def test_a_report_does_without_a_frontier_that_does_not_fit(graph, small_machine, tmp_path, caplog):
    result = fpr.reweight(*graph, target={0: 0.3}, method="group-boost")
    result.save(report=tmp_path / "report.html")
    assert "leaves out the frontier. Least change" in caplog.text
    assert "What each loss costs" not in (tmp_path / "report.html").read_text()


def test_an_audit_that_has_no_room_to_search_leaves_the_reach_open(
    graph, small_machine, monkeypatch, caplog
):
    monkeypatch.setattr("fairpagerank.solver.boost.bellman.WIDEST_UNCLIPPED", 0.1)
    assert fpr.audit(*graph, target={0: 0.3}).reachable is None
    assert "ended early." in caplog.text
