"""The penalty that lets a constraint be violated, so that a goal out of reach has a solution."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fairpagerank.model.graph import Floats


@dataclass(frozen=True, eq=False)
class Penalty:
    """M·|t| + ½·μ·t² for a violation t of each constraint, in place of the constraint itself.

    The first term is an exact penalty: a constraint holds exactly unless its multiplier would
    exceed M. So one that cannot be met does not loosen the others. The second term is the loss, so
    that violations which conflict are balanced as the loss wants when μ outgrows M.
    """

    linear: Floats  # M, (constraints,)
    quadratic: Floats  # μ, (constraints,): proportional to the importance

    def gives_way(self, multipliers: Floats) -> NDArray[np.bool_]:
        """Which constraints are violated at the optimum, if these are its multipliers."""
        return np.abs(multipliers) > self.linear

    def slack(self, multipliers: Floats) -> Floats:
        """The violation t that these multipliers allow, with their signs."""
        return (multipliers - multipliers.clip(-self.linear, self.linear)) / self.quadratic

    def curvature(self, multipliers: Floats) -> Floats:
        """The derivative of `slack`."""
        return self.gives_way(multipliers) / self.quadratic

    def cost(self, multipliers: Floats) -> Floats:
        """The penalty at `slack`, for each constraint."""
        slack = np.abs(self.slack(multipliers))
        return self.linear * slack + self.quadratic * slack**2 / 2
