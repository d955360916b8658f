from itertools import combinations

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import fairpagerank as fpr
from fairpagerank.model.features import Feature
from fairpagerank.model.goal import pose
from fairpagerank.model.graph import Graph, Layer
from fairpagerank.model.places import Places

GROUP_OF = np.repeat(np.arange(3, dtype=np.int32), [100, 95, 5])
CYCLE = sp.csr_array(np.roll(np.eye(200), 1, axis=1))


def posed(**goal):
    return pose(Graph.from_matrix(CYCLE, [Layer("kind", ("a", "b", "c"), GROUP_OF)]), {}, **goal)


@pytest.mark.parametrize(
    ("top", "target", "floors", "caps"),
    [
        (100, "a>=7%,b<=29%", [7, 0, 0], [np.inf, 29, np.inf]),
        (10, "a>=31%,b<=39%", [4, 0, 0], [np.inf, 3, np.inf]),
        (10, {"a": (0.2, 0.55)}, [2, 0, 0], [5, np.inf, np.inf]),
        (10, "proportional", [5, 4, 0], [np.inf] * 3),
        (10, "equal", [3, 3, 3], [np.inf] * 3),
        (10, "a=0.5,b=0.35", [5, 3, 1], [5, 4, 2]),
    ],
)
def test_parts_become_whole_places(top, target, floors, caps):
    [goal] = posed(top=top, top_target=target).places
    assert (goal.floors.tolist(), goal.caps.tolist(), goal.lead) == (floors, caps, 0.01)


def test_the_goal_holds_at_each_k_and_leaves_the_shares_free():
    problem = posed(top="100, 10", top_target="a>=25%")
    assert [(goal.top, goal.floors[0]) for goal in problem.places] == [(10, 3), (100, 25)]
    assert np.isinf(problem.floors).all() and Feature.PLACES in problem.features


def test_counting_alone_is_no_goal():
    problem = posed(top=10, list_size=5)
    assert not problem.features and problem.targets[0] == 0.5


@pytest.mark.parametrize(
    ("goal", "complaint"),
    [
        ({"top": 100, "top_target": "c>=6%"}, "'c' needs 6 of the top 100 places.* only 5"),
        ({"top": 3, "top_target": "a>=45%,b>=45%"}, "ask for 4 of the top 3 places"),
        ({"top": [10, 201], "top_target": "a>=1%"}, "top 201 has more places than the 200"),
        ({"top": 10, "top_target": "a>=25%,a<=28%"}, "floor of 'a', 3, is above its cap, 2"),
        ({"top": 100, "top_target": "a<=40%,b<=40%"}, "only 85 of the top 100"),
        ({"top_target": "a>=1%"}, "needs the number of places"),
        ({"top": "10,x", "top_target": "a>=1%"}, "must be a whole number"),
        ({"top": 10, "top_target": "a>=1%", "top_lead": -1}, "at least 0"),
        ({"list_target": "a>=1%"}, "needs the length of a list"),
        ({"list_size": 201}, "more places than the 200"),
        ({"list_size": 5, "list_target": "a>=60%,b>=50%"}, "floors sum to 1.1"),
    ],
)
def test_goals_that_cannot_hold_are_refused_with_the_numbers(goal, complaint):
    with pytest.raises(fpr.InputError, match=complaint):
        posed(**goal)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(1, 6))
def test_fewest_and_most_places_are_those_of_the_worst_and_best_tie_break(seed, top):
    random = np.random.default_rng(seed)
    group_of = np.array([0, 1, 2, 0, 1, 2, 0, -1], np.int32)
    split = np.flatnonzero(random.random(7) < 0.4)
    layer = Layer("kind", (0, 1, 2), group_of, np.array([split, (split + 1) % 3], np.int32))
    parts = np.eye(3)[group_of[:7]]
    parts[split] = (parts[split] + np.eye(3)[(split + 1) % 3]) / 2
    scores = random.integers(1, 4, 8).astype(float)
    best = np.sort(scores[:7])[-top:].sum()
    choices = [list(each) for each in combinations(range(7), top)]
    counts = [parts[each].sum(axis=0) for each in choices if scores[each].sum() == best]
    fewest, most = Places(layer, 0, top, np.zeros(3), np.full(3, np.inf), 0.01).held(scores)
    assert (fewest == np.min(counts, axis=0)).all() and (most == np.max(counts, axis=0)).all()


def test_a_place_that_a_tie_decides_is_not_met():
    with pytest.warns(fpr.TargetWarning, match="'0' has 0 of the top 10 places if a tie"):
        assert not fpr.audit(CYCLE, GROUP_OF, top=10, top_target="0>=10%", check=True).met


def test_only_boost_takes_the_goal():
    with pytest.raises(fpr.InputError, match=r"no goal on the top places.* do: boost\.$"):
        fpr.reweight(CYCLE, GROUP_OF, top=10, top_target="0>=10%", method="least-change")
