"""The least divergence at each distance from the goal, with its proof. Distances are √loss.

Any prices on the shares have best boosts, and those prove a lower bound on the divergence. The
ascent raises that bound until the boosts also come as near to the goal as is asked.
"""

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import Problem
from fairpagerank.solver.boost.bellman import Accuracy, BoostedWalk
from fairpagerank.solver.boost.dual import DualPoint, MultiplierSearch, aims, is_met_tightly, length
from fairpagerank.solver.certificate.frank_wolfe import Certificate
from fairpagerank.solver.pagerank.walk import CONVERGED
from fairpagerank.solver.stopping import Outcome
from fairpagerank.support.messages import progress

# The prices are settled when they could prove all but this part of the divergence,
_GAP = 2e-3
# and the values behind the proof are refined until they lose at most this part more.
_PROOF_GAP = 4e-3
# Aiming this part of the way past the goal makes sure of it, and costs twice that in divergence.
_MARGIN = 2e-4
# Most goals take 5 to 10 rough steps. One that takes more than this needs careful ones.
_ROUGH_STEPS = 14
# A rough step cuts the surplus's spread to this part on average, a careful one at every node.
_ROUGH, _CAREFUL = 0.1, 0.02
# The first scores only set the first prices.
_FIRST_ERROR = 0.01
# Progress has turned dear when doubling the prices leaves over this part of the distance to go.
_STRAINED = 0.6
# Rewards under this are ordinary: they boost a node by less than e to this power.
_ORDINARY_REWARD = 4.0
# The ascent has stalled at prices at which the smallest gain it can see outweighs this divergence.
_PROHIBITIVE = 1e4
# Starving a pool satisfies any prices, and leaves its shares to PageRank's error.
_LEAST_POOL = 1e-7


class DualAscent:
    """Holds one set of prices with its boosts, and moves them."""

    def __init__(self, problem: Problem, tolerance: float, max_iterations: int) -> None:
        self.problem, self.tolerance, self.max_iterations = problem, tolerance, max_iterations
        self.walk, self.certificate = BoostedWalk(problem), Certificate(problem, tolerance)
        self.prices = np.zeros(len(problem.caps))
        self.iterations = 0
        self.divergence_bound = 0.0
        self._is_careful = False
        self._mark = (0.0, np.inf)  # the price when it last doubled, and the distance then to go

    def shares(self, error: float = CONVERGED) -> Floats:
        return self.problem.shares(self.walk.scores(error))[0]

    def distance(self, error: float = CONVERGED) -> float:
        return self.problem.loss(self.shares(error)) ** 0.5

    def advance(self, goal: float | None = None) -> Outcome:
        """Find the least divergence within `goal`; by default, at the goal itself.

        The default ends once `Problem.is_met`. Only `REACHED` sets `divergence_bound`. An ascent
        that gives up ends at the nearest point that it passed.
        """
        if not self.prices.any() and self._is_met_as_given(goal):
            return Outcome.REACHED
        error = _FIRST_ERROR
        while goal and self.distance(error) - goal < error and error > CONVERGED:
            error /= 10
        search = MultiplierSearch(self.problem, self._radius(goal, self.distance(error)))
        answer, self._mark = self._answer(error), (0.0, np.inf)
        nearest = self.problem.loss(answer.shares), self.prices, self.walk.log_boosts
        for step in range(self.max_iterations):
            self._is_careful |= step >= _ROUGH_STEPS
            answer = self._respond(search, answer)
            loss = self.problem.loss(answer.shares)
            progress.info("Step %d: loss %.6g", self.iterations, loss)
            # Before the proof, where memory peaks, so that the older boosts are freed.
            if loss < nearest[0] and not self._has_stalled(answer):
                nearest = loss, self.prices, self.walk.log_boosts
            if self._is_settled(answer, goal, search) and self._confirm(goal, search):
                return Outcome.REACHED
            if self._is_proven_out_of_reach(loss**0.5, search.radius):
                return Outcome.OUT_OF_REACH
            if self._has_stalled(answer):
                self.move_to(*nearest[1:])
                return Outcome.STALLED
        self.move_to(*nearest[1:])
        return Outcome.EXHAUSTED

    def move_to(self, prices: Floats, log_boosts: Floats) -> None:
        self.prices = prices
        self.walk.boost(log_boosts)

    def tighten_floor(self) -> None:
        """Prices that have grown large point away from the nearest reachable shares."""
        self.certificate.tighten((self.prices / self.problem.scale)[None])

    def restart(self) -> None:
        """Prices that chased a goal out of reach are a poor start for another."""
        self.move_to(np.zeros_like(self.prices), np.zeros_like(self.walk.log_boosts))

    def prove(self, distance: float) -> float:
        """No weights within `distance` of the goal have a lower divergence."""
        problem, prices = self.problem, self.prices
        if not prices.any():
            return 0.0
        if len(problem.pools) == 1:
            levels = aims(problem, prices, distance)
        else:
            # A distance over several pools is not convex. Each share moving as far is.
            limits, shares = aims(problem, prices, 0.0), self.shares()
            levels = np.where(prices > 0, np.minimum(limits, shares), np.maximum(limits, shares))
        # Such weights earn at least nothing, so their divergence is at least minus the ceiling.
        gap = _PROOF_GAP * self.walk.divergence()
        return max(0.0, -self.walk.ceiling(self._rewards(levels), gap))

    def _is_proven_out_of_reach(self, distance: float, radius: float) -> bool:
        """Reachable goals need no proof, so look for one only when progress turns dear."""
        price, (marked_price, was_to_go) = length(self.problem, self.prices), self._mark
        if price < 2 * marked_price or np.abs(self.prices).max() <= _ORDINARY_REWARD:
            return False
        self._mark = (price, distance - radius)
        if distance - radius > _STRAINED * was_to_go > 0:
            self._is_careful = True
            self.tighten_floor()
        return self.certificate.bound > radius

    def _has_stalled(self, answer: DualPoint) -> bool:
        is_prohibitive = length(self.problem, self.prices) * self.tolerance > _PROHIBITIVE
        return is_prohibitive or bool(answer.pooled.min() < _LEAST_POOL)

    def _is_met_as_given(self, goal: float | None) -> bool:
        # Most goals are plainly not met, which rough scores show.
        pooled = self.problem.pool_scores(self.walk.scores(_FIRST_ERROR)).min()
        may_be = self.distance(_FIRST_ERROR) <= (goal or self.tolerance) + _FIRST_ERROR / pooled
        return may_be and self.problem.is_met(self.shares(), goal)

    def _radius(self, goal: float | None, distance: float) -> float:
        if goal is None:
            return 0.0
        return goal - min((goal - self.certificate.bound) / 2, _MARGIN * abs(distance - goal))

    def _rewards(self, levels: Floats) -> Floats:
        return self.problem.rewards(self.prices[None], levels[None])[:, 0]

    def _answer(self, error: float, height: float | None = None) -> DualPoint:
        scores = self.walk.scores(error)
        shares, pooled = self.problem.shares(scores)[0], self.problem.pool_scores(scores)[0]
        return DualPoint(
            self.prices, shares, pooled, height, None if height is None else self.walk.response
        )

    def _respond(self, search: MultiplierSearch, last: DualPoint) -> DualPoint:
        """Take a step in the prices, and solve for its boosts as accurately as the miss needs."""
        self.iterations += 1
        lack = search.lack(last)
        self.prices = search.after(last)
        if self._is_careful:
            accuracy = Accuracy(_CAREFUL, lack, _CAREFUL * lack, everywhere=True)
        else:
            accuracy = Accuracy(_ROUGH, np.inf, lack / 2, everywhere=False)
        rewards = self._rewards(aims(self.problem, self.prices, search.radius))
        gain = self.walk.optimise(rewards, accuracy)
        return self._answer(accuracy.scores, -gain if self._is_careful else None)

    def _is_settled(self, answer: DualPoint, goal: float | None, search: MultiplierSearch) -> bool:
        """Whether the goal is met, at prices that could prove the divergence."""
        problem, price = self.problem, length(self.problem, answer.prices)
        allowed = _GAP * self.walk.divergence() + price * CONVERGED
        if goal and price * (goal - search.radius) > allowed / 2:
            search.move_radius(goal - allowed / 4 / price)
        if not (problem.is_met(answer.shares, goal) if goal else is_met_tightly(problem, answer)):
            return False
        levels = aims(problem, answer.prices, goal or problem.loss(answer.shares) ** 0.5)
        unproven = (answer.prices * answer.pooled) @ (answer.shares - levels)
        return bool(abs(unproven) <= allowed)

    def _confirm(self, goal: float | None, search: MultiplierSearch) -> bool:
        """Check it with converged scores, and prove it. Rough boosts may prove too little."""
        if not self._is_settled(self._answer(CONVERGED), goal, search):
            return False
        self.divergence_bound = self.prove(goal or self.distance() + CONVERGED)
        is_tight = self.divergence_bound >= (1 - 2 * _GAP - _PROOF_GAP) * self.walk.divergence()
        was_careful, self._is_careful = self._is_careful, self._is_careful or not is_tight
        return is_tight or was_careful
