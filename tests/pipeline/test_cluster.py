import re
import sys

import pytest
import slurm
from project import SMALL, Project, wait_for


def test_another_slurm_configuration_is_left_alone(tmp_path):
    config = tmp_path / "slurm.conf"
    config.write_text("ClusterName=theirs\n")
    with pytest.raises(RuntimeError, match="its own SLURM configuration"):
        slurm.refuse_foreign(config)


@pytest.mark.cluster
def test_a_study_on_slurm_survives_a_cancelled_job_and_equals_a_local_run(tmp_path_factory):
    study = SMALL | {"datasets": ["example", "synthetic-metis"]}
    project = Project.create(tmp_path_factory.mktemp("cluster"), study)
    local = project.copy(tmp_path_factory.mktemp("local") / "copy")
    options = (
        "--profile profiles/slurm --cores 2 --latency-wait 5 --seconds-between-status-checks 1"
    )
    options += " --slurm-no-account --slurm-status-command squeue"
    options += " --slurm-init-seconds-before-status-checks 3"
    with slurm.one_node(tmp_path_factory.mktemp("slurm")):
        run = project.start(sys.executable, "-m", "snakemake", "small", *options.split())
        running = wait_for(lambda: slurm.ask("squeue", "-h", "-t", "RUNNING", "-o", "%i %k"))
        victim, work = running.splitlines()[0].split()
        slurm.ask("scancel", victim)
        output = run.communicate(timeout=900)[0]
        history = slurm.ask("squeue", "-h", "-t", "all", "-o", "%T %k").splitlines()
    assert run.returncode == 0, output[-6000:]
    assert {f"CANCELLED {work}", f"COMPLETED {work}"} <= set(history)
    # The short jobs went in groups.
    assert len(history) < len(re.findall(r"Finished jobid", output)) / 2
    local.snakemake("small")
    assert project.results() == local.results()
