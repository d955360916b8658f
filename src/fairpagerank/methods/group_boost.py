"""A baseline: one multiplier a group, which is what people set by hand.

The multipliers are adjusted until the shares are met, or stop improving. A node in several groups
gets the geometric mean of theirs, and a free node 1.
"""

import numpy as np

from fairpagerank.kernels.threads import serial_blas
from fairpagerank.model.problem import Problem
from fairpagerank.model.solution import Solution, Stop
from fairpagerank.solver.boost.bellman import BoostedWalk
from fairpagerank.solver.boost.dual import DualPoint, MultiplierSearch, is_met_tightly
from fairpagerank.support.messages import progress

MAX_ITERATIONS = 500
# The shares have stopped improving after this many steps that gain under this part of the loss.
_PATIENCE, _LEAST_GAIN = 15, 1e-4


@serial_blas()
def solve(problem: Problem, *, max_iterations: int = MAX_ITERATIONS) -> Solution:
    walk, search = BoostedWalk(problem), MultiplierSearch(problem)
    prices = np.zeros(len(problem.caps))  # the logarithms of the multipliers
    lowest, best, idle, stop = np.inf, walk.log_boosts, 0, Stop.ITERATION_LIMIT
    for step in range(max_iterations + 1):
        scores = walk.scores()
        answer = DualPoint(prices, problem.shares(scores)[0], problem.pool_scores(scores)[0])
        loss = problem.loss(answer.shares)
        progress.info("Step %d: loss %.6g", step, loss)
        if is_met_tightly(problem, answer):
            best, stop = walk.log_boosts, Stop.TARGET_MET
            break
        idle = 0 if loss < (1 - _LEAST_GAIN) * lowest else idle + 1
        if idle == 0:
            lowest, best = loss, walk.log_boosts
        elif idle == _PATIENCE:
            stop = Stop.STATIONARY
            break
        prices = search.after(answer)
        walk.boost(problem.members.T @ prices)
    if best is not walk.log_boosts:
        walk.boost(best)
    scores, details = walk.scores(), {"iterations": float(step)}
    if problem.is_met(problem.shares(scores)):
        stop = Stop.TARGET_MET
    return Solution(walk.weights, stop, scores=scores, log_boosts=best, details=details)
