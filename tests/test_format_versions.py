"""Files of each released format version, written here without the package. Never edit a version."""

import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import yaml
from project import ROOT, TINY, Project, planned

import fairpagerank as fpr
from fairpagerank.pipeline.stored import read_result
from fairpagerank.read.stored import read_graph
from fairpagerank.support.parquet import read_stored

CONFIG_1 = """
version: 1
mirror: data/mirror
damping: 0.8
studies:
  old:
    datasets: [karate, own]
    listed: [synthetic-metis]
    methods: [fairgd, least-change, crosswalk]
    bounds: [null, [0.1, 0.1]]
    phi: [0.1]
    drawings: {dataset: karate, phi: 0.1, methods: [fairgd], bounds: [null]}
datasets:
  own:
    {label: Own, graph: data/example/edges.csv, groups: data/example/groups.csv, group_column: team,
     undirected: true, targets: [equal, {design: 0.3}], methods: {fairgd: {max_iterations: 9}}}
methods:
  least-change: {tolerance: 1.0e-3}
  fairgd: {learning_rates: [1], exhaustive: true, t1: 9, t2: 9, kappa: 1.0e-6, max_iterations: 99}
  crosswalk: {walk_length: 3, exponent: 1}
mind:
  {accept_licence: false, zip: null, min_occurrences: 9, current: shown, strongest: null,
   weighted: true}
metis: {parts: 3, seed: 2}
downloads: {attempts: 1, timeout: 5, urls: {polbooks.zip: []}}
"""


@pytest.fixture
def stored(tmp_path):
    def write(columns, version=1, **record):
        metadata = {"fairpagerank": json.dumps({"format_version": version, **record})}
        pq.write_table(pa.table(columns, metadata=metadata), tmp_path / "file.parquet")
        return tmp_path / "file.parquet"

    return write


def test_a_version_1_config(monkeypatch):
    monkeypatch.chdir(ROOT)
    study = planned(yaml.safe_load(CONFIG_1))[0]["old"]
    solves = [study.problem(run) | study.method_settings(run) for run in study.rows("metrics")]
    assert len(solves) == 15 and {each["damping"] for each in solves} == {0.8}
    assert {each["options"].get("max_iterations") for each in solves} == {None, 9, 99}


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_config_keeps_its_reading_of_mind(version, monkeypatch):
    """Both releases' config.yaml had these settings, which `--configfile` lays over today's."""
    monkeypatch.chdir(ROOT)
    released = {"min_occurrences": 50, "current": "clicked", "strongest": 5, "weighted": False}
    config = yaml.safe_load((ROOT / "config.yaml").read_text()) | {"version": version}
    config["mind"] |= released
    assert planned(config)[1].builder_settings("synthetic-mind")["options"] == released


def test_a_version_1_graph(stored):
    columns = {
        "node": ["007", "b", "sink"],
        "targets": pa.array([[1, 2], [0], []], pa.list_(pa.int32())),
        "weights": [[0.25, 0.75], [1.0], []],
        "strength": [4.0, 1.0, 0.0],
        "layer_0": pa.array([0, 1, 1], pa.int32()),
        "restart": [1.0, 2.0, 0.0],
    }
    graph, per_node = read_graph(stored(columns, layers=[{"name": "side", "groups": ["l", "r"]}]))
    assert graph.matrix(graph.weights).toarray().tolist() == [[0, 0.25, 0.75], [1, 0, 0], [0, 0, 0]]
    assert (list(graph.nodes), list(graph.strength)) == (columns["node"], columns["strength"])
    (layer,) = graph.layers
    assert (layer.name, layer.groups, list(layer.group_of)) == ("side", ("l", "r"), [0, 1, 1])
    assert list(per_node["restart"]) == [1, 2, 0]


def test_a_version_1_result(stored):
    columns = {
        "weights": [[0.5], [1.0]],
        "score_before": [0.5, 0.5],
        "score": [0.6, 0.4],
        "spread": [[0.5, 0.0], [0.0, 0.0]],
    }
    solution, scores, run = read_result(stored(columns, run={"stop": "closed-form", "phi": 0.6}))
    assert (list(solution.weights), solution.spread.tolist()) == ([0.5, 1], columns["spread"])
    assert ([list(each) for each in scores], run["phi"]) == ([[0.5, 0.5], [0.6, 0.4]], 0.6)


def test_version_1_weights_and_metrics(stored):
    weights = {"source": list("aab"), "target": list("aba"), "weight_before": [0.5, 0.5, 1]}
    path = stored(weights | {"weight": [0.0, 1.0, 1.0]})
    assert fpr.audit(path, {"a": 0, "b": 1}).shares[0] == pytest.approx(0.5)
    row = {"dataset": ["books"], "method": ["fairgd"], "delta": [None], "loss": [0.1]}
    assert read_stored(stored(row))[0].to_pydict() == row


def test_a_run_leaves_version_1_s_job_files_alone_and_trusts_none_of_its_results(tmp_path, stored):
    project = Project.create(tmp_path / "checkout", TINY | {"methods": ["fairwalk"]})
    content = stored({"loss": [0.1]}).read_bytes()
    published = [
        f"small/{name}.parquet" for name in ("datasets", "metrics", "matches", "frontiers")
    ]
    published += ["small/report.html", "small/figures/old.png", "small/tables/old.csv"]
    jobs = [
        f"_jobs/{rule}/example_0123456789abcdef.parquet" for rule in ("load", "solve", "collect")
    ]
    for name in [*published, *jobs, "_jobs/logs/small.log"]:
        (project.folder / "results" / name).parent.mkdir(parents=True, exist_ok=True)
        (project.folder / "results" / name).write_bytes(content)
    before = {path: each for path, each in project.stored().items() if "_jobs" in path.parts}
    project.snakemake("small")
    assert before.items() <= project.stored().items()
    assert "fairwalk" in project.results()["metrics.parquet"]


def test_a_version_2_graph(stored):
    groups = pa.list_(pa.int32())
    columns = {
        "node": ["free", "both", "one"],
        "targets": pa.array([[1, 2], [0], [0]], groups),
        "weights": [[0.5, 0.5], [1.0], [1.0]],
        "strength": [2.0, 1.0, 1.0],
        "layer_0": pa.array([-1, 0, 1], pa.int32()),
        "floor": [float("nan"), 0.2, float("nan")],
        "also_0": pa.array([[], [1], []], groups),
    }
    path = stored(columns, version=2, layers=[{"name": "genre", "groups": ["a", "b"]}])
    graph, per_node = read_graph(path)
    assert (graph.layers[0].sizes.tolist(), list(per_node)) == ([0.5, 1.5], ["floor"])
    assert (graph.layers[0].is_grouped.tolist(), per_node["floor"][1]) == ([False, True, True], 0.2)


def test_a_version_2_result(stored):
    columns = {"weights": [[1.0]], "score_before": [1.0], "score": [1.0], "log_boost": [0.5]}
    solution, _, _ = read_result(stored(columns, version=2, run={"stop": "target-met"}))
    assert list(solution.log_boosts) == [0.5]


def test_a_later_version_is_refused(stored):
    with pytest.raises(fpr.InputError, match=r"format version 99.*Upgrade"):
        read_stored(stored({"loss": [0.1]}, version=99))
