"""A baseline: one boost a group, which is what people set by hand.

The boosts are adjusted until the shares are met, or stop improving. A node in several groups
gets the geometric mean of theirs, and a free node 1.
"""

from dataclasses import replace

import numpy as np

from fairpagerank.kernels.threads import serial_blas
from fairpagerank.model.margins import inside, widest_margins
from fairpagerank.model.problem import RELATIVE_TOLERANCE, TOLERANCE, Problem
from fairpagerank.model.solution import Solution, Stop
from fairpagerank.solver.boost.bellman import BoostedWalk
from fairpagerank.solver.boost.dual import DualPoint, MultiplierSearch, is_complementary
from fairpagerank.support.messages import progress

MAX_ITERATIONS = 500
# The shares have stopped improving after this many steps that gain under this part of the loss.
_PATIENCE, _LEAST_GAIN = 15, 1e-4


@serial_blas()
def solve(problem: Problem, *, max_iterations: int = MAX_ITERATIONS) -> Solution:
    margins = np.minimum(widest_margins(problem, RELATIVE_TOLERANCE / 4), TOLERANCE / 4)
    # How near a share must end to its floor or cap must not depend on the number of groups.
    near = replace(
        problem, importance=np.where(problem.floors < problem.caps, 1, problem.importance)
    )
    walk, search = BoostedWalk(problem), MultiplierSearch(inside(problem, margins))
    # The search for boost's multipliers serves here too: a share also rises with its log boost.
    log_boosts = np.zeros(len(problem.caps))
    lowest, best, idle, stop = np.inf, walk.log_boosts, 0, Stop.ITERATION_LIMIT
    for step in range(max_iterations + 1):
        scores = walk.scores()
        point = DualPoint(log_boosts, problem.shares(scores)[0], problem.pool_scores(scores)[0])
        loss = problem.loss(point.shares)
        progress.info("Step %d: loss %.6g", step, loss)
        if problem.is_met(point.shares) and is_complementary(near, point):
            best, stop = walk.log_boosts, Stop.TARGET_MET
            break
        idle = 0 if loss < (1 - _LEAST_GAIN) * lowest else idle + 1
        if idle == 0:
            lowest, best = loss, walk.log_boosts
        elif idle == _PATIENCE:
            stop = Stop.STATIONARY
            break
        log_boosts = search.after(point)
        walk.boost(problem.members.T @ log_boosts)
    if best is not walk.log_boosts:
        walk.boost(best)
    scores, details = walk.scores(), {"iterations": float(step)}
    if problem.is_met(problem.shares(scores)):
        stop = Stop.TARGET_MET
    return Solution(walk.transitions, stop, scores=scores, log_boosts=best, details=details)
