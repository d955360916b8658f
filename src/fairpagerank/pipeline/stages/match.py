"""The change that least change needs to reach another method's loss."""

from typing import Any

from fairpagerank.methods import least_change
from fairpagerank.methods.checks import check
from fairpagerank.pipeline.columns import SCHEMAS
from fairpagerank.pipeline.posing import posed_run
from fairpagerank.pipeline.stored import read_result
from fairpagerank.pipeline.task import Task


def run(task: Task, adapted: bool, **which: Any) -> None:
    plain, row = posed_run(task.inputs[0], **which)
    theirs, _, measured = read_result(task.inputs[1])
    problem, loss = (
        (plain.adapted(), measured["adapted_loss"]) if adapted else (plain, measured["loss"])
    )
    ours = least_change.match(problem, loss)
    check(problem, ours, {"max_loss": loss})
    assert ours.scores is not None
    row |= {
        "loss": loss,
        "delta_p": theirs.delta_p(plain.graph),
        "matched_loss": problem.loss(problem.shares(ours.scores)),
        "matched_delta_p": ours.delta_p(plain.graph),
        "stop": ours.stop,
    }
    task.store_rows([row], SCHEMAS["matches"])
