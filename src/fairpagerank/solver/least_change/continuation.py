"""The path of least change: for each distance from the target, the nearest weights at it.

Distances are √loss. The price is the slope of ½ change² against distance. It rises a few times
over with each step, so the iterates follow the frontier instead of leaping to a poor local minimum.
"""

from dataclasses import dataclass, replace

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import Problem
from fairpagerank.solver.certificate.frank_wolfe import MANY_CONSTRAINTS, Certificate
from fairpagerank.solver.least_change.step_control import StepControl
from fairpagerank.solver.least_change.subproblem import Aim, Subproblem, Trial
from fairpagerank.solver.pagerank.scores import original_scores
from fairpagerank.solver.pagerank.walk import CONVERGED, Walk
from fairpagerank.solver.stopping import FINEST, Outcome
from fairpagerank.support.messages import progress

# The error of the first scores, which only set the first prices.
_FIRST_ERROR = 1e-4

# Where to stop.
# Aiming a little past the goal makes sure of it. This is the most that may add to the change.
_SLACK = 2e-3
# A point more than this many margins past the goal has changed more than it needs to.
_OVERSHOOT = 3
# Settled: an undamped step would move the weights by less than this part of their change.
_SETTLED = 0.055
# A limit missed by this part of itself stays over 1% off, however the path settles.
_SURELY_MISSED = 0.03
# Change is almost free once a tolerance of distance is worth this part of its square.
_ALMOST_FREE = 0.1
# Few goals take a third as many steps. After these, a leap is the quicker way to finish,
_STEPS_BEFORE_LEAP = 120
# and these then go to undoing the change that it did not need.
_STEPS_AFTER_LEAP = 60

# Prices.
# The first is this part of what the whole way would cost, taken as at least _SHORTEST_WAY of the
# distance. Too low a price costs a step, and too high a one leaves the frontier.
_FIRST_PRICE, _SHORTEST_WAY = 0.3, 1e-3
# A price whose effect on the miss is below this has none but rounding.
_NO_EFFECT = 1e-24
# A step may lower the price by this factor.
_PRICE_FALL = 4
# A price is prohibitive when the least gain that counts outweighs all change this many times.
_PROHIBITIVE = 100

# Accuracy. Each solve is as rough as its use allows.
# The error allowed in the linearisation, which only steers,
_STEERING_ERROR = 0.02
# and at most this many times the distance to the floor, where small slopes decide.
_STEERING_NEAR_FLOOR = 10
# Past this caution steps keep failing, perhaps from those errors, so they shrink as it grows.
_DOUBTFUL_CAUTION = 100
# A step's own problem is solved to this part of the distance that remains.
_STEP_ACCURACY = 0.1
# Gains below this part of the margin are noise.
_NOISE = 0.25
# Errors in the scores mostly cancel in the shares, which are about this many times as exact.
_CANCELLING = 10
# Shares of a pool magnify those errors by 1 / its score, so no step may take it lower than this.
_LEAST_POOL = 1e-4


@dataclass(frozen=True, eq=False)
class Point:
    weights: Floats
    scores: Floats
    error: float  # of the scores
    miss: Floats
    change: float  # ‖weights − original‖

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self.miss))

    def kept(self) -> "Point":
        """A copy that later steps leave alone."""
        return replace(self, weights=self.weights.copy())


class Continuation:
    """Holds one point, and moves it. Later steps reuse its weights' memory: see `Point.kept`."""

    def __init__(self, problem: Problem, tolerance: float, max_iterations: int) -> None:
        self.problem, self.tolerance, self.max_iterations = problem, tolerance, max_iterations
        self.walk, self.certificate = Walk(problem), Certificate(problem, tolerance)
        self._stepper = Subproblem(self.walk)
        self.point = self._measure(problem.graph.weights.copy(), 0.0, min(tolerance, _FIRST_ERROR))
        self.start, self._first_shares = self.point.distance, problem.shares(self.point.scores)
        self.iterations = 0
        self.seeks_floor, self.small_targets_follow = True, False
        self.hopeless = np.inf  # a floor above this ends the path, short of the best point
        self._prices = np.zeros_like(self.point.miss)
        self._pace = StepControl()
        self.visited: list[tuple[Floats, float]] = []  # the shares and the change after each step

    @property
    def price(self) -> float:
        return float(np.linalg.norm(self._prices))

    def weigh(self, problem: Problem) -> None:
        """Go on from this point with a problem that differs only in its sets' importance."""
        self._prices = self._prices * self.problem.scale / problem.scale
        self.problem = self._stepper.problem = problem
        self.certificate = Certificate(problem, self.tolerance)
        self.start = float(np.linalg.norm(problem.residual(self._first_shares)))
        self.point = self._measure(self.point.weights, self.point.change, CONVERGED)

    def move_to(self, weights: Floats) -> None:
        change = float(np.linalg.norm(weights - self.problem.graph.weights))
        self.point = self._measure(weights, change, CONVERGED)

    def shrink(self, factor: float) -> None:
        """Scale the change down. The feasible weights are convex, so these stay feasible."""
        original = self.problem.graph.weights
        self.move_to(original + factor * (self.point.weights - original))

    def converged(self) -> Point:
        self._sharpen(CONVERGED)
        return self.point

    def advance(self, distance: float | None = None, budget: float = np.inf) -> Outcome:
        """Find the least change at `distance`; by default, within the tolerance of the floor."""
        may_leap = self.certificate.is_convex and self.max_iterations > _STEPS_BEFORE_LEAP
        steps = _STEPS_BEFORE_LEAP if may_leap else self.max_iterations
        outcome = self._follow(distance, budget, steps)
        if may_leap and outcome in (Outcome.STALLED, Outcome.EXHAUSTED):
            if self._leap(distance):
                return Outcome.OVER_BUDGET if self.point.change > budget else Outcome.REACHED
            if distance is not None and distance < self.certificate.bound:
                return Outcome.OUT_OF_REACH
            if outcome is Outcome.EXHAUSTED:
                return self._follow(distance, budget, self.max_iterations - steps)
        return outcome

    def _goal(self, distance: float | None) -> float:
        bound = self.certificate.bound
        return bound + self.tolerance if distance is None else max(distance, bound + FINEST)

    def _follow(self, distance: float | None, budget: float, steps: int) -> Outcome:
        self._pace = StepControl()
        for _ in range(steps):
            if self.certificate.bound > (self.hopeless if distance is None else distance):
                return Outcome.OUT_OF_REACH
            if outcome := self._step_towards(self._goal(distance), budget):
                return outcome
        return Outcome.EXHAUSTED

    def _leap(self, distance: float | None) -> bool:
        """Leave a local minimum for weights that the floor's proof knows to be within the goal.

        A node that the walk no longer visits has no gradient, so steps cannot see what its row
        could do. False if no such weights were found.
        """
        self.certificate.tighten_fully(self.point.weights)
        goal = self._goal(distance)
        if distance is not None and distance < self.certificate.bound:
            return False
        if self._is_start_within(goal):
            return True
        if not self._is_within(goal):
            weights = self.certificate.weights_within(
                (goal + self.certificate.bound) / 2, self.point.weights
            )
            if weights is None:
                return False
            self.move_to(weights)
            if not self._is_within(goal):
                return False
        landed = self.point.kept()
        self._follow(distance, np.inf, _STEPS_AFTER_LEAP)
        if not (self.point.change < landed.change and self._is_within(goal)):
            self.point = landed
        return True

    def _step_towards(self, goal: float, budget: float) -> Outcome | None:
        """Linearise, price, move, and decide whether that was the last step."""
        if self._is_start_within(goal):
            return Outcome.REACHED
        self._linearise()
        if not (self.price or self._set_first_prices(goal)):
            return None if self.certificate.tighten(self.point.miss) else Outcome.STALLED
        margin = self._margin(goal)
        trial, aim = self._propose(goal - margin, margin)
        is_taken = self._take(trial, margin)
        progress.info("Step %d: loss %.6g", self.iterations, self.point.distance**2)
        if not is_taken:
            return self._prove_or_give_up(goal) if self._pace.is_failing else None
        self.visited.append((self.problem.shares(self.point.scores), self.point.change))
        if self.point.change > budget:
            return Outcome.OVER_BUDGET
        self._pace.is_straining = self.price > aim.dearest and trial.distance > goal
        self._pace.trail.append((self.point.distance, self.point.change))
        if self._has_arrived(trial, goal, margin):
            return Outcome.REACHED
        is_slow = self._pace.is_slow(goal, self._has_many_prices)
        return self._prove_or_give_up(goal) if is_slow else None

    @property
    def _has_many_prices(self) -> bool:
        return bool(np.count_nonzero(self._prices[0]) > MANY_CONSTRAINTS)

    def _has_arrived(self, trial: Trial, goal: float, margin: float) -> bool:
        """Whether the point is just within the goal, and more steps would save no change."""
        if self._is_a_waypoint(goal):
            return True
        is_still = trial.move <= _SETTLED**2 * trial.change
        is_settled = is_still or self._pace.has_lingered(goal + margin, self._has_many_prices)
        is_past = self.point.distance < goal - _OVERSHOOT * margin
        return is_settled and not is_past and self._is_within(goal)

    def _is_a_waypoint(self, goal: float) -> bool:
        """Whether it is within the goal, and small targets will move it on: why settle here?"""
        if not self.small_targets_follow or self.certificate.bound or self.point.distance > goal:
            return False
        misses = self.problem.relative_residual(self.problem.shares(self.point.scores))
        return np.abs(misses).max() > _SURELY_MISSED and self._is_within(goal)

    def _prove_or_give_up(self, goal: float) -> Outcome | None:
        """Reachable targets need no proof, so one is only sought when progress turns slow."""
        if self.seeks_floor and self.certificate.tighten(self._prices):
            return None
        if self._pace.failures:
            return Outcome.STALLED if self._pace.is_stuck else None
        is_change_free = self.price * self.tolerance > _ALMOST_FREE * self.point.change**2
        if is_change_free and self._pace.has_stopped_gaining(goal, self.tolerance):
            return Outcome.STALLED
        return None

    def _is_start_within(self, goal: float) -> bool:
        """If so, go back there. A floor that rose can show that no step was needed."""
        if self.point.change and self.start <= goal < self.start + _FIRST_ERROR:
            self._first_shares = self.problem.shares(original_scores(self.problem))
            self.start = self.problem.loss(self._first_shares) ** 0.5
        if self.point.change and self.start <= goal:
            self.move_to(self.problem.graph.weights.copy())
        return self.point.change == 0 and self._is_within(goal)

    def _is_within(self, goal: float) -> bool:
        error = self.point.error / self._least_pool(self.point)
        return self.point.distance <= goal + error and self.converged().distance <= goal

    def _margin(self, goal: float) -> float:
        """How far past the goal to aim: at most halfway to the floor."""
        point = self.point
        worth = max(point.change**2 / self.price, point.distance - goal)
        return min((goal - self.certificate.bound) / 2, _SLACK * worth)

    def _linearise(self) -> None:
        point, error = self.point, _STEERING_ERROR
        if self.certificate.bound:
            error = min(error, _STEERING_NEAR_FLOOR * (point.distance - self.certificate.bound))
        if self._pace.caution > _DOUBTFUL_CAUTION:
            error /= self._pace.caution / _DOUBTFUL_CAUTION**0.5
        self._stepper.linearise(point.weights, point.scores, self._prices, max(error, FINEST))

    def _set_first_prices(self, goal: float) -> bool:
        """A part of what the goal would cost if nothing clipped. False if nothing has an effect."""
        if not (distance := self.point.distance):
            return False
        direction = self.point.miss / distance
        effect = self._stepper.unclipped_effect(direction)
        if effect > _NO_EFFECT:
            way = max(distance - goal, _SHORTEST_WAY * distance)
            self._prices = _FIRST_PRICE * direction * way / effect
        return self.price > 0

    def _propose(self, distance: float, margin: float) -> tuple[Trial, Aim]:
        """The step to `distance`, or as far towards it as the price may go."""
        point, price, pace = self.point, self.price, self._pace
        remaining = max(abs(point.distance - distance), margin)
        prohibitive = _PROHIBITIVE * (1 + point.change**2) / min(margin, self.tolerance)
        dearest = min(price * pace.growth, prohibitive)
        # Stiff enough that the price passes `dearest` by at most half.
        aim = Aim(distance, min(price / _PRICE_FALL, dearest), dearest, 2 * remaining / dearest)
        # A row's curvature grows with its node's score, and so does its damping.
        pull = np.linalg.norm(self.problem.scale * self._prices)
        drag = pace.caution * pull * np.linalg.norm(point.scores, axis=1)
        prices = self._prices * (dearest / price if pace.is_straining else 1)
        accuracy = max(_NOISE * margin, _STEP_ACCURACY * remaining)
        self.iterations += 1
        return self._stepper.solve(prices, aim, drag / (1 + drag), accuracy), aim

    def _take(self, trial: Trial, margin: float) -> bool:
        """Move to the trial unless it is worse, counting distance and change at its price."""
        price = float(np.linalg.norm(trial.prices))
        saved = (self.point.change**2 - trial.change) / (2 * price)
        predicted = max(0.0, saved + self.point.distance - trial.distance)
        # Rely on errors cancelling until steps start to fail.
        is_trusted = self._pace.caution < 1
        error = max(_CANCELLING * margin, predicted / 2) if is_trusted else margin / 2
        error /= 1 if is_trusted else max(1.0, self.problem.scale.max())
        error *= (pool := self._least_pool(self.point))
        if self.point.error > _CANCELLING * error:
            self._sharpen(error)
        reached = self._measure(self._stepper.weights, trial.change**0.5, error)
        self._stepper.watch(reached.miss)
        gain = saved + self.point.distance - reached.distance
        quality = (gain + _NOISE * margin) / (predicted + _NOISE * margin)
        if self._least_pool(reached) < min(_LEAST_POOL, pool / 2):
            quality = -1.0
        self._pace.judge(quality)
        if quality >= 0:
            self._stepper.weights = self.point.weights
            self.point, self._prices = reached, trial.prices
        return quality >= 0

    def _least_pool(self, point: Point) -> float:
        return float(self.problem.pool_scores(point.scores).min())

    def _sharpen(self, error: float) -> None:
        if self.point.error > error:
            self.point = self._measure(self.point.weights, self.point.change, error)

    def _measure(self, weights: Floats, change: float, error: float) -> Point:
        scores = self.walk.scores(weights, max(error, CONVERGED))
        miss = self.problem.residual(self.problem.shares(scores))
        return Point(weights, scores, error, miss, change)
