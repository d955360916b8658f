"""Suggested links on small random graphs, against dense solves and brute force."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pytest

import fairpagerank as fpr
from fairpagerank.solver.links import ceiling, search

pytestmark = pytest.mark.filterwarnings("ignore::fairpagerank.TargetWarning")


@dataclass
class Case:
    """A weighted graph with sinks and loops. The last node has no group if `has_free`."""

    seed: int
    count: int = 7
    undirected: bool = False
    has_free: bool = False

    def __post_init__(self):
        self.random = random = np.random.default_rng(self.seed)
        shape = (self.count, self.count)
        density = (1.2 if self.undirected else 2.2) / self.count
        self.matrix = (random.random(shape) < density) * random.integers(1, 5, shape).astype(float)
        self.matrix[random.integers(2, self.count)] = 0
        self.matrix[0, 1] = self.matrix[1, 2] = 2
        if self.undirected:
            self.matrix = np.maximum(self.matrix, self.matrix.T)
        self.groups = {node: node % 2 for node in range(self.count - self.has_free)}
        self.restart = random.random(self.count) + 0.01

    def suggest(self, **options):
        return fpr.suggest(
            *(self.matrix, self.groups),
            **{"undirected": self.undirected, "ungrouped": "free"},
            **{"personalization": self.restart, **options},
        )

    def scores(self, links):
        """Among the grouped nodes."""
        matrix = self.matrix.copy()
        for source, target, weight in links:
            assert matrix[source, target] == 0
            matrix[source, target] = weight
            if self.undirected:
                matrix[target, source] = weight
        steps = matrix / np.maximum(matrix.sum(axis=1, keepdims=True), 1e-300)
        visits = np.linalg.solve(np.eye(self.count) - 0.85 * steps.T, self.restart)
        return visits[: len(self.groups)] / visits[: len(self.groups)].sum()

    def share(self, links):
        return self.scores(links)[::2].sum()

    def two_steps_apart(self):
        is_edge = self.matrix > 0
        pairs = np.argwhere(is_edge @ is_edge & ~is_edge & ~np.eye(self.count, dtype=bool))
        return [(a, b, self.matrix[a].sum() / is_edge[a].sum()) for a, b in pairs.tolist()]

    def some_pairs(self, count):
        pairs = np.argwhere((self.matrix == 0) & ~np.eye(self.count, dtype=bool))
        pairs = pairs[pairs[:, 0] < pairs[:, 1]] if self.undirected else pairs
        pairs = self.random.permutation(pairs)[:count].tolist()
        return [(a, b, self.random.choice([0.5, 1, 3, 8])) for a, b in pairs]

    def plans(self, candidates, most, per_source):
        for size in range(most + 1):
            for links in combinations(candidates, size):
                ends = [node for link in links for node in link[: 1 + self.undirected]]
                pairs = {frozenset(link[:2]) if self.undirected else link for link in links}
                if len(pairs) == size and all(ends.count(node) <= per_source for node in ends):
                    yield links


def links_of(result):
    return list(result.links[["source", "target", "weight"]].itertuples(index=False, name=None))


@pytest.mark.parametrize("undirected", [False, True])
def test_three_links_gain_nearly_as_much_as_the_best_three(undirected):
    ratios = []
    for seed in range(30):
        case = Case(seed, undirected=undirected, has_free=seed % 3 == 0)
        listed = case.some_pairs(12) if seed % 2 else None
        result = case.suggest(target="0>=0.9999", max_links=3, per_source=2, candidates=listed)
        links, candidates = links_of(result), listed or case.two_steps_apart()
        assert {*links} <= {*candidates}
        assert next(reversed([*case.plans(links, 3, 2)])) == tuple(links)
        shares = [case.share(links[:count]) for count in range(len(links) + 1)]
        assert result.shares[0] == pytest.approx(shares[-1], abs=2e-9)
        assert result.links.gain.tolist() == pytest.approx(np.diff(shares), abs=1e-8)
        best = max(map(case.share, case.plans(candidates, 3, 2)))
        if best > shares[0] + 1e-9:
            ratios.append((shares[-1] - shares[0]) / (best - shares[0]))
    assert len(ratios) > 20
    assert np.mean(ratios) >= 0.99


@pytest.mark.parametrize("undirected", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_no_links_pass_a_ceiling_and_some_reach_it(seed, undirected):
    case = Case(seed, count=5, undirected=undirected, has_free=seed % 3 == 0)
    listed, per_source = case.some_pairs(8) if seed % 2 else None, 1 + seed % 4 // 2
    candidates = listed or case.two_steps_apart()
    shares = [case.share(each) for each in case.plans(candidates, len(candidates), per_source)]
    options = {"per_source": per_source, "candidates": listed}
    highest = case.suggest(target="0>=0.99999", **options).share_max[0]
    lowest = case.suggest(target="0<=0.00001", **options).share_min[0]
    assert lowest <= min(shares) <= max(shares) <= highest
    if not undirected:
        assert [lowest, highest] == pytest.approx([min(shares), max(shares)], abs=3e-7)


def test_a_ceiling_holds_when_a_row_cannot_list_all_its_links(monkeypatch):
    case, options = Case(1, count=30), {"target": "0>=0.999", "per_source": 10**9}
    exact = case.suggest(**options).share_max[0]
    monkeypatch.setattr(ceiling, "_MOST_LISTED", 0)
    monkeypatch.setattr(ceiling, "_FEWEST_IN_A_ROW", 1)
    assert exact < case.suggest(**options).share_max[0] < 1


def goals_for(case):
    """Keywords that the case's graph misses by a little, each with a test of its own."""
    scores = case.scores([])
    floor, cap, low = scores[::2].sum() + 0.06, 0.85 * scores.max(), np.argsort(scores)[5:9]
    floors = 1.2 * scores[low]
    lifted = {int(node): (each, None) for node, each in zip(low, floors, strict=True)}
    return {
        "floor": ({"target": {0: (floor, None)}}, lambda each: floor - each[::2].sum()),
        "cap": ({"max_score": cap}, lambda each: np.linalg.norm((each - cap).clip(0))),
        "nodes": (
            {"node_targets": lifted},
            lambda each: np.linalg.norm((floors - each[low]).clip(0)) / 2,
        ),
    }


@pytest.mark.parametrize("batch", [2, search.BATCH])
@pytest.mark.parametrize("undirected", [False, True])
@pytest.mark.parametrize("kind", ["floor", "cap", "nodes"])
def test_a_met_goal_needs_each_link_and_gains_are_exact(monkeypatch, kind, undirected, batch):
    monkeypatch.setattr(search, "BATCH", batch)
    case = Case(4, count=60, undirected=undirected, has_free=True)
    goal, shortfall = goals_for(case)[kind]
    result = case.suggest(**goal, tolerance=1e-7, candidates=case.some_pairs(1500))
    links = links_of(result)
    assert result.met
    assert shortfall(case.scores(links)) < 2e-7
    for link in links:
        assert shortfall(case.scores([each for each in links if each != link])) > 1e-7
    shortfalls = [shortfall(case.scores(links[:count])) for count in range(len(links) + 1)]
    assert result.links.gain.tolist() == pytest.approx(-np.diff(shortfalls), abs=1e-8)


def test_a_goal_is_met_when_the_search_follows_few_of_its_constraints(monkeypatch):
    monkeypatch.setattr(search, "_WATCHED_NAMED", 1)
    case = Case(4, count=60)
    goal, shortfall = goals_for(case)["nodes"]
    links = links_of(case.suggest(**goal, candidates=case.some_pairs(1500)))
    assert shortfall(case.scores(links)) == 0


@pytest.mark.parametrize("seed", range(3))
def test_an_exact_target_is_met_without_overshooting(seed):
    case = Case(seed, count=150)
    target = case.share([]) + 0.03
    result = case.suggest(target={0: target})
    assert result.met
    assert case.share(links_of(result)) == pytest.approx(target, abs=1e-4)


def test_floors_that_can_be_met_alone_are_proven_out_of_reach_together():
    matrix = np.array([[0, 0, 0, 1], [0, 0, 0, 1], [0, 0, 0, 1], [1, 0, 0, 0]])
    options = {"candidates": [(3, 1), (3, 2)], "per_source": 1}
    for group in "bc":
        assert fpr.suggest(matrix, [*"abcd"], target=f"{group}>=0.2", **options).met
    with pytest.warns(fpr.TargetWarning, match="proven out of reach.*bring the loss under"):
        both = fpr.suggest(matrix, [*"abcd"], target="b>=0.2,c>=0.2", **options)
    assert both.reachable is False
