"""The corner of the reachable shares that lies furthest in a direction, by policy iteration."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from fairpagerank.kernels.greedy import favour_best
from fairpagerank.kernels.threads import over_blocks, serial_blas
from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import Problem
from fairpagerank.solver.pagerank.walk import CONVERGED, Walk
from fairpagerank.support.messages import progress

# Policy iteration takes a handful of rounds. Cut short, its ceiling is weaker but still proven.
_MAX_ROUNDS = 100
# Below this gap, over (1 − β)², the solves would chase rounding noise.
_FINEST_GAP = 1e-12
# The last direction's values are a good start if they leave at most this part of the spread.
_SIMILAR = 0.5
# A round's solves are this many times finer than the gap wanted, or than the spread that is left.
_FINER_THAN_GAP, _FINER_THAN_SLACK = 4, 10
# The mean surplus corrects the level. With scores this rough, that is off by at most this part of
# the surplus's spread, which the next round corrects in turn.
_ROUGH_SCORES = 0.02
# A pool's least score is found to within the first of these gaps that tells it from 0.
_POOL_GAPS = (1e-2, 1e-5, 1e-9)


class LinearOracle:
    """Maximises rewards · shares, for a problem with one restart vector."""

    def __init__(self, problem: Problem) -> None:
        graph = problem.graph
        self.problem, self.walk = problem, Walk(problem)
        self._longest_row = max(1, int(np.diff(graph.indptr).max()))
        self._heaps = np.empty((self.walk.blocks, self._longest_row, 2))
        self._weights = np.empty(graph.edge_count)
        self._expected = np.empty(graph.node_count)
        self._least_scores: dict[int, float] = {}
        # Of the last corner, whose weights are those that favour these values.
        self.values, self._level = np.zeros((graph.node_count, 1)), 0.0

    def maximise(self, rewards: Floats, gap: float) -> tuple[Floats, float]:
        """Weights, and a proven ceiling on any weights' reward that they come within `gap` of.

        The rewarded sets must have one pool. The next call overwrites the weights.
        """
        problem = self.problem
        (at,) = np.unique(problem.pool_of[rewards != 0]).tolist() or [0]
        earned, least = rewards @ problem.members, self.least_score(at)
        if least:
            return self._maximise(earned, problem.pools[at], least, gap)
        # Some weights cut the pool off, and shares of almost nothing can be almost anything.
        return problem.graph.weights, max(float(earned.max()), 0.0)

    def least_score(self, at: int) -> float:
        """Proven: under all feasible weights this pool has at least this score. It may be 0."""
        if at not in self._least_scores:
            pool = self.problem.pools[at]
            self._least_scores[at] = 1.0 if pool.all() else self._find_least_score(pool)
        return self._least_scores[at]

    def _find_least_score(self, pool: NDArray[np.bool_]) -> float:
        for gap in _POOL_GAPS:
            least = -self._maximise(np.where(pool, -1.0, 0.0), np.ones_like(pool), 1.0, gap)[1]
            if least > gap:
                return least
        return 0.0

    def _maximise(
        self, earned: Floats, pool: NDArray[np.bool_], least: float, gap: float
    ) -> tuple[Floats, float]:
        """Maximise earned · scores / pool · scores, given the `least` that the divisor can be.

        The ratio is over a level just when (earned − level · pool) · scores is over 0, which is
        linear (Dinkelbach). Each round moves the level to the ratio of the weights at hand.
        """
        problem, values, level = self.problem, self.values, self._level
        finest = _FINEST_GAP / (1 - problem.damping) ** 2
        gap = max(gap * least, finest * max(1.0, np.abs(earned).max()))
        weights = self.favour(values[:, 0])
        surplus = self._surplus(earned - level * pool, values[:, 0])
        if surplus.std() > _SIMILAR * earned.std():
            weights, values[:], surplus, level = problem.graph.weights, 0, earned, 0.0
        slack = surplus.std()
        for _ in range(_MAX_ROUNDS):
            error = max(gap / _FINER_THAN_GAP, slack / _FINER_THAN_SLACK)
            scores = self.walk.scores(weights, max(least * _ROUGH_SCORES, CONVERGED))[:, 0]
            level += float(surplus @ scores) / max(float(pool @ scores), least)
            net = earned - level * pool
            self.walk.refine_values(weights, net[:, None], values, 2 * error, everywhere=True)
            weights = self.favour(values[:, 0])
            surplus = self._surplus(net, values[:, 0])
            # The new weights earn at least the smallest surplus, and no weights beat the largest.
            # Over a pool's score, which lies from `least` to 1, those are limits on the ratio.
            low, high = surplus.min(), surplus.max()
            spread = max(high, high * least) - min(low, low * least)
            slack = min(slack / 2, spread)
            if spread <= gap:
                break
        # Each sum behind the ceiling has at most this many terms, none larger than these.
        terms = self._longest_row + np.log2(len(values)) + 16
        largest = np.abs(values).max() + np.abs(earned).max() + abs(level)
        high += 4 * terms * np.finfo(float).eps * largest
        self._level = level
        return weights, float(level + max(high, high / least))

    def favour(self, values: Floats) -> Floats:
        """The feasible weights that favour high `values`."""
        arguments = (values, self._weights, self._expected, self._heaps)
        over_blocks(favour_best, self.walk.cuts, *self.walk.feasible, *arguments)
        return self._weights

    def _surplus(self, earned: Floats, values: Floats) -> Floats:
        """Reward, plus the best next value, less own value, at each node, after `favour(values)`.

        A stationary walk gains no value on average, so its mean reward is at most the largest of
        these. That holds for any `values`, which is why inexact solves cannot break the proof.
        """
        problem = self.problem
        on_restart = (problem.restarts[:, 0] * values).sum()
        onward = problem.damping * self._expected + (1 - problem.damping) * on_restart
        return earned + np.where(problem.graph.is_sink, on_restart, onward) - values


@serial_blas()
def share_ranges(problem: Problem, sets: Iterable[int] | None = None, gap: float = 1e-9) -> Floats:
    """Sets × 2: proven limits on the shares of these sets, by default all that have names.

    Each is reached to within `gap`, unless some weights leave the set's pool no score at all.
    """
    wanted = list(range(problem.named_count) if sets is None else sets)
    corners, is_pair = LinearOracle(problem), len(problem.graph.layers[0].groups) == 2
    ranges: dict[int, tuple[float, float]] = {}
    for done, index in enumerate(wanted):
        progress.info("Finding the reachable range of share %d of %d", done + 1, len(wanted))
        if is_pair and index < 2 and (other := ranges.get(1 - index)):
            ranges[index] = 1 - other[1], 1 - other[0]
        else:
            unit = np.eye(1, len(problem.caps), index)[0]
            ranges[index] = -corners.maximise(-unit, gap)[1], corners.maximise(unit, gap)[1]
    return np.reshape([ranges[index] for index in wanted], (-1, 2)).clip(0, 1)
