"""A proven lower bound on the loss, by fully corrective Frank–Wolfe over the reachable shares.

Distances are √loss. Each direction that is probed proves a distance that no weights can beat,
and yields a corner; the nearest mix of the corners is a distance that some weights reach.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import compress, islice

import numpy as np

from fairpagerank.kernels.threads import serial_blas
from fairpagerank.model.graph import Floats
from fairpagerank.model.problem import TOLERANCE, Problem
from fairpagerank.solver.certificate.hull import nearest_mix
from fairpagerank.solver.certificate.oracle import LinearOracle
from fairpagerank.solver.pagerank.walk import CONVERGED
from fairpagerank.support.messages import progress

# How far below the best reachable loss the bound may stay.
LOSS_GAP = 5e-9
# In distance the bracket narrows to a tenth of the tolerance, which leaves the path the rest,
_PARTS_OF_TOLERANCE = 10
# but not below what PageRank's own error can tell apart.
_NARROWEST = 2e-9
# The adapted bound mostly lies well below what weights reach. On graphs with more edges than this,
# its digits beyond the tolerance would take as long as the solve.
_FINELY_BOUNDED_EDGES = 200_000
# A rise of less than a hundredth of the tolerance does not change the path's goal.
_PARTS_THAT_COUNT = 100
# Probes without a hint: these, and one a set up to as many again. Few groups need a dozen, and
# many need a hint anyway.
_PROBES = 60
# Past this many missed sets, each corner adds little. Probes without a hint then end once this many
# in a row have not halved the bracket.
MANY_CONSTRAINTS, _PATIENCE = 30, 5
# Probes when the path has stalled, and only the corners can finish.
_LAST_PROBES, _LAST_PATIENCE = 400, 40
# Halvings that find how far to go towards the nearest mix.
_HALVINGS = 40
# A probe's own gap is this many times smaller than the bracket, and than the width wanted.
_FINER_THAN_BRACKET, _FINER_THAN_WANTED = 30, 4
# A corner may stay in the mix to the end, so even a rough one is measured within these errors.
_CORNER_ERRORS = (1e-8, 1e-7)
# A row with a score under this cannot matter, and keeps its weights.
_UNVISITED = 1e-15


class Certificate:
    """The distance that no weights can beat. It is 0, which needs no proof, until tightened.

    Several restart vectors, or several pools, are bounded one by one, as if each could choose its
    own weights. Their floor may not be reached.
    """

    def __init__(self, problem: Problem, tolerance: float = 1e-3) -> None:
        self.problem, self.tolerance, self.bound = problem, tolerance, 0.0
        self._tried = False
        self._brackets: list[_Bracket] = []  # one a pool, kept if there is one restart vector

    @property
    def is_tight(self) -> bool:
        """Whether some weights are known to reach it."""
        return len(self._brackets) == 1 and self._brackets[0].is_narrow

    @property
    def is_convex(self) -> bool:
        """Whether the reachable shares are, so that a mix of corners is reached too."""
        return len(list(islice(_convex_parts(self.problem), 2))) == 1

    def tighten(self, hint: Floats | None = None) -> bool:
        """True if the floor rose. `hint` is a miss near the best one; many groups need it."""
        before = self.bound
        if not self._tried:
            self._tried, loss, restarts = True, 0.0, self.problem.restarts.shape[1]
            for part in _convex_parts(self.problem):
                is_rough = restarts > 1 and part.graph.edge_count > _FINELY_BOUNDED_EDGES
                bracket = _Bracket(part, self.tolerance, is_rough)
                bracket.narrow(_PROBES + min(len(part.caps), _PROBES), _PATIENCE)
                loss += bracket.proven**2 / restarts
                if restarts == 1:
                    self._brackets.append(bracket)
            self.bound = loss**0.5
        if self._brackets and hint is not None:
            for bracket in self._brackets:
                if not bracket.is_narrow:
                    bracket.probe(hint[0], bracket.wanted_width / _FINER_THAN_WANTED)
            self.bound = math.hypot(*(bracket.proven for bracket in self._brackets))
        return self.bound > before + self.tolerance / _PARTS_THAT_COUNT

    def tighten_fully(self, weights: Floats) -> None:
        """Spare no effort to make a convex problem's floor exact. These weights come close."""
        self.tighten()
        (bracket,) = self._brackets
        bracket.add(weights, None, 0)
        bracket.narrow(_LAST_PROBES, _LAST_PATIENCE)
        self.bound = bracket.proven

    def weights_within(self, distance: float, weights: Floats) -> Floats | None:
        """After `settle`: from `weights` towards the best known, just far enough, if they are."""
        (bracket,) = self._brackets
        return bracket.weights_within(max(distance, bracket.reached), weights)


@serial_blas()
def loss_bound(problem: Problem) -> float:
    """No feasible weights have a lower loss."""
    certificate = Certificate(problem)
    certificate.tighten()
    return certificate.bound**2


def _convex_parts(problem: Problem) -> Iterator[Problem]:
    """For each restart vector and each pool with a goal, the problem that has no other."""
    has_goal = np.isfinite(problem.floors) | np.isfinite(problem.caps)
    for restart in problem.restarts.T:
        for pool in np.unique(problem.pool_of[has_goal]).tolist() or [0]:
            yield replace(
                problem,
                restarts=restart[:, None].copy(),
                floors=np.where(problem.pool_of == pool, problem.floors, -np.inf),
                caps=np.where(problem.pool_of == pool, problem.caps, np.inf),
            )


class _Bracket:
    """The best distance of a convex part lies from `proven` to `reached`."""

    def __init__(self, problem: Problem, tolerance: float, is_rough: bool) -> None:
        self.problem, self.tolerance, self.proven = problem, tolerance, 0.0
        self._least_width = min(tolerance, TOLERANCE) if is_rough else 0.0
        self._corners = LinearOracle(problem)
        # The corners in the mix: their shares, a row each, and how to make their weights again.
        self._shares, self._mix = np.empty((0, len(problem.caps))), np.empty(0)
        self._recipes: list[Callable[[], Floats]] = []
        self.add(problem.graph.weights, None, np.inf)
        # The pool of all the sets that have a goal.
        self._pool = problem.pool_of[np.argmax(np.isfinite([problem.floors, problem.caps]).any(0))]

    @property
    def reached(self) -> float:
        return float(np.linalg.norm(self._nearest))

    @property
    def _nearest(self) -> Floats:
        return self.problem.residual(self._mix @ self._shares)

    @property
    def wanted_width(self) -> float:
        for_loss = LOSS_GAP / max(self.reached + self.proven, LOSS_GAP)
        return max(min(self.tolerance / _PARTS_OF_TOLERANCE, for_loss), self._least_width)

    @property
    def is_narrow(self) -> bool:
        return self.reached - self.proven <= max(self.wanted_width, _NARROWEST)

    @property
    def _is_provable(self) -> bool:
        """Not if some weights leave the pool no score: shares of nothing have no corners."""
        return self._corners.least_score(self._pool) > 0

    def narrow(self, probes: int, patience: int) -> None:
        widths = [np.inf] * patience
        for _ in range(probes):
            widths.append(self.reached - self.proven)
            is_crawling = widths[-1] > widths[-1 - patience] / 2
            if is_crawling and np.count_nonzero(self._nearest) > MANY_CONSTRAINTS:
                return
            if self.is_narrow or not self._is_provable:
                return
            progress.info("Bounding the loss: %.6g to %.6g", self.proven**2, self.reached**2)
            # Until something is proven the target may be inside, and rough corners show that.
            gap = (self.reached - self.proven) / (_FINER_THAN_BRACKET if self.proven else 1)
            self.probe(self._nearest, max(gap, self.wanted_width / _FINER_THAN_WANTED))

    def probe(self, direction: Floats, gap: float) -> None:
        """Prove what can be proven along `direction`, to within `gap`."""
        problem = self.problem
        # A share that is too high is held against its cap, and one too low against its floor.
        limits = np.where(direction < 0, problem.caps, problem.floors)
        has_limit = np.isfinite(limits)
        length = np.linalg.norm(direction[has_limit])
        if not (length and self._is_provable):
            return
        rewards = problem.scale * direction * has_limit / length
        weights, ceiling = self._corners.maximise(rewards, gap)
        self.proven = max(self.proven, float(rewards[has_limit] @ limits[has_limit] - ceiling))
        self.add(weights, self._corners.values[:, 0].copy(), gap)

    def add(self, weights: Floats, values: Floats | None, gap: float) -> None:
        """Let these weights join the mix. The `values` that they favour take less memory."""
        scores = self._corners.walk.scores(weights, self._error(gap))
        shares = np.vstack([self._shares, self.problem.shares(scores)])
        mix = nearest_mix(self.problem, shares, np.append(self._mix, 0 if self._recipes else 1))
        if values is not None:
            recipe: Callable[[], Floats] = partial(self._corners.favour, values)
        else:
            kept = weights if weights is self.problem.graph.weights else weights.copy()
            recipe = partial(np.asarray, kept)
        self._recipes = list(compress([*self._recipes, recipe], mix > 0))
        self._shares, self._mix = shares[mix > 0], mix[mix > 0]

    def weights_within(self, distance: float, start: Floats) -> Floats | None:
        """Mix edge flows, in which shares are linear. Mixing the weights would not do."""
        if not self._is_provable:
            return None
        problem, graph = self.problem, self.problem.graph
        near, far = problem.shares(self._corners.walk.scores(start)), self._mix @ self._shares
        short, enough = 0.0, 1.0
        for _ in range(_HALVINGS):
            middle = (short + enough) / 2
            is_enough = problem.loss(near + middle * (far - near)) <= distance**2
            short, enough = (short, middle) if is_enough else (middle, enough)
        flows, leaving = np.zeros(graph.edge_count), np.zeros(graph.node_count)
        sources = graph.sources()
        parts = zip([1 - enough, *enough * self._mix], [lambda: start, *self._recipes], strict=True)
        for part, recipe in parts:
            weights = recipe()
            scores = self._corners.walk.scores(weights)[:, 0]
            # Inexact scores may be a little below 0.
            scores = part * np.maximum(scores, 0) / scores[problem.pools[self._pool]].sum()
            flows += scores[sources] * weights
            leaving += scores
        is_visited = (leaving > _UNVISITED)[sources]
        return np.divide(flows, leaving[sources], out=graph.weights.copy(), where=is_visited)

    def _error(self, gap: float) -> float:
        error = float(np.clip(gap, *_CORNER_ERRORS)) / max(1.0, self.problem.scale.max())
        return max(error, self._least_width / _FINER_THAN_WANTED, CONVERGED)
