"""The linear maximisation oracle over the reachable shares, by policy iteration."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fairpagerank.kernels.greedy import choose_best, favour_best
from fairpagerank.kernels.threads import over_blocks, serial_blas
from fairpagerank.model.features import Feature
from fairpagerank.model.problem import Problem
from fairpagerank.model.transitions import Floats, Transitions, Weights
from fairpagerank.solver.certificate.rounding import rounding_allowance
from fairpagerank.solver.pagerank.walk import CONVERGED, Walk
from fairpagerank.support.messages import show_progress

# Policy iteration takes a handful of rounds. Cut short, its bound is weaker but still proven.
_MAX_ROUNDS = 100
# A gap smaller than this, divided by (1 − β)², is lost in the rounding of the solves.
_FINEST_GAP = 1e-12
# Warm-start from the last call's values if their Bellman residual varies at most this part as much
# as that of h = 0.
_WARM_START = 0.5
# A round's linear solve is this many times more exact than the gap wanted, or than the gap so far.
_FINER_THAN_WANTED, _FINER_THAN_CURRENT = 4, 10
# The L1 error of the scores that update Dinkelbach's ratio. The next round corrects what is left.
_ROUGH_SCORES = 0.02
# A pool's lowest score is computed to each of these gaps in turn, until it can be told from 0.
_POOL_GAPS = (1e-2, 1e-5, 1e-9)


class LinearOracle:
    """Maximises a linear function of the shares, for a problem with one restart vector."""

    def __init__(self, problem: Problem) -> None:
        graph = problem.graph
        self.problem, self.walk = problem, Walk(problem)
        self._next_values = np.empty(graph.node_count)  # Σ_j P̂_ij h_j under the greedy weights
        self._least_scores: dict[int, float] = {}
        # Both from the last call. Its extreme point is `greedy_weights(values[:, 0])`.
        self.values, self._ratio = np.zeros((graph.node_count, 1)), 0.0

    def maximise(self, multipliers: Floats, gap: float) -> tuple[Weights, float]:
        """Maximise multipliers · shares over all feasible weights.

        Args:
            multipliers: (constraints,). Those that are not 0 must belong to one pool.
            gap: How far below the bound the returned weights may stay.

        Returns:
            Weights for `Walk`, which the next call may overwrite, and a proven upper bound.
        """
        problem = self.problem
        (at,) = np.unique(problem.pool_of[multipliers != 0]).tolist() or [0]
        rewards, least = multipliers @ problem.members, self.least_score(at)
        if least:
            return self._maximise_ratio(rewards, problem.pools[at], least, gap)
        # Some weights leave the pool no score, and near them its shares can be almost anything.
        return problem.graph.transitions, max(float(rewards.max()), 0.0)

    def least_score(self, at: int) -> float:
        """A proven lower bound on this pool's score under all feasible weights. It may be 0."""
        if at not in self._least_scores:
            pool = self.problem.pools[at]
            self._least_scores[at] = 1.0 if pool.all() else self._find_least_score(pool)
        return self._least_scores[at]

    def greedy_weights(self, values: Floats) -> Floats:
        """(edges,): the feasible weights that maximise each row's mean of `values`, (nodes,)."""
        heaps = np.empty((self.walk.blocks, self.problem.graph.longest_row, 2))
        arguments = (values, self._weights, self._next_values, heaps)
        over_blocks(favour_best, self.walk.cuts, *self.walk.feasible, *arguments)
        return self._weights

    def _greedy(self, values: Floats) -> Weights:
        """As `greedy_weights`. Without bounds that is a matrix of one edge a row."""
        if Feature.BOUNDS in self.problem.features:
            return self.greedy_weights(values)
        indptr, entries = self._one_edge_each, self.problem.graph.transitions.factors[0]
        chosen = np.empty(indptr[-1], np.int32)
        arguments = (entries, values, indptr, chosen, self._next_values)
        over_blocks(choose_best, self.walk.cuts, *self.walk.edges, *arguments)
        return Transitions(indptr, chosen)

    @cached_property
    def _weights(self) -> Floats:
        return np.empty_like(self.problem.graph.weights)

    @cached_property
    def _one_edge_each(self) -> NDArray[np.int64]:
        """The row offsets of a matrix with one edge from each node that is not a sink."""
        return np.append(0, np.cumsum(~self.problem.graph.is_sink, dtype=np.int64))

    def _find_least_score(self, pool: NDArray[np.bool_]) -> float:
        for gap in _POOL_GAPS:
            rewards = np.where(pool, -1.0, 0.0)
            least = -self._maximise_ratio(rewards, np.ones_like(pool), 1.0, gap)[1]
            if least > gap:
                return least
        return 0.0

    def _maximise_ratio(
        self, rewards: Floats, pool: NDArray[np.bool_], least: float, gap: float
    ) -> tuple[Weights, float]:
        """Maximise rewards·p̂ / pool·p̂, whose denominator is known to be at least `least`.

        Dinkelbach's method: the ratio exceeds t exactly when (rewards − t·pool)·p̂ > 0, which is
        linear. Each round of policy iteration also moves t to the ratio of the current weights.
        """
        problem, values, ratio = self.problem, self.values, self._ratio
        finest = _FINEST_GAP / (1 - problem.damping) ** 2
        gap = max(gap * least, finest * max(1.0, np.abs(rewards).max()))
        weights = self._greedy(values[:, 0])
        bellman_residual = self._bellman_residual(rewards - ratio * pool, values[:, 0])
        if bellman_residual.std() > _WARM_START * rewards.std():
            weights, values[:], bellman_residual, ratio = problem.graph.transitions, 0, rewards, 0.0
        current_gap = bellman_residual.std()
        for _ in range(_MAX_ROUNDS):
            error = max(gap / _FINER_THAN_WANTED, current_gap / _FINER_THAN_CURRENT)
            scores = self.walk.scores(weights, max(least * _ROUGH_SCORES, CONVERGED))[:, 0]
            ratio += float(bellman_residual @ scores) / max(float(pool @ scores), least)
            net = rewards - ratio * pool
            self.walk.refine_values(weights, net[:, None], values, 2 * error, everywhere=True)
            weights = self._greedy(values[:, 0])
            bellman_residual = self._bellman_residual(net, values[:, 0])
            # The greedy weights have net·p̂ ≥ low, and no weights have net·p̂ > high. Dividing by
            # the pool's score, which lies between `least` and 1, turns both into bounds on a ratio.
            low, high = bellman_residual.min(), bellman_residual.max()
            proven_gap = max(high, high * least) - min(low, low * least)
            current_gap = min(current_gap / 2, proven_gap)
            if proven_gap <= gap:
                break
        largest_term = np.abs(values).max() + np.abs(rewards).max() + abs(ratio)
        high += rounding_allowance(problem.graph, largest_term)
        self._ratio = ratio
        return weights, float(ratio + max(high, high / least))

    def _bellman_residual(self, rewards: Floats, values: Floats) -> Floats:
        """(nodes,): e of this package's docstring. Call `_greedy(values)` first."""
        problem = self.problem
        on_restart = (problem.restarts[:, 0] * values).sum()
        onward = problem.damping * self._next_values + (1 - problem.damping) * on_restart
        return rewards + np.where(problem.graph.is_sink, on_restart, onward) - values


@serial_blas()
def share_ranges(
    problem: Problem, constraints: Iterable[int] | None = None, gap: float = 1e-9
) -> Floats:
    """Proven lower and upper bounds on each share, under any feasible weights.

    Args:
        problem: One with a single restart vector.
        constraints: Positions of the shares wanted. By default, all groups and node targets.
        gap: Some weights come this near to each bound, unless some leave the pool no score.

    Returns:
        (shares wanted, 2): the lowest and the highest.
    """
    wanted = list(range(problem.named_count) if constraints is None else constraints)
    oracle, is_pair = LinearOracle(problem), len(problem.graph.layers[0].groups) == 2
    ranges: dict[int, tuple[float, float]] = {}
    for done, index in enumerate(wanted):
        show_progress("Finding the reachable ranges", done / len(wanted))
        if is_pair and index < 2 and (other := ranges.get(1 - index)):
            ranges[index] = 1 - other[1], 1 - other[0]
        else:
            unit = np.eye(1, len(problem.caps), index)[0]
            ranges[index] = -oracle.maximise(-unit, gap)[1], oracle.maximise(unit, gap)[1]
    return np.reshape([ranges[index] for index in wanted], (-1, 2)).clip(0, 1)
