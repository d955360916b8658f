"""What every method's result must pass, so that a fault in a method is an error, never a file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fairpagerank.kernels.feasibility import measure_rows
from fairpagerank.kernels.threads import over_blocks, split_rows
from fairpagerank.methods.invalid import InvalidResultError
from fairpagerank.model.problem import Problem
from fairpagerank.model.solution import Solution, Stop
from fairpagerank.solver.pagerank.scores import scores_of
from fairpagerank.solver.pagerank.walk import CONVERGED
from fairpagerank.solver.stopping import OPTIMAL, Outcome, proven_stop

# Rounding may leave a row's sum, or a weight, this far from where it belongs.
_ROUNDING = 1e-9


def check(problem: Problem, solution: Solution, rule: Mapping[str, Any]) -> None:
    """Raise `InvalidResultError` if it is faulty. `rule` has the settings that the method got."""
    _check_numbers(solution)
    _check_weights(problem, solution)
    _check_claims(problem, solution, rule)


def _check_numbers(solution: Solution) -> None:
    for name in ("scores", "spread", "log_boosts", "loss_bound", "divergence_bound"):
        values = getattr(solution, name)
        if values is not None and not np.isfinite(values).all():
            raise InvalidResultError(f"its {name} must be finite")
    if solution.spread is not None and solution.spread.min() < 0:
        raise InvalidResultError("it adds edges of negative weight")


def _check_weights(problem: Problem, solution: Solution) -> None:
    graph = problem.graph
    new = graph.with_weights(solution.transitions)
    if new.entries is not None and new.entries.shape != graph.indices.shape:
        count = new.entries.size
        raise InvalidResultError(f"it has {count:,} weights for {graph.edge_count:,} edges")
    if new.indices is not graph.indices:
        raise InvalidResultError("its weights are not on the graph's own edges")
    box = (graph.transitions.factors, *map(np.ascontiguousarray, (problem.delta, problem.epsilon)))
    sums, cuts = np.empty(graph.node_count), split_rows(graph.indptr)
    outside, row = max(over_blocks(measure_rows, cuts, *new.edges, *box, new.factors, sums))
    # A method that adds edges gives sinks some too.
    wanted = ~graph.is_sink if solution.spread is None else 1 - solution.spread.sum(axis=1)
    is_right = np.abs(sums - wanted) <= _ROUNDING  # which NaN is not
    if not is_right.all():
        at = int(np.argmin(is_right))
        raise InvalidResultError(
            f"the weights of node {str(graph.nodes[at])!r} sum to {sums[at]:.12g}, "
            f"not {float(wanted[at]):.12g}"
        )
    if outside > _ROUNDING:
        raise InvalidResultError(f"a weight of node {str(graph.nodes[row])!r} is out of bounds")


def _check_claims(problem: Problem, solution: Solution, rule: Mapping[str, Any]) -> None:
    """Each stop that claims something must follow from the result's own numbers."""
    stop, bound = solution.stop, solution.loss_bound or 0.0
    if stop is Stop.MAX_CHANGE:
        change = solution.delta_p(problem.graph)
        if change > rule.get("max_change", -1) * (1 + _ROUNDING):
            raise InvalidResultError(f"its change, {change:.9g}, is not the one that was allowed")
    if not (bound or stop in (*OPTIMAL, Stop.MAX_LOSS)):
        return
    scores = scores_of(problem, solution) if solution.scores is None else solution.scores
    shares = problem.shares(scores)
    loss, proven = (
        problem.loss(shares),
        proven_stop(problem, shares, bound**0.5, rule.get("tolerance"), Outcome.STALLED),
    )
    # A share's numerator and its denominator both have PageRank's error, in each layer.
    error = 2 * CONVERGED * (len(problem.graph.layers) + 2) / problem.pool_scores(scores).min()
    if loss**0.5 < bound**0.5 - error:
        raise InvalidResultError(f"its loss, {loss:.9g}, is under the proven bound, {bound:.9g}")
    if stop is Stop.TARGET_MET and (proven is not stop or problem.place_misses(scores)):
        raise InvalidResultError(
            f"it calls the target met, which it is not at a loss of {loss:.6g}"
        )
    if stop is Stop.BOUND_MET and proven is not stop:
        raise InvalidResultError(
            f"it calls the target out of reach, which a loss of {loss:.9g} and a bound of "
            f"{bound:.9g} do not prove"
        )
    if stop is Stop.MAX_LOSS and loss > rule.get("max_loss", -1):
        raise InvalidResultError(f"its loss, {loss:.9g}, is not the one that was asked for")
