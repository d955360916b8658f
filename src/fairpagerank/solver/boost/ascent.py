"""The state of dual ascent, its step, and the search within a radius of the goal.

`goal.py` has the search for the goal itself. Distances are √loss.
"""

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import Problem
from fairpagerank.solver.boost.bellman import Accuracy, BoostedWalk
from fairpagerank.solver.boost.dual import (
    DualPoint,
    MultiplierSearch,
    dual_norm,
    relaxed_limits,
)
from fairpagerank.solver.certificate.frank_wolfe import Certificate
from fairpagerank.solver.pagerank.walk import CONVERGED
from fairpagerank.solver.stopping import Outcome, show_step

# The duality gap at which the ascent stops, as a part of the divergence.
GAP = 2e-3
# The proven bound may lose this part more, since the values behind it are inexact.
_PROOF_GAP = 4e-3
# Aim this part of the way past the distance wanted, so that inexact shares still end within it.
_MARGIN = 2e-4
# Most goals take 5 to 10 steps with rough evaluations. After this many, use careful ones.
_ROUGH_STEPS = 14
# A rough evaluation cuts the mean Bellman error to the first part, a careful one the largest error
# to the second.
_ROUGH, _CAREFUL = 0.1, 0.02
# The L1 error of the first scores, which only set the first step.
FIRST_ERROR = 0.01
# Suspect infeasibility if doubling ‖λ‖ leaves more than this part of the violation,
_SUSPECT = 0.6
# but not while every multiplier is under this, which ordinary goals need.
_ORDINARY_MULTIPLIER = 4.0
# The dual is diverging once one tolerance of distance is worth this much divergence.
_DIVERGING = 1e4
# A share a·p / b·p ≥ φ is imposed as (a − φb)·p ≥ 0, which holds trivially as b·p → 0. Stop when
# b·p is under this, since the ratio is then noise.
_LEAST_POOL = 1e-7


class DualAscent:
    """The current multipliers with their boosts. `advance` moves them, from where they are.

    Args:
        problem: One with a single restart vector.
        tolerance: The smallest difference in distance that matters to the caller.
        max_iterations: The most steps in one call of `advance`.
        certificate: One for this problem, if the caller has tightened it already.
    """

    def __init__(
        self,
        problem: Problem,
        tolerance: float,
        max_iterations: int,
        certificate: Certificate | None = None,
    ) -> None:
        self.problem, self.tolerance, self.max_iterations = problem, tolerance, max_iterations
        self.walk = BoostedWalk(problem)
        self.certificate = certificate or Certificate(problem, tolerance)
        self.multipliers = np.zeros(len(problem.caps))
        self.iterations = 0
        self.divergence_bound = 0.0
        self._is_careful, self._steps = False, 0
        # The point nearest to the goal in this search: its loss, multipliers and log boosts.
        self._nearest = np.inf, self.multipliers, self.walk.log_boosts
        self._last_doubling = (0.0, np.inf)  # ‖λ‖* when it last doubled, and the violation then

    @property
    def direction(self) -> Floats:
        """(1, constraints): λ as the certificate's y, which multiplies the residual: λ / scale.

        If the goal is out of reach, λ diverges along the direction that proves it.
        """
        return (self.multipliers / self.problem.scale)[None]

    def shares(self, error: float = CONVERGED) -> Floats:
        return self.problem.shares(self.walk.scores(error))[0]

    def distance(self, error: float = CONVERGED) -> float:
        return self.problem.loss(self.shares(error)) ** 0.5

    def advance(self, distance: float) -> Outcome:
        """Find the least divergence within `distance`, which is above 0, of the goal.

        After `REACHED`, `walk` holds the answer and `divergence_bound` its proof. After `STALLED`
        or `EXHAUSTED`, `walk` holds the point nearest to the goal that the ascent passed.
        """
        if not self.multipliers.any() and self.is_met_as_given(distance):
            return Outcome.REACHED
        error = FIRST_ERROR
        while self.distance(error) - distance < error and error > CONVERGED:
            error /= 10
        search = MultiplierSearch(self.problem, self._radius(distance, self.distance(error)))
        point, self._last_doubling = self.point(error), (0.0, np.inf)
        self.begin(point)
        for _ in range(self.max_iterations):
            point = self.step(search, point)
            if (
                self._has_converged(point, distance, search)
                and self._has_converged(self.point(CONVERGED), distance, search)
                and self.conclude(distance)
            ):
                return Outcome.REACHED
            if self._is_proven_out_of_reach(self.problem.loss(point.shares) ** 0.5, search.radius):
                return Outcome.OUT_OF_REACH
            if self.has_stalled(point):
                return self.give_up(Outcome.STALLED)
        return self.give_up(Outcome.EXHAUSTED)

    def begin(self, point: DualPoint) -> None:
        """Start a search at the current point."""
        self._steps = 0
        self._nearest = self.problem.loss(point.shares), self.multipliers, self.walk.log_boosts

    def step(self, search: MultiplierSearch, last: DualPoint) -> DualPoint:
        """Take a step, and evaluate the dual there, as exactly as the gradient's size needs."""
        self._is_careful |= self._steps >= _ROUGH_STEPS
        self.iterations, self._steps = self.iterations + 1, self._steps + 1
        size = search.gradient_size(last)
        self.multipliers = search.after(last)
        if self._is_careful:
            accuracy = Accuracy(_CAREFUL, size, _CAREFUL * size, everywhere=True)
        else:
            accuracy = Accuracy(_ROUGH, np.inf, size / 2, everywhere=False)
        gain = self.walk.optimise(self._rewards(search.limits_at(self.multipliers)), accuracy)
        point = self.point(accuracy.scores, -gain if self._is_careful else None)
        loss = self.problem.loss(point.shares)
        aim = max(search.radius, self.certificate.bound)
        show_step(self.iterations, loss**0.5, aim, self.tolerance)
        # This frees the older boosts, so it comes before the proof, where memory peaks.
        if loss < self._nearest[0] and not self.has_stalled(point):
            self._nearest = loss, self.multipliers, self.walk.log_boosts
        return point

    def point(self, error: float, value: float | None = None) -> DualPoint:
        """The current multipliers, with shares from scores that are within `error`."""
        scores = self.walk.scores(error)
        shares, pool_scores = self.problem.shares(scores)[0], self.problem.pool_scores(scores)[0]
        walk = None if value is None else self.walk
        return DualPoint(self.multipliers, shares, pool_scores, value, walk)

    def be_careful(self) -> None:
        """From now on, evaluate the dual exactly enough for its value and its Hessian."""
        self._is_careful = True

    def allowed_gap(self, part: float) -> float:
        """This part of the divergence, plus what PageRank's own error can add to a duality gap."""
        return part * self.walk.divergence() + dual_norm(self.problem, self.multipliers) * CONVERGED

    def conclude(self, distance: float | None) -> bool:
        """Set `divergence_bound`. False if rough boosts proved too little, so that careful steps
        should follow."""
        self.divergence_bound = self.prove(distance)
        is_tight = self.divergence_bound >= (1 - 2 * GAP - _PROOF_GAP) * self.walk.divergence()
        was_careful, self._is_careful = self._is_careful, self._is_careful or not is_tight
        return is_tight or was_careful

    def give_up(self, outcome: Outcome) -> Outcome:
        """End a search at the point nearest to the goal that it passed."""
        self.move_to(*self._nearest[1:])
        return outcome

    def move_to(self, multipliers: Floats, log_boosts: Floats) -> None:
        self.multipliers = multipliers
        self.walk.boost(log_boosts)

    def move_limits(self, problem: Problem) -> None:
        """Go on with a problem that differs only in its floors and caps."""
        self.problem, self.certificate = problem, Certificate(problem, self.tolerance)

    def restart(self) -> None:
        """Return to λ = 0. Multipliers that were diverging are a poor start for another radius."""
        self.move_to(np.zeros_like(self.multipliers), np.zeros_like(self.walk.log_boosts))

    def prove(self, distance: float | None) -> float:
        """A proven lower bound on the divergence of any weights within `distance` of the goal.

        Without a distance, it is for weights that move each share with a multiplier as far as the
        current weights do, or to its limit. So it is with several pools, where a distance does not
        give a convex set.
        """
        problem, multipliers = self.problem, self.multipliers
        if not multipliers.any():
            return 0.0
        if distance is None or len(problem.pools) > 1:
            return self.bound_from(multipliers, self.limits_reached())
        return self.bound_from(multipliers, relaxed_limits(problem, multipliers, distance))

    def limits_reached(self) -> Floats:
        """For each constraint with a multiplier, its limit or, if that is violated, its share."""
        both = relaxed_limits(self.problem, self.multipliers, 0.0), self.shares()
        return np.where(self.multipliers > 0, np.minimum(*both), np.maximum(*both))

    def bound_from(self, multipliers: Floats, limits: Floats) -> float:
        """A proven lower bound on the divergence of weights with Σ λ_k (a_k − ℓ_k b_k)·p̂ ≥ 0."""
        rewards = self.problem.rewards(multipliers[None], limits[None])[:, 0]
        return max(0.0, -self.walk.gain_bound(rewards, _PROOF_GAP * self.walk.divergence()))

    def _is_proven_out_of_reach(self, distance: float, radius: float) -> bool:
        """A reachable goal needs no certificate, so seek one only on suspicion."""
        norm, (last_norm, violation) = (
            dual_norm(self.problem, self.multipliers),
            self._last_doubling,
        )
        if norm < 2 * last_norm or np.abs(self.multipliers).max() <= _ORDINARY_MULTIPLIER:
            return False
        self._last_doubling = (norm, distance - radius)
        if distance - radius > _SUSPECT * violation > 0:
            self._is_careful = True
            self.certificate.tighten(self.direction)
        return self.certificate.bound > radius

    def has_stalled(self, point: DualPoint) -> bool:
        is_diverging = dual_norm(self.problem, self.multipliers) * self.tolerance > _DIVERGING
        return is_diverging or bool(point.pool_scores.min() < _LEAST_POOL)

    def is_met_as_given(self, distance: float | None) -> bool:
        # Most goals are plainly not met, which rough scores show.
        error = FIRST_ERROR / self.problem.pool_scores(self.walk.scores(FIRST_ERROR)).min()
        may_be = self.distance(FIRST_ERROR) <= (distance or self.tolerance) + error
        return may_be and self.problem.is_met(self.shares(), distance)

    def _radius(self, wanted: float, current: float) -> float:
        """ρ: a little under the distance wanted, but at most halfway to the certificate's bound."""
        return wanted - min((wanted - self.certificate.bound) / 2, _MARGIN * abs(current - wanted))

    def _rewards(self, limits: Floats) -> Floats:
        return self.problem.rewards(self.multipliers[None], limits[None])[:, 0]

    def _has_converged(self, point: DualPoint, distance: float, search: MultiplierSearch) -> bool:
        """The stopping test: the point is within `distance`, and the duality gap is small."""
        problem, norm = self.problem, dual_norm(self.problem, point.multipliers)
        allowed = self.allowed_gap(GAP)
        if norm * (distance - search.radius) > allowed / 2:
            # Aiming so far past the distance would alone use up the gap.
            search.move_radius(distance - allowed / 4 / norm)
        is_within = problem.is_met(point.shares, distance)
        return is_within and point.duality_gap(problem, distance) <= allowed
