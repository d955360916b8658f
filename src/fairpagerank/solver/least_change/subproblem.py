"""One step of least change: linearise the shares, and solve that problem exactly in its dual.

With a price y on each entry of the miss, the cheapest weights are one projection away. The prices
solve miss(y) = ψ'(‖y‖) · y / ‖y‖, where ψ' is the distance aimed at, bent to keep ‖y‖ in a range.
A floor's price is never below 0, a cap's never above, and either is 0 where the limit holds.
"""

from dataclasses import dataclass

import numpy as np

from fairpagerank.kernels.lanes import aligned_empty, zeros
from fairpagerank.kernels.steps import projected_step, step_leverage, step_response
from fairpagerank.kernels.threads import over_blocks
from fairpagerank.model.graph import Floats
from fairpagerank.solver.least_change.jacobian import Jacobian
from fairpagerank.solver.pagerank.walk import CONVERGED, Walk

# Projections in one step. A few usually do, and the path copes with a step that is cut short.
_MAX_TRIALS = 30
# Each Newton step is solved to this part of its right-hand side,
_NEWTON_ACCURACY = 0.1
# in at most this many products. Twice the number of prices allows for rounding.
_MAX_PRODUCTS = 200
# With this few prices, conjugate gradients end soon enough without a preconditioner.
_FEW_PRICES = 8
# Where every edge is clipped the dual is flat. This ridge keeps a step within 20 × the top price,
_RIDGE = 0.05
# and the line search starts within this many.
_LONGEST_STEP = 2
# Armijo's rule: a trial must gain this part of what its slope promised.
_SUFFICIENT_RISE = 1e-4
# A failed trial is shortened by a factor in this range, so the search neither stalls nor jumps.
_SHORTENING = (0.1, 0.7)


@dataclass(frozen=True)
class Aim:
    """Reach `distance`, unless the price ‖y‖ for that lies outside `cheapest` to `dearest`."""

    distance: float
    cheapest: float
    dearest: float
    stiffness: float

    def at(self, price: float) -> tuple[float, float, float]:
        """ψ and its first two derivatives."""
        if price < self.cheapest:
            slope = self.distance / self.cheapest
            return slope * (price**2 + self.cheapest**2) / 2, slope * price, slope
        over = max(0.0, price - self.dearest)
        return (
            self.distance * price + self.stiffness * over**2 / 2,
            self.distance + self.stiffness * over,
            self.stiffness * (over > 0),
        )


@dataclass(frozen=True, eq=False)
class Trial:
    prices: Floats
    miss: Floats  # as the linear model predicts it
    change: float  # squared distance from the original weights
    move: float  # squared distance from the current weights
    dual: float
    slope: Floats  # of the dual

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self.miss))


class Subproblem:
    """Solves linearised problems. `weights` holds those of the last trial."""

    def __init__(self, walk: Walk) -> None:
        problem, graph = walk.problem, walk.problem.graph
        self.walk, self.problem = walk, problem
        self.weights = graph.weights.copy()
        self._zero = zeros(problem.restarts.shape[1])
        self._free = np.empty(graph.edge_count, np.uint32)
        self._free_count = np.zeros(graph.node_count, np.int32)
        self._inflows = aligned_empty(walk.blocks, *problem.restarts.shape)
        self._scores, self._error = np.empty(0), np.inf
        self._slopes, self._is_exact = Jacobian(walk), problem.floors == problem.caps

    def linearise(self, weights: Floats, scores: Floats, prices: Floats, error: float) -> None:
        if scores is self._scores and error >= self._error:
            return
        problem = self.problem
        self._current, self._scores, self._error = weights, scores, error
        self._slopes.update(weights, scores, problem.scale * prices, error)
        self._to_cap = problem.scale * (problem.caps - self._slopes.shares)
        self._to_floor = problem.scale * (problem.floors - self._slopes.shares)

    def watch(self, miss: Floats) -> None:
        """From the next step on, mind the limits that this misses, even if its step is refused."""
        if self._slopes.watch(miss):
            self._error = np.inf

    def unclipped_effect(self, direction: Floats) -> float:
        """How far a unit price would move the miss along `direction` if no edge met a bound."""
        graph = self.problem.graph
        self._free[:] = graph.indices
        self._free_count[:] = np.diff(graph.indptr) * self.walk.feasible[-1]
        self._inertia = np.zeros(graph.node_count)
        return float(np.vdot(direction, self._response(direction)))

    def solve(self, prices: Floats, aim: Aim, inertia: Floats, accuracy: float) -> Trial:
        """Maximise the concave dual by semismooth Newton steps with a line search."""
        self._inertia = inertia
        best = trial = self._try(prices, aim)
        trials = 0
        while trials < _MAX_TRIALS and np.linalg.norm(best.slope) > accuracy:
            step = self._newton_step(best, aim, accuracy)
            length = min(1.0, _LONGEST_STEP * aim.dearest / np.linalg.norm(step))
            while trials < _MAX_TRIALS:
                trials += 1
                prices = self._moved(best, length * step)
                if not prices.any():  # they would have no direction
                    length /= 2
                    continue
                trial = self._try(prices, aim)
                rise, end_rise = (np.vdot(at.slope, prices - best.prices) for at in (best, trial))
                if end_rise >= 0 or trial.dual >= best.dual + _SUFFICIENT_RISE * np.maximum(
                    rise, 0
                ):
                    best = trial
                    break
                length *= np.clip(rise / (abs(rise) - end_rise), *_SHORTENING)
        return best if best is trial else self._try(best.prices, aim)

    def _moved(self, trial: Trial, step: Floats) -> Floats:
        """The trial's prices after a step. That of a floor or a cap stops at 0."""
        prices = trial.prices + step
        side = np.where(trial.prices != 0, trial.prices, trial.slope)
        return np.where(self._is_exact | (prices * side > 0), prices, 0)

    def _values(self, prices: Floats) -> Floats:
        return self._slopes.values(-self.problem.scale * prices)

    def _effect(self) -> Floats:
        """What the kernel's last inflows do to the miss."""
        return -self.problem.scale * self._slopes.effect(self._inflows.sum(axis=0))

    def _try(self, prices: Floats, aim: Aim) -> Trial:
        sums = over_blocks(
            projected_step,
            self.walk.cuts,
            *self.walk.feasible,
            self._zero,
            self._current,
            self._inertia,
            self._scores,
            self._values(prices),
            self.weights,
            self._free,
            self._free_count,
            self._inflows,
        )
        change, move, drag = np.sum(sums, axis=0)
        effect = self._effect()
        to_cap, to_floor = self._to_cap + effect, self._to_floor + effect
        miss = np.minimum(to_cap, 0) + np.maximum(to_floor, 0)
        # A share with a price is held against that price's limit, even from the allowed side.
        priced = np.where(prices > 0, to_floor, np.where(prices < 0, to_cap, miss))
        price = float(np.linalg.norm(prices))
        penalty, distance, _ = aim.at(price)
        dual = (change + drag) / 2 + np.vdot(prices, priced) - penalty
        return Trial(prices, miss, change, move, dual, priced - distance / price * prices)

    def _response(self, prices: Floats) -> Floats:
        """How much the miss would fall if the last trial's prices rose by `prices`."""
        free = (self.walk.edges[0], self._free, self._free_count, self._zero)
        arguments = (self._inertia, self._scores, self._values(prices), self._inflows)
        over_blocks(step_response, self.walk.cuts, *free, *arguments)
        return self._effect()

    def _own_response(self) -> Floats:
        """Roughly the diagonal of `_response`. It spans many powers of ten among small sets."""
        problem = self.problem
        pulls = (1 - self._inertia) * np.square(self._scores).mean(axis=1)
        leverage = np.empty((self.walk.blocks, len(pulls)))
        free = (self.walk.edges[0], self._free, self._free_count)
        over_blocks(step_leverage, self.walk.cuts, *free, pulls, leverage)
        pooled = np.maximum(problem.pool_scores(self._scores), CONVERGED)
        factor = problem.damping * problem.scale / pooled
        return factor**2 * (problem.members @ leverage.sum(axis=0))

    def _newton_step(self, trial: Trial, aim: Aim, accuracy: float) -> Floats:
        """Conjugate gradients, since the matrix has (restarts × sets)² entries."""
        price = float(np.linalg.norm(trial.prices))
        unit = trial.prices / price
        _, distance, along = aim.at(price)
        across = distance / price
        ridge = _RIDGE * np.linalg.norm(trial.slope) / aim.dearest
        is_active = self._is_exact | (trial.prices != 0) | (trial.slope != 0)
        is_many = is_active[0].sum() > _FEW_PRICES
        diagonal = self._own_response() + across + ridge if is_many else 1.0
        step, residual = np.zeros_like(unit), trial.slope.copy()
        direction = residual / diagonal
        size = np.vdot(residual, direction)
        enough = max(accuracy / 2, _NEWTON_ACCURACY * float(np.linalg.norm(residual)))
        for _ in range(min(2 * int(is_active.sum()), _MAX_PRODUCTS)):
            product = is_active * self._response(direction) + (across + ridge) * direction
            product += (along - across) * np.vdot(unit, direction) * unit
            length = size / np.vdot(direction, product)
            step += length * direction
            residual -= length * product
            if np.linalg.norm(residual) <= enough:
                break
            size, before = np.vdot(residual, residual / diagonal), size
            direction = residual / diagonal + size / before * direction
        return step
