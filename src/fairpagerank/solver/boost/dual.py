"""The search for a price on each share, under which the shares come within `radius` of the goal.

It climbs a concave function whose slope is what each share still lacks. A floor's price is not
negative, a cap's is not positive, and either is 0 unless it binds. A price is the reward that a
set's members get, for each unit of their score.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import Problem
from fairpagerank.solver.boost.newton import LBFGS, newton_step

# A step changes no price by more than this, or than twice the largest price so far.
_FIRST_STEP = 2.0
# After a step that was good as it came, the next may be this many times longer.
_GROWTH = 5.0
# Heights decide only where the slope has turned by this part: nearer the top they are noise.
_CLEARLY_PAST = 0.01
# Inexact answers can make a good step look bad, so it is shortened at most this often,
_MAX_RETREATS = 10
# each time to a part in this range.
_RETREAT = (0.1, 0.5)
# Newton's step needs a solve and a column of memory for each price, so it takes at most this many.
_NEWTON_PRICES = 128


@dataclass(frozen=True, eq=False)
class DualPoint:
    """What the walk does at some prices. Each array has one entry a set."""

    prices: Floats
    shares: Floats
    pooled: Floats
    # Where the answer is accurate enough for them: the height of the function that is climbed,
    height: float | None = None
    # and from nodes × k rewards, the k × k rates at which each draws the walk to each other.
    response: Callable[[Floats], Floats] | None = None


def length(problem: Problem, prices: Floats) -> float:
    """The price of a unit of distance, which is √loss."""
    return float(np.linalg.norm(prices / problem.scale))


def aims(problem: Problem, prices: Floats, radius: float) -> Floats:
    """The share that each price is for: its limit, less its part of the radius."""
    limits = np.where(prices > 0, problem.floors, problem.caps)
    slack = radius / (length(problem, prices) or 1) * prices / problem.importance
    return np.where(prices == 0, 0, limits - slack)


def is_met_tightly(problem: Problem, answer: DualPoint) -> bool:
    """Whether the goal is met, with each share that has a price at its limit and not past it."""
    floors = np.where(answer.prices < 0, problem.caps, problem.floors)
    caps = np.where(answer.prices > 0, problem.floors, problem.caps)
    return replace(problem, floors=floors, caps=caps).is_met(answer.shares)


class MultiplierSearch:
    """Call `after` with the answer to its last prices."""

    def __init__(self, problem: Problem, radius: float = 0.0) -> None:
        self.problem, self.radius = problem, radius
        # The sets that have had a price. Of those under a maximum score, few ever do.
        self._sets = np.empty(0, np.intp)
        self._secants = LBFGS()
        self._base: DualPoint | None = None
        self._retreats, self._trusted = 0, np.inf

    def move_radius(self, radius: float) -> None:
        """The curvature stays about the same, but the last height cannot be compared."""
        self.radius = radius
        self._base = self._base and replace(self._base, height=None)

    def lack(self, answer: DualPoint) -> float:
        """The score that must still move, in all."""
        problem, prices, shares = self.problem, answer.prices, answer.shares
        if not prices.any():
            distance = problem.loss(shares) ** 0.5
            part = 1 - min(self.radius / distance, 1) if distance else 0
            return float(part * np.abs(shares - problem.nearest(shares)) @ answer.pooled)
        wanted = np.where(prices == 0, problem.nearest(shares), aims(problem, prices, self.radius))
        return float(np.abs(wanted - shares) @ answer.pooled)

    def after(self, answer: DualPoint) -> Floats:
        """The next prices to try."""
        if self._base is not None and (shorter := self._learn(self._base, answer)) is not None:
            return shorter
        if self.radius and answer.prices.any() and (answer.height or 0) < 0:
            # No prices at all are better, and the radius makes a peak there that could trap these.
            self._base, self._trusted = None, np.inf
            self._secants.forget()
            return np.zeros_like(answer.prices)
        self._base, self._retreats = answer, 0
        is_new = self._sides(answer, slice(None)) != 0
        is_new[self._sets] = False
        self._sets = np.append(self._sets, np.flatnonzero(is_new))
        prices = answer.prices.copy()
        prices[self._sets] += self._step(answer)
        return prices

    def _sides(self, answer: DualPoint, sets: slice | np.ndarray) -> Floats:
        """1 where a floor is priced or missed, −1 for a cap, and 0 for neither."""
        problem, prices, shares = self.problem, answer.prices[sets], answer.shares[sets]
        missed = 1.0 * (shares < problem.floors[sets]) - (shares > problem.caps[sets])
        return np.where(prices == 0, missed, np.sign(prices))

    def _limits(self, answer: DualPoint, sides: Floats) -> Floats:
        limits = np.where(sides > 0, self.problem.floors[self._sets], self.problem.caps[self._sets])
        return np.where(sides == 0, answer.shares[self._sets], limits)

    def _slope(self, answer: DualPoint, sides: Floats) -> Floats:
        """With each price on the given side of 0."""
        sets, scale = self._sets, self.problem.scale[self._sets]
        lack = self._limits(answer, sides) - answer.shares[sets]
        towards = answer.prices[sets] / scale if answer.prices.any() else scale * lack
        slack = self.radius * towards / (np.linalg.norm(towards) or 1) / scale
        return answer.pooled[sets] * (lack - slack)

    def _learn(self, base: DualPoint, answer: DualPoint) -> Floats | None:
        """Remember the last step's curvature. If it overshot, return a shorter one's prices."""
        step, sides = (answer.prices - base.prices)[self._sets], self._sides(base, self._sets)
        before, after = self._slope(base, sides), self._slope(answer, sides)
        rise, end_rise = float(step @ before), float(step @ after)
        if rise <= 0:
            return None
        is_worse = end_rise < -rise  # exactly so on a parabola
        if base.height is not None and answer.height is not None:
            is_worse = end_rise < -_CLEARLY_PAST * rise and answer.height < base.height
        if is_worse and self._retreats < _MAX_RETREATS:
            self._retreats += 1
            part = np.clip(rise / (rise - end_rise), *_RETREAT)
            return base.prices + part * (answer.prices - base.prices)
        taken = float(np.linalg.norm(step))
        self._trusted = 2 * taken if self._retreats else max(self._trusted, _GROWTH * taken)
        # Powell's damping: BFGS needs some curvature, and a flat stretch shows none.
        lacking = max(0.0, 1 / _GROWTH - (rise - end_rise) / rise)
        self._secants.remember(step, before - after + lacking * before)
        return None

    def _step(self, answer: DualPoint) -> Floats:
        problem, sets = self.problem, self._sets
        sides, prices = self._sides(answer, sets), answer.prices[sets]
        slope = self._slope(answer, sides)
        longest = max(_FIRST_STEP, 2 * np.abs(prices).max(initial=0))
        is_exact = problem.floors[sets] == problem.caps[sets]
        # An exact target's price may have either sign. The others stop at 0.
        lowest = np.where(sides < 0, -np.inf, np.where(is_exact, -np.inf, -prices))
        highest = np.where(sides > 0, np.inf, np.where(is_exact, np.inf, -prices))
        if answer.response and prices.any() and len(sets) <= _NEWTON_PRICES:
            curvature = self._curvature(answer, answer.response, sides)
            return newton_step(curvature, slope, min(longest, self._trusted), (lowest, highest))
        # Shares grow exponentially with their prices, so each is as stiff as it is large.
        typical = (answer.shares[sets] + self._limits(answer, sides)) / 2 + np.finfo(float).eps
        stiffness = problem.damping**2 * typical * answer.pooled[sets]
        if not prices.any():
            stiffness = self._off_the_peak(answer, slope, stiffness)
        while True:
            step = self._secants.step(slope, stiffness, sides != 0)
            step = np.clip(step * longest / np.abs(step).max(initial=longest), lowest, highest)
            if step @ slope > 0 or not self._secants:
                return step
            self._secants.forget()  # stopping at 0 has spoilt the step

    def _off_the_peak(self, answer: DualPoint, slope: Floats, stiffness: Floats) -> Floats:
        """From no prices, a wide radius leaves only directions near the miss itself that climb."""
        if self.radius < self.problem.loss(answer.shares) ** 0.5 / 100:
            return stiffness
        importance = self.problem.importance[self._sets]
        step = slope * importance
        return step @ (stiffness * step) / (step @ slope or 1) / importance + np.finfo(float).tiny

    def _curvature(
        self, answer: DualPoint, response: Callable[[Floats], Floats], sides: Floats
    ) -> Floats:
        problem, sets = self.problem, self._sets
        scale, price = problem.scale[sets], length(problem, answer.prices)
        unit = answer.prices[sets] / scale / price
        levels = self._limits(answer, sides) - self.radius * unit / scale
        rewards = (
            problem.members[sets].T.toarray() - problem.pools[problem.pool_of[sets]].T * levels
        )
        # The radius bends the function across the prices' own direction.
        across = (np.eye(len(sets)) - np.outer(unit, unit)) / np.outer(scale, scale)
        return response(rewards) + answer.pooled[sets].mean() * self.radius / price * across
