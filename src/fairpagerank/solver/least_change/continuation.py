"""The outer loop of least change: take steps until a stopping test holds.

It also decides when to ask the certificate for a higher bound, and when to restart from the
certificate's Frank–Wolfe point. The package's docstring has the mathematics.
"""

from dataclasses import dataclass, replace

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import Problem
from fairpagerank.solver.certificate.frank_wolfe import MANY_CONSTRAINTS, Certificate
from fairpagerank.solver.least_change.point import Point, evaluate
from fairpagerank.solver.least_change.step_control import StepControl
from fairpagerank.solver.least_change.stepper import Stepper
from fairpagerank.solver.least_change.subproblem import Trial
from fairpagerank.solver.pagerank.scores import original_scores
from fairpagerank.solver.pagerank.walk import CONVERGED, Walk
from fairpagerank.solver.stopping import FINEST, Outcome, show_step

# The error of the first scores, which only serve to initialise the multipliers.
_FIRST_ERROR = 1e-4
# Steps aim a margin inside the radius, so as to end within it despite their errors. The margin adds
# about this part to the change.
_MARGIN_COST = 2e-3
# A point more than this many margins inside the radius has changed more than it needs to.
_MAX_OVERSHOOT = 3
# A step is short if, without its proximal term, it would be under this part of the change.
_SHORT_STEP = 0.055
# A limit violated by this part of itself will still be over 1% off once the steps have converged.
_SURELY_VIOLATED = 0.03
# Raising ‖y‖ further cannot help once ‖y‖ · tolerance is over this part of the squared change.
_CHANGE_NEGLIGIBLE = 0.1
# Few problems take a third as many steps as the first number. After it, a restart is the quicker
# way to finish. The second is the steps then spent on undoing change that was not needed.
_STEPS_BEFORE_RESTART, _STEPS_AFTER_RESTART = 120, 60


@dataclass(frozen=True)
class Request:
    """What one call of `Continuation.advance` should reach, and when it may end early."""

    # The distance to reach. None means the certificate's bound plus the tolerance.
    radius: float | None = None
    # End as soon as the change is over this.
    budget: float = np.inf
    # Without a radius, end as soon as the certificate's bound is over this.
    max_bound: float = np.inf
    # Whether slow progress is a reason to tighten the certificate.
    may_tighten: bool = True
    # The caller will go on to meet each limit to 1%. So if one is clearly violated, any point
    # within the radius will do, whether or not its change is least.
    small_targets_follow: bool = False
    # End as `STALLED` as soon as progress is slow, and leave it to the caller to find out why.
    ends_when_slow: bool = False


class Continuation:
    """Holds the current point, which starts at the original weights, and moves it.

    `tolerance` is in distance, and `max_iterations` limits the steps of each `advance`, apart from
    those that follow a restart. Callers read the attributes, and change them only by its methods.
    """

    def __init__(self, problem: Problem, tolerance: float, max_iterations: int) -> None:
        self.problem, self.tolerance, self.max_iterations = problem, tolerance, max_iterations
        self._walk, self.certificate = (
            Walk(problem),
            Certificate(problem, tolerance, keeps_weights=True),
        )
        self._stepper, self._control = Stepper(self._walk, tolerance), StepControl()
        weights = problem.graph.weights.copy()
        self.point = evaluate(self._walk, problem, weights, 0.0, min(tolerance, _FIRST_ERROR))
        self.original_distance, self.original_shares = self.point.distance, self.point.shares
        self.iterations = 0
        self.history: list[tuple[Floats, float]] = []  # (shares, change) of each accepted step

    @property
    def multiplier_norm(self) -> float:
        """‖y‖: how fast ½ change² rises as the distance falls. It is 0 before the first step."""
        return self._stepper.multiplier_norm

    @property
    def share_multipliers(self) -> Floats:
        """λ of the last accepted step, as restarts × constraints."""
        return self.problem.scale * self._stepper.multipliers

    def rescale(self, problem: Problem, certificate: Certificate | None = None) -> None:
        """Go on from this point with a problem that differs only in its constraints' importance.

        Pass the `certificate` of that problem if there is one already.
        """
        self._stepper.rescale(problem)
        self.problem = problem
        self.certificate = certificate or Certificate(problem, self.tolerance, keeps_weights=True)
        self.original_distance = float(np.linalg.norm(problem.residual(self.original_shares)))
        self._evaluate(self.point.weights, self.point.change)

    def move_to(self, weights: Floats) -> None:
        """Go on from these feasible weights, one an edge. Later steps overwrite the array."""
        self._evaluate(weights, float(np.linalg.norm(weights - self.problem.graph.weights)))

    def restore(self, point: Point) -> None:
        """Go back to a copy of an earlier point of this problem. The multipliers stay."""
        self.point = point

    def shrink(self, factor: float) -> None:
        """Scale w − w₀ by a factor from 0 to 1. W is convex, so the weights stay feasible."""
        original = self.problem.graph.weights
        self.move_to(original + factor * (self.point.weights - original))

    def converged(self) -> Point:
        """The current point, with its PageRank solved to full accuracy."""
        if self.point.error > CONVERGED:
            self._evaluate(self.point.weights, self.point.change)
        return self.point

    def advance(self, request: Request) -> Outcome:
        """Move `point` to a local minimum of the change within the request's radius.

        Returns why the steps ended. Whatever the outcome, `point` has feasible weights.
        """
        may_restart = self.certificate.is_convex and self.max_iterations > _STEPS_BEFORE_RESTART
        steps = _STEPS_BEFORE_RESTART if may_restart else self.max_iterations
        outcome = self._iterate(request, steps)
        if (
            may_restart
            and not request.ends_when_slow
            and outcome in (Outcome.STALLED, Outcome.EXHAUSTED)
        ):
            if self._restart_from_frank_wolfe(request):
                is_over = self.point.change > request.budget
                return Outcome.OVER_BUDGET if is_over else Outcome.REACHED
            if self._is_infeasible(request.radius):
                return Outcome.OUT_OF_REACH
            if outcome is Outcome.EXHAUSTED:
                return self._iterate(request, self.max_iterations - steps)
        return outcome

    def _radius(self, request: Request) -> float:
        """The radius ρ. It can rise from step to step, with the certificate's bound."""
        if request.radius is None:
            return self.certificate.bound + self.tolerance
        return max(request.radius, self.certificate.bound + FINEST)

    def _is_infeasible(self, radius: float | None) -> bool:
        return radius is not None and radius < self.certificate.bound

    def _iterate(self, request: Request, steps: int) -> Outcome:
        self._control = StepControl()
        for _ in range(steps):
            if self._is_infeasible(request.max_bound if request.radius is None else request.radius):
                return Outcome.OUT_OF_REACH
            if outcome := self._step(request):
                return outcome
        return Outcome.EXHAUSTED

    def _restart_from_frank_wolfe(self, request: Request) -> bool:
        """Leave a local minimum for weights that the certificate knows to be within the radius.

        A node that the walk no longer visits has a gradient of 0, so steps cannot see what its row
        could do. Returns False if no such weights were found.
        """
        self.certificate.tighten_fully(self.point.weights)
        radius = self._radius(request)
        if self._is_infeasible(request.radius):
            return False
        if self._return_to_original_if_within(radius):
            return True
        if not self._is_within(radius):
            halfway = (radius + self.certificate.bound) / 2
            weights = self.certificate.weights_within(halfway, self.point.weights)
            if weights is None:
                return False
            self.move_to(weights)
            if not self._is_within(radius):
                return False
        restart = self.point.copy()
        self._iterate(replace(request, budget=np.inf), _STEPS_AFTER_RESTART)
        if not (self.point.change < restart.change and self._is_within(radius)):
            self.restore(restart)
        return True

    def _step(self, request: Request) -> Outcome | None:
        """Take one step. Returns the outcome if it was the last, and otherwise None."""
        stepper, control, radius = self._stepper, self._control, self._radius(request)
        if self._return_to_original_if_within(radius):
            return Outcome.REACHED
        stepper.linearise(self.point, self.certificate.bound, control)
        if not (self.multiplier_norm or stepper.initialise_multipliers(self.point, radius)):
            return None if self.certificate.tighten(self.point.residual) else Outcome.STALLED
        margin = self._margin(radius)
        self.iterations += 1
        trial, was_limited = stepper.propose(self.point, radius, margin, control)
        self.point, is_accepted = stepper.accept_or_reject(self.point, trial, margin, control)
        show_step(self.iterations, self.point.distance, radius, self.tolerance)
        if not is_accepted:
            return self._tighten_or_give_up(request, radius) if control.is_failing else None
        self.history.append((self.point.shares, self.point.change))
        if self.point.change > request.budget:
            return Outcome.OVER_BUDGET
        control.record(self.point.distance, self.point.change, was_limited)
        if request.small_targets_follow and self._violates_only_small_targets(radius):
            return Outcome.REACHED
        if self._has_converged(trial, radius, margin):
            return Outcome.REACHED
        is_slow = control.is_slow(radius, self._has_many_active)
        return self._tighten_or_give_up(request, radius) if is_slow else None

    @property
    def _has_many_active(self) -> bool:
        """Whether many constraints have a multiplier that is not 0."""
        return bool(np.count_nonzero(self._stepper.multipliers[0]) > MANY_CONSTRAINTS)

    def _has_converged(self, trial: Trial, radius: float, margin: float) -> bool:
        """The stopping test: the point is just within the radius, and steps save no more change."""
        is_short = trial.squared_step <= _SHORT_STEP**2 * trial.squared_change
        is_flat = self._control.has_stopped_saving(radius + margin, self._has_many_active)
        has_overshot = self.point.distance < radius - _MAX_OVERSHOOT * margin
        return (is_short or is_flat) and not has_overshot and self._is_within(radius)

    def _violates_only_small_targets(self, radius: float) -> bool:
        """Whether the point is within the radius, yet some share is clearly over 1% off."""
        if self.certificate.bound or self.point.distance > radius:
            return False
        violation = np.abs(self.problem.relative_residual(self.point.shares)).max()
        return violation > _SURELY_VIOLATED and self._is_within(radius)

    def _tighten_or_give_up(self, request: Request, radius: float) -> Outcome | None:
        """Respond to slow progress. Reachable targets need no bound, so none is sought earlier."""
        if request.ends_when_slow:
            return Outcome.STALLED
        if request.may_tighten and self.certificate.tighten(self._stepper.multipliers):
            return None
        if self._control.rejections:
            return Outcome.STALLED if self._control.is_stuck else None
        is_large = self.multiplier_norm * self.tolerance > _CHANGE_NEGLIGIBLE * self.point.change**2
        if is_large and self._control.has_stopped_gaining(radius, self.tolerance):
            return Outcome.STALLED
        return None

    def _return_to_original_if_within(self, radius: float) -> bool:
        """True if w₀ is within the radius, as it can turn out to be once the bound has risen."""
        is_too_close_to_tell = (
            self.original_distance <= radius < self.original_distance + _FIRST_ERROR
        )
        if self.point.change and is_too_close_to_tell:
            self.original_shares = self.problem.shares(original_scores(self.problem))
            self.original_distance = self.problem.loss(self.original_shares) ** 0.5
        if self.point.change and self.original_distance <= radius:
            self.move_to(self.problem.graph.weights.copy())
        return self.point.change == 0 and self._is_within(radius)

    def _is_within(self, radius: float) -> bool:
        """Decided by converged PageRank, unless the rough scores already rule it out."""
        error = self.point.error / self.point.smallest_pool
        return self.point.distance <= radius + error and self.converged().distance <= radius

    def _margin(self, radius: float) -> float:
        """How far inside the radius to aim: at most halfway to the certificate's bound."""
        point = self.point
        # Lowering the distance by x raises the change by the part x · ‖y‖ / change².
        length = max(point.change**2 / self.multiplier_norm, point.distance - radius)
        return min((radius - self.certificate.bound) / 2, _MARGIN_COST * length)

    def _evaluate(self, weights: Floats, change: float) -> None:
        self.point = evaluate(self._walk, self.problem, weights, change, CONVERGED)
