"""The frontier of loss against change, for any method."""

from dataclasses import replace
from importlib import import_module

import numpy as np

from fairpagerank.methods.method import Method
from fairpagerank.methods.rules import extended
from fairpagerank.model.problem import Problem
from fairpagerank.solver.certificate.frank_wolfe import loss_bound
from fairpagerank.solver.pagerank.scores import original_scores, scores_of


def frontier_of(
    method: Method, posed: Problem, points: int
) -> tuple[list[tuple[float, float]], float]:
    """(loss, Δ_P) from the graph as it is onward, and the proven bound on the loss.

    A method with no path of its own aims at shares that move step by step to the target.
    """
    method.require_room(posed)
    if method.proves:
        return import_module(method.qualified_module).frontier(posed, points)
    shares = posed.shares(original_scores(posed))
    curve = [(posed.loss(shares), 0.0)]
    start = shares.mean(axis=0)
    for gap in np.linspace(start - posed.nearest(start), 0, points)[1:]:
        moved = {key: getattr(posed, key) + gap for key in ("targets", "floors", "caps")}
        solution = method.solve(replace(posed, **moved))
        loss = posed.loss(posed.shares(scores_of(posed, solution)))
        curve = extended(curve, loss, solution.delta_p(posed.graph))
    return curve, 0.0 if solution.spread is not None else loss_bound(posed)
