"""The walk under one boost a node, and the boosts that are best for given rewards.

Best means the most reward less divergence, on average over the walk. That is a Markov decision
problem, solved by policy iteration: a linear solve for each node's value, then a soft greedy step.
"""

from dataclasses import dataclass

import numpy as np

from fairpagerank.kernels.threads import over_blocks
from fairpagerank.kernels.tilt import keep_unclipped, tilt
from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import Problem
from fairpagerank.solver.pagerank.walk import CONVERGED, Walk

# Policy iteration needs a handful of rounds. This many means that only rounding noise is left.
_MAX_ROUNDS = 30
_NOTHING = np.empty(0)
# Far from the best boosts, a round's linear solve need only gain this part.
_ROUND_GAIN = 0.02
# Of values whose rewards are at most 1. Ridges are found where their differences nearly cancel.
_RESPONSE_ERROR = 1e-4


@dataclass(frozen=True)
class Accuracy:
    """The boosts are best when all nodes have the same surplus. This limits its spread."""

    part: float  # of the spread that new rewards cause
    most: float
    scores: float  # the error allowed in the scores, in L1
    everywhere: bool  # at the worst node, or else on average

    def spread(self, surplus: Floats) -> float:
        return float(np.abs(surplus).max() if self.everywhere else np.abs(surplus).mean())


class BoostedWalk:
    """For a problem with one restart vector. Each call overwrites `weights`."""

    def __init__(self, problem: Problem) -> None:
        graph = problem.graph
        self.problem, self.walk = problem, Walk(problem)
        self.weights = graph.weights.copy()
        # A node's value is its log boost over the damping. Only differences matter.
        self.log_boosts = np.zeros(graph.node_count)
        # What a node's next step gains in value, less its divergence.
        self._advantage = np.zeros(graph.node_count)
        self._scores, self._error = _NOTHING, np.inf
        self._longest_row = int(np.diff(graph.indptr).max())

    def boost(self, log_boosts: Floats) -> None:
        self.log_boosts = log_boosts - log_boosts.max()
        self._advantage = self._tilt(self.log_boosts, self.weights)
        if not self.log_boosts.any():  # the same but for rounding
            self.weights[:] = self.problem.graph.weights
        self._scores, self._error = _NOTHING, np.inf

    def scores(self, error: float = CONVERGED) -> Floats:
        """Nodes × 1: PageRank, within `error` in L1."""
        error = max(error, CONVERGED)
        if self._error > error:
            self._scores, self._error = self.walk.scores(self.weights, error), error
        return self._scores

    def divergence(self) -> float:
        """As accurate as the last scores. A stationary walk gains no value, so this is the rest."""
        return max(0.0, -float(self._advantage @ self._scores[:, 0]))

    def optimise(self, rewards: Floats, accuracy: Accuracy) -> float:
        """Move to the best boosts, and return their mean reward less divergence."""
        if self._error == np.inf:
            self.scores(accuracy.scores)
        spread = accuracy.spread(self._surplus(rewards))
        wanted = min(accuracy.part * spread, accuracy.most)
        for _ in range(_MAX_ROUNDS):
            residual = max(wanted, _ROUND_GAIN * spread, self._rounding(rewards))
            self._improve(rewards, residual, accuracy.everywhere)
            self.scores(accuracy.scores)
            spread = accuracy.spread(self._surplus(rewards))
            if spread <= max(wanted, self._rounding(rewards)):
                break
        return float((rewards + self._advantage) @ self._scores[:, 0])

    def response(self, rewards: Floats) -> Floats:
        """k × k, from nodes × k: how fast the mean of each reward rises as another is offered.

        It is the covariance of their values over a walker's next step, among unclipped edges.
        """
        problem, scores = self.problem, self._scores[:, 0]
        values, centred = np.zeros_like(rewards), rewards - scores @ rewards
        self.walk.refine_values(self.weights, centred, values, _RESPONSE_ERROR, everywhere=True)
        unclipped = np.empty(len(self.weights))
        over_blocks(keep_unclipped, self.walk.cuts, *self.walk.feasible, self.weights, unclipped)
        steps = problem.graph.matrix(unclipped)
        onward, mass = steps @ values, steps @ np.ones(len(scores))
        squares = (values.T * (scores @ steps)) @ values
        means = (onward.T * (scores / np.where(mass > 0, mass, 1))) @ onward
        return problem.damping**2 * (squares - means)

    def ceiling(self, rewards: Floats, gap: float) -> float:
        """Proven: no feasible weights have a higher mean reward less divergence.

        A stationary walk gains no value on average, so its mean is at most the largest surplus.
        That holds for any values: inexact ones weaken the proof, and cannot break it. They are
        refined until these weights come within `gap` of it. The weights stay as they are.
        """
        log_boosts, surplus = self.log_boosts, rewards + self._advantage
        own, best = surplus @ self.scores()[:, 0], np.inf
        for _ in range(_MAX_ROUNDS):
            found = surplus.max() + self._rounding(rewards, log_boosts)
            if found - own <= gap or found >= best:
                return float(min(found, best))
            best = found
            surplus -= surplus @ self.scores()[:, 0]
            log_boosts = log_boosts + self._correction(surplus, gap, everywhere=True)
            log_boosts -= log_boosts.max()
            surplus = rewards + self._tilt(log_boosts, _NOTHING)
        return float(best)

    def _tilt(self, log_boosts: Floats, weights: Floats) -> Floats:
        """Write the best weights for these boosts, and return each node's advantage under them."""
        problem, advantage = self.problem, np.empty(len(log_boosts))
        arguments = (log_boosts, np.exp(log_boosts), weights, advantage)
        over_blocks(tilt, self.walk.cuts, *self.walk.feasible, *arguments)
        on_restart = problem.restarts[:, 0] @ log_boosts
        # A sink always restarts. Any other node has its soft value for the steps along edges.
        advantage[problem.graph.is_sink] = on_restart
        advantage += ((1 - problem.damping) * on_restart - log_boosts) / problem.damping
        return advantage

    def _surplus(self, rewards: Floats) -> Floats:
        """What each node earns above the mean."""
        surplus = rewards + self._advantage
        surplus -= surplus @ self._scores[:, 0]
        return surplus

    def _improve(self, rewards: Floats, residual: float, everywhere: bool) -> None:
        """One round of policy iteration."""
        surplus = self._surplus(rewards)
        # These are about to be outdated, and the solve is where memory peaks.
        self._advantage = self._scores = _NOTHING
        self.boost(self.log_boosts + self._correction(surplus, residual, everywhere))

    def _correction(self, surplus: Floats, residual: float, everywhere: bool) -> Floats:
        """What the log boosts lack if the weights stay: Newton's step towards an even surplus."""
        damping, values = self.problem.damping, np.zeros((len(surplus), 1))
        error = residual / (1 - damping)
        self.walk.refine_values(
            self.weights, surplus[:, None], values, error, everywhere=everywhere
        )
        values *= damping
        return values[:, 0]

    def _rounding(self, rewards: Floats, log_boosts: Floats | None = None) -> float:
        """The most that rounding can do to a surplus, whose sums have at most this many terms."""
        terms = self._longest_row + np.log2(len(rewards)) + 16
        lowest = (self.log_boosts if log_boosts is None else log_boosts).min()
        largest = 1 - lowest / self.problem.damping + max(rewards.max(), -rewards.min())
        return float(4 * terms * np.finfo(float).eps * largest)
