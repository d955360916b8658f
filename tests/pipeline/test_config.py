import re
import tomllib

import pytest
import yaml
from project import ROOT, TINY, Project, make, planned

from fairpagerank import InputError
from fairpagerank.datasets import synthetic_log
from fairpagerank.pipeline import resources
from fairpagerank.pipeline.slugs import slugs
from fairpagerank.pipeline.study import Run
from fairpagerank.read.options import Reading


@pytest.fixture
def config(monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("MIRROR", "nowhere")
    return yaml.safe_load((ROOT / "config.yaml").read_text())


def problems(study):
    return [study.problem(run) for run in study.rows("metrics")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dampng: 0.8", "dampng: .*Did you mean damping"),
        ("damping: 1", "damping: 1 is greater"),
        ("version: 3", "version"),
        ("methods: {fairgd: {kappa: tiny}}", "methods.fairgd.kappa: 'tiny'"),
        ("methods: {fairgdd: {}}", "methods: .*Did you mean fairgd"),
        ("studies: {s: {datasets: [bogs], methods: [fairgd]}}", "studies.s.datasets: .*blogs"),
        ("studies: {s: {datasets: [blogs], methods: [fairgd], phi: [2]}}", "studies.s.phi.0"),
        ("studies: {s: {datasets: [blogs], methods: [fairgd]}}", "studies.s: give it `phi`"),
        ("studies: {report: {datasets: [blogs], methods: [fairgd]}}", "studies.report: a rule"),
        (
            "datasets: {example: {graph: gone.csv, at_least: 1}}",
            "datasets.example.graph: .*gone.csv",
        ),
        ("datasets: {example: {graph: x}, blogs: {graph: x}}", "datasets.blogs: .*built-in"),
        ("mind: {zip: gone.zip}", "mind.zip"),
        ("methods: {boost: {tolerence: 1}}", "methods.boost.tolerence: .*Did you mean tolerance"),
        ("datasets: {example: {graph: x, overlap: no}}", "datasets.example.overlap"),
        ("datasets: {example: {graph: x, max_score: 2}}", "datasets.example.max_score"),
        ("datasets: {example: {graph: x, targets: [{a: [0.1]}]}}", "datasets.example.targets"),
    ],
)
def test_a_mistake_names_its_key(config, text, message):
    with pytest.raises(InputError, match=f"In the config, {message}"):
        studies, datasets = planned(config | yaml.safe_load(text))
        for study in studies.values():
            problems(study)
        datasets.given_files("example")


@pytest.mark.slow
def test_make_shows_a_mistake_s_message_alone(tmp_path):
    project = Project.create(tmp_path, TINY)
    assert "good condition" in project.snakemake("--lint")
    # One is found as the Snakefile is read, and one as a rule works out its inputs.
    for key, value in (("datasets.example.graph", "gone.csv"), ("dampng", 0.8)):
        project.configure({key: value})
        output = project.run(*make("study", "STUDY=small"), fails=True)
        assert f"\nError: In the config, {key}" in output and len(output.splitlines()) <= 3


@pytest.mark.parametrize(
    ("entry", "method", "refused"),
    [
        ({"targets": ["design>=0.3"]}, "fairwalk", "floors or caps"),
        ({"targets": [{"design": [None, 0.3]}]}, "adaptgd", "floors or caps"),
        ({"at_least": 0.8}, "least-change-adapted", "floors or caps"),
        ({"max_score": 0.1}, "group-boost", "maximum score"),
        ({"ungrouped": "free"}, "crosswalk", "nodes without a group"),
        ({"group_separator": "|"}, "lfpr-n", "nodes in several groups"),
        ({"freeze": ["sales-01"]}, "group-boost", "bounds or frozen nodes"),
    ],
)
def test_a_method_that_cannot_take_a_goal_names_those_that_can(config, entry, method, refused):
    config["datasets"]["example"] |= {"targets": ["equal"]} | entry
    config["studies"]["example"]["methods"] = ["boost", method]
    message = f"studies.example.methods: {method} takes no {refused}, which example has.*boost"
    with pytest.raises(InputError, match=message):
        problems(planned(config)[0]["example"])


@pytest.mark.parametrize(
    "target", [{"a>=b": 0.3}, "age>=65=0.3", {"team": [0.3, 0.7]}, {"a": [0.3, 0.3]}]
)
def test_an_exact_target_that_looks_like_a_floor_is_taken(config, target):
    config["datasets"]["example"]["targets"] = [target]
    config["studies"]["example"]["methods"] = ["fairwalk"]
    assert [each["target"] for each in problems(planned(config)[0]["example"])] == [target]


def test_every_reading_option_is_a_key(config):
    config["datasets"]["example"] |= {"wrong": 1, "zzz": 1}
    with pytest.raises(InputError) as raised:
        planned(config)
    assert set(re.findall(r"\w+", str(raised.value))) >= {*Reading.__annotations__, "at_least"}


def test_one_study_s_missing_file_does_not_stop_another(config):
    config["datasets"]["example"]["graph"] = "gone.csv"
    assert problems(planned(config)[0]["demo"])


def test_mind_runs_once_it_is_accepted_or_supplied(config, tmp_path):
    assert "mind" not in planned(config)[0]["paper"].rows("datasets")
    config["mind"]["accept_licence"] = True
    studies, datasets = planned(config)
    assert "mind" in studies["paper"].rows("datasets") and datasets.downloads("mind")
    synthetic_log.write(tmp_path / "copy.zip", rows=5)
    config["mind"] |= {"accept_licence": False, "zip": str(tmp_path / "copy.zip")}
    datasets = planned(config)[1]
    assert (datasets.given_files("mind"), datasets.downloads("mind")) == (
        [tmp_path / "copy.zip"],
        (),
    )


def test_a_path_spells_its_run(config):
    study = planned(config)[0]["example"]
    targets = ["proportional", "equal", "design-0.3", "design-at-least-0.3", "sales-at-most-0.2"]
    assert [run.target for run in study.rows("metrics")][:5] == targets
    asked = study.problem(Run("karate", "boost", "0.5_1e-05", "phi0.25"))
    assert (asked["bounds"], asked["phi"]) == ([0.5, 1e-5], 0.25)
    with pytest.raises(InputError, match=r"no target 'eqal'\. Choose from: proportional, equal"):
        study.problem(Run("example", "boost", "unbounded", "eqal"))
    assert slugs(["a b", "A/b", "../é", "a_b_2"]) == ["a_b", "A_b_2", "unnamed", "a_b_2_2"]


def test_resources_grow_with_the_graph_and_with_each_retry(config):
    small, large = map(planned(config)[1].edges, ("books", "slashdot"))
    for resource in (resources.memory_mb, resources.minutes):
        assert resource(small, 1) < resource(large, 1) < resource(large, 2)
    assert (resources.group(small), resources.group(large)) == ("short", None)


def test_the_conda_environment_keeps_in_step_with_the_pins():
    pins = set(re.findall(r"(?m)^[^;\n]+", (ROOT / "requirements.txt").read_text().lower()))
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = project["dependencies"] + project["optional-dependencies"]["pipeline"]
    assert set(listed) <= pins
    assert {each.split("==")[0] for each in listed} == {
        re.split("[<>=;]", each)[0] for each in needed
    }
