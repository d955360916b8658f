"""The lower bound on the distance to the goal, by fully corrective Frank–Wolfe.

Each call of the oracle proves a distance that no weights can beat, and yields an extreme point of
the reachable shares. The nearest convex combination of those is a distance that some weights reach.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from itertools import compress, islice

import numpy as np

from fairpagerank.kernels.threads import serial_blas
from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import TOLERANCE, Problem
from fairpagerank.model.transitions import Weights
from fairpagerank.solver.certificate.hull import nearest_combination
from fairpagerank.solver.certificate.oracle import LinearOracle
from fairpagerank.solver.pagerank.walk import CONVERGED
from fairpagerank.support.messages import progress

# How far below the best reachable loss the bound may stay.
LOSS_GAP = 5e-9
# In distance, the gap wanted is a tenth of the tolerance, which leaves the rest for the method,
_PARTS_OF_TOLERANCE = 10
# but never less than PageRank's own error can tell apart.
_SMALLEST_GAP = 2e-9
# The adapted loss's bound is seldom reachable anyway. On graphs with more edges than this it is
# found only to the tolerance, since further digits would take as long as the solve.
_FINELY_BOUNDED_EDGES = 200_000
# The bound has risen usefully if it rose by more than a hundredth of the tolerance.
_PARTS_THAT_COUNT = 100
# Oracle calls in the first attempt: this many, plus one a constraint for up to as many again.
_CALLS = 60
# Frank–Wolfe converges slowly when more than this many constraints are violated. It then gives up
# once `_PATIENCE` calls in a row have not halved the gap, and waits for a method's multipliers.
MANY_CONSTRAINTS, _PATIENCE = 30, 5
# The same two limits when the method has stalled, and only Frank–Wolfe can finish.
_LAST_CALLS, _LAST_PATIENCE = 400, 40
# Bisection steps that find how far to move towards the nearest combination.
_BISECTIONS = 40
# An oracle call is this many times more exact than the current gap, or than the gap wanted.
_FINER_THAN_CURRENT, _FINER_THAN_WANTED = 30, 4
# An extreme point may stay in the combination to the end, so its scores' error is in this range.
_POINT_ERRORS = (1e-8, 1e-7)
# A node whose score is under this cannot affect a share, and keeps its original weights.
_UNVISITED = 1e-15


class Certificate:
    """`bound` is a distance that no feasible weights can beat. It is 0 until it is tightened.

    A problem with several restart vectors or pools is not convex. Each is then bounded alone, as
    if it could choose its own weights, so the bound is valid but may not be reachable.

    `weights_within` needs one that `keeps_weights`, at a vector over the nodes for each point.
    """

    def __init__(
        self, problem: Problem, tolerance: float = 1e-3, keeps_weights: bool = False
    ) -> None:
        self.problem, self.tolerance, self.bound = problem, tolerance, 0.0
        self._has_started, self._keeps_weights = False, keeps_weights

    @property
    def is_tight(self) -> bool:
        """Whether some weights are known to reach the bound."""
        if not (self._has_started and self.problem.restarts.shape[1] == 1):
            return False
        return len(self._searches) == 1 and self._searches[0].has_converged

    @property
    def is_convex(self) -> bool:
        """Whether the reachable shares are a convex set: one restart vector, and one pool."""
        return len(list(islice(_convex_parts(self.problem), 2))) == 1

    def tighten(self, direction: Floats | None = None) -> bool:
        """Raise `bound`, and return whether it rose. The first call runs Frank–Wolfe.

        Args:
            direction: (restarts, constraints): a guess of the best y, of any length, such as a
                method's own multipliers. Among many constraints Frank–Wolfe needs one.
        """
        before, restarts = self.bound, self.problem.restarts.shape[1]
        if not self._has_started:
            self._has_started, loss = True, 0.0
            for search in self._searches if restarts == 1 else self._new_searches():
                search.iterate(_CALLS + min(len(self.problem.caps), _CALLS), _PATIENCE)
                loss += search.lower**2 / restarts
            self.raise_to(loss**0.5)
        if restarts == 1 and direction is not None:
            for search in self._searches:
                if not search.has_converged:
                    search.call_oracle(direction[0], search.wanted_gap / _FINER_THAN_WANTED)
            self.raise_to(math.hypot(*(search.lower for search in self._searches)))
        return self.bound > before + self.tolerance / _PARTS_THAT_COUNT

    def tighten_along(self, direction: Floats, gap: float) -> None:
        """For one restart vector: prove what `direction` can, to within `gap`, and nothing more."""
        for search in self._searches:
            search.call_oracle(direction[0], gap)
        self.raise_to(math.hypot(*(search.lower for search in self._searches)))

    def raise_to(self, bound: float) -> None:
        """Take in a bound on this problem's distance, which the caller has proven."""
        self.bound = max(self.bound, bound)

    def tighten_fully(self, weights: Weights) -> None:
        """For a convex problem, iterate for much longer, from `weights` that are nearly best."""
        self.tighten()
        (search,) = self._searches
        search.add_point(weights, None, 0)
        search.iterate(_LAST_CALLS, _LAST_PATIENCE)
        self.raise_to(search.lower)

    def weights_within(self, distance: float, weights: Floats) -> Floats | None:
        """After `tighten_fully`: move `weights` towards the Frank–Wolfe point until `distance`.

        Returns (edges,), or None if the problem has no bound because a pool can lose all its score.
        """
        (search,) = self._searches
        return search.weights_within(max(distance, search.upper), weights)

    @cached_property
    def _searches(self) -> "list[_FrankWolfe]":
        """One a pool. Those of several restart vectors would take too much memory to keep."""
        return list(self._new_searches())

    def _new_searches(self) -> "Iterator[_FrankWolfe]":
        problem = self.problem
        is_large = problem.graph.edge_count > _FINELY_BOUNDED_EDGES
        is_rough = is_large and problem.restarts.shape[1] > 1
        for part in _convex_parts(problem):
            yield _FrankWolfe(part, self.tolerance, is_rough, self._keeps_weights)


@serial_blas()
def loss_bound(problem: Problem) -> float:
    """A proven lower bound on the loss of any feasible weights."""
    certificate = Certificate(problem)
    certificate.tighten()
    return certificate.bound**2


def _convex_parts(problem: Problem) -> Iterator[Problem]:
    """One problem for each restart vector and each pool that has a goal, without the others."""
    has_goal = np.isfinite(problem.floors) | np.isfinite(problem.caps)
    for restart in problem.restarts.T:
        for pool in np.unique(problem.pool_of[has_goal]).tolist() or [0]:
            yield replace(
                problem,
                restarts=np.ascontiguousarray(restart[:, None]),
                floors=np.where(problem.pool_of == pool, problem.floors, -np.inf),
                caps=np.where(problem.pool_of == pool, problem.caps, np.inf),
            )


class _FrankWolfe:
    """For one convex part, whose best distance lies between `lower` and `upper`."""

    def __init__(
        self, problem: Problem, tolerance: float, is_rough: bool, keeps_weights: bool
    ) -> None:
        self.problem, self.tolerance, self.lower = problem, tolerance, 0.0
        self._least_gap = min(tolerance, TOLERANCE) if is_rough else 0.0
        self._oracle, self._keeps_weights = LinearOracle(problem), keeps_weights
        # The active set: each point's shares, its coefficient in the convex combination, and a
        # function that makes its weights again, since keeping them would cost a float an edge.
        self._shares, self._coefficients = np.empty((0, len(problem.caps))), np.empty(0)
        self._weight_makers: list[Callable[[], Floats]] = []
        self.add_point(problem.graph.transitions, None, np.inf)
        # The one pool of the constraints that have a limit.
        self._pool = problem.pool_of[np.argmax(np.isfinite([problem.floors, problem.caps]).any(0))]

    @property
    def upper(self) -> float:
        return float(np.linalg.norm(self._residual))

    @property
    def wanted_gap(self) -> float:
        for_loss = LOSS_GAP / max(self.upper + self.lower, LOSS_GAP)
        return max(min(self.tolerance / _PARTS_OF_TOLERANCE, for_loss), self._least_gap)

    @property
    def has_converged(self) -> bool:
        return self.upper - self.lower <= max(self.wanted_gap, _SMALLEST_GAP)

    @property
    def _residual(self) -> Floats:
        return self.problem.residual(self._coefficients @ self._shares)

    @property
    def _is_provable(self) -> bool:
        """Not if some weights leave the pool no score, since its shares are then 0 / 0."""
        return self._oracle.least_score(self._pool) > 0

    def iterate(self, calls: int, patience: int) -> None:
        gaps = [np.inf] * patience
        for _ in range(calls):
            gaps.append(self.upper - self.lower)
            is_slow = gaps[-1] > gaps[-1 - patience] / 2
            if is_slow and np.count_nonzero(self._residual) > MANY_CONSTRAINTS:
                return
            if self.has_converged or not self._is_provable:
                return
            progress.info("Bounding the loss: %.6g to %.6g", self.lower**2, self.upper**2)
            # While the bound is 0 the goal may be reachable, and rough points suffice to show it.
            gap = (self.upper - self.lower) / (_FINER_THAN_CURRENT if self.lower else 1)
            self.call_oracle(self._residual, max(gap, self.wanted_gap / _FINER_THAN_WANTED))

    def call_oracle(self, direction: Floats, gap: float) -> None:
        """Evaluate the dual at y = `direction` to within `gap`, and add the extreme point."""
        problem = self.problem
        limits = np.where(direction < 0, problem.caps, problem.floors)
        has_limit = np.isfinite(limits)
        norm = np.linalg.norm(direction[has_limit])
        if not (norm and self._is_provable):
            return
        multipliers = problem.scale * direction * has_limit / norm
        weights, most = self._oracle.maximise(multipliers, gap)
        self.lower = max(self.lower, float(multipliers[has_limit] @ limits[has_limit] - most))
        self.add_point(weights, self._oracle.values[:, 0], gap)

    def add_point(self, weights: Weights, values: Floats | None, gap: float) -> None:
        """Add the shares of `weights` to the active set, and find the nearest combination again.

        If the weights are greedy for some `values`, those are kept in their place.
        """
        scores = self._oracle.walk.scores(weights, self._scores_error(gap))
        shares = np.vstack([self._shares, self.problem.shares(scores)])
        start = np.append(self._coefficients, 0 if len(self._coefficients) else 1)
        coefficients = nearest_combination(self.problem, shares, start)
        is_used = coefficients > 0
        self._shares, self._coefficients = shares[is_used], coefficients[is_used]
        if not self._keeps_weights:
            return
        if values is not None:
            maker: Callable[[], Floats] = partial(self._oracle.greedy_weights, values.copy())
        else:
            kept = weights.copy() if isinstance(weights, np.ndarray) else weights
            maker = partial(getattr, self.problem.graph.with_weights(kept), "weights")
        self._weight_makers = list(compress([*self._weight_makers, maker], is_used))

    def weights_within(self, distance: float, start: Floats) -> Floats | None:
        """Combine edge flows, in which the shares are linear. They are not in the weights."""
        if not self._is_provable:
            return None
        problem, graph, walk = self.problem, self.problem.graph, self._oracle.walk
        near, far = problem.shares(walk.scores(start)), self._coefficients @ self._shares
        short, enough = 0.0, 1.0
        for _ in range(_BISECTIONS):
            middle = (short + enough) / 2
            is_enough = problem.loss(near + middle * (far - near)) <= distance**2
            short, enough = (short, middle) if is_enough else (middle, enough)
        flows, outflows = np.zeros(graph.edge_count), np.zeros(graph.node_count)
        sources = graph.sources()
        coefficients = [1 - enough, *enough * self._coefficients]
        for part, maker in zip(coefficients, [lambda: start, *self._weight_makers], strict=True):
            weights = maker()
            scores = walk.scores(weights)[:, 0]
            # Inexact scores may be a little below 0.
            scores = part * np.maximum(scores, 0) / scores[problem.pools[self._pool]].sum()
            flows += scores[sources] * weights
            outflows += scores
        is_visited = (outflows > _UNVISITED)[sources]
        return np.divide(flows, outflows[sources], out=graph.weights.copy(), where=is_visited)

    def _scores_error(self, gap: float) -> float:
        error = float(np.clip(gap, *_POINT_ERRORS)) / max(1.0, self.problem.scale.max())
        return max(error, self._least_gap / _FINER_THAN_WANTED, CONVERGED)
