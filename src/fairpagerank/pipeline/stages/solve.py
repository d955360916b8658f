"""One method's weights for one dataset and target, with their converged PageRank and losses."""

import time
from dataclasses import replace
from typing import Any

from fairpagerank.methods.method import Method
from fairpagerank.metrics.comparable import comparable_scores
from fairpagerank.metrics.lists import Recommendations
from fairpagerank.model.features import Feature
from fairpagerank.pipeline.posing import posed_run
from fairpagerank.pipeline.stored import store_result
from fairpagerank.pipeline.task import Task
from fairpagerank.solver.pagerank.scores import original_scores, scores_of
from fairpagerank.support.limits import MAX_ADAPTED_GROUPS


def run(
    task: Task,
    solver: dict[str, Any],
    options: dict[str, Any],
    adapted_takes: list[str],
    **which: Any,
) -> None:
    plain, row = posed_run(task.inputs[0], **which)
    method, groups = Method(**solver), len(plain.graph.layers[0].groups)
    started = time.perf_counter()
    solution = method.solve(method.pose(plain), **options)
    row |= {"seconds": time.perf_counter() - started, "stop": solution.stop, **solution.details}
    scores = solution.scores if method.minimises == "plain" else None
    scores = scores_of(plain, solution) if scores is None else scores
    shares = plain.shares(scores)
    row |= {
        "loss": plain.loss(shares),
        "loss_bound": solution.loss_bound,
        "divergence_bound": solution.divergence_bound,
        "shares": shares[0, : plain.named_count].tolist(),
    }
    if groups <= MAX_ADAPTED_GROUPS and plain.features <= set(adapted_takes):
        adapted = plain.adapted()
        own = solution.scores if method.minimises == "adapted" else None
        row["adapted_loss"] = adapted.loss(
            adapted.shares(scores_of(adapted, solution) if own is None else own)
        )
    if plain.lists:
        row |= _list_columns(Recommendations(plain), Recommendations(plain, solution))
    if Feature.BOUNDS in plain.features:  # boosts alone would not give these weights
        solution = replace(solution, log_boosts=None)
    compared = comparable_scores(plain, solution, original_scores(plain), scores)
    store_result(task, plain.graph, solution, compared, row)


def _list_columns(before: Recommendations, after: Recommendations) -> dict[str, Any]:
    """Measured here, since the metrics job does without the solver's kernels."""
    summary = before.summary(after)
    return {
        "list_before": before.found.parts.tolist(),
        "list_after": after.found.parts.tolist(),
        "list_error": after.found.errors.tolist(),
        **{f"list_{key}": summary[key] for key in ("items_before", "items_after", "changed")},
    }
