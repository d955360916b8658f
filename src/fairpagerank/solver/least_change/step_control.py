"""The decisions of the path's loop: how far to trust a step, and when to stop taking them."""

from dataclasses import dataclass, field

import numpy as np

# A step's quality is its real gain over the gain that the linear model predicted.
_POOR, _GOOD = 0.25, 0.7
# Caution damps the steps. It rises faster than it falls, so that it does not swing.
_CAUTION_RISE, _CAUTION_FALL = 4, 2
_LEAST_CAUTION, _MOST_CAUTION = 0.05, 1e6
# Faster growth saves steps, but leaves the frontier for poorer local minima.
_PRICE_GROWTH = 3.0
# Progress is judged over this many steps.
_MEMORY = 8
# The change has stopped falling when it lost less than this factor in those steps.
_SAME_CHANGE = 1.0005
# A step is slow when it leaves this part of the way to go. The first few always are.
_SLOW, _FIRST_STEPS = 0.75, 2
# With many prices, slowness and lingering are both judged over this many steps.
_PATIENCE = 3
# At a pace of less than this part of the way in `_MEMORY` steps, the goal is too far.
_HOPELESS = 0.1
# This many steps in a row that gain nothing call for a proof, and this many for giving up. By then
# caution has gone from its least to its most.
_SUSPECT, _STUCK = 3, 16


@dataclass
class StepControl:
    """What the steps towards one goal have shown so far."""

    caution: float = 0.0
    growth: float = 1.0  # the factor by which the next step may raise the price
    is_straining: bool = False  # the last step paid the highest price allowed, and fell short
    failures: int = 0  # steps in a row that were refused
    trail: list[tuple[float, float]] = field(default_factory=list)  # distance and change, by step

    def judge(self, quality: float) -> None:
        """After a poor step, damp the next one and hold the price."""
        self.failures = 0 if quality >= 0 else self.failures + 1
        if quality < _POOR:
            self.caution = min(max(_CAUTION_RISE * self.caution, _LEAST_CAUTION), _MOST_CAUTION)
        elif quality > _GOOD:
            self.caution /= _CAUTION_FALL
        self.growth = _PRICE_GROWTH if quality > _POOR else 1.0

    @property
    def is_failing(self) -> bool:
        return self.failures >= _SUSPECT

    @property
    def is_stuck(self) -> bool:
        return self.failures >= _STUCK

    def has_lingered(self, distance: float, has_many_prices: bool) -> bool:
        """Whether it was within `distance` some steps ago, and has saved no change since.

        Among many prices a few always flicker, so the steps never come to rest by themselves.
        """
        past_distance, past_change = self._before(_PATIENCE if has_many_prices else _MEMORY)
        return past_distance <= distance and past_change <= _SAME_CHANGE * self.trail[-1][1]

    def is_slow(self, goal: float, has_many_prices: bool) -> bool:
        """Whether the last step gained little, for all that it paid.

        Many prices make a proof dear. It then takes several such steps, which are not speeding up.
        """
        steps = _PATIENCE if has_many_prices else 1
        if not self.is_straining or len(self.trail) < _FIRST_STEPS + steps:
            return False
        left = [distance - goal for distance, _ in self.trail[-_PATIENCE - 1 :]]
        is_speeding_up = left[-2] - left[-1] > left[-3] - left[-2] > 0
        return left[-1] > _SLOW * left[-1 - steps] and not (has_many_prices and is_speeding_up)

    def has_stopped_gaining(self, goal: float, tolerance: float) -> bool:
        now = self.trail[-1][0]
        return self._before(_MEMORY)[0] - now < min(tolerance, _HOPELESS * (now - goal))

    def _before(self, steps: int) -> tuple[float, float]:
        return self.trail[-steps - 1] if len(self.trail) > steps else (np.inf, np.inf)
