"""Floors and caps hold, and "out of reach" is proven. The graphs are synthetic, and PageRank is
the plain series. CASES=2000 runs that many medium problems, and FIRST_CASE=N starts elsewhere."""

import os

import numpy as np
import pytest
import scipy.sparse as sp

import fairpagerank as fpr

pytestmark = pytest.mark.filterwarnings("ignore::fairpagerank.TargetWarning")
both_methods = pytest.mark.parametrize("method", ["boost", "least-change"])
FIRST, CASES = int(os.environ.get("FIRST_CASE", 0)), int(os.environ.get("CASES", 24))
# With 70 groups each, these need the certificate's fullest effort.
HARD_SEEDS = [
    pytest.param(seed, marks=pytest.mark.slow)
    for seed in (202, 738, 897)
    if seed not in range(FIRST, FIRST + CASES)
]


def stochastic(matrix):
    sums = matrix.sum(axis=1)
    return sp.csr_array(matrix / np.where(sums > 0, sums, 1)[:, None])


def pagerank(matrix, damping=0.85):
    backward = sp.csr_array(stochastic(matrix).T)
    total = term = np.ones(matrix.shape[0])
    while term.sum() > 1e-13:
        term = damping * (backward @ term)
        total = total + term
    return total / total.sum()


def graph_of(sources, targets, nodes, undirected=False):
    is_kept = sources != targets
    ends = sources[is_kept], targets[is_kept]
    matrix = sp.csr_array((np.ones(is_kept.sum()), ends), shape=(nodes, nodes))
    return stochastic(matrix + matrix.T if undirected else matrix)


def heavy_tailed(nodes, seed, degree, undirected=False):
    random = np.random.default_rng(seed)
    fame = 1 + random.pareto(1.5, nodes)
    sources = np.repeat(np.arange(nodes), 1 + random.poisson(degree - 1, nodes))
    return graph_of(
        sources, random.choice(nodes, len(sources), p=fame / fame.sum()), nodes, undirected
    )


def with_hub(nodes, leaves):
    """The last nodes link to node 0 alone. Also returns the score that they force on it."""
    random, core = np.random.default_rng(0), nodes - leaves
    fame = random.lognormal(0, 1, core)
    sources = np.append(np.repeat(np.arange(core), 3), np.arange(core, nodes))
    targets = np.append(random.choice(core, 3 * core, p=fame / fame.sum()), [0] * leaves)
    return graph_of(sources, targets, nodes, True), 0.15 * (1 + 0.85 * leaves) / nodes


def furthest_scores(matrix, rewards):
    """PageRank under the weights that earn the most of these rewards, by value iteration."""
    values, has_edges = np.zeros(len(rewards)), np.diff(matrix.indptr) > 0
    starts = matrix.indptr[:-1][has_edges]
    for _ in range(150):
        onward = np.zeros(len(values))
        onward[has_edges] = np.maximum.reduceat(values[matrix.indices], starts)
        values = rewards + 0.85 * onward
        values -= values.mean()
    best = matrix.copy()
    highest = np.maximum.reduceat(values[matrix.indices], starts)
    best.data = 1.0 * (
        values[matrix.indices] == np.repeat(highest, np.diff(matrix.indptr)[has_edges])
    )
    return pagerank(best)


def halves(nodes):
    return np.arange(nodes) % 2


def first_600(groups):
    nodes = np.arange(4000)
    return heavy_tailed(4000, 0, 6), np.where(nodes < 600, 0, 1 + nodes % (groups - 1))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", [*range(FIRST, FIRST + CASES), *HARD_SEEDS])
def test_near_the_edge_of_what_is_reachable_every_verdict_is_true(seed):
    random = np.random.default_rng([seed, 20])
    nodes, count = int(random.integers(80, 400)), int(random.choice([3, 10, 40, 70]))
    matrix = heavy_tailed(nodes, seed, int(random.integers(2, 7)), random.random() < 0.4)
    groups = random.permutation(nodes) % count
    signs = random.choice([-1, 0, 1], count) * (random.random(count) < random.choice([0.2, 1]))
    signs[0] = random.choice([-1, 1])
    now, far = (
        np.bincount(groups, each)
        for each in (pagerank(matrix), furthest_scores(matrix, signs[groups] * 1.0))
    )
    part = random.uniform(0.9, 1.1)
    limits = (now + part * (far - now)).clip(0, 1)
    floors, caps = np.where(signs > 0, limits, 0), np.where(signs < 0, limits, 1)
    if floors.sum() > 1 or caps.sum() < 1:
        floors, caps = floors / max(floors.sum(), 1), caps / min(caps.sum(), 1)
    target = {group: (floors[group], caps[group]) for group in range(count)}
    method = ["boost", "least-change"][seed % 2]
    result = fpr.reweight(matrix, groups, target=target, method=method)
    shares = np.bincount(groups, pagerank(result.matrix))
    violations = np.abs(shares - shares.clip(floors, caps))
    assert result.stop in ("target-met", "bound-met")
    assert result.met == (result.stop == "target-met")
    if result.met:
        assert violations.max() <= 3e-9
    else:
        assert part > 1 and result.loss_bound > 0
        assert -1e-8 <= np.mean(violations**2) ** 0.5 - result.loss_bound**0.5 <= 1e-4 + 1e-8
        named = {int(each["group"]) for each in result.missed}
        assert {*np.flatnonzero(violations > 3e-9)} <= named <= {*np.flatnonzero(violations)}


@pytest.mark.parametrize("method", ["boost", "least-change", "group-boost"])
@pytest.mark.parametrize("groups", [2, 400])
def test_a_floor_holds_among_any_number_of_groups(method, groups):
    result = fpr.reweight(*first_600(groups), target={0: (0.2, None)}, method=method)
    assert result.met and 0.2 <= pagerank(result.matrix)[:600].sum() <= 0.2001


def test_boost_ends_as_near_to_a_cap_as_to_an_exact_target():
    groups = (np.arange(200) < 60) * 1
    for seed in range(60):
        matrix = heavy_tailed(200, seed, 5)
        cap = 0.7 * pagerank(matrix)[:60].sum()
        result = fpr.reweight(matrix, groups, target={1: (None, cap)}, method="boost")
        assert cap - 1e-4 <= pagerank(result.matrix)[:60].sum() <= cap, seed


def test_an_audit_fails_a_share_just_under_its_floor_unless_given_a_tolerance():
    matrix, groups = first_600(1000)
    share = pagerank(matrix)[:600].sum()
    assert fpr.audit(matrix, groups, target={0: (share, None)}).met
    found = fpr.audit(matrix, groups, target={0: (share + 1e-7, None)})
    assert not found.met and [each["kind"] for each in found.missed] == ["floor"]
    assert fpr.audit(matrix, groups, target={0: (share + 1e-7, None)}, tolerance=1e-4).met


@both_methods
def test_floors_that_sum_to_one_hold(method):
    matrix, groups, floors = heavy_tailed(300, 0, 8), np.arange(300) % 3, [0.3, 0.3, 0.4]
    target = {group: (floor, None) for group, floor in enumerate(floors)}
    result = fpr.reweight(matrix, groups, target=target, method=method)
    assert result.met
    assert np.bincount(groups, pagerank(result.matrix)) == pytest.approx(floors, abs=5e-9)


@both_methods
def test_only_limits_that_hold_the_result_back_bind(method):
    matrix, groups = heavy_tailed(300, 0, 8), np.arange(300) % 3
    alone = fpr.reweight(matrix, groups, target="0>=45%", method=method)
    cleared = {0: (0.45, None), 1: (alone.shares[1] - 2e-4, None)}
    assert fpr.reweight(matrix, groups, target=cleared, method=method).binds == {0: "floor"}


def test_a_goal_that_known_boosts_meet_is_met():
    matrix = heavy_tailed(150, 14, 2, undirected=True)
    scores = pagerank(matrix * np.exp(np.random.default_rng(14).normal(0, 4, 150)), 0.99)
    goal = {"target": "free", "node_targets": dict(enumerate(scores)), "damping": 0.99}
    result = fpr.reweight(matrix, halves(150), method="boost", **goal)
    assert result.stop == "target-met"
    assert pagerank(result.matrix, 0.99) == pytest.approx(scores, rel=0.01)


@both_methods
@pytest.mark.parametrize(("nodes", "leaves"), [(1000, 60), (10_000, 20)])
def test_one_hopeless_hub_is_named_and_all_other_caps_hold(method, nodes, leaves):
    (matrix, forced), cap = with_hub(nodes, leaves), 2 / nodes
    result = fpr.reweight(matrix, halves(nodes), max_score=cap, method=method)
    assert result.stop == "bound-met"
    assert result.loss_bound**0.5 >= 0.95 * (forced - cap) > 0
    assert pagerank(result.matrix)[1:].max() <= cap
    assert [(each["node"], each["kind"]) for each in result.missed] == [("0", "max_score")]
    assert "The other limits hold." in result.summary()


@both_methods
def test_a_hopeless_floor_leaves_a_reachable_one_met(method):
    matrix, groups = heavy_tailed(300, 0, 3), np.arange(300) % 10
    result = fpr.reweight(matrix, groups, target="0>=90%,1<=6%", method=method)
    assert result.stop == "bound-met" and [each["group"] for each in result.missed] == ["0"]
    assert pagerank(result.matrix)[groups == 1].sum() <= 0.06


@both_methods
def test_a_small_exact_target_out_of_reach_has_a_bound_above_zero(method):
    """No edge enters node 0, so its score is that of its restarts."""
    matrix = heavy_tailed(3000, 0, 6).tolil()
    matrix[:, 0] = 0
    goal = {"target": "free", "node_targets": {0: 1e-4}}
    result = fpr.reweight(sp.csr_array(matrix), halves(3000), method=method, **goal)
    assert result.stop == "bound-met" and 0 < result.loss_bound <= result.loss


def test_edges_that_are_as_good_as_deleted_are_counted_and_an_easier_goal_is_costed():
    matrix, is_first = heavy_tailed(2000, 0, 3), halves(2000) == 0
    now, most = (each @ is_first for each in (pagerank(matrix), furthest_scores(matrix, is_first)))
    goal = {"target": {0: (now + 0.999 * (most - now), None)}, "method": "boost"}
    result = fpr.reweight(matrix, halves(2000), **goal)
    count = (result.edges.weight < 1e-6 * result.edges.weight_before).sum()
    assert result.met and result.edges_negligible == count > 0.05 * matrix.nnz
    summary = " ".join(result.summary().split())
    assert f"{count:,} more fell under a millionth" in summary and "Caution" in summary
    loss = float(summary.partition("max_loss=")[2].partition(",")[0])
    easier = fpr.reweight(matrix, halves(2000), max_loss=loss, **goal)
    assert f"leaves {easier.edges_negligible:,} such edge" in summary
    assert easier.edges_negligible < count / 2


@both_methods
def test_every_node_may_have_a_floor(method):
    matrix = heavy_tailed(1200, 0, 6, undirected=True)
    floors = np.maximum(pagerank(matrix) / 2, 0.5 / 1200)
    limits = {node: (floor, None) for node, floor in enumerate(floors)}
    goal = {"target": "free", "node_targets": limits}
    found = fpr.audit(matrix, halves(1200), **goal).to_dict()
    assert not found["met"] and len(found["node_targets"]) == 1200
    result = fpr.reweight(matrix, halves(1200), method=method, max_score=0.03, **goal)
    scores = pagerank(result.matrix)
    assert result.met and (scores >= floors).all() and scores.max() <= 0.03


@both_methods
def test_half_the_change_that_a_floor_needs_goes_about_half_the_way(method):
    matrix, groups = first_600(2)
    share = pagerank(matrix)[:600].sum()
    goal = {"target": {0: (share + 5e-5, None)}, "method": method}
    budget = fpr.reweight(matrix, groups, **goal).delta_p / 2
    result = fpr.reweight(matrix, groups, max_change=budget, **goal)
    assert result.stop == "max-change" and result.delta_p <= budget
    assert pagerank(result.matrix)[:600].sum() - share == pytest.approx(2.5e-5, rel=0.3)
