"""From goals as people write them to floors and caps."""

import networkx as nx
import numpy as np
import pytest

import fairpagerank as fpr
from fairpagerank.model.goal import pose
from fairpagerank.read.load import load_graph
from fairpagerank.read.per_node import per_node_columns

NONE = np.inf
GROUPS = {"team": list("aaaabbcc"), "side": list("lrlrlrlr")}


def limits(layers=("team",), node_targets=None, **goal):
    graph = load_graph(np.ones((8, 8)), {name: GROUPS[name] for name in layers}, {})
    problem = pose(graph, per_node_columns(graph, {"node_targets": node_targets}), **goal)
    named = slice(problem.named_count)
    return np.column_stack([problem.floors[named], problem.caps[named]])


FREE = (-NONE, NONE)


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ({"target": "a>=0.3,b<=25%"}, [(0.3, NONE), (-NONE, 0.25), FREE]),
        ({"target": ["a >= 0.3", "A<=.4"]}, [(0.3, 0.4), FREE, FREE]),
        ({"target": "a=0.3,b>=0.1"}, [(0.3, 0.3), (0.1, NONE), FREE]),
        ({"target": "a>=0.3,a<=0.3"}, [(0.3, 0.3), FREE, FREE]),
        ({"target": {"a": (0.3, 0.3)}}, [(0.3, 0.3), FREE, FREE]),
        ({"target": {"a": (0.3, None), "c": [None, 0.2]}}, [(0.3, NONE), FREE, (-NONE, 0.2)]),
        ({"target": "a=0.4"}, [(0.4, 0.4), (0.3, 0.3), (0.3, 0.3)]),
        ({"at_least": 0.8}, [(0.4, NONE), (0.2, NONE), (0.2, NONE)]),
        ({"target": "a=0.4", "at_least": 0.5}, [(0.2, NONE), (0.15, NONE), (0.15, NONE)]),
        ({"target": "a<=0.45,b>=0.3", "at_least": 0.8}, [(0.4, 0.45), (0.3, NONE), (0.2, NONE)]),
        ({"max_score": 0.2}, [FREE] * 3),
        ({"max_score": 0.2, "target": "equal"}, [(1 / 3, 1 / 3)] * 3),
        ({"node_targets": "0>=0.2,0<=0.3,5=1%"}, [FREE] * 3 + [(0.2, 0.3), (0.01, 0.01)]),
        ({"node_targets": {0: 0.2}}, [(0.5, 0.5), (0.25, 0.25), (0.25, 0.25), (0.2, 0.2)]),
        ({"layers": GROUPS, "target": "side:l>=0.6"}, [FREE] * 3 + [(0.6, NONE), FREE]),
        (
            {"layers": GROUPS, "target": {"team": {"a": (0.6, None)}, "side": [0.3, 0.7]}},
            [(0.6, NONE), FREE, FREE, (0.3, 0.3), (0.7, 0.7)],
        ),
        (
            {"layers": GROUPS, "target": ["team:free", "side:equal"]},
            [FREE] * 3 + [(0.5, 0.5)] * 2,
        ),
    ],
)
def test_limits(goal, expected):
    np.testing.assert_allclose(limits(**goal), expected)


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ({"target": "a>=0.7,b>=0.4"}, r"floors sum to 1\.1: 'a' 0\.7, 'b' 0\.4"),
        ({"target": "a<=0.3,b<=0.3,c<=0.2"}, r"sum to 0\.8: 'a' 0\.3, 'b' 0\.3, 'c' 0\.2"),
        ({"target": "a>=0.4,a<=0.3"}, r"floor of 'a', 0\.4, is above its cap, 0\.3"),
        ({"at_least": 80}, "at_least=80 the floors sum to 80"),
        ({"at_least": 0.8, "target": "b<=0.1"}, r"0\.8 gives 'b' a floor of 0\.2.*cap, 0\.1"),
        ({"target": "a"}, "put it in quotes"),
        ({"max_score": 0.1}, r"max_score=0\.1 is below 1/8 = 0\.125"),
        ({"node_targets": "0>=0.6,1>=0.6"}, r"floors sum to 1\.2"),
        ({"target": "a>=0.3,a>=0.4"}, "'a' twice"),
        ({"target": "a>=0.3,a=0.4"}, "'a' twice"),
        ({"target": "a>0.3"}, "name>=share"),
        ({"target": "a>=30"}, "from 0 to 1, not 30.*add %"),
        ({"target": {"a": (0.1, "x")}}, "from 0 to 1, not 'x'"),
        ({"at_least": -1}, "a ratio"),
        ({"at_least": float("nan")}, "a ratio"),
        ({"max_score": 5}, "from 0 to 1"),
    ],
)
def test_contradictions_and_mistakes(goal, message):
    with pytest.raises(fpr.InputError, match=message):
        limits(**goal)


def test_a_name_may_end_in_a_sign():
    found = fpr.audit(np.ones((3, 3)), ["a>", "a", "b"], target="a>=0.2").targets
    assert found == pytest.approx({"a>": 0.2, "a": 0.4, "b": 0.4})


def test_sharing_the_rest_gets_a_note_with_the_other_form(caplog):
    limits(target="a=0.4,b=0.2")
    limits(target="a>=0.4")
    assert not caplog.text
    limits(target="a=0.4")
    assert "2 groups" in caplog.text and "target='a>=0.4'" in caplog.text


@pytest.mark.parametrize("method", ["fairwalk", "adaptgd", "least-change-adapted"])
def test_a_method_that_cannot_take_a_goal_names_those_that_can(method):
    with pytest.raises(fpr.InputError, match=r"no maximum score.*: least-change, boost, fairgd"):
        fpr.reweight(nx.karate_club_graph(), "club", max_score=0.08, method=method)
