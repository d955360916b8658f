"""One step of the continuation: linearise, solve the subproblem, and accept or reject the trial.

Each solve here is only as accurate as its use needs. The scale of accuracy is the `margin`: how far
inside the radius the step aims.
"""

import numpy as np

from fairpagerank.model.problem import Problem
from fairpagerank.solver.least_change.point import Point, evaluate
from fairpagerank.solver.least_change.step_control import StepControl
from fairpagerank.solver.least_change.subproblem import NormPenalty, Subproblem, Trial
from fairpagerank.solver.pagerank.walk import Walk
from fairpagerank.solver.stopping import FINEST

# The first ‖y‖ is this part of the one that would reach the radius if no edge met a bound.
# Too low a value costs one more step, while too high a value leaves the frontier.
_FIRST_NORM = 0.3
# For that estimate, distance − radius counts as at least this part of the distance.
_MIN_REDUCTION = 1e-3
# A curvature of the dual below this is rounding: no weight affects the residual.
_NO_CURVATURE = 1e-24
# A step may divide ‖y‖ by at most this.
_MAX_NORM_FALL = 4
# ‖y‖ stops growing once the smallest gain in distance that counts outweighs the squared change
# this many times.
_MAX_NORM_FACTOR = 100

# The error allowed in the Jacobian. It affects the direction of a step, and no reported number.
_JACOBIAN_ERROR = 0.02
# Near the certificate's bound small derivatives decide, so the error is also at most this many
# times distance − bound.
_JACOBIAN_ERROR_NEAR_BOUND = 10
# A ν above this means that steps keep failing, perhaps from that error, so it is then reduced.
_HIGH_REGULARISATION = 100
# The dual gradient is brought down to this part of the distance that remains to be gained.
_SUBPROBLEM_ACCURACY = 0.1
# Gains below this part of the margin are noise.
_NOISE = 0.25
# Errors in the scores mostly cancel in the shares, which are about this many times as accurate.
_CANCELLATION = 10
# A share divides those errors by its pool's score, so a step that takes a pool below this score,
# and more than halves it, is rejected.
_MIN_POOL = 1e-4


class Stepper:
    """Takes steps from given points, and carries the multipliers y from each to the next."""

    def __init__(self, walk: Walk, tolerance: float) -> None:
        self._walk, self._problem, self._tolerance = walk, walk.problem, tolerance
        self._subproblem = Subproblem(walk)
        self.multipliers = np.zeros((walk.problem.restarts.shape[1], len(walk.problem.caps)))

    @property
    def multiplier_norm(self) -> float:
        return float(np.linalg.norm(self.multipliers))

    def rescale(self, problem: Problem) -> None:
        """Switch to a problem that differs only in `scale`, keeping λ = scale · y as it is."""
        self.multipliers = self.multipliers * self._problem.scale / problem.scale
        self._problem = problem

    def linearise(self, point: Point, bound: float, control: StepControl) -> None:
        """Linearise the shares at `point`. `bound` is the certificate's."""
        error = _JACOBIAN_ERROR
        if bound:
            error = min(error, _JACOBIAN_ERROR_NEAR_BOUND * (point.distance - bound))
        if control.regularisation > _HIGH_REGULARISATION:
            error /= control.regularisation / _HIGH_REGULARISATION**0.5
        self._subproblem.linearise(point, self._problem.scale, self.multipliers, max(error, FINEST))

    def initialise_multipliers(self, point: Point, radius: float) -> bool:
        """Start y along the residual. False if the residual is 0, or no weight affects it."""
        if not (distance := point.distance):
            return False
        direction = point.residual / distance
        curvature = self._subproblem.unclipped_curvature(direction)
        if curvature > _NO_CURVATURE:
            reduction = max(distance - radius, _MIN_REDUCTION * distance)
            self.multipliers = _FIRST_NORM * direction * reduction / curvature
        return self.multiplier_norm > 0

    def propose(
        self, point: Point, radius: float, margin: float, control: StepControl
    ) -> tuple[Trial, bool]:
        """Solve the subproblem for `radius − margin`, with ‖y‖ kept near its present value.

        Returns the trial, and whether the limit on ‖y‖ kept it outside the radius.
        """
        norm, aim = self.multiplier_norm, radius - margin
        remaining = max(abs(point.distance - aim), margin)
        max_norm = _MAX_NORM_FACTOR * (1 + point.change**2) / min(margin, self._tolerance)
        high = min(norm * control.growth, max_norm)
        # With this curvature, ‖y‖ exceeds `high` by at most half.
        penalty = NormPenalty(aim, min(norm / _MAX_NORM_FALL, high), high, 2 * remaining / high)
        # The curvature that the linearisation omits grows with ‖λ‖ and with the row's score.
        share_norm = np.linalg.norm(self._problem.scale * self.multipliers)
        row_scores = np.linalg.norm(point.scores, axis=1)
        proximal_weights = control.regularisation * share_norm * row_scores
        start = self.multipliers * (high / norm if control.was_limited else 1)
        accuracy = max(_NOISE * margin, _SUBPROBLEM_ACCURACY * remaining)
        trial = self._subproblem.solve(start, penalty, proximal_weights, accuracy)
        return trial, trial.multiplier_norm > high and trial.distance > radius

    def accept_or_reject(
        self, point: Point, trial: Trial, margin: float, control: StepControl
    ) -> tuple[Point, bool]:
        """Accept the trial unless it raises the merit function, distance + change² / (2‖y‖).

        Returns the point to go on from, and whether that is the trial's. If it is, the weights of
        `point` will be overwritten. `control` is updated with the gain ratio.
        """
        walk, problem, pool = self._walk, self._problem, point.smallest_pool
        saved = (point.change**2 - trial.squared_change) / (2 * trial.multiplier_norm)
        predicted = max(0.0, saved + point.distance - trial.distance)
        error = self._share_error(predicted, margin, control) * pool
        if point.error > _CANCELLATION * error:
            point = evaluate(walk, problem, point.weights, point.change, error)
        reached = evaluate(walk, problem, trial.weights, trial.squared_change**0.5, error)
        self._subproblem.include_violated(reached.residual)
        actual = saved + point.distance - reached.distance
        gain_ratio = (actual + _NOISE * margin) / (predicted + _NOISE * margin)
        if reached.smallest_pool < min(_MIN_POOL, pool / 2):
            gain_ratio = -1.0
        control.update(gain_ratio)
        if gain_ratio >= 0:
            self._subproblem.swap_buffer(point.weights)
            self.multipliers = trial.multipliers
            return reached, True
        return point, False

    def _share_error(self, predicted_gain: float, margin: float, control: StepControl) -> float:
        """The error at which to measure a trial. It relies on cancellation until steps fail."""
        if control.regularisation < 1:
            return max(_CANCELLATION * margin, predicted_gain / 2)
        return margin / 2 / max(1.0, self._problem.scale.max())
