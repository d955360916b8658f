"""Dual ascent to the goal itself or, where that is out of reach, to as much of it as can be met.

Two things set this apart from a search within a radius. Floors and caps must hold exactly, so the
ascent aims a margin inside them. And each constraint is a `Penalty`, which is raised until the goal
is met, or until the certificate shows that the remaining violations are as small as they can be.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fairpagerank.model.graph import Floats
from fairpagerank.model.margins import inside, widest_margins
from fairpagerank.model.problem import RELATIVE_TOLERANCE, SHARE_ERROR, TOLERANCE, Problem
from fairpagerank.solver.boost.ascent import FIRST_ERROR, GAP, DualAscent
from fairpagerank.solver.boost.dual import DualPoint, MultiplierSearch, is_complementary
from fairpagerank.solver.boost.penalty import Penalty
from fairpagerank.solver.certificate.frank_wolfe import MANY_CONSTRAINTS
from fairpagerank.solver.pagerank.walk import CONVERGED
from fairpagerank.solver.stopping import FINEST, Outcome

# The margins may cost this part of the divergence, and are at most this part of their limits.
_MARGIN_COST, _WIDEST_MARGIN = 1.5e-3, RELATIVE_TOLERANCE / 4
# The first M. Goals that are well within reach need smaller multipliers, and never feel it.
_FIRST_LINEAR = 16.0
# Each raise multiplies M and μ by these.
_LINEAR_GROWTH, _QUADRATIC_GROWTH = 2.0, 4.0
# A penalty's problem counts as solved when the dual gradient is under this part of the violation.
_SOLVED = 0.2
# Suspect infeasibility if a raise leaves more than this part of the distance.
_SUSPECT = 0.6
# Once the distance is within the tolerance of the bound, the most raises that may still be spent
# on constraints that could yet be met.
_EXTRA_RAISES = 3


def meet_goal(ascent: DualAscent, only_bound: bool = False) -> Outcome:
    """Move the ascent to the least divergence that meets its problem's goal.

    Args:
        ascent: At λ = 0, or at the multipliers of a similar goal.
        only_bound: End as soon as the certificate is tight and over the tolerance. The caller will
            go on from λ = 0 with a radius.

    Returns:
        `REACHED` if the goal is met. `OUT_OF_REACH` if the certificate's bound is above 0 and the
        distance is within the tolerance of it; the constraints that did not give way then hold.
    """
    if not ascent.multipliers.any() and ascent.is_met_as_given(None):
        return Outcome.REACHED
    return GoalSearch(ascent, only_bound).run()


class GoalSearch:
    """The state of one `meet_goal`."""

    def __init__(self, ascent: DualAscent, only_bound: bool = False) -> None:
        self._ascent, self._only_bound = ascent, only_bound
        self._widest = widest_margins(ascent.problem, _WIDEST_MARGIN)
        self._point = ascent.point(FIRST_ERROR)
        problem = ascent.problem
        # At the first μ, the largest violation as given would cost a multiplier of 1.25 M.
        largest = max(np.abs(problem.scale * problem.residual(self._point.shares)).max(), FINEST)
        penalty = Penalty(
            np.full(len(problem.caps), _FIRST_LINEAR),
            _FIRST_LINEAR / 4 / largest * problem.importance,
        )
        self._search = MultiplierSearch(problem, penalty=penalty)
        self._penalty, self._is_final, self._has_failed = penalty, False, False
        self._linear, self._extra_raises = _FIRST_LINEAR, 0
        # At the last raise: the size of each residual that gave way, and how many were violations.
        self._last_violations, self._last_count = np.broadcast_to(np.inf, len(problem.caps)), 0

    def run(self) -> Outcome:
        ascent = self._ascent
        ascent.begin(self._point)
        for _ in range(ascent.max_iterations):
            self._point = point = ascent.step(self._search, self._point)
            if self._has_converged(point, False) and self._confirm(False):
                return Outcome.REACHED
            if self._is_final and self._has_converged(point, True) and self._confirm(True):
                return Outcome.OUT_OF_REACH
            if self._has_failed or ascent.has_stalled(point):
                return ascent.give_up(Outcome.STALLED)
            self._move_aim(point)
            if not self._is_final and self._is_penalty_solved(point):
                self._review_penalty(point)
            if self._only_bound and self._is_bound_worth_seeking(point):
                ascent.certificate.tighten()
            if self._only_bound and ascent.certificate.is_tight and self._is_far_out_of_reach:
                return Outcome.OUT_OF_REACH
        return ascent.give_up(Outcome.EXHAUSTED)

    def _is_bound_worth_seeking(self, point: DualPoint) -> bool:
        """Among few constraints the certificate costs less than solving a penalty's problem."""
        is_few = len(point.multipliers) <= MANY_CONSTRAINTS
        return is_few and bool(self._penalty.gives_way(point.multipliers).any())

    @property
    def _is_far_out_of_reach(self) -> bool:
        return self._ascent.certificate.bound >= TOLERANCE

    def _move_aim(self, point: DualPoint) -> None:
        if self._widest.any():
            aim = inside(self._ascent.problem, self._margins(point))
            self._point = self._search.move_limits(aim, point)

    def _margins(self, point: DualPoint) -> Floats:
        """The same part of every limit: as wide as their cost, Σ λ_k · margin_k, allows."""
        problem, widest = self._ascent.problem, self._widest
        sizes = np.abs(point.multipliers) * ~self._penalty.gives_way(point.multipliers)
        cost = (sizes * point.pool_scores) @ widest
        allowed = _MARGIN_COST * self._ascent.walk.divergence()
        # Complementary slackness is tested to the tolerance, so the margins must fit within that.
        length = np.linalg.norm((problem.scale * widest)[sizes > 0])
        part = min(1.0, allowed / cost, TOLERANCE / 4 / length) if cost else 0.0
        return np.maximum(part * widest, np.minimum(widest, SHARE_ERROR))

    def _has_converged(self, point: DualPoint, may_give_way: bool) -> bool:
        """The stopping test, of all constraints or of those that do not give way."""
        problem, multipliers = self._ascent.problem, point.multipliers
        if may_give_way:
            gives_way = self._penalty.gives_way(multipliers)
            problem, multipliers = _without(problem, gives_way), multipliers * ~gives_way
            point = replace(point, multipliers=multipliers)
        if not (problem.is_met(point.shares) and is_complementary(problem, point)):
            return False
        # Exact targets are met to a tolerance, and the proof is for the distance that was reached.
        radius = 0.0 if may_give_way else problem.loss(point.shares) ** 0.5
        gap = point.duality_gap(problem, radius)
        part = GAP + _MARGIN_COST * self._widest.any()
        noise = np.abs(multipliers) @ np.minimum(self._widest, 2 * SHARE_ERROR)
        return gap <= self._ascent.allowed_gap(part) + noise

    def _confirm(self, may_give_way: bool) -> bool:
        """Repeat the test with converged scores, and prove the bound on the divergence."""
        ascent = self._ascent
        if not self._has_converged(ascent.point(CONVERGED), may_give_way):
            return False
        if not may_give_way:
            return ascent.conclude(ascent.distance() + CONVERGED)
        self._is_final = ascent.distance() <= ascent.certificate.bound + ascent.tolerance
        return self._is_final and ascent.conclude(None)

    def _is_penalty_solved(self, point: DualPoint) -> bool:
        ascent, slack = self._ascent, self._penalty.slack(point.multipliers)
        allowed = _SOLVED * np.abs(slack) @ point.pool_scores
        if allowed and ascent.certificate.bound:  # the error must not hide the gap to the bound
            distance = np.linalg.norm(ascent.problem.scale * slack)
            gap = max(distance - ascent.certificate.bound, ascent.tolerance)
            allowed *= min(1.0, gap / distance / _SOLVED)
        return bool(self._search.gradient_size(point) < allowed)

    def _review_penalty(self, point: DualPoint) -> None:
        """Raise the penalty, unless the violations are now proven to be as small as they can be."""
        ascent, penalty = self._ascent, self._penalty
        gives_way = penalty.gives_way(point.multipliers)
        alone = _without(ascent.problem, ~gives_way)
        residual = alone.residual(point.shares)
        distance, count = float(np.linalg.norm(residual)), int(alone.violates(point.shares).sum())
        # A tolerance that is as large as a small limit would say nothing of it.
        sizes = (alone.scale * np.maximum(point.shares, alone.nearest(point.shares)))[gives_way]
        wanted = np.clip(RELATIVE_TOLERANCE * np.linalg.norm(sizes), FINEST, ascent.tolerance)
        # Among many constraints a raise takes longer than the certificate does.
        is_many = np.count_nonzero(point.multipliers) > MANY_CONSTRAINTS
        if is_many or distance > _SUSPECT * np.linalg.norm(self._last_violations):
            self._tighten(residual, distance, wanted)
        bound = ascent.certificate.bound
        if bound and distance <= bound + ascent.tolerance:
            is_settled = distance <= bound + wanted and count >= self._last_count
            self._is_final = is_settled or self._extra_raises >= _EXTRA_RAISES
            self._extra_raises += 1
        if not self._is_final:
            self._raise_penalty(point.multipliers, np.abs(residual))
        self._last_violations, self._last_count = np.abs(residual), count

    def _raise_penalty(self, multipliers: Floats, violations: Floats) -> None:
        problem = self._ascent.problem
        self._linear *= _LINEAR_GROWTH
        linear = np.full(len(violations), self._linear)
        if self._ascent.certificate.bound:
            # Violations that persist are to be balanced by the loss alone, so they lose the linear
            # term. So do exact targets: they sum to 1, so what one lacks, the others must take.
            persists = violations > _SUSPECT * self._last_violations
            linear[violations > 0] = np.maximum(linear, 2 * np.abs(multipliers))[violations > 0]
            linear[persists | (problem.floors == problem.caps)] = 0
        self._penalty = Penalty(linear, _QUADRATIC_GROWTH * self._penalty.quadratic)
        self._search.move_penalty(self._penalty)

    def _tighten(self, residual: Floats, distance: float, wanted: float) -> None:
        """Raise the certificate's bound to within `wanted` of `distance`, if it can be."""
        ascent = self._ascent
        certificate, gap = ascent.certificate, min(wanted, distance) / 4
        ascent.be_careful()
        if len(ascent.problem.caps) <= MANY_CONSTRAINTS:
            certificate.tighten()
        for direction in (residual[None], ascent.direction):
            if not certificate.bound or distance > certificate.bound + wanted:
                certificate.tighten_along(direction, gap)
        # Shares may be too high only because others cannot rise, or the other way round.
        for side in (residual.clip(min=0), residual.clip(max=0)):
            if not certificate.bound:
                certificate.tighten_along(side[None], gap)


def _without(problem: Problem, is_dropped: NDArray[np.bool_]) -> Problem:
    floors = np.where(is_dropped, -np.inf, problem.floors)
    return replace(problem, floors=floors, caps=np.where(is_dropped, np.inf, problem.caps))
