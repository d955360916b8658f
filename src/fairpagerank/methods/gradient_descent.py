"""The paper's FairGD and AdaptGD: projected gradient descent with a constant step.

They differ only in the problem's restart vectors.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fairpagerank.kernels.lanes import zeros
from fairpagerank.kernels.steps import gradient_step
from fairpagerank.kernels.threads import over_blocks, serial_blas
from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import Problem
from fairpagerank.model.solution import Solution, Stop
from fairpagerank.solver.pagerank.walk import CONVERGED, Walk
from fairpagerank.support.messages import InputError, progress

LEARNING_RATES = tuple(10.0**power for power in range(-4, 5))
# The defaults of t1 and t2, and of κ.
_SWEEPS, _KAPPA = 50, 1e-8
# A run is given up after this many steps without a new lowest loss.
_PATIENCE = 10
# The error of the first step's scores. Later ones may be off by this part of √loss.
_FIRST_ERROR, _RELATIVE_ERROR = 1e-5, 1e-2
# Halvings that find where a run crossed its last floor or cap.
_HALVINGS = 20


@dataclass(frozen=True, eq=False)
class _Run:
    solution: Solution
    loss: float
    change: float
    overshot: bool


@serial_blas()
def solve(
    problem: Problem,
    *,
    learning_rates: Sequence[float] = LEARNING_RATES,
    exhaustive: bool = False,
    t1: int = _SWEEPS,
    t2: int = _SWEEPS,
    kappa: float = _KAPPA,
    max_iterations: int = 2000,
) -> Solution:
    """Descend at each rate, and keep the lowest final loss; within κ of it, the least change.

    `t1` and `t2` cap the sweeps spent on PageRank and on the gradient in a step. Unless
    `exhaustive`, hopeless runs end early, and the search ends at the first rate that never
    overshoots: smaller ones would follow the same path more slowly.
    """
    if not len(learning_rates) or min(*learning_rates, t1, t2, max_iterations) <= 0:
        raise InputError("Learning rates, t1, t2 and the iteration limit must be above 0.")
    scores = Walk(problem).scores(problem.graph.weights)
    unchanged = Solution(problem.graph.weights, Stop.TARGET_MET, scores=scores)
    if problem.is_met(problem.shares(scores)):
        return unchanged
    contenders: list[_Run] = []
    lowest = np.inf
    for rate in sorted(learning_rates, reverse=True):
        to_beat = None if exhaustive else lowest
        run = _descend(problem, rate, t1, t2, kappa, max_iterations, to_beat)
        lowest = min(lowest, run.loss)
        contenders = [each for each in (*contenders, run) if each.loss <= lowest + kappa]
        if not (exhaustive or run.overshot):
            break
    best = min(contenders, key=lambda run: run.change)
    if best.loss > problem.loss(problem.shares(scores)):
        return replace(unchanged, stop=best.solution.stop, details=best.solution.details)
    return best.solution


def descended(problem: Problem, rate: float, steps: int) -> Floats:
    """The weights after at most this many steps at one rate."""
    return _descend(problem, rate, _SWEEPS, _SWEEPS, _KAPPA, steps, None).solution.weights


def loss_rewards(problem: Problem, scores: Floats) -> Floats:
    """Nodes × restarts. With h = rewards + βPh, ∂loss/∂P_ij = Σ_r scores[i, r] · h[j, r]."""
    shares = problem.shares(scores)
    slopes = -2 * problem.damping * problem.scale * problem.residual(shares)
    # Where the pool is every node, its term is the restart that a sink's mass follows.
    return problem.rewards(slopes / np.maximum(problem.pool_scores(scores), CONVERGED), shares)


def _descend(
    problem: Problem,
    rate: float,
    t1: int,
    t2: int,
    kappa: float,
    max_iterations: int,
    to_beat: float | None,
) -> _Run:
    walk, weights = Walk(problem), problem.graph.weights.copy()
    values = np.zeros_like(problem.restarts)
    losses: list[float] = []
    stop, error = Stop.ITERATION_LIMIT, _FIRST_ERROR
    for step in range(max_iterations):
        scores = walk.scores(weights, error, max_sweeps=t1)
        shares = problem.shares(scores)
        losses.append(problem.loss(shares))
        progress.info("Rate %g, step %d: loss %.6g", rate, step, losses[-1])
        if losses[-1] == 0 or (step and abs(losses[-2] - losses[-1]) <= kappa):
            stop = Stop.STATIONARY
            break
        if to_beat is not None and _is_hopeless(losses, max_iterations - step, to_beat + kappa):
            break
        # Solving for rewards of unit size keeps the last step's values a good start.
        rewards = loss_rewards(problem, scores)
        size = np.abs(rewards).mean() or 1.0
        # As accurate as the t2 terms of the paper's series are sure to be.
        accuracy = problem.damping ** (t2 + 1) / (1 - problem.damping)
        walk.refine_values(weights, rewards / size, values, accuracy, max_sweeps=t2)
        arguments = (zeros(scores.shape[1]), scores, rate * size * values, weights)
        over_blocks(gradient_step, walk.cuts, *walk.feasible, *arguments)
        error = max(_RELATIVE_ERROR * losses[-1] ** 0.5, CONVERGED)
    has_crossed = losses[-1] == 0 and bool((problem.floors < problem.caps).any())
    if has_crossed:
        weights = _back_to_the_limits(walk, weights)
    scores = walk.scores(weights)
    details = {"learning_rate": rate, "iterations": step + 1}
    return _Run(
        Solution(weights, stop, scores=scores, details=details),
        loss=problem.loss(problem.shares(scores)),
        change=float(np.linalg.norm(weights - problem.graph.weights)),
        overshot=has_crossed or bool(np.any(np.diff(losses) > kappa)),
    )


def _back_to_the_limits(walk: Walk, weights: Floats) -> Floats:
    """Past a floor or a cap the loss is flat, and cannot undo a step that went too far."""
    problem, original = walk.problem, walk.problem.graph.weights
    short, enough = 0.0, 1.0
    for _ in range(_HALVINGS):
        middle = (short + enough) / 2
        scores = walk.scores(original + middle * (weights - original))
        short, enough = (
            (middle, enough) if problem.loss(problem.shares(scores)) else (short, middle)
        )
    return original + enough * (weights - original)


def _is_hopeless(losses: list[float], steps_left: int, to_beat: float) -> bool:
    """It has stopped improving, or would lose even if its latest pace held to the end."""
    if len(losses) <= _PATIENCE:
        return False
    earlier, recent = min(losses[:-_PATIENCE]), min(losses[-_PATIENCE:])
    return recent >= earlier or recent - (earlier - recent) * steps_left / _PATIENCE > to_beat
