"""Step control: how strongly to regularise the next step, and whether progress has ended."""

import numpy as np

# Thresholds on the gain ratio: a step's actual gain over the gain that the linearisation predicted.
_POOR_RATIO, _GOOD_RATIO = 0.25, 0.7
# The regularisation ν rises faster than it falls, so that it does not oscillate.
_REGULARISATION_RISE, _REGULARISATION_FALL = 4, 2
_MIN_REGULARISATION, _MAX_REGULARISATION = 0.05, 1e6
# ‖y‖ may grow by this factor in a step. More saves steps, but ends in poorer local minima.
_MULTIPLIER_GROWTH = 3.0
# Progress is judged over a window of this many steps, or the shorter one if many constraints are
# active.
_WINDOW, _SHORT_WINDOW = 8, 3
# The change has stopped falling if it fell by less than this factor over the window.
_SAME_CHANGE = 1.0005
# Progress is slow if it leaves over this part of distance − radius, as the first steps always do.
_SLOW, _FIRST_STEPS = 0.75, 2
# Progress has ended if a whole window gains less than this part of distance − radius.
_NO_PROGRESS = 0.1
# After this many rejected steps in a row, suspect that the radius is infeasible. After the second
# number, give up: by then ν has gone from its minimum to its maximum.
_SUSPECT_REJECTIONS, _MAX_REJECTIONS = 3, 16


class StepControl:
    """The state of one run of steps towards one radius."""

    def __init__(self) -> None:
        self.regularisation = 0.0  # ν
        self.growth = 1.0  # the factor by which the next step may raise ‖y‖
        self.was_limited = False  # the limit on ‖y‖ kept the last accepted step from the radius
        self.rejections = 0  # in a row
        self._history: list[tuple[float, float]] = []  # (distance, change) of each accepted step

    def update(self, gain_ratio: float) -> None:
        """After a poor step, regularise the next one more, and do not let ‖y‖ grow."""
        self.rejections = 0 if gain_ratio >= 0 else self.rejections + 1
        if gain_ratio < _POOR_RATIO:
            raised = max(_REGULARISATION_RISE * self.regularisation, _MIN_REGULARISATION)
            self.regularisation = min(raised, _MAX_REGULARISATION)
        elif gain_ratio > _GOOD_RATIO:
            self.regularisation /= _REGULARISATION_FALL
        self.growth = _MULTIPLIER_GROWTH if gain_ratio > _POOR_RATIO else 1.0

    def record(self, distance: float, change: float, was_limited: bool) -> None:
        """Note where an accepted step ended."""
        self.was_limited = was_limited
        self._history.append((distance, change))

    @property
    def is_failing(self) -> bool:
        return self.rejections >= _SUSPECT_REJECTIONS

    @property
    def is_stuck(self) -> bool:
        return self.rejections >= _MAX_REJECTIONS

    def has_stopped_saving(self, radius: float, has_many_active: bool) -> bool:
        """Whether the iterate was within `radius` a window ago, and has saved no change since.

        With many active constraints, a few enter or leave at every step, so the steps themselves
        never become short.
        """
        past_distance, past_change = self._before(_SHORT_WINDOW if has_many_active else _WINDOW)
        return past_distance <= radius and past_change <= _SAME_CHANGE * self._history[-1][1]

    def is_slow(self, radius: float, has_many_active: bool) -> bool:
        """Whether the distance fell little, although ‖y‖ grew as fast as it may.

        With many active constraints the certificate is expensive, so this then asks for several
        slow steps that are not speeding up.
        """
        steps = _SHORT_WINDOW if has_many_active else 1
        if not self.was_limited or len(self._history) < _FIRST_STEPS + steps:
            return False
        left = [distance - radius for distance, _ in self._history[-_SHORT_WINDOW - 1 :]]
        is_speeding_up = left[-2] - left[-1] > left[-3] - left[-2] > 0
        return left[-1] > _SLOW * left[-1 - steps] and not (has_many_active and is_speeding_up)

    def has_stopped_gaining(self, radius: float, tolerance: float) -> bool:
        """Whether the distance has hardly fallen over the last window."""
        now = self._history[-1][0]
        return self._before(_WINDOW)[0] - now < min(tolerance, _NO_PROGRESS * (now - radius))

    def _before(self, steps: int) -> tuple[float, float]:
        return self._history[-steps - 1] if len(self._history) > steps else (np.inf, np.inf)
