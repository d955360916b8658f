"""Boost's search for a goal on users' lists: an outer loop over limits on the groups' shares.

Each trial solves for some limits on the shares, and measures the lists. The factors by which
re-ranking would then meet the goal, applied to PageRank itself, give the next trial's limits. So
the result has the least divergence for the shares that it has, and its lists are only measured.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.lists import Parts, UserLists
from fairpagerank.model.problem import Problem
from fairpagerank.model.solution import Solution, Stop
from fairpagerank.solver.boost.reranking import Reranking, classes_of
from fairpagerank.solver.pagerank.personalized import highest_by_class, judged_lists
from fairpagerank.solver.pagerank.walk import CONVERGED
from fairpagerank.support.messages import InputError, progress

# Most goals take 2 to 5 trials. The search also ends after so many in a row that are no better.
_MAX_TRIALS, _PATIENCE = 25, 4
# The L1 error of each user's PageRank in a trial. It is spread over all nodes, so the highest
# scores are far more exact.
_ROUGH = 1e-2
# Aim this far past a floor or a cap in the log of the scores, and end within as much of that aim.
_MARGIN = 1.5e-3
# With a sample, also aim this many standard errors past it, of the difference between two samples.
# The users that judge the result then agree about 39 times in 40.
_STANDARD_ERRORS = 2
# One trial changes the log of a group's scores by at most about this much,
_LONGEST_STEP = 1.5
# and the secant's estimate of the step that it needs by at most this factor.
_SECANT = 2.0
# Under this, a log factor is too much a matter of single places to estimate a slope from.
_TELLING = 0.02
# From shares that are out of reach, go back to this part of the way to the nearest ones, and give
# up after so many times.
_RETREAT, _MAX_RETREATS = 0.95, 4
# The search's limits leave this part of the range between the user's own floor and cap.
_ROOM = 1e-3


@dataclass(frozen=True, eq=False)
class _Trial:
    """Its arrays have an entry for each group that has a goal on the lists."""

    solution: Solution
    lists: UserLists
    shortfall: float  # how far the parts are from what the search wants, in all
    sides: Floats  # 1 where the search's floor on a share binds, −1 for such a cap, and else 0
    log_factors: Floats  # by which re-ranking would meet the goal, margins included

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better."""
        return self.shortfall, self.solution.divergence_bound or 0.0


def refuse_unfillable(problem: Problem) -> None:
    """Raise `InputError` if the groups have too few members for their parts of the lists."""
    goal, graph = problem.lists, problem.graph
    if goal is None or not goal.unfillable(graph, goal.size):
        return
    # In short lists a few members are a larger part. No weights change the lists' lengths.
    filled = (judged_lists(problem, None).items >= 0).sum()
    if filled and (complaint := goal.unfillable(graph, filled / len(goal.judged))):
        raise InputError(complaint)


def meet_lists(problem: Problem, solve: Callable[[Problem], Solution]) -> Solution:
    """`solve` meets the rest of the goal. That comes first: no trial may give it up."""
    assert problem.lists is not None
    refuse_unfillable(problem)
    rest = replace(problem, lists=None)
    first = solve(rest)
    if first.stop is not Stop.TARGET_MET:
        return first
    search = _Search(problem, solve)
    best = search.run(first)
    solution, goal = best.solution, problem.lists
    is_final = search.error == CONVERGED and not goal.is_sampled
    lists = best.lists if is_final else judged_lists(problem, solution)
    is_met = not goal.misses(goal.parts(problem.graph, lists))
    assert solution.multipliers is not None
    # The search's own limits are no part of the user's goal, so they do not count as binding.
    multipliers = solution.multipliers.copy()
    multipliers[search.groups[best.sides != 0]] = 0
    return replace(
        solution,
        stop=Stop.TARGET_MET if is_met else Stop.STATIONARY,
        loss_bound=first.loss_bound,
        multipliers=multipliers,
        lists=lists,
        details=solution.details | {"trials": float(search.trials)},
    )


class _Search:
    def __init__(self, problem: Problem, solve: Callable[[Problem], Solution]) -> None:
        assert problem.lists is not None
        self.problem, self.goal, self._solve = problem, problem.lists, solve
        self.groups = np.flatnonzero(self.goal.has_limit)
        self.error, self.trials, self._retreats = _ROUGH, 0, 0
        self._class_of = classes_of(problem, self.groups)
        self._is_exact = (self.goal.floors == self.goal.caps)[self.groups]
        self._margin = _MARGIN
        sizes = [len(layer.groups) for layer in problem.graph.layers]
        layer_of = np.repeat(np.arange(len(sizes)), sizes)[self.groups]
        self._whole_layers = [
            layer_of == at
            for at, size in enumerate(sizes)
            if self._is_exact[layer_of == at].sum() == size
        ]

    def run(self, first: Solution) -> _Trial:
        """The best trial, starting from the solution to the rest of the goal."""
        best = trial = self._measure(first, np.zeros(len(self.groups)))
        gains, offsets, idle = np.ones(len(self.groups)), np.zeros(len(self.groups)), 0
        while self.trials < _MAX_TRIALS and idle < _PATIENCE:
            if self._is_done(trial):
                if self.error == CONVERGED or self.goal.is_sampled:
                    return trial
                self.error = CONVERGED  # and go on, if the rough scores were misleading
                best = trial = self._measure(trial.solution, trial.sides)
                continue
            if not (step := self._step(trial, gains * trial.log_factors, offsets)):
                break
            last, (trial, offsets) = trial, step
            gains = _secant(gains, last.log_factors, trial.log_factors)
            if trial.rank < best.rank:
                best, idle = trial, 0
            elif np.abs(trial.log_factors).max() >= np.abs(last.log_factors).max() / 2:
                idle += 1
                self._margin /= 2  # it may be wider than the room between a floor and a cap
        return best

    def _step(self, last: _Trial, steps: Floats, offsets: Floats) -> tuple[_Trial, Floats] | None:
        """The next trial, and how far a tolerance left its shares from their limits.

        Shares out of reach give no trial. The weights that come nearest to them leave some scores
        under PageRank's own error, and rounding would then decide the lists. None ends the search.
        """
        now, sides = self._shares(last.solution), np.where(last.sides, last.sides, np.sign(steps))
        steps = steps * _LONGEST_STEP / np.abs(steps).max(initial=_LONGEST_STEP)
        wanted = (self._shares(last.solution, steps) + offsets).clip(0, 1)
        while self._retreats < _MAX_RETREATS:
            posed = self._with_limits(wanted, sides)
            solution = self._solve(posed)
            if solution.stop is Stop.TARGET_MET:
                self.trials += 1
                trial = self._measure(solution, self._sides(posed, solution))
                limits = np.where(sides > 0, posed.floors[self.groups], posed.caps[self.groups])
                return trial, np.where(trial.sides, limits - self._shares(solution), 0)
            self._retreats += 1
            # Any shares between two that can be reached together with the rest can be too.
            part = _RETREAT if self._meets_the_rest(solution) else 0.5
            wanted = now + part * (self._shares(solution) - now)
        return None

    def _measure(self, solution: Solution, sides: Floats) -> _Trial:
        problem, users = self.problem, self.goal.searched
        candidates = highest_by_class(problem, solution, users, self._class_of, self.error)
        reranking = Reranking(problem, self.groups, *candidates)
        lists = reranking.lists(users)
        found = self.goal.parts(problem.graph, lists)
        (floors, caps), parts = self._aims(found), found.parts[self.groups]
        progress.info("Trial %d: parts of the lists %s", self.trials, parts.round(4))
        logs = reranking.log_factors(floors, caps, sides)
        logs += self._margin * np.where(sides, sides, np.sign(logs)) * ~self._is_exact
        for groups in self._whole_layers:  # a factor that all of a layer's groups share is none
            logs[groups] -= logs[groups] @ self._shares(solution)[groups]
        # An exact target is met anywhere within its tolerance.
        allowed = self.goal.allowed(found._replace(errors=found.errors / 3))
        floors, caps = np.where(self._is_exact, np.take(allowed, self.groups, 1), (floors, caps))
        shortfall = float(np.abs(parts - parts.clip(floors, caps)).sum().round(12))
        return _Trial(solution, lists, shortfall, sides, logs)

    def _aims(self, found: Parts) -> tuple[Floats, Floats]:
        """The floors and the caps, tightened so that a second sample should agree."""
        goal, groups = self.goal, self.groups
        floors, caps = goal.floors[groups], goal.caps[groups]
        if not goal.is_sampled:
            return floors, caps
        unsampled = 1 - len(goal.searched) / len(goal.users)
        margins = _STANDARD_ERRORS * found.errors[groups] * np.sqrt(2 / unsampled)
        margins = np.minimum(margins, (caps.clip(max=1) - floors.clip(min=0)) / 3)
        return np.where(floors > 0, floors + margins, floors), caps - margins

    def _is_done(self, trial: _Trial) -> bool:
        """Whether the goal is met, and no share is held much further out than that needs."""
        if trial.shortfall > 0:
            return False
        is_held = (trial.sides != 0) & ~self._is_exact
        now, needed = self._shares(trial.solution), self._shares(trial.solution, trial.log_factors)
        return bool((np.abs(needed - now) <= _MARGIN * now * (1 - now))[is_held].all())

    def _shares(self, solution: Solution, log_factors: Floats | None = None) -> Floats:
        """The groups' shares, if their members' scores were multiplied by these factors."""
        scores = solution.scores
        assert scores is not None
        if log_factors is not None:
            scores = scores * np.exp(log_factors @ self.problem.members[self.groups])[:, None]
            scores /= scores.sum()
        return self.problem.shares(scores)[0, self.groups]

    def _with_limits(self, shares: Floats, sides: Floats) -> Problem:
        """The rest of the goal, with these shares as floors or caps, within the user's own."""
        problem, groups = self.problem, self.groups
        floors, caps = problem.floors.copy(), problem.caps.copy()
        own = floors[groups], caps[groups]
        # A floor that reached the user's cap would be an exact target, which may be overstepped.
        room = _ROOM * (own[1].clip(max=1) - own[0].clip(min=0))
        shares = shares.clip(own[0] + room * (sides < 0), own[1] - room * (sides > 0))
        floors[groups[sides > 0]], caps[groups[sides < 0]] = shares[sides > 0], shares[sides < 0]
        return replace(problem, lists=None, floors=floors, caps=caps)

    def _sides(self, posed: Problem, solution: Solution) -> Floats:
        assert solution.multipliers is not None
        problem, multipliers = self.problem, solution.multipliers
        is_lifted = (multipliers > 0) & (posed.floors > problem.floors)
        is_lowered = (multipliers < 0) & (posed.caps < problem.caps)
        return (1.0 * is_lifted - is_lowered)[self.groups]

    def _meets_the_rest(self, solution: Solution) -> bool:
        problem, scores = self.problem, solution.scores
        assert scores is not None
        return problem.is_met(problem.shares(scores)) and not problem.place_misses(scores)


def _secant(gains: Floats, before: Floats, after: Floats) -> Floats:
    """The step in the log of a group's scores that one unit of its log factor turns out to need.

    A group whose own step was small was moved mostly by the others' steps, or by single places, so
    its gain never grows.
    """
    achieved = np.where(before, 1 - after / np.where(before, before, 1), 1)
    is_large = np.abs(before) >= max(np.abs(before).max() / 2, _TELLING)
    return gains / achieved.clip(
        np.where(is_large, 1 / _SECANT, 1), np.where(is_large, _SECANT, 1.2)
    )
