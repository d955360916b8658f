import os
import re
import signal
import sys

import pytest
import slurm
from project import TINY, Project, wait_for


def test_another_slurm_configuration_is_left_alone(tmp_path):
    config = tmp_path / "slurm.conf"
    config.write_text("ClusterName=theirs\n")
    with pytest.raises(RuntimeError, match="its own SLURM configuration"):
        slurm.refuse_foreign(config)


COMMAND = (
    *(sys.executable, "-m", "snakemake", "small", "--profile", "profiles/slurm"),
    *("--cores", "1", "--latency-wait", "5", "--seconds-between-status-checks", "1"),
    *("--slurm-no-account", "--slurm-status-command", "squeue"),
    *("--slurm-init-seconds-before-status-checks", "2"),
)
# A solve of least change waits while the file `hold` exists, and says where it is.
HOLD = """
import os, pathlib, sys, time
while os.path.exists("hold") and sys.argv[1] == "solve":
    pathlib.Path("held-on-" + os.environ["SLURMD_NODENAME"]).touch()
    time.sleep(0.2)
"""


@pytest.fixture
def nodes(tmp_path_factory):
    with slurm.cluster(tmp_path_factory.mktemp("slurm")) as daemons:
        yield daemons


@pytest.fixture
def project(tmp_path):
    return Project.create(tmp_path / "checkout", TINY)


@pytest.mark.cluster
def test_a_failing_job_costs_no_other_result(nodes, project):
    project.configure(
        {"methods.least-change": {"max_loss": 0}, "datasets.example.targets": [{"sales": 1}]}
    )
    output = project.run(*COMMAND, fails=True)
    [failed] = re.findall(r"The job (.*) failed", output)
    assert failed == "solve/small/example/least-change/unbounded/sales-1"
    assert "the proven bound is" in output.partition(failed + " failed")[2]
    for rule in ("solve", "metrics"):
        assert list(project.folder.glob(f"results/_jobs/{rule}/small/example/fairwalk/*/*"))
    assert set(slurm.ask("squeue", "-h", "-t", "COMPLETED", "-o", "%N").split()) == {*nodes}
    # The failing one was tried three times. Loading, describing, the check, FairWalk with its
    # metrics, and the frontier each ran once.
    states = slurm.ask("squeue", "-h", "-t", "all", "-o", "%T").split()
    assert sorted(states) == ["COMPLETED"] * 5 + ["FAILED"] * 3


@pytest.mark.cluster
def test_a_study_that_loses_a_node_equals_a_local_run(nodes, project, tmp_path):
    project.append("src/fairpagerank/methods/least_change.py", HOLD)
    local = project.copy(tmp_path / "local")
    (project.folder / "hold").touch()
    run = project.start(*COMMAND)
    try:
        [held] = wait_for(lambda: list(project.folder.glob("held-on-*")), 300)
        lost = held.name.removeprefix("held-on-")
        slurm.kill(nodes[lost])
        (project.folder / "hold").unlink()
        output = run.communicate(timeout=900)[0]
    finally:
        if run.poll() is None:
            os.killpg(run.pid, signal.SIGKILL)
    assert run.returncode == 0, output[-6000:]
    assert slurm.ask("sinfo", "-h", "-n", lost, "-o", "%T").startswith("down")
    [survivor] = nodes.keys() - {lost}
    log = project.folder / "results/_jobs/logs/solve/small/example/least-change/unbounded/equal.log"
    assert log.read_text().startswith(f"Started on {survivor}.")
    local.snakemake("small")
    assert project.results() == local.results()
