"""The paper's FairGD and AdaptGD: projected gradient descent with a constant step.

Both minimise the loss over the feasible weights, by w ← Project(w − rate · ∇loss), and differ only
in the problem's restart vectors. They neither minimise the change nor prove a bound.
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
# The defaults of the paper's t1 and t2 (sweeps in a step), and of its κ (the stopping threshold).
_SWEEPS, _KAPPA = 50, 1e-8
# A run is given up after this many steps without a new lowest loss.
_PATIENCE = 10
# The error of the first step's scores. Later ones may be off by this part of √loss.
_FIRST_ERROR, _RELATIVE_ERROR = 1e-5, 1e-2
# Bisection steps that find where a run crossed its last floor or cap.
_BISECTIONS = 20


@dataclass(frozen=True, eq=False)
class _Run:
    solution: Solution
    loss: float
    change: float
    overshot: bool  # the loss rose at some step, or a step went past a floor or a cap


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

    A run ends when a step changes the loss by at most `kappa`, or after `max_iterations` steps.
    `t1` and `t2` limit the sweeps that a step spends on PageRank and on the gradient. Unless
    `exhaustive`, a run that cannot win ends early, and the `learning_rates` are tried from the
    largest down to the first that never overshoots: smaller ones would follow it more slowly.

    Returns the best run's weights, one an edge, and its scores, nodes × restarts. They are the
    original ones if no run lowered the loss.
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
    """The right-hand side of the loss's adjoint system. Like `scores`, it is nodes × restarts.

    With h = rewards + βPh, the gradient is ∂loss/∂P_ij = Σ_r scores[i, r] · h[j, r].
    """
    shares = problem.shares(scores)
    derivatives = -2 * problem.damping * problem.scale * problem.residual(shares)
    # `rewards` includes the derivative of each share's denominator. Even a pool of every node needs
    # it, since it accounts for the walk restarting at sinks.
    return problem.rewards(derivatives / np.maximum(problem.pool_scores(scores), CONVERGED), shares)


def _descend(
    problem: Problem,
    rate: float,
    t1: int,
    t2: int,
    kappa: float,
    max_iterations: int,
    to_beat: float | None,
) -> _Run:
    """One run at one rate. It ends early if it cannot reach the loss `to_beat`."""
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
        # The error bound of the paper's Neumann series, cut off after t2 terms.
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
    """Bisect towards the original weights, for as long as the loss stays 0.

    Past a floor or a cap the gradient is 0, so descent cannot undo a step that went too far.
    """
    problem, original = walk.problem, walk.problem.graph.weights
    short, enough = 0.0, 1.0
    for _ in range(_BISECTIONS):
        middle = (short + enough) / 2
        scores = walk.scores(original + middle * (weights - original))
        short, enough = (
            (middle, enough) if problem.loss(problem.shares(scores)) else (short, middle)
        )
    return original + enough * (weights - original)


def _is_hopeless(losses: list[float], steps_left: int, to_beat: float) -> bool:
    """Whether the run has stopped improving, or would lose even if it kept its recent progress."""
    if len(losses) <= _PATIENCE:
        return False
    earlier, recent = min(losses[:-_PATIENCE]), min(losses[-_PATIENCE:])
    return recent >= earlier or recent - (earlier - recent) * steps_left / _PATIENCE > to_beat
