import hashlib
import json
import os
import pty
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import igraph
import numpy as np
import pandas as pd
import pytest
from running import INPUT, run

from fairpagerank.methods import METHODS
from fairpagerank.model.solution import Solution, Stop

pytestmark = pytest.mark.usefixtures("here")


def reweighted(*arguments):
    """The JSON summary, once igraph has confirmed its shares on the written weights."""
    summary = json.loads(
        run("reweight", *arguments, "--out", "w.csv", "--scores", "s.csv", "--json").stdout
    )
    edges, nodes = (
        pd.read_csv(name, dtype=str, keep_default_na=False) for name in ("w.csv", "s.csv")
    )
    ends = np.column_stack(
        [pd.Index(nodes.node).get_indexer(edges[end]) for end in ("source", "target")]
    )
    scores = igraph.Graph(len(nodes), ends, directed=True).pagerank(
        weights=list(map(float, edges.weight))
    )
    for group, share in pd.Series(scores).groupby(nodes.group).sum().items():
        assert summary["groups"][group]["share_after"] == pytest.approx(share, abs=1e-8)
    return summary


@pytest.mark.parametrize("method", METHODS)
def test_every_method_writes_weights_that_igraph_confirms(method):
    summary = reweighted(*INPUT, "--method", method)
    assert {
        "nodes",
        "edges",
        "method",
        "loss_before",
        "loss",
        "loss_bound",
        "delta_p",
    } <= summary.keys()
    assert summary["loss"] < summary["loss_before"] or not METHODS[method].minimises
    assert Path("w.csv").read_text().startswith("source,target,weight_before,weight\n")
    assert Path("s.csv").read_text().startswith("node,group,score_before,score\n")


def test_the_email_network(samples):
    groups = samples / "email-Eu-core-department-labels.txt"
    summary = reweighted(samples / "email-Eu-core.txt", "--groups", groups)
    assert (summary["nodes"], summary["edges"], len(summary["groups"])) == (1005, 25571, 42)
    for group in summary["groups"].values():
        assert group["share_after"] == pytest.approx(group["target"], rel=0.01)
    assert summary["loss"] <= 1e-8 and summary["delta_p"] <= 0.089
    # A tolerance alone cannot see the one-person departments, and so costs less.
    loose = reweighted(samples / "email-Eu-core.txt", "--groups", groups, "--tolerance", "1e-4")
    assert loose["loss"] <= 1e-8 and loose["delta_p"] <= 0.087


def test_deezer(samples):
    files = samples / "deezer_europe_edges.csv", "--groups", samples / "deezer_europe_target.csv"
    ours = reweighted(*files, "--undirected", "--target", "equal")
    assert (ours["nodes"], ours["edges"]) == (28281, 185504)
    assert ours["loss"] <= 1e-8 and ours["delta_p"] <= 0.031
    fairwalk = reweighted(*files, "--undirected", "--target", "equal", "--method", "fairwalk")
    assert (fairwalk["delta_p"], fairwalk["groups"]["0"]["share_after"]) == pytest.approx(
        (0.218, 0.528), abs=1e-3
    )
    assert (
        "--spread"
        in run("reweight", *files, "--method", "lfpr-u", "--out", "w.csv", status=2).stderr
    )


def test_polblogs(mirror):
    summary = reweighted(mirror / "polblogs.gml", "--group-column", "value")
    assert (summary["nodes"], summary["edges"], summary["stop"]) == (1490, 19025, "target-met")


def test_audit_reads_standard_input():
    summary = json.loads(
        run("audit", "-", *INPUT[1:], "--json", stdin=INPUT[0].read_bytes()).stdout
    )
    assert "delta_p" not in summary and summary["loss"] == summary["loss_before"] > 0
    for group in summary["groups"].values():
        assert group.keys() == {"size", "share_before", "target", "share_min", "share_max"}
        assert group["share_min"] < group["share_before"] < group["share_max"]
    assert "within reach" in run("audit", *INPUT).stdout


def test_audit_checks_the_goal_and_writes_a_page():
    failed = run("audit", *INPUT, "--at-least", "0.8", "--check", "--report", "a.html", status=4)
    assert "'design' has 0.0992 for a floor of 0.2" in failed.stderr
    page = Path("a.html").read_text()
    assert "has 9.92% for a floor of 20%" in page and "Places in the top 10" in page
    assert hashlib.sha256(INPUT[0].read_bytes()).hexdigest() in page
    assert "The goal is met" in run("audit", *INPUT, "--at-least", "0.3", "--check").stdout


def test_out_of_reach_is_a_warning_with_the_range():
    result = run(
        "reweight", *INPUT, "--target", "design=0.9", "--bounds", "0.1,0.1", "--out", "w.tsv"
    )
    assert result.stderr.count("Warning: The target is out of reach") == 1
    assert "reachable" in result.stdout and "proven bound" in result.stdout
    assert len(pd.read_csv("w.tsv", sep="\t").columns) == 4


def test_giving_up_is_not_success():
    result = run("reweight", *INPUT, "--max-iterations", "1", "--out", "w.csv", status=3)
    assert "ran out of iterations" in result.stderr


def test_a_result_that_fails_its_check_is_one_message_and_no_file(monkeypatch):
    def doubled(problem):
        return Solution(2 * problem.graph.weights, Stop.CLOSED_FORM)

    monkeypatch.setattr("fairpagerank.methods.fairwalk.solve", doubled)
    result = run("reweight", *INPUT, "--method", "fairwalk", "--out", "w.csv", status=1)
    assert result.stderr.count("Error") == 1 and "sum to 2" in result.stderr
    assert not result.stdout and not list(Path().iterdir())


def test_the_extensions(here):
    bounds = here("bounds.csv", "node,epsilon,delta\nsales-01,0.01,0\n")
    arguments = [
        "--group-column",
        "region",
        "--target",
        "team:design=0.2",
        "--target",
        "region:equal",
    ]
    arguments += [
        "--node-targets",
        "design-01=0.05",
        "--node-bounds",
        bounds,
        "--freeze",
        "sales-02",
    ]
    summary = json.loads(run("reweight", *INPUT, *arguments, "--out", "w.csv", "--json").stdout)
    records = [
        summary["groups"]["team:design"],
        summary["groups"]["region:south"],
        summary["node_targets"]["design-01"],
    ]
    assert [each["share_after"] for each in records] == pytest.approx([0.2, 0.5, 0.05], abs=3e-4)
    moved = pd.read_csv("w.csv", index_col="source").eval("abs(weight - weight_before)")
    assert (moved["sales-01"].max(), moved["sales-02"].max()) == pytest.approx((0.01, 0))


@pytest.mark.parametrize("method", ["boost", "lfpr-n"])
def test_graphml_keeps_the_nodes_that_a_table_leaves_out(here, method):
    groups = here("g.csv", INPUT[2].read_text() + "alone,design,south\n")
    command = ["reweight", INPUT[0], "--groups", groups, *INPUT[3:], "--method", method, "--json"]
    assert ("leave out 1 node" in run(*command, "--out", "w.csv").stderr) == (method == "boost")
    summary = json.loads(run(*command, "--out", "w.graphml").stdout)
    graph = igraph.read("w.graphml")
    shares = pd.Series(graph.pagerank(weights="weight")).groupby(graph.vs["group"]).sum()
    assert shares["design"] == pytest.approx(summary["groups"]["design"]["share_after"], abs=1e-8)
    assert ".parquet:" in run("frontier", *INPUT, "--out", "f.graphml", status=2).stderr


def test_spread_lists_the_added_edges_by_group():
    run("reweight", *INPUT, "--method", "lfpr-u", "--out", "w.csv", "--spread", "spread.csv")
    both = pd.concat(map(pd.read_csv, ["w.csv", "spread.csv"]))
    np.testing.assert_allclose(both.groupby("source").weight.sum(), 1)


@pytest.mark.parametrize(("plot", "start"), [("f.png", b"\x89PNG"), ("f.pdf", b"%PDF")])
def test_frontier(plot, start):
    run("frontier", *INPUT, "--out", "f.csv", "--plot", plot)
    curve = pd.read_csv("f.csv")
    assert curve.loss.iloc[-1] <= 1e-8 and curve.delta_p.is_monotonic_increasing
    assert Path(plot).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--target", "nobody=1"], "'design', 'engineering', 'sales'"),
        (["--top", "0"], "--top must be a whole number"),
        (["--bounds", "wide"], "--bounds needs two numbers"),
        (["--target", "design=1", "--max-loss", "1e-6"], "proven bound is 0.0"),
        (["--groups", "missing.csv"], "missing.csv cannot be read"),
        (["--scores", "w.csv"], "is also the --out file"),
        (["--scores", "s.json"], ".csv, .tsv, .parquet"),
        (["--scores", "w.csv/s.csv"], "Cannot write"),
        (["--spread", "spread.csv"], "adds no edges"),
    ],
)
def test_bad_input_gets_one_message_and_loses_nothing(here, arguments, message):
    result = run("reweight", *INPUT, "--out", here("w.csv", "precious"), *arguments, status=2)
    assert message in result.stderr and result.stderr.count("Error") == 1 and not result.stdout
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("w.csv", "precious")]


def test_an_output_may_not_be_an_input_under_another_name(here):
    Path("link.csv").symlink_to(here("edges.csv", INPUT[0].read_text()))
    assert (
        "also an input"
        in run("reweight", "edges.csv", *INPUT[1:], "--out", "link.csv", status=2).stderr
    )


def test_the_report_keeps_names_as_text(here):
    names = ["<script>", "a_b & c%", "$x^$", "=1+1", "_under"]
    edges = "".join(f"{a},{b}\n" for a in names for b in names if a < b or b == names[0])
    groups = "".join(f"{name},{name}\n" for name in names)
    run(
        "reweight",
        here("e.csv", edges),
        "--groups",
        here("g.csv", groups),
        "--out",
        "w.csv",
        "--report",
        "r.html",
    )
    page = Path("r.html").read_text()
    assert "<script" not in page and "&lt;script&gt;" in page and "a_b &amp; c%" in page
    assert page.count("<img") == page.count('src="data:image/svg+xml') == 4


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "fairpagerank", "reweight", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Examples:" in result.stdout and "numpy" not in result.stderr


def test_progress_shows_on_a_terminal_only():
    command = [sys.executable, "-m", "fairpagerank", "audit", *INPUT]
    screen, terminal = pty.openpty()
    subprocess.run(
        command,
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        check=True,
        env=os.environ | {"TERM": "xterm"},
    )
    assert b"Starting" in os.read(screen, 4096)
    assert subprocess.run(command, capture_output=True, check=True).stderr == b""


def test_out_is_optional():
    tried = run("reweight", *INPUT, "--method", "boost")
    assert "Nothing will be saved" in tried.stderr and not list(Path().iterdir())
    saved = run("reweight", *INPUT, "--method", "boost", "--boosts", "boosts.csv")
    assert saved.stdout == tried.stdout and "Nothing" not in saved.stderr
    assert list(Path().iterdir()) == [Path("boosts.csv")]


def test_weights_that_the_disk_cannot_hold_are_refused_before_the_solve(monkeypatch):
    monkeypatch.setattr("fairpagerank.write.batches.BATCH_ROWS", 1)
    monkeypatch.setattr("fairpagerank.write.batches._MANY_BATCHES", 8)
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=100))
    monkeypatch.delattr("fairpagerank.methods.method.Method.solve")
    refused = run("reweight", *INPUT, "--out", "weights.csv", status=2)
    assert "on the disk" in refused.stderr and "--boosts in place of --out" in refused.stderr
