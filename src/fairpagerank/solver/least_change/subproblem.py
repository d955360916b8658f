"""The convex subproblem of one step, solved through its dual by semismooth Newton steps.

The package's docstring has the Lagrangian. Each evaluation of the dual g is one projection of every
row. With D the derivative of that projection, which centres a row's unclipped edges and scales them
by 1 − θ, the generalised Hessian of −g is  scale · J D Jᵀ · scale  plus the Hessian of ψ(‖y‖).
"""

from dataclasses import dataclass

import numpy as np

from fairpagerank.kernels.lanes import aligned_empty, zeros
from fairpagerank.kernels.steps import projected_step, step_leverage, step_response
from fairpagerank.kernels.threads import over_blocks
from fairpagerank.model.graph import Floats
from fairpagerank.solver.least_change.jacobian import Jacobian
from fairpagerank.solver.least_change.point import Point
from fairpagerank.solver.memory import LEAST_CHANGE, require_room
from fairpagerank.solver.pagerank.walk import CONVERGED, Walk

# Evaluations of the dual in one solve. A few usually do, and an inexact solve only makes a poorer
# step, which the gain ratio then judges.
_MAX_EVALUATIONS = 30
# Conjugate gradients solve each Newton system to this relative accuracy.
_NEWTON_ACCURACY = 0.1
# They take at most this many Hessian products, or two for each active multiplier.
_MAX_PRODUCTS = 200
# With this few active multipliers, they end soon enough without a preconditioner.
_FEW_MULTIPLIERS = 8
# Where every edge is clipped the Hessian is singular. A ridge of this × ‖∇g‖ / `penalty.high` keeps
# the Newton step within 20 × `penalty.high`.
_RIDGE = 0.05
# The line search starts with a step no longer than this × `penalty.high`.
_LONGEST_STEP = 2
# Armijo's rule: the dual must rise by this part of what its gradient predicts.
_SUFFICIENT_RISE = 1e-4
# Backtracking shortens the step by the secant rule's factor, clipped to this range.
_BACKTRACKING = (0.1, 0.7)


@dataclass(frozen=True)
class NormPenalty:
    """The convex function ψ of ‖y‖. At the dual's maximum, the predicted distance is ψ'(‖y‖).

    From `low` to `high`, ψ' is `radius`. Below, it falls in proportion to ‖y‖, and above, it rises
    at the rate `curvature`. So the radius gives way when it would need a ‖y‖ outside that range.
    """

    radius: float
    low: float
    high: float
    curvature: float

    def at(self, norm: float) -> tuple[float, float, float]:
        """ψ, ψ' and ψ'' at ‖y‖ = `norm`."""
        if norm < self.low:
            curvature = self.radius / self.low
            return curvature * (norm**2 + self.low**2) / 2, curvature * norm, curvature
        excess = max(0.0, norm - self.high)
        return (
            self.radius * norm + self.curvature * excess**2 / 2,
            self.radius + self.curvature * excess,
            self.curvature * (excess > 0),
        )


@dataclass(frozen=True, eq=False)
class Trial:
    """One evaluation of the dual. Arrays but `weights` are restarts × constraints."""

    multipliers: Floats  # y
    weights: Floats  # w(y), one an edge; the next evaluation overwrites them
    residual: Floats  # as the linearisation predicts it
    squared_change: float  # ‖w − w₀‖²
    squared_step: float  # Σᵢ ‖wᵢ − wₖᵢ‖² / (1 − θᵢ)²: about the step with no proximal term
    dual: float  # g(y)
    gradient: Floats  # ∇g(y)

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self.residual))

    @property
    def multiplier_norm(self) -> float:
        return float(np.linalg.norm(self.multipliers))


class Subproblem:
    """Call `linearise`, then `solve`. The work arrays are reused from one step to the next."""

    def __init__(self, walk: Walk) -> None:
        problem, graph = walk.problem, walk.problem.graph
        # Boost and audits come here too, for goals whose proof needs least change.
        remedy = "Only boost, for a goal within reach, keeps no number an edge."
        require_room(problem, LEAST_CHANGE, "Least change", remedy)
        self._walk, self._problem = walk, problem
        self._jacobian, self._is_equality = Jacobian(walk), problem.floors == problem.caps
        self._buffer = graph.weights.copy()  # for the weights of each trial
        self._zero = zeros(problem.restarts.shape[1])
        # Each row starts with the targets of the edges that the last projection did not clip.
        self._free = np.empty(graph.edge_count, np.uint32)
        self._free_count = np.zeros(graph.node_count, np.int32)
        self._inflows = aligned_empty(walk.blocks, *problem.restarts.shape)
        self._scores, self._error = np.empty(0), np.inf

    def linearise(self, point: Point, scale: Floats, multipliers: Floats, error: float) -> None:
        """Take `point` as wₖ, unless it is so already with an `error` in J at least as small.

        `scale` is the residual's, one a constraint. J is most accurate along `multipliers`.
        """
        self._scale = scale
        if point.scores is self._scores and error >= self._error:
            return
        self._current, self._scores, self._error = point.weights, point.scores, error
        self._jacobian.update(point, scale * multipliers, error)
        self._to_cap = scale * (self._problem.caps - point.shares)
        self._to_floor = scale * (self._problem.floors - point.shares)

    def include_violated(self, residual: Floats) -> None:
        """Include the constraints that this residual violates in every later linearisation."""
        if self._jacobian.include_violated(residual):
            self._error = np.inf

    def swap_buffer(self, spare: Floats) -> None:
        """Leave the last trial's weights to the caller, and write later ones into `spare`."""
        self._buffer = spare

    def unclipped_curvature(self, direction: Floats) -> float:
        """‖Jᵀ(scale · direction)‖² with each row centred: as if no edge met a bound, and κ = 0."""
        graph, is_movable = self._problem.graph, self._walk.feasible[-1]
        self._free[:] = graph.indices
        self._free_count[:] = np.diff(graph.indptr) * is_movable
        self._blend = np.zeros(graph.node_count)
        return float(np.vdot(direction, self._hessian_product(direction)))

    def solve(
        self, start: Floats, penalty: NormPenalty, proximal_weights: Floats, accuracy: float
    ) -> Trial:
        """Maximise the dual until ‖∇g‖ ≤ `accuracy`, or the evaluations run out.

        `start` is the first y, restarts × constraints and not all 0. `proximal_weights` is κ, one
        a node. Returns the best trial, whose weights are feasible however inexact the solve.
        """
        self._blend = proximal_weights / (1 + proximal_weights)
        best = trial = self._evaluate(start, penalty)
        evaluations = 0
        while evaluations < _MAX_EVALUATIONS and np.linalg.norm(best.gradient) > accuracy:
            step = self._newton_step(best, penalty, accuracy)
            length = min(1.0, _LONGEST_STEP * penalty.high / np.linalg.norm(step))
            while evaluations < _MAX_EVALUATIONS:
                evaluations += 1
                multipliers = self._stepped(best, length * step)
                if not multipliers.any():  # ∇g needs the direction y / ‖y‖
                    length /= 2
                    continue
                trial, moved = self._evaluate(multipliers, penalty), multipliers - best.multipliers
                slope, end_slope = np.vdot(best.gradient, moved), np.vdot(trial.gradient, moved)
                required = best.dual + _SUFFICIENT_RISE * np.maximum(slope, 0)
                # g is concave, so it has risen if it is still rising at the end of the step.
                if end_slope >= 0 or trial.dual >= required:
                    best = trial
                    break
                length *= np.clip(slope / (abs(slope) - end_slope), *_BACKTRACKING)
        return best if best is trial else self._evaluate(best.multipliers, penalty)

    def _stepped(self, trial: Trial, step: Floats) -> Floats:
        """y + step, where the multiplier of an inequality stops at 0 and does not change sign."""
        multipliers = trial.multipliers + step
        side = np.where(trial.multipliers != 0, trial.multipliers, trial.gradient)
        return np.where(self._is_equality | (multipliers * side > 0), multipliers, 0)

    def _values(self, multipliers: Floats) -> Floats:
        """The node values of −Jᵀλ. The kernels step against them, and so along Jᵀλ."""
        return self._jacobian.apply_transpose(-self._scale * multipliers)

    def _residual_shift(self) -> Floats:
        """−scale · J Δw, for the Δw whose inflows the last kernel wrote."""
        return -self._scale * self._jacobian.apply(self._inflows.sum(axis=0))

    def _evaluate(self, multipliers: Floats, penalty: NormPenalty) -> Trial:
        """Minimise the Lagrangian over the weights, which gives g(y) and its gradient."""
        sums = over_blocks(
            projected_step,
            self._walk.cuts,
            *self._walk.feasible,
            self._zero,
            self._current,
            self._blend,
            self._scores,
            self._values(multipliers),
            self._buffer,
            self._free,
            self._free_count,
            self._inflows,
        )
        squared_change, squared_step, proximal_term = np.sum(sums, axis=0)
        shift = self._residual_shift()
        to_cap, to_floor = self._to_cap + shift, self._to_floor + shift
        residual = np.minimum(to_cap, 0) + np.maximum(to_floor, 0)
        # scale · (φ(y) − ŝ). Where y is 0, the residual is the subgradient of least size.
        to_limit = np.where(multipliers > 0, to_floor, np.where(multipliers < 0, to_cap, residual))
        norm = float(np.linalg.norm(multipliers))
        value, derivative, _ = penalty.at(norm)
        dual = (squared_change + proximal_term) / 2 + np.vdot(multipliers, to_limit) - value
        gradient = to_limit - derivative / norm * multipliers
        return Trial(
            multipliers, self._buffer, residual, squared_change, squared_step, dual, gradient
        )

    def _hessian_product(self, vector: Floats) -> Floats:
        """scale · J D Jᵀ · scale times a vector, with the D of the last projection."""
        free = (self._walk.edges[0], self._free, self._free_count, self._zero)
        arguments = (self._blend, self._scores, self._values(vector), self._inflows)
        over_blocks(step_response, self._walk.cuts, *free, *arguments)
        return self._residual_shift()

    def _hessian_diagonal(self) -> Floats:
        """An estimate of that matrix's diagonal, which spans many powers of ten."""
        problem = self._problem
        row_factors = (1 - self._blend) * np.square(self._scores).mean(axis=1)
        by_node = np.empty((self._walk.blocks, len(row_factors)))
        free = (self._walk.edges[0], self._free, self._free_count)
        over_blocks(step_leverage, self._walk.cuts, *free, row_factors, by_node)
        pools = np.maximum(problem.pool_scores(self._scores), CONVERGED)
        factor = problem.damping * self._scale / pools
        return factor**2 * (problem.members @ by_node.sum(axis=0))

    def _newton_step(self, trial: Trial, penalty: NormPenalty, accuracy: float) -> Floats:
        """Solve the Newton system on the active multipliers by conjugate gradients.

        The Hessian is not formed, since it has (restarts × constraints)² entries.
        """
        norm = trial.multiplier_norm
        unit = trial.multipliers / norm
        # The Hessian of ψ(‖y‖) has the eigenvalue ψ'' along y, and ψ' / ‖y‖ across it.
        _, derivative, along = penalty.at(norm)
        across = derivative / norm
        ridge = _RIDGE * np.linalg.norm(trial.gradient) / penalty.high
        is_active = self._is_equality | (trial.multipliers != 0) | (trial.gradient != 0)
        is_many = is_active[0].sum() > _FEW_MULTIPLIERS
        diagonal = self._hessian_diagonal() + across + ridge if is_many else 1.0
        step, remainder = np.zeros_like(unit), trial.gradient.copy()
        direction = remainder / diagonal
        size = np.vdot(remainder, direction)
        enough = max(accuracy / 2, _NEWTON_ACCURACY * float(np.linalg.norm(remainder)))
        for _ in range(min(2 * int(is_active.sum()), _MAX_PRODUCTS)):
            product = is_active * self._hessian_product(direction) + (across + ridge) * direction
            product += (along - across) * np.vdot(unit, direction) * unit
            length = size / np.vdot(direction, product)
            step += length * direction
            remainder -= length * product
            if np.linalg.norm(remainder) <= enough:
                break
            size, before = np.vdot(remainder, remainder / diagonal), size
            direction = remainder / diagonal + size / before * direction
        return step
