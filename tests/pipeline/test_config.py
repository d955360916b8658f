import re
import tomllib

import pytest
import yaml
from project import ROOT, TINY, Project

from fairpagerank import InputError
from fairpagerank.datasets import synthetic_log
from fairpagerank.pipeline.plan import Plan


@pytest.fixture
def config(monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("MIRROR", "nowhere")
    return yaml.safe_load((ROOT / "config.yaml").read_text())


def stage(plan, name, dataset):
    return [job for job in plan.jobs.values() if job.stage == name and job.words[0] == dataset]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dampng: 0.8", "dampng: .*Did you mean damping"),
        ("damping: 1", "damping: 1 is greater"),
        ("version: 2", "version"),
        ("methods: {fairgd: {kappa: tiny}}", "methods.fairgd.kappa: 'tiny'"),
        ("methods: {fairgdd: {}}", "methods: .*Did you mean fairgd"),
        ("studies: {s: {datasets: [bogs], methods: [fairgd]}}", "studies.s.datasets: .*blogs"),
        ("studies: {s: {datasets: [blogs], methods: [fairgd], phi: [2]}}", "studies.s.phi.0"),
        ("studies: {s: {datasets: [blogs], methods: [fairgd]}}", "studies.s: give it `phi`"),
        ("studies: {report: {datasets: [blogs], methods: [fairgd]}}", "studies.report: a rule"),
        ("datasets: {example: {graph: gone.csv}}", "datasets.example.graph: .*gone.csv"),
        ("datasets: {example: {graph: x}, blogs: {graph: x}}", "datasets.blogs: .*built-in"),
        ("mind: {zip: gone.zip}", "mind.zip"),
    ],
)
def test_a_mistake_names_its_key(config, text, message):
    with pytest.raises(InputError, match=f"In the config, {message}"):
        plan = Plan(config | yaml.safe_load(text), ROOT)
        list(map(plan.study_inputs, plan.studies))


def test_a_mistake_ends_snakemake_with_the_message_alone(tmp_path):
    project = Project.create(tmp_path, TINY)
    output = project.snakemake("--config", "dampng=0.8", fails=True)
    assert output.splitlines()[-1].startswith("Error: In the config, dampng")
    assert "good condition" in project.snakemake("--lint")


def test_one_study_s_missing_file_does_not_stop_another(config):
    config["datasets"]["example"]["graph"] = "gone.csv"
    assert Plan(config, ROOT).study_inputs("demo")


def test_mind_runs_once_it_is_accepted_or_supplied(config, tmp_path):
    assert not stage(Plan(config, ROOT), "preprocess", "mind")
    config["mind"]["accept_licence"] = True
    assert stage(Plan(config, ROOT), "preprocess", "mind")[0].inputs[0].stage == "download"
    synthetic_log.write(tmp_path / "copy.zip", users=5)
    config["mind"] |= {"accept_licence": False, "zip": str(tmp_path / "copy.zip")}
    assert stage(Plan(config, ROOT), "preprocess", "mind")[0].files == (tmp_path / "copy.zip",)


def test_resources_grow_with_the_graph_and_with_each_retry(config):
    plan = Plan(config, ROOT)
    small, large = (stage(plan, "solve", name)[0].name for name in ("books", "slashdot"))
    for resource in (plan.memory_mb, plan.minutes):
        assert resource(small, 1) < resource(large, 1) < resource(large, 2)
    assert (plan.group(small), plan.group(large)) == ("short", None)


def test_the_conda_environment_keeps_in_step_with_the_pins():
    pins = set((ROOT / "requirements.txt").read_text().lower().splitlines())
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = project["dependencies"] + project["optional-dependencies"]["pipeline"]
    assert set(listed) <= pins
    assert {each.split("==")[0] for each in listed} == {
        re.split("[<>=]", each)[0] for each in needed
    }
