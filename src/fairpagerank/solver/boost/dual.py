"""The dual function g(λ) of this package's docstring, and the steps that climb it.

The caller evaluates g, since that is the costly part. `MultiplierSearch` only says where next.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import Problem
from fairpagerank.solver.boost.bellman import BoostedWalk
from fairpagerank.solver.boost.newton import LBFGS, newton_step
from fairpagerank.solver.boost.penalty import Penalty
from fairpagerank.solver.boost.preconditioner import inverse_curvature, loop_factors
from fairpagerank.solver.certificate.frank_wolfe import MANY_CONSTRAINTS

# A step changes no multiplier by more than this, or than twice the largest multiplier so far.
_FIRST_STEP = 2.0
# After a step that needed no backtracking, the next may be this many times longer.
_GROWTH = 5.0
# Dual values are compared only once the slope along the step has turned negative by this part of
# its start. Nearer to the maximum than that, their difference is noise.
_CLEARLY_PAST = 0.01
# Inexact evaluations can make a good step look bad, so backtrack at most this often, and only once
# after a rough evaluation,
_MAX_BACKTRACKS = 10
# each time to a part of the step in this range.
_BACKTRACK = (0.1, 0.5)
# The Hessian needs a solve and a vector over the nodes for each multiplier, so at most this many.
_NEWTON_MULTIPLIERS = 128
# Once this many steps have failed to converge, it may have this many, on a graph this small.
_STUBBORN_STEPS, _STUBBORN_MULTIPLIERS, _STUBBORN_NODES = 60, 320, 10_000
# Limits on single nodes interact strongly when those nodes hold over this part of all the score.
_MOST_NODES = 0.5


@dataclass(frozen=True, eq=False)
class DualPoint:
    """One evaluation of the dual: multipliers, and what the walk does under them."""

    multipliers: Floats  # (constraints,), as are the next two
    shares: Floats
    pool_scores: Floats
    # These two are given only by an evaluation that is exact enough for them.
    value: float | None = None  # g(λ)
    walk: BoostedWalk | None = None  # for the Hessian; valid until the next evaluation

    def duality_gap(self, problem: Problem, radius: float) -> float:
        """|D − g|, for the problem of coming within `radius` of the goal."""
        limits = relaxed_limits(problem, self.multipliers, radius)
        return abs(float((self.multipliers * self.pool_scores) @ (self.shares - limits)))


def dual_norm(problem: Problem, multipliers: Floats) -> float:
    """‖λ‖*: the divergence that one more unit of distance from the goal would save."""
    return float(np.linalg.norm(multipliers / problem.scale))


def relaxed_limits(problem: Problem, multipliers: Floats, radius: float) -> Floats:
    """ℓ, (constraints,): each limit, relaxed by its part of the radius. 0 where λ is 0."""
    limits = np.where(multipliers > 0, problem.floors, problem.caps)
    slack = radius / (dual_norm(problem, multipliers) or 1) * multipliers / problem.importance
    return np.where(multipliers == 0, 0, limits - slack)


def is_complementary(problem: Problem, point: DualPoint) -> bool:
    """Whether the goal is met, with each share that has a multiplier near its limit.

    Such a limit is tested as an exact target would be, so its share may be on either side. An exact
    target's error counts twice in the loss, since other targets must make up for it. So does this.
    """
    importance = np.where(problem.floors < problem.caps, 2, 1) * problem.importance
    floors = np.where(point.multipliers < 0, problem.caps, problem.floors)
    caps = np.where(point.multipliers > 0, problem.floors, problem.caps)
    return replace(problem, floors=floors, caps=caps, importance=importance).is_met(point.shares)


class MultiplierSearch:
    """Projected quasi-Newton ascent with backtracking. Give `after` each evaluation in turn."""

    def __init__(
        self, problem: Problem, radius: float = 0.0, penalty: Penalty | None = None
    ) -> None:
        self.problem, self.radius = problem, radius
        self._penalty = penalty or Penalty(
            np.full(len(problem.caps), np.finfo(float).max), problem.importance
        )
        # The working set: constraints that have been violated. Under a maximum score few ever are.
        self._working = np.empty(0, np.intp)
        self._lbfgs = LBFGS()
        self._base: DualPoint | None = None  # where the last step started
        self._steps, self._backtracks, self._trusted_length = 0, 0, np.inf

    def move_radius(self, radius: float) -> None:
        """The curvature stays about the same, but the last dual value can no longer be compared."""
        self.radius = radius
        self._base = self._base and replace(self._base, value=None)

    def move_limits(self, problem: Problem, last: DualPoint) -> DualPoint:
        """Go on with floors and caps that have moved a little, which leaves the curvature as it is.

        Returns the `last` evaluation as it would have been under them.
        """

        def moved(point: DualPoint) -> DualPoint:
            if point.value is None:
                return point
            old = relaxed_limits(self.problem, point.multipliers, 0)
            shift = relaxed_limits(problem, point.multipliers, 0) - old
            rise = float(point.multipliers * point.pool_scores @ shift)
            return replace(point, value=point.value + rise)

        self._base, last = self._base and moved(self._base), moved(last)
        self.problem = problem
        return last

    def move_penalty(self, penalty: Penalty) -> None:
        """Start afresh under another penalty, whose curvature differs."""
        self._penalty, self._base, self._trusted_length = penalty, None, np.inf
        self._lbfgs.forget()

    def limits_at(self, multipliers: Floats) -> Floats:
        """ℓ, (constraints,): the limits, relaxed by the radius and by the penalty's slack."""
        relaxed = relaxed_limits(self.problem, multipliers, self.radius)
        return relaxed - self._penalty.slack(multipliers)

    def gradient_size(self, point: DualPoint) -> float:
        """The L1 norm of the dual's projected gradient: the score that must still move."""
        problem, multipliers, shares = self.problem, point.multipliers, point.shares
        if not multipliers.any():
            distance = problem.loss(shares) ** 0.5
            part = 1 - min(self.radius / distance, 1) if distance else 0
            return float(part * np.abs(shares - problem.nearest(shares)) @ point.pool_scores)
        wanted = np.where(multipliers == 0, problem.nearest(shares), self.limits_at(multipliers))
        return float(np.abs(wanted - shares) @ point.pool_scores)

    def after(self, point: DualPoint) -> Floats:
        """(constraints,): the next multipliers to evaluate, given the evaluation of the last."""
        self._steps += 1
        if self._base is not None and (shorter := self._review(self._base, point)) is not None:
            return shorter
        if self.radius and point.multipliers.any() and (point.value or 0) < 0:
            # The dual value is below its value at λ = 0, so restart there. The term −ρ‖λ‖* has a
            # kink at 0, near which quasi-Newton steps can stall.
            self._base, self._trusted_length = None, np.inf
            self._lbfgs.forget()
            return np.zeros_like(point.multipliers)
        self._base, self._backtracks = point, 0
        is_new = self._signs(point, slice(None)) != 0
        is_new[self._working] = False
        self._working = np.append(self._working, np.flatnonzero(is_new))
        multipliers = point.multipliers.copy()
        multipliers[self._working] += self._step(point)
        return multipliers

    @property
    def _newton_limit(self) -> int:
        is_small = self.problem.graph.node_count <= _STUBBORN_NODES
        is_stubborn = is_small and self._steps > _STUBBORN_STEPS
        return _STUBBORN_MULTIPLIERS if is_stubborn else _NEWTON_MULTIPLIERS

    def _signs(self, point: DualPoint, which: slice | np.ndarray) -> Floats:
        """1 where a floor has a multiplier or is violated, −1 for such a cap, and else 0."""
        problem, multipliers, shares = self.problem, point.multipliers[which], point.shares[which]
        violated = 1.0 * (shares < problem.floors[which]) - (shares > problem.caps[which])
        return np.where(multipliers == 0, violated, np.sign(multipliers))

    def _limits(self, point: DualPoint, signs: Floats) -> Floats:
        problem, working = self.problem, self._working
        limits = np.where(signs > 0, problem.floors[working], problem.caps[working])
        return np.where(signs == 0, point.shares[working], limits)

    def _gradient(self, point: DualPoint, signs: Floats) -> Floats:
        """Over the working set. g has a kink where a multiplier is 0, so `signs` picks the side."""
        working, scale = self._working, self.problem.scale[self._working]
        shortfall = self._limits(point, signs) - point.shares[working]
        has_multipliers = point.multipliers.any()
        direction = point.multipliers[working] / scale if has_multipliers else scale * shortfall
        slack = self.radius * direction / (np.linalg.norm(direction) or 1) / scale
        slack += self._penalty.slack(point.multipliers)[working]
        return point.pool_scores[working] * (shortfall - slack)

    def _review(self, base: DualPoint, point: DualPoint) -> Floats | None:
        """If the last step overshot, return multipliers part of the way. Else learn from it."""
        step = (point.multipliers - base.multipliers)[self._working]
        signs = self._signs(base, self._working)
        before, after = self._gradient(base, signs), self._gradient(point, signs)
        slope, end_slope = float(step @ before), float(step @ after)
        if slope <= 0:
            return None
        is_worse = end_slope < -slope  # on a parabola, this says that the value fell
        if base.value is not None and point.value is not None:
            # The values leave out the penalty itself.
            costs = self._penalty.cost(point.multipliers) - self._penalty.cost(base.multipliers)
            rise = point.value - base.value + float(costs @ point.pool_scores)
            is_worse = end_slope < -_CLEARLY_PAST * slope and rise < 0
        most = 1 if point.value is None else _MAX_BACKTRACKS
        if is_worse and self._backtracks < most:
            self._backtracks += 1
            part = np.clip(slope / (slope - end_slope), *_BACKTRACK)
            return base.multipliers + part * (point.multipliers - base.multipliers)
        length = float(np.linalg.norm(step))
        grown = max(self._trusted_length, _GROWTH * length)
        self._trusted_length = 2 * length if self._backtracks else grown
        # Powell's safeguard: BFGS needs some curvature, so add some where the dual is flat.
        added = max(0.0, 1 / _GROWTH - (slope - end_slope) / slope)
        self._lbfgs.remember(step, before - after + added * before)
        return None

    def _step(self, point: DualPoint) -> Floats:
        problem, working = self.problem, self._working
        signs, multipliers = self._signs(point, working), point.multipliers[working]
        gradient = self._gradient(point, signs)
        longest = max(_FIRST_STEP, 2 * np.abs(multipliers).max(initial=0))
        is_exact = problem.floors[working] == problem.caps[working]
        # An exact target's multiplier may have either sign. The others stop at 0.
        lowest = np.where(signs < 0, -np.inf, np.where(is_exact, -np.inf, -multipliers))
        highest = np.where(signs > 0, np.inf, np.where(is_exact, np.inf, -multipliers))
        of_penalty = (self._penalty.curvature(point.multipliers) * point.pool_scores)[working]
        if point.walk and multipliers.any() and len(working) <= self._newton_limit:
            curvature = self._curvature(point, point.walk, signs) + np.diag(of_penalty)
            longest = min(longest, self._trusted_length)
            return newton_step(curvature, gradient, longest, (lowest, highest))
        inverse = self._inverse_curvature(point, gradient, signs, of_penalty)
        while True:
            step = self._lbfgs.step(gradient, inverse, signs != 0)
            if len(working) > MANY_CONSTRAINTS:
                # Shortening the whole step for one flat direction would hold back all the others.
                each = np.maximum(_FIRST_STEP, np.abs(multipliers))
                if (clipped := step.clip(-each, each).clip(lowest, highest)) @ gradient > 0:
                    return clipped
            step = np.clip(step * longest / np.abs(step).max(initial=longest), lowest, highest)
            if step @ gradient > 0 or not self._lbfgs:
                return step
            self._lbfgs.forget()  # after clipping at 0, the step no longer ascends

    def _inverse_curvature(
        self, point: DualPoint, gradient: Floats, signs: Floats, of_penalty: Floats
    ) -> Callable[[Floats], Floats]:
        """The model that L-BFGS starts from."""
        problem, working = self.problem, self._working
        # A share grows exponentially with its multiplier, so its curvature is about its own size.
        typical = (point.shares[working] + self._limits(point, signs)) / 2 + np.finfo(float).eps
        diagonal = problem.damping**2 * typical * point.pool_scores[working]
        is_node = working >= problem.group_count
        if point.walk and point.multipliers.any() and typical[is_node].sum() > _MOST_NODES:
            return inverse_curvature(point.walk, working, diagonal, of_penalty, signs != 0)
        if is_node.any():
            diagonal[is_node] *= loop_factors(problem, problem.members[working[is_node]].indices)
        if not point.multipliers.any():
            diagonal = self._first_diagonal(point, gradient, diagonal)
        return lambda vector: vector / (diagonal + of_penalty)

    def _first_diagonal(self, point: DualPoint, gradient: Floats, diagonal: Floats) -> Floats:
        """At λ = 0 with a wide radius, only directions near the residual's own ascend.

        This diagonal gives that direction, with the curvature that `diagonal` has along it.
        """
        if self.radius < self.problem.loss(point.shares) ** 0.5 / 100:
            return diagonal
        importance = self.problem.importance[self._working]
        step = gradient * importance
        along = step @ (diagonal * step) / (step @ gradient or 1)
        return along / importance + np.finfo(float).tiny

    def _curvature(self, point: DualPoint, walk: BoostedWalk, signs: Floats) -> Floats:
        """Minus the Hessian of g over the working set: the gain's, plus that of ρ‖λ‖*."""
        problem, working = self.problem, self._working
        scale, norm = problem.scale[working], dual_norm(problem, point.multipliers)
        unit = point.multipliers[working] / scale / norm
        limits = self._limits(point, signs) - self.radius * unit / scale
        limits -= self._penalty.slack(point.multipliers)[working]
        pools = problem.pools[problem.pool_of[working]]
        rewards = problem.members[working].T.toarray() - pools.T * limits
        across = (np.eye(len(working)) - np.outer(unit, unit)) / np.outer(scale, scale)
        of_radius = point.pool_scores[working].mean() * self.radius / norm * across
        return walk.gain_hessian(rewards) + of_radius
