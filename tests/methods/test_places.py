"""Goals on the top places, judged by dense PageRank, a conic solver and igraph."""

import igraph
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from methods.test_boost_reference import inputs_of, reweighted
from oracles import dense_pagerank, flow_program
from real_data import reference

import fairpagerank as fpr

ROWS = reference("places")


def skewed(seed, nodes=60, degree=5):
    """Synthetic. Low numbers are popular, and every node has edges in and out."""
    random = np.random.default_rng(seed)
    sources = np.repeat(np.arange(nodes), degree)
    targets = (nodes * random.random(len(sources)) ** 1.6).astype(int)
    targets[::degree] = (np.arange(nodes) + 1) % nodes
    return sp.csr_array((random.uniform(0.5, 2, len(sources)), (sources, targets)), (nodes, nodes))


def pagerank(matrix):
    rows = matrix.toarray()
    rows /= np.maximum(rows.sum(axis=1, keepdims=True), 1e-300)
    return dense_pagerank(rows, np.full((len(rows), 1), 1 / len(rows)), 0.85)[:, 0]


def highest(scores, is_member, count):
    members = np.flatnonzero(is_member)
    return members[np.argsort(-scores[members])][:count]


def conic_least_divergence(problem, inside, outside, lead):
    cp = pytest.importorskip("cvxpy")
    graph, nodes = problem.graph, problem.graph.node_count
    equal, right, limits, _ = flow_program(problem)
    flows, threshold = cp.Variable(equal.shape[1], nonneg=True), cp.Variable()
    constraints = [equal @ flows == right, limits @ flows <= 0]
    constraints += [flows[inside] >= (1 + lead) * threshold, flows[outside] <= threshold]
    old = cp.multiply(graph.weights, flows[:nodes][graph.sources()])
    divergence = cp.sum(cp.rel_entr(flows[nodes:], old))
    return cp.Problem(cp.Minimize(divergence), constraints).solve(cp.CLARABEL)


@pytest.mark.parametrize("seed", range(12))
def test_the_divergence_is_a_conic_solver_s_for_the_same_nodes(seed):
    matrix, is_member = skewed(seed), np.arange(60) % 4 == 3
    before, lead = pagerank(matrix), [0.01, 0.1, 0][seed % 3]
    wanted = is_member[np.argsort(-before)[:10]].sum() + 1 + seed % 4
    goal = {"top": 10, "top_target": {1: (wanted / 10, None)}, "top_lead": lead}
    result = fpr.reweight(matrix, is_member * 1, **goal)
    after, inside = pagerank(result.matrix), highest(before, is_member, wanted)
    outside = np.setdiff1d(np.arange(60), [*inside, *highest(before, ~is_member, 10 - wanted)])
    assert result.stop == "target-met" and result.top_after[1] == wanted
    assert after[inside].min() > (1 + lead) * after[outside].max()
    least = conic_least_divergence(result._change.posed, inside, outside, lead)
    assert result.divergence == pytest.approx(least, rel=0.01, abs=1e-7)
    assert 0.98 * result.divergence <= result.divergence_bound <= least + 1e-7


@pytest.mark.parametrize("seed", range(4))
def test_nodes_that_are_lifted_to_the_threshold_keep_their_order(seed):
    matrix, is_member = skewed(seed, 300), np.arange(300) >= 150
    result = fpr.reweight(matrix, is_member * 1, top=20, top_target="1>=50%")
    after = pagerank(result.matrix)
    assert (np.diff(after[highest(pagerank(matrix), is_member, 10)]) < 0).all()


@pytest.mark.parametrize("seed", range(3))
def test_dead_ends_with_self_loops_are_lifted_in_few_steps(seed):
    """They react to a multiplier 1 / (1 − β) times as strongly as other nodes do."""
    matrix, is_member = skewed(seed, 2000).tolil(), np.arange(2000) >= 1000
    for node in range(1000, 2000, 100):
        matrix[node, :], matrix[node, node] = 0, 1
    result = fpr.reweight(matrix.tocsr(), is_member * 1, top=20, top_target="1>=75%")
    assert result.met and result._change.solution.details["iterations"] <= 10


@pytest.mark.parametrize("tops", [(5, 20, 40), (10, 11, 12)])
@pytest.mark.parametrize("seed", range(3))
def test_floors_and_caps_hold_at_each_of_several_tops(seed, tops):
    matrix, groups = skewed(seed, 200), np.digitize(np.arange(200), [20, 60, 120])
    result = fpr.reweight(matrix, groups, top=tops, top_target="0<=40%,2>=20%,3>=20%")
    assert result.stop == "target-met"
    ranked = groups[np.argsort(-pagerank(result.matrix))]
    for top in tops:
        counts = np.bincount(ranked[:top], minlength=4)
        assert counts[0] <= 0.4 * top and counts[2:].min() >= 0.2 * top


@pytest.mark.parametrize("seed", range(2))
def test_places_combine_with_shares_layers_free_nodes_overlap_and_bounds(seed):
    matrix, nodes = skewed(seed, 120), np.arange(120)
    genre = np.where(nodes % 6 == 0, "a|b", np.where(nodes < 30, "a", "b"))
    layers = {"genre": pd.Series(genre)[nodes % 5 > 0], "tier": pd.Series(nodes % 2)}
    result = fpr.reweight(
        matrix,
        {name: each.to_dict() for name, each in layers.items()},
        group_separator="|",
        ungrouped="free",
        bounds=(0.9, 0.2),
        target="tier:1>=55%",
        top=10,
        top_target=["genre:b>=40%", "tier:0>=60%"],
    )
    after = pagerank(result.matrix)
    assert result.stop == "target-met" and after[nodes % 2 == 1].sum() >= 0.55
    assert (highest(after, nodes >= 0, 10) % 2 == 0).sum() >= 6
    top = genre[highest(after, nodes % 5 > 0, 10)]
    assert (top == "b").sum() + (top == "a|b").sum() / 2 >= 4


def test_a_node_that_cannot_be_lifted_gives_way_to_the_next():
    """No edge enters the group's highest node, and three others have more restarts."""
    matrix, is_member = skewed(0).tolil(), np.arange(60) >= 50
    matrix[:, 55] = 0
    restart = dict.fromkeys(range(60), 1.0) | {55: 39.0, 0: 40.0, 1: 40.0, 2: 40.0}
    options = {"personalization": restart, "top": 3, "top_target": {1: (1 / 3, None)}}
    before = fpr.audit(matrix.tocsr(), is_member * 1, **options).scores
    assert before[is_member].idxmax() == 55
    result = fpr.reweight(matrix.tocsr(), is_member * 1, **options)
    assert result.met and set(result.scores.nlargest(3).index) & set(range(50, 60)) - {55}


def test_a_goal_that_cannot_be_met_gets_the_most_places_that_can_and_a_warning():
    """Only three of the group's nodes have an edge in."""
    matrix, is_member = skewed(1).tolil(), np.arange(60) >= 50
    matrix[:, 53:] = 0
    with pytest.warns(fpr.TargetWarning):
        result = fpr.reweight(matrix.tocsr(), is_member * 1, top=10, top_target="1>=60%")
    assert not result.met and result.stop == "stationary"
    assert is_member[np.argsort(-pagerank(result.matrix))[:10]].sum() == 3


def test_a_tie_is_broken_and_a_goal_that_holds_changes_nothing():
    complete, groups = sp.csr_array(1 - np.eye(8)), np.arange(8) % 2
    result = fpr.reweight(complete, groups, top=2, top_target="1>=100%")
    after = np.sort(pagerank(result.matrix))
    assert result.met and after[-2] >= 1.01 * after[-3]
    assert fpr.reweight(result.matrix, groups, top=2, top_target="1>=100%").delta_p == 0


@pytest.mark.parametrize("row", [*ROWS.itertuples()], ids=lambda row: f"{row.graph} {row.goal}")
def test_real_graphs_need_no_more_divergence_than_the_reference(row, mirror, here):
    found = reweighted(inputs_of(row.graph, mirror), row.goal, "boost")
    edges, nodes = pd.read_parquet("w.parquet"), pd.read_parquet("s.parquet")
    graph = igraph.Graph.DataFrame(edges, vertices=nodes[["node"]], use_vids=False)
    scores, top = np.array(graph.pagerank(weights="weight")), int(row.goal.split()[1])
    is_member = (nodes.group == row.goal.split()[-1].partition(">")[0]).to_numpy()
    members, others = (np.sort(scores[each])[::-1] for each in (is_member, ~is_member))
    assert found["met"] and members[row.places - 1] >= 1.01 * others[top - row.places]
    assert found["divergence"] <= 1.05 * row.divergence
    assert found["divergence_bound"] >= 0.99 * found["divergence"]
