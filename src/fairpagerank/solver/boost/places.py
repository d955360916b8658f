"""Dual ascent to a goal whose limits include the moving thresholds of `thresholds.py`."""

from collections.abc import Sequence

import numpy as np

from fairpagerank.solver.boost.ascent import DualAscent
from fairpagerank.solver.boost.dual import DualPoint
from fairpagerank.solver.boost.goal import GoalSearch
from fairpagerank.solver.boost.thresholds import Ranking
from fairpagerank.solver.pagerank.walk import CONVERGED

# A threshold stays where it is once moving it would save under this part of the divergence.
_THRESHOLD_GAP = 2e-5
# The logarithm of the factor by which a threshold may move in one step. It shrinks when a move
# reverses the last one, and grows back while they agree.
_LONGEST_MOVE, _SHRINK, _GROW = 0.3, 0.5, 1.2
# Once all else has converged, this many more steps may go to the order of the nodes at a threshold.
_ORDERING_STEPS = 40
# A constraint that still gives way after this many raises of the penalty is taken as hopeless.
_RAISES = 2
# Thresholds may never settle under such a constraint, so each penalty gets at most this many steps.
_STEPS_A_PENALTY = 30


class PlacesSearch(GoalSearch):
    """`run` ends as `STALLED` if some constraints cannot hold. `pulls` has their multipliers.

    No certificate is sought, since one would hold only for the present thresholds and nodes.
    """

    def __init__(self, ascent: DualAscent, rankings: Sequence[Ranking]) -> None:
        super().__init__(ascent)
        self._rankings = rankings
        self._longest_move, self._last_move = _LONGEST_MOVE, np.zeros(1)
        self._are_thresholds_settled, self._ordering_steps = False, 0
        self._raises, self._strained_steps = 0, 0  # steps in which some constraint gave way
        self.pulls = np.zeros(len(ascent.multipliers))

    def _move_aim(self, point: DualPoint) -> None:
        ascent, factor = self._ascent, np.exp(self._longest_move)
        moves, saving = [], 0.0
        for ranking in self._rankings:
            multipliers, shares = point.multipliers[ranking.span], point.shares[ranking.span]
            moves.append(ranking.balanced(multipliers, shares, factor) / ranking.thresholds)
            slopes = ranking.imbalance(multipliers) * point.pool_scores[ranking.span.start]
            saving += abs(slopes @ (ranking.thresholds * (moves[-1] - 1))) / 2
        self._are_thresholds_settled = saving <= _THRESHOLD_GAP * ascent.walk.divergence()
        if not self._are_thresholds_settled:
            move = np.log(np.concatenate(moves))
            is_reversed = (move * self._last_move).sum() < 0
            resized = self._longest_move * (_SHRINK if is_reversed else _GROW)
            self._longest_move, self._last_move = min(resized, _LONGEST_MOVE), move
            for ranking, factors in zip(self._rankings, moves, strict=True):
                ranking.thresholds *= factors
                ascent.move_limits(ranking.with_thresholds(ascent.problem))
        super()._move_aim(point)

    def _has_converged(self, point: DualPoint, may_give_way: bool) -> bool:
        if not (self._are_thresholds_settled and super()._has_converged(point, may_give_way)):
            return False
        self._ordering_steps += 1
        return self._ordering_steps > _ORDERING_STEPS or all(
            ranking.is_in_order(point.multipliers[ranking.span], point.shares[ranking.span])
            for ranking in self._rankings
        )

    def _confirm(self, may_give_way: bool) -> bool:
        ascent = self._ascent
        if not self._has_converged(ascent.point(CONVERGED), may_give_way):
            return False
        multipliers, limits = ascent.multipliers.copy(), ascent.limits_reached()
        for ranking in self._rankings:
            multipliers[ranking.span] = ranking.for_proof(multipliers[ranking.span])
            limits[ranking.span] = 0  # Σ λ_k c_k τ, now that they balance
        ascent.divergence_bound = ascent.bound_from(multipliers, limits)
        return True

    def _is_penalty_solved(self, point: DualPoint) -> bool:
        self._strained_steps += bool(self._penalty.gives_way(point.multipliers).any())
        return self._strained_steps > _STEPS_A_PENALTY or super()._is_penalty_solved(point)

    def _review_penalty(self, point: DualPoint) -> None:
        self.pulls = point.multipliers * self._penalty.gives_way(point.multipliers)
        self._has_failed = self._raises == _RAISES
        self._raises, self._strained_steps = self._raises + 1, 0
        self._raise_penalty(point.multipliers, np.zeros(len(point.multipliers)))
