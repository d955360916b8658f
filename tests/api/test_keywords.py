import inspect

import networkx as nx
import pytest
from typer.main import get_command

import fairpagerank as fpr
from fairpagerank.cli.commands import app
from fairpagerank.support.messages import option, through

CALLS = [fpr.audit, fpr.reweight, fpr.frontier]


@pytest.mark.parametrize("call", CALLS)
def test_every_keyword_is_typed_documented_and_a_flag(call):
    parameters = inspect.signature(call).parameters
    flags = {each.name for each in get_command(app).commands[call.__name__].params}
    assert {"target", "damping", "weight_column", "freeze"} <= parameters.keys()
    assert parameters.keys() - flags == {"alpha", "weight"}
    for name, parameter in parameters.items():
        assert parameter.kind is not parameter.VAR_KEYWORD
        assert parameter.annotation is not parameter.empty
        assert f"\n    {name}: " in call.__doc__


@pytest.mark.parametrize("call", CALLS)
def test_what_an_editor_sees_is_what_the_call_takes(call):
    [table] = inspect.unwrap(call).__annotations__["options"].__args__
    assert {"graph", "groups", *table.__annotations__} == inspect.signature(call).parameters.keys()


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("kind", [TypeError, fpr.InputError])
def test_a_mistyped_keyword_names_the_nearest(call, kind):
    with pytest.raises(kind, match=r"'wieght_column'\. Did you mean weight_column\?"):
        call(nx.karate_club_graph(), "club", wieght_column="w")


@pytest.mark.parametrize(
    ("front_end", "expected"),
    [
        ("python", ["`id_column`", "ungrouped='drop'", "groups_header=False"]),
        ("command", ["--id-column", "--ungrouped drop", "--no-groups-header"]),
        ("config", ["`id_column`", 'ungrouped: "drop"', "groups_header: false"]),
    ],
)
def test_each_front_end_spells_options_its_own_way(front_end, expected):
    with through(front_end):
        spelled = option("id_column"), option("ungrouped", "drop"), option("groups_header", False)
    assert list(spelled) == expected


def test_networkx_s_keywords():
    graph = nx.karate_club_graph()
    for options in ({"weight": None, "alpha": 0.7}, {"weight": "weight"}):
        expected = nx.pagerank(graph, tol=1e-14, max_iter=999, **options)
        assert fpr.audit(graph, "club", **options).scores.to_dict() == pytest.approx(expected)
    with pytest.raises(fpr.InputError, match="another name for damping"):
        fpr.audit(graph, "club", alpha=0.5, damping=0.5)


def test_an_output_flag_is_no_keyword():
    with pytest.raises(TypeError, match="writes no files"):
        fpr.reweight(nx.karate_club_graph(), "club", out="weights.csv")
