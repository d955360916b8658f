import copy

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import fairpagerank as fpr
from fairpagerank.methods import METHODS

TARGET = {"Mr. Hi": 0.35, "Officer": 0.65}


@pytest.fixture
def club():
    graph = nx.karate_club_graph()
    nx.set_node_attributes(graph, {node: ["even", "odd"][node % 2] for node in graph}, "parity")
    return graph


def shares_by_networkx(graph, attribute="club", **options):
    scores = pd.Series(nx.pagerank(graph, tol=1e-14, max_iter=5000, **options))
    return scores.groupby(pd.Series(dict(graph.nodes(data=attribute)))).sum().to_dict()


def test_every_kind_of_input_gives_the_same_result(club):
    clubs, matrix = dict(club.nodes(data="club")), nx.to_scipy_sparse_array(club)
    expected = fpr.reweight(club, "club", target=TARGET)
    for graph, groups, options in [
        (matrix, list(clubs.values()), {}),
        (sp.coo_matrix(matrix), np.array(list(clubs.values())), {}),
        (matrix.toarray(), pd.Series(clubs)[::-1], {}),
        (igraph.Graph.from_networkx(club), "club", {}),
        (nx.to_pandas_edgelist(club), clubs, {"undirected": True}),
        (club, pd.DataFrame({"node": clubs.keys(), "side": clubs.values()}), {}),
    ]:
        found = fpr.reweight(graph, groups, target=TARGET, **options)
        assert found.delta_p == pytest.approx(expected.delta_p, rel=2e-3)
        np.testing.assert_allclose(found.scores.sort_index(), expected.scores, atol=1e-4)


def test_the_matrix_the_edges_and_the_scores_agree(club):
    named = nx.relabel_nodes(club, lambda node: ("member", -node))
    result = fpr.reweight(named, "club", target=TARGET)
    assert list(result.scores.index) == list(named)
    assert list(result.edges) == ["source", "target", "weight_before", "weight"]
    rebuilt = nx.from_pandas_edgelist(result.edges, edge_attr="weight", create_using=nx.DiGraph)
    assert (nx.to_scipy_sparse_array(rebuilt, list(named)) != result.matrix).nnz == 0
    assert nx.pagerank(rebuilt, tol=1e-14, max_iter=999) == pytest.approx(
        result.scores.to_dict(), abs=1e-9
    )


def test_inputs_are_never_modified(club):
    arrays = (
        np.array([1.0, 2, 3, 4, 5]),
        np.array([2, 1, 1, 0, 1], np.int32),
        np.array([0, 3, 4, 5], np.int32),
    )
    matrix, before = sp.csr_array(copy.deepcopy(arrays)), copy.deepcopy(club)
    fpr.reweight(matrix, [0, 1, 1], method="fairwalk").matrix.data[:] = 0
    for kept, given in zip((matrix.data, matrix.indices, matrix.indptr), arrays, strict=True):
        assert np.array_equal(kept, given)
    fpr.reweight(club, "club", target=TARGET).apply(club)
    assert nx.utils.graphs_equal(club, before)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.filterwarnings("ignore::fairpagerank.TargetWarning")
def test_applied_weights_give_the_shares_in_networkx_and_igraph(club, method):
    club = nx.MultiGraph(club)
    club.add_edges_from([(0, 1), (5, 5)], weight=2)
    result = fpr.reweight(club, "club", target=TARGET, method=method)
    assert shares_by_networkx(result.apply(club)) == pytest.approx(result.shares, abs=1e-8)
    peer = igraph.Graph.from_networkx(club)
    result = fpr.reweight(peer, "club", target=TARGET, method=method)
    np.testing.assert_allclose(
        result.apply(peer).pagerank(weights="weight"), result.scores, atol=1e-9
    )


def test_personalization_and_damping_are_networkx_s():
    graph = nx.gnp_random_graph(40, 0.08, seed=2, directed=True)
    nx.set_node_attributes(graph, {node: node % 2 for node in graph}, "club")
    assert min(dict(graph.out_degree).values()) == 0
    restart = {0: 1, 7: 3}
    result = fpr.reweight(graph, "club", target={0: 0.45}, personalization=restart, damping=0.9)
    found = shares_by_networkx(result.apply(graph), personalization=restart, alpha=0.9)
    assert found == pytest.approx({0: 0.45, 1: 0.55}, abs=1e-4)


@pytest.mark.parametrize("method", ["least-change", "fairgd"])
def test_layers_node_targets_and_frozen_nodes(club, method):
    result = fpr.reweight(
        club,
        ["club", "parity"],
        target={"club": {"Mr. Hi": 0.45}, "parity": "equal"},
        node_targets={11: 0.02},
        node_bounds={2: (0, 0.01)},
        freeze=[33],
        method=method,
    )
    applied, moved = result.apply(club), result.edges.eval("abs(weight - weight_before)")
    assert shares_by_networkx(applied)["Mr. Hi"] == pytest.approx(0.45, abs=2e-3)
    assert shares_by_networkx(applied, "parity")["odd"] == pytest.approx(
        result.shares["parity:odd"]
    )
    assert (result.shares["parity:odd"], result.scores[11]) == pytest.approx((0.5, 0.02), abs=2e-3)
    assert moved[result.edges.source == 33].max() == 0
    assert 0 < moved[result.edges.source == 2].max() <= 0.01 + 1e-12


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        ("proportional", [0.5, 0.25, 0.25]),
        ("equal", [1 / 3] * 3),
        ("A=0.2", [0.2, 0.4, 0.4]),
        ("b,c=d=10%, 7=0.3", [0.6, 0.1, 0.3]),
        ({7: 1}, [0, 0, 1]),
    ],
)
def test_targets(target, expected):
    found = fpr.audit(np.ones((4, 4)), ["a", "a", "b,c=d", "7"], target=target).targets
    assert [found[name] for name in ("a", "b,c=d", "7")] == pytest.approx(expected)


def test_a_target_out_of_reach_warns_and_comes_closest(club):
    with pytest.warns(fpr.TargetWarning, match="out of reach"):
        result = fpr.reweight(club, "club", target={"Mr. Hi": 0.1}, bounds=(0.1, 0.1))
    report = fpr.audit(club, "club", target={"Mr. Hi": 0.1}, bounds=(0.1, 0.1))
    assert (result.shares["Mr. Hi"], report.ranges["Mr. Hi"][0]) == pytest.approx(
        (0.2241, 0.2241), abs=2e-4
    )
    assert report.loss_bound == pytest.approx(0.1241**2, abs=2e-5)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_has_a_frontier(club, method):
    curve = fpr.frontier(club, "club", target={"Mr. Hi": 0.3}, method=method, points=4)
    assert len(curve) > 1 and curve.delta_p[0] == 0
    assert (curve.loss.diff()[1:] < 0).all() and (curve.delta_p.diff()[1:] > 0).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": {"Nobody": 0.5}}, "'Nobody'.*'Mr. Hi', 'Officer'"),
        ({"target": {"Mr. Hi": 0.5, "Officer": 0.6}}, "sums to 1.1.*'Mr. Hi', 'Officer'"),
        ({"target": {"Mr. Hi": float("nan")}}, "from 0 to 1"),
        ({"target": "fair"}, "proportional, equal"),
        ({"bounds": 0.1}, "pair"),
        ({"bounds": (-1, 0)}, "not negative"),
        ({"damping": 1}, "Damping"),
        ({"method": "magic"}, "least-change"),
        ({"method": "fairwalk", "bounds": (0.1, 0.1)}, "takes no bounds"),
        ({"method": "fairgd", "max_loss": 0.1}, "only with least-change"),
        ({"max_loss": 0.1, "max_change": 0.1}, "at most one"),
        ({"freeze": [99]}, "no node '99'"),
        ({"personalization": {0: 0}}, "above 0"),
        ({"groups": [0, 1]}, "34 nodes"),
        ({"groups": [0] * 34}, "two groups"),
        ({"groups": None}, "`metis`"),
    ],
)
def test_bad_requests(club, options, message):
    with pytest.raises(fpr.InputError, match=message):
        fpr.reweight(club, **{"groups": "club"} | options)


def test_many_groups_work_and_too_many_are_refused():
    graph = nx.to_scipy_sparse_array(nx.barabasi_albert_graph(1200, 6, seed=0))
    assert fpr.reweight(graph, np.arange(1200) % 200).stop == "target-met"
    adapted = fpr.reweight(
        graph[:200][:, :200], np.arange(200) % 50, method="least-change-adapted", max_change=0.05
    )
    assert adapted.loss < adapted.loss_before
    with pytest.raises(fpr.InputError, match="limit of 1,000"):
        fpr.reweight(graph, np.arange(1200))
    with pytest.raises(fpr.InputError, match="limit of 100"):
        fpr.reweight(graph, np.arange(1200) % 101, method="adaptgd")


def test_metis_finds_planted_groups_despite_loops_and_direction():
    graph = nx.planted_partition_graph(3, 30, 0.4, 0.01, seed=1, directed=True)
    graph.add_edges_from((node, node) for node in range(10))
    report = fpr.audit(graph, metis=3)
    planted = report.scores.groupby(np.arange(90) // 30).sum()
    assert sorted(report.shares.values()) == pytest.approx(sorted(planted))
