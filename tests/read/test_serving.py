"""What we write gives the reported scores elsewhere, by the code in docs/serving.md."""

import re
import shlex
import shutil
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from project import ROOT
from typer.testing import CliRunner

import fairpagerank as fpr
from fairpagerank.cli.commands import app

PAGE = (ROOT / "docs/serving.md").read_text()
[COMMANDS], SCRIPTS = (
    re.findall(rf"(?ms)^```{kind}\n(.*?)^```", PAGE) for kind in ("sh", "python")
)
AWKWARD = [
    "a&b",
    "<x>",
    '"q"',
    "it's",
    "tab\there",
    "two\nlines",
    "é😀",
    "=1+1",
    "007",
    "]]>",
    "NaN",
]
FORMULAS = ["@scope/name", "'@scope/name", "-a-b", "+\n1+1", "x\n=1+1", "NA", "1.0", "a,b"]


def scores_by(script):
    variables = {}
    exec(script, variables)
    return variables["scores"]


@pytest.mark.parametrize("is_awkward", [False, True])
def test_the_page_s_code(here, is_awkward):
    shutil.copytree(ROOT / "data/example", "data/example")
    if is_awkward:
        edges, groups = (pd.read_csv(f"data/example/{name}.csv") for name in ("edges", "groups"))
        # In a CSV of the user's own, a leading apostrophe before a formula is an escape too.
        names = [each for each in AWKWARD + FORMULAS if not each.startswith("'")]
        renamed = dict(zip(groups.node, names, strict=False))
        edges = pd.concat([edges, edges[:5]]).replace(renamed)
        edges.to_csv("data/example/edges.csv", index=False)
        groups.replace(renamed).to_csv("data/example/groups.csv", index=False)
    with Path("data/example/groups.csv").open("a") as groups:
        groups.write(",".join(["alone", *pd.read_csv(groups.name).iloc[0, 1:]]) + "\n")
    for command in COMMANDS.splitlines():
        done = CliRunner().invoke(app, shlex.split(command)[1:])
        assert done.exit_code == 0
        assert ("leave out 1 node" in done.stderr) == ("weights.parquet" in command)
    expected = pd.read_parquet("scores.parquet").set_index("node").score.to_dict()
    assert len(SCRIPTS) == 4
    for script in SCRIPTS:
        assert scores_by(script) == pytest.approx(expected, abs=1e-9)


def test_no_line_of_a_csv_s_cell_is_a_formula(here, caplog):
    frame = pd.DataFrame({"source": FORMULAS, "target": FORMULAS[1:] + FORMULAS[:1]})
    groups = {node: at % 2 for at, node in enumerate(FORMULAS)}
    result = fpr.reweight(frame, groups, target={0: 0.5})
    result.save("w.csv")
    assert ".parquet" in caplog.text
    cells = pd.read_csv("w.csv", keep_default_na=False).source
    assert not any(line.startswith(tuple("=+-@")) for cell in cells for line in cell.split("\n"))
    assert list(fpr.audit("w.csv", groups).scores.index) == FORMULAS


@pytest.mark.parametrize("name", ["w.csv", "w.parquet", "w.graphml"])
def test_a_bipartite_graph_s_weights_are_audited_again(here, name):
    ratings = here("r.csv", "user,film,weight\n1,1,4\n1,3,5\n2,1,3\n2,2,1\n7,2,5\n7,3,2\n")
    films = here("f.csv", "film,genre\n1,x\n2,y\n3,y\n4,y\n")
    result = fpr.reweight(ratings, films, bipartite=True, target={"x": 0.5})
    result.save(name, scores="s.csv")
    for groups in (films, "s.csv"):
        assert fpr.audit(name, groups, bipartite=True).shares == pytest.approx(result.shares)
    if name != "w.graphml":
        with pytest.raises(fpr.InputError, match="bipartite=True"):
            fpr.audit(name, "s.csv", ungrouped="free")


def awkward_graph():
    graph = nx.gnp_random_graph(len(AWKWARD) - 2, 0.4, seed=3, directed=True)
    graph.add_nodes_from(range(len(AWKWARD)))
    return nx.relabel_nodes(graph, dict(enumerate(AWKWARD)))


GROUPS = {node: ["<&>", "b"][at % 2] for at, node in enumerate(AWKWARD)}


@pytest.mark.parametrize(
    ("groups", "options"),
    [
        (GROUPS, {}),
        (GROUPS, {"method": "lfpr-n"}),
        (GROUPS, {"method": "lfpr-u"}),
        (GROUPS, {"damping": 0.7, "personalization": {"a&b": 1, "<x>": 2, "NaN": 1}}),
        (
            GROUPS | {"a&b": None, "<x>": ["<&>", "b"]},
            {"ungrouped": "free", "group_separator": "|"},
        ),
    ],
)
def test_graphml_keeps_everything(here, groups, options):
    result = fpr.reweight(awkward_graph(), groups, target={"b": 0.45}, **options)
    result.save("graph.graphml")
    for script in SCRIPTS[:2]:
        assert scores_by(script) == pytest.approx(result.scores.to_dict(), abs=1e-9)
    reading = {key: value for key, value in options.items() if key != "method"}
    assert fpr.audit("graph.graphml", **reading).shares == pytest.approx(result.shares, abs=1e-9)


def test_names_that_xml_cannot_hold(here):
    result = fpr.reweight(nx.DiGraph([("a\x01", "b")]), [0, 1], method="fairwalk")
    with pytest.raises(fpr.InputError, match="control characters"):
        result.save("graph.graphml")
    assert not list(Path().iterdir())


def test_the_note_gives_the_share_of_the_table_alone(here, caplog):
    graph = awkward_graph()
    groups = GROUPS | {"NaN": "b"}
    result = fpr.reweight(graph, groups, target={"b": 0.45})
    result.save("w.csv")
    alone = nx.from_pandas_edgelist(result.edges, edge_attr="weight", create_using=nx.DiGraph)
    scores = nx.pagerank(alone, tol=1e-13, max_iter=999)
    name = re.search(r"they give '(.*)' a share", caplog.text)[1]
    assert f"{sum(scores[n] for n in scores if groups[n] == name):.4f}, not" in caplog.text
    caplog.clear()
    fpr.reweight(graph, groups, target={"b": 0.45}, drop_isolated=True).save("w.csv")
    assert "leave out" not in caplog.text


def test_our_graphml_is_audited_with_its_own_walk(here):
    graph, goal = nx.karate_club_graph(), {"target": {"Mr. Hi": 0.6}}
    result = fpr.reweight(graph, "club", damping=0.6, personalization={0: 1, 30: 2}, **goal)
    result.save("g.graphml")
    assert fpr.audit("g.graphml", "group", **goal).shares == pytest.approx(result.shares, abs=1e-8)
    expected = nx.pagerank(result.apply(graph), 0.9, {5: 1}, tol=1e-14, max_iter=9999)
    found = fpr.audit("g.graphml", "group", damping=0.9, personalization={"5": 1}).scores
    assert found.tolist() == pytest.approx(list(expected.values()), abs=1e-8)
