"""The walk under one boost a node, and the soft Bellman equation that gives the best boosts.

For given rewards, the best boosts maximise the gain: mean reward less KL divergence rate. Policy
iteration finds them. Each round solves a linear system for the values under the current weights,
and then takes the weights that those values favour.
"""

from dataclasses import dataclass, replace

import numpy as np

from fairpagerank.kernels.threads import over_blocks
from fairpagerank.kernels.tilt import WIDEST_UNCLIPPED, keep_unclipped, tilt, tilt_unclipped
from fairpagerank.model.features import Feature
from fairpagerank.model.problem import Problem
from fairpagerank.model.transitions import Floats, Transitions
from fairpagerank.solver.certificate.rounding import rounding_allowance
from fairpagerank.solver.memory import EXPLICIT_BOOSTS, require_room
from fairpagerank.solver.pagerank.walk import CONVERGED, Walk
from fairpagerank.support.capacity import require_memory
from fairpagerank.support.messages import option

# Policy iteration needs a handful of rounds. After this many, only rounding noise is left.
_MAX_ROUNDS = 30
# The largest residual may rise in a round before it falls. A proof goes on through this many such.
_SETBACKS = 2
_NOTHING = np.empty(0)
# Far from the solution, a round's linear solve need only cut the Bellman error to this part.
_ROUND_REDUCTION = 0.02
# A warm start for the scores follows changes of the log boosts up to this size.
_FIRST_ORDER = 3.0
# The error of the values behind the Hessian, for rewards of at most 1. It is small because the
# flattest directions of the dual are differences of values that nearly cancel.
_HESSIAN_ERROR = 1e-4


@dataclass(frozen=True)
class Accuracy:
    """How exactly to solve the Bellman equation. Its error is the residual less its mean."""

    relative: float  # the error allowed, as a part of the error at the start
    absolute: float  # and at most this
    scores: float  # the error allowed in PageRank, in L1
    everywhere: bool  # measure the error at the worst node, or else on average

    def size(self, error: Floats) -> float:
        return float(np.abs(error).max() if self.everywhere else np.abs(error).mean())


class BoostedWalk:
    """The weights P̂_ij ∝ P_ij u_j and their PageRank, for a problem with one restart vector.

    `transitions` holds the weights as P's own matrix, scaled by rows and columns. Under bounds, and
    for boosts more than 10¹⁰⁰ apart, they are explicit, in an array that new boosts overwrite.
    """

    def __init__(self, problem: Problem) -> None:
        graph = problem.graph
        self.problem, self.walk = problem, Walk(problem)
        self.transitions = graph.transitions
        self._explicit = _NOTHING
        # The last rough solve's values were about this multiple of its right-hand side. Successive
        # ones are alike, so that is the next one's warm start.
        self._values_per_error = 1.0
        # The warm start of `gain_hessian`, whose callers mostly keep their columns and add more.
        self._hessian_values: Floats = np.empty((graph.node_count, 0))
        self.log_boosts = np.zeros(graph.node_count)  # βh, shifted so that the largest is 0
        # The Bellman residual without the rewards: E[h(next node)] − the row's KL − h.
        self._unrewarded = np.zeros(graph.node_count)
        self._scores, self._error = _NOTHING, np.inf

    @property
    def weights(self) -> Floats:
        """(edges,). This makes them explicit: the solves take `transitions` in their place."""
        return self.transitions.weights

    def boost(self, log_boosts: Floats) -> None:
        """Set the boosts, (nodes,), and with them the weights."""
        self.log_boosts = log_boosts - log_boosts.max()
        self.transitions = self.problem.graph.transitions  # frees the last boosts' factors
        if self.log_boosts.any():  # else not even rounding may change a weight
            self.transitions, self._unrewarded = self._backup(self.log_boosts, keep_weights=True)
        else:
            self._unrewarded = np.zeros(len(log_boosts))
        self._scores, self._error = _NOTHING, np.inf

    def scores(self, error: float = CONVERGED) -> Floats:
        """(nodes, 1): PageRank, within `error` in L1."""
        error = max(error, CONVERGED)
        if self._error > error:
            self._scores, self._error = self.walk.scores(self.transitions, error), error
        return self._scores

    def divergence(self) -> float:
        """The KL divergence rate, as exact as the last scores.

        Over a stationary walk the terms in h cancel, which leaves minus the rows' mean KL.
        """
        return max(0.0, -float(self._unrewarded @ self._scores[:, 0]))

    def optimise(self, rewards: Floats, accuracy: Accuracy) -> float:
        """Move to the best boosts for `rewards`, (nodes,), and return their gain."""
        if self._error == np.inf:
            self.scores(accuracy.scores)
        error = accuracy.size(self._bellman_error(rewards))
        wanted = min(accuracy.relative * error, accuracy.absolute)
        for _ in range(_MAX_ROUNDS):
            allowed = max(wanted, _ROUND_REDUCTION * error, self._rounding(rewards))
            self._improve_policy(rewards, allowed, accuracy.everywhere)
            self.scores(accuracy.scores)
            error = accuracy.size(self._bellman_error(rewards))
            if error <= max(wanted, self._rounding(rewards)):
                break
        return float((rewards + self._unrewarded) @ self._scores[:, 0])

    def gain_hessian(self, rewards: Floats) -> Floats:
        """(k, k): the Hessian of the best gain along the k columns of `rewards`, (nodes, k).

        It is β² times the covariance of the columns' values over a walker's next step, counting
        only edges that are not at a bound.
        """
        problem, scores = self.problem, self._scores[:, 0]
        what = f"A Newton step for {rewards.shape[1]} limits that are hard to meet"
        require_memory(3 * rewards.nbytes, what, "Take fewer limits, or easier ones.")
        values, centred = np.zeros(rewards.shape), np.subtract(rewards, scores @ rewards, order="C")
        known = min(rewards.shape[1], self._hessian_values.shape[1])
        values[:, :known], self._hessian_values = self._hessian_values[:, :known], values
        self.walk.refine_values(self.transitions, centred, values, _HESSIAN_ERROR, everywhere=True)
        steps = self.unclipped()
        arriving, means = np.zeros(len(scores)), np.zeros((rewards.shape[1],) * 2)
        for chunk in steps.chunks():
            rows, targets = steps.rows_in(chunk), steps.indices[chunk.edges]
            np.add.at(arriving, targets, chunk.at_sources(scores) * rows.data)
            onward, mass = rows @ values, rows.sum(axis=1)
            means += (onward.T * (scores[chunk.rows] / np.where(mass > 0, mass, 1))) @ onward
        return problem.damping**2 * ((values.T * arriving) @ values - means)

    def unclipped(self) -> Transitions:
        """The weights, with 0 in place of those that are at a bound."""
        if self._is_unclipped(self.log_boosts):
            return self.transitions
        unclipped = np.empty(self.problem.graph.edge_count)
        over_blocks(keep_unclipped, self.walk.cuts, *self.walk.feasible, self.weights, unclipped)
        return self.problem.graph.with_weights(unclipped)

    def gain_bound(self, rewards: Floats, gap: float) -> float:
        """A proven upper bound on the gain of any feasible weights, for `rewards`, (nodes,).

        It is the largest Bellman residual. A copy of the values is refined until the bound is
        within `gap` of the current weights' own gain, or stops falling. The weights do not change.
        """
        log_boosts, bellman_residual = self.log_boosts, rewards + self._unrewarded
        gain, best, setbacks = bellman_residual @ self.scores()[:, 0], np.inf, 0
        for _ in range(_MAX_ROUNDS):
            bound = bellman_residual.max() + self._rounding(rewards, log_boosts)
            best, setbacks = min(bound, best), setbacks + (bound >= best)
            if best - gain <= gap or setbacks > _SETBACKS:
                break
            bellman_residual -= bellman_residual @ self.scores()[:, 0]
            allowed = max(gap, self._rounding(rewards, log_boosts))
            log_boosts = log_boosts + self._correction(bellman_residual, allowed, everywhere=True)
            log_boosts -= log_boosts.max()
            bellman_residual = rewards + self._backup(log_boosts, keep_weights=False)[1]
        return float(best)

    def _backup(self, log_boosts: Floats, keep_weights: bool) -> tuple[Transitions, Floats]:
        """The weights that these boosts give, and the Bellman residual without rewards.

        Unless it is to `keep_weights`, those that would be explicit are not written.
        """
        problem, graph = self.problem, self.problem.graph
        boosts, residual = np.exp(log_boosts), np.empty(graph.node_count)
        if self._is_unclipped(log_boosts):
            entries, column_scale, row_sums = graph.transitions.factors
            if len(column_scale):
                boosts *= column_scale
            new_row_sums = np.empty_like(boosts)
            weights = replace(graph.transitions, column_scale=boosts, row_sums=new_row_sums)
            arguments = (entries, row_sums, boosts, new_row_sums, residual)
            over_blocks(tilt_unclipped, self.walk.cuts, *self.walk.edges, *arguments)
        else:
            written = self._explicit_weights() if keep_weights else _NOTHING
            feasible = self.walk.feasible
            over_blocks(tilt, self.walk.cuts, *feasible, log_boosts, boosts, written, residual)
            weights = graph.with_weights(written)
        on_restart = problem.restarts[:, 0] @ log_boosts
        # The kernel gave log Σ_j P_ij u_j. A sink has no such step, and restarts in its place.
        residual[graph.is_sink] = on_restart
        residual += ((1 - problem.damping) * on_restart - log_boosts) / problem.damping
        return weights, residual

    def _is_unclipped(self, log_boosts: Floats) -> bool:
        is_bounded = Feature.BOUNDS in self.problem.features
        return not is_bounded and -log_boosts.min() <= WIDEST_UNCLIPPED

    def _explicit_weights(self) -> Floats:
        if self._explicit is _NOTHING:
            if Feature.BOUNDS not in self.problem.features:
                what = "Boosts are more than 10¹⁰⁰ apart, which takes explicit weights. That"
                remedy = f"Take a goal that is further within reach, or a {option('max_loss')}."
                require_room(self.problem, EXPLICIT_BOOSTS._replace(node=0), what, remedy)
            self._explicit = self.problem.graph.weights.copy()
        return self._explicit

    def _bellman_error(self, rewards: Floats) -> Floats:
        """The Bellman residual less its mean over the walk. It is 0 at the best boosts."""
        error = rewards + self._unrewarded
        error -= error @ self._scores[:, 0]
        return error

    def _improve_policy(self, rewards: Floats, allowed: float, everywhere: bool) -> None:
        """One round of policy iteration."""
        error = self._bellman_error(rewards)
        # Free these first: they are about to be outdated, and memory peaks during the solve.
        self._unrewarded = self._scores = _NOTHING
        correction = self._correction(error, allowed, everywhere)
        del error
        self.boost(self.log_boosts + correction)
        if self._is_unclipped(self.log_boosts):
            # To first order, a node's score changes by the same factor as its boost.
            correction -= correction.mean()
            np.clip(correction, -_FIRST_ORDER, _FIRST_ORDER, out=correction)
            self.walk.expect(np.exp(correction, out=correction))

    def _correction(self, error: Floats, allowed: float, everywhere: bool) -> Floats:
        """Policy evaluation: what to add to βh to leave the current weights `allowed` error."""
        damping = self.problem.damping
        values = (0.0 if everywhere else self._values_per_error) * error[:, None]
        self.walk.refine_values(
            self.transitions, error[:, None], values, allowed / (1 - damping), everywhere=everywhere
        )
        if not everywhere and (size := error @ error):
            self._values_per_error = float(values[:, 0] @ error / size)
        values *= damping
        return values[:, 0]

    def _rounding(self, rewards: Floats, log_boosts: Floats | None = None) -> float:
        lowest = (self.log_boosts if log_boosts is None else log_boosts).min()
        largest_term = 1 - lowest / self.problem.damping + max(rewards.max(), -rewards.min())
        return rounding_allowance(self.problem.graph, largest_term)
