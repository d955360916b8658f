"""The change that least change needs to reach another method's loss."""

from typing import Any

import pyarrow as pa

from fairpagerank.methods import least_change
from fairpagerank.pipeline.posing import posed_run
from fairpagerank.pipeline.stored import RUN, floats, read_result
from fairpagerank.pipeline.task import Task

_SCHEMA = pa.schema(
    [
        *RUN,
        *floats("loss", "delta_p", "matched_loss", "matched_delta_p"),
        ("stop", pa.string()),
        ("target", pa.string()),
    ]
)


def run(task: Task, adapted: bool, **which: Any) -> None:
    plain, row = posed_run(task.inputs[0], **which)
    theirs, _, measured = read_result(task.inputs[1])
    problem, loss = (
        (plain.adapted(), measured["adapted_loss"]) if adapted else (plain, measured["loss"])
    )
    ours = least_change.match(problem, loss)
    assert ours.scores is not None
    row |= {
        "loss": loss,
        "delta_p": theirs.delta_p(plain.graph),
        "matched_loss": problem.loss(problem.shares(ours.scores)),
        "matched_delta_p": ours.delta_p(plain.graph),
        "stop": ours.stop,
    }
    task.store_rows([row], _SCHEMA)
