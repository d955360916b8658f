"""PageRank and its adjoint on a problem's edges, for weights that change from call to call."""

import math
from functools import cached_property, partial

import numpy as np

from fairpagerank.kernels import sweeps
from fairpagerank.kernels.anderson import accelerate
from fairpagerank.model.problem import Problem
from fairpagerank.model.transitions import Floats, Transitions, Weights
from fairpagerank.solver.pagerank.direct import Direct
from fairpagerank.solver.pagerank.sweeper import Sweep, Sweeper
from fairpagerank.support.messages import show_progress

# The L1 error of every score vector that is reported.
CONVERGED = 1e-9
# On long paths and cycles acceleration does not help, and a digit takes about 1 / (1 − β) sweeps.
# A small graph that needs more than this many is solved by sparse LU from then on.
_SLOW_SWEEPS = 100
# Small means so few nodes that full LU factors are cheap, or more nodes with few edges each.
_TINY_NODES, _SMALL_NODES, _FEW_EDGES = 200, 2000, 4
# A solve assumes that Σx is at least this part of what it was in the last.
_LEAST_TOTAL = 0.9
# Anderson acceleration remembers this many sweeps.
_DEPTH = 4
# A solve on this many edges, to this error, takes long enough to show its progress.
_LONG_SOLVE_EDGES, _LONG_SOLVE_ERROR = 20_000_000, 1e-6


class Walk:
    """The two solves on one graph. Each solve for scores is warm-started from the last.

    A caller that runs several walks at once makes each without threads of its own.
    """

    def __init__(self, problem: Problem, is_threaded: bool = True) -> None:
        graph = problem.graph
        self.problem = problem
        self._sweeper = Sweeper(graph.transitions, problem.damping, is_threaded)
        self.cuts, self.blocks = self._sweeper.cuts, self._sweeper.blocks
        self.edges = graph.transitions.edges
        self._carried = np.zeros(problem.restarts.shape)
        self._total = 1 / (1 - problem.damping)  # Σx in the last solve; at first, as without sinks
        self._direct: Direct | None = None

    @cached_property
    def feasible(self) -> tuple[np.ndarray, ...]:
        """The feasible set as kernels take it: CSR arrays, P, δ, ε, and the rows that can move.

        P is explicit here, which takes 8 bytes an edge.
        """
        problem, graph = self.problem, self.problem.graph
        movable = (
            (np.diff(graph.indptr) > 1) & ~graph.is_sink & (problem.delta + problem.epsilon > 0)
        )
        box = map(np.ascontiguousarray, (problem.delta, problem.epsilon))
        return (*self.edges, graph.weights, *box, movable)

    def scores(self, weights: Weights, error: float = CONVERGED, max_sweeps: int = 0) -> Floats:
        """PageRank, for each of the problem's restart vectors.

        Args:
            weights: Transition probabilities: (edges,), or any `Transitions` over these nodes.
            error: The L1 error allowed in each column.
            max_sweeps: If given, stop after this many sweeps, whatever the error.

        Returns:
            (nodes, restarts). Each column sums to 1.
        """
        # Normalising turns an error e in x into at most 2e / Σx. That sum is at least 1, and
        # mostly far more, so assume nearly the last one, and solve on if it turns out smaller.
        restarts = self.problem.restarts
        while True:
            assumed = 1.0 if max_sweeps else max(1.0, _LEAST_TOTAL * self._total)
            visits = self.visits(weights, restarts, self._carried, assumed * error / 2, max_sweeps)
            totals = np.ones(len(visits)) @ visits
            self._total = float(totals.min())
            if assumed == 1 or self._total >= assumed:
                visits /= totals
                return visits

    def expect(self, factors: Floats) -> None:
        """Improve the next warm start: scores will change by about these factors, (nodes,)."""
        before = self._carried.sum(axis=0)
        self._carried *= factors[:, None]
        after = self._carried.sum(axis=0)
        self._carried *= np.divide(before, after, out=np.zeros_like(before), where=after > 0)

    def visits(
        self, weights: Weights, restarts: Floats, carried: Floats, error: float, max_sweeps: int = 0
    ) -> Floats:
        """Solve x = restarts + βPᵀx. The other arguments are as for `scores`.

        Args:
            restarts: (nodes, columns).
            carried: The same shape: the sweeps' state, updated in place. Zeros are a cold start.

        Returns:
            x, (nodes, columns).
        """
        matrix, result = self.problem.graph.with_weights(weights), np.empty_like(restarts)
        sweeper = self._sweeper_for(matrix)
        for columns in _panels(restarts):
            right, state, visits = (_panel(part, columns) for part in (restarts, carried, result))
            sweep = sweeper.push(matrix, right, state, visits)
            if not self._iterate(sweep, state, error, max_sweeps, False):
                return self._factored().visits(matrix, restarts)
            carried[:, columns], result[:, columns] = state, visits
        return result

    def refine_values(
        self,
        weights: Weights,
        rewards: Floats,
        values: Floats,
        error: float,
        max_sweeps: int = 0,
        everywhere: bool = False,
    ) -> None:
        """Solve h = rewards + βPh. The other arguments are as for `scores`.

        Args:
            rewards: (nodes, columns).
            values: The same shape: a first guess of h, which is overwritten with the solution.
            error: The error allowed in an entry: on average or, with `everywhere`, in each.
        """
        matrix = self.problem.graph.with_weights(weights)
        sweeper = self._sweeper_for(matrix)
        for columns in _panels(rewards):
            right, state = _panel(rewards, columns), _panel(values, columns)
            sweep = sweeper.pull(matrix, right, state)
            allowed = error if everywhere else error * state.size
            if not self._iterate(sweep, state, allowed, max_sweeps, everywhere):
                values[:] = self._factored().values(matrix, rewards)
                return
            values[:, columns] = state

    def _sweeper_for(self, matrix: Transitions) -> Sweeper:
        is_own = matrix.indices is self._sweeper.indices
        return self._sweeper if is_own else Sweeper(matrix, self.problem.damping)

    def _factored(self) -> Direct:
        self._direct = self._direct or Direct(self.problem.graph.node_count, self.problem.damping)
        return self._direct

    def _iterate(
        self, sweep: Sweep, state: Floats, error: float, max_sweeps: int, by_largest: bool
    ) -> bool:
        """Sweep until `state` is within `error`. False if sparse LU should be used instead."""
        if self._direct and not max_sweeps:
            return False
        damping = self.problem.damping
        # Plain sweeps would gain 40 digits in this many.
        enough = 20 + math.ceil(-92 / math.log(damping))
        nodes, edges = self.problem.graph.node_count, self.problem.graph.edge_count
        is_small = nodes <= (_SMALL_NODES if edges <= _FEW_EDGES * nodes else _TINY_NODES)
        enough = min(enough, _SLOW_SWEEPS) if is_small else enough
        tolerance = error * (1 - damping)
        is_long = edges >= _LONG_SOLVE_EDGES and error <= _LONG_SOLVE_ERROR
        report = partial(show_progress, "Solving for PageRank") if is_long else None
        limits = (tolerance, max_sweeps or enough)
        state = state[: len(sweep[1])]
        # A longer history saves sweeps, and costs no more if at most half the nodes are in it.
        depth = 2 * _DEPTH if 2 * len(state) <= nodes else _DEPTH
        done = accelerate(*sweep, state, self.blocks, damping, *limits, by_largest, depth, report)
        if not (done or max_sweeps or is_small):
            raise ArithmeticError(f"PageRank did not converge to {error:g} in {enough} sweeps.")
        return done or max_sweeps > 0


def _panels(array: Floats) -> list[slice]:
    """The columns, in batches of as many as one sweep takes."""
    return [slice(start, start + sweeps.WIDTH) for start in range(0, array.shape[1], sweeps.WIDTH)]


def _panel(array: Floats, columns: slice) -> Floats:
    return np.ascontiguousarray(array[:, columns])
