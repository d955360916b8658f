"""A share that no number of links from the candidates can reach, by policy iteration.

Each row may take any of its candidates, up to its own limit. Whatever ties the rows together is
relaxed: the limit at each target, and that the two edges of an undirected link come as a pair.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from fairpagerank.kernels import links as kernels
from fairpagerank.kernels.threads import serial_blas
from fairpagerank.model.graph import Floats
from fairpagerank.model.links import Integers, LinkProblem, Links, default_weights, with_edges
from fairpagerank.model.transitions import Transitions
from fairpagerank.solver.certificate.hull import nearest_combination
from fairpagerank.solver.links.linked import row_means
from fairpagerank.solver.pagerank.walk import Walk

# The ceiling is this far above a share that the relaxed problem reaches.
GAP = 1e-7
# Policy iteration takes a handful of rounds. Without a proof by then, the ceiling is trivial.
_MAX_ROUNDS = 60
# A proof about several constraints at once takes at most this many ceilings.
_MAX_POINTS = 8
# The error of the first solve. Each later one is this many times finer than what is left to gain.
_FIRST_ERROR, _FINER = 1e-2, 300
# A row lists its best candidates one by one, up to this many in all rows, or this many in each.
_MOST_LISTED, _FEWEST_IN_A_ROW = 4_000_000, 4


class Ceiling:
    def __init__(self, posed: LinkProblem) -> None:
        self._posed, self._graph, self._walk = posed, posed.problem.graph, Walk(posed.problem)
        starts, ends = posed.room(Links.none())
        self._is_open = ends > 0
        self._room = np.maximum(starts, ends) if posed.both_ways else starts

    @serial_blas()
    def of(self, multipliers: Floats, enough: float = np.inf) -> float:
        """Proven: no links give multipliers · shares more than this.

        The constraints with a multiplier must have one pool. As soon as the ceiling is known to be
        above `enough`, the answer is ∞.
        """
        return self._maximise(multipliers, enough)[0]

    @serial_blas()
    def least_distance(self, shares: Floats, enough: float) -> float:
        """Proven: no links have a lower √loss. The search ends once that is above `enough`.

        This is the certificate's Frank–Wolfe method, from (1, constraints) `shares` that links
        reach. Only the constraints that share a pool with the most violated one count.
        """
        problem = self._posed.problem
        counts = problem.pool_of == problem.pool_of[np.abs(problem.residual(shares)).argmax()]
        floors, caps = np.where(counts, [problem.floors, problem.caps], [[-np.inf], [np.inf]])
        problem, parts, proven = replace(problem, floors=floors, caps=caps), np.ones(1), 0.0
        for _ in range(_MAX_POINTS):
            nearest = parts @ shares
            residual = problem.residual(nearest)
            if proven > enough or (distance := np.linalg.norm(residual)) <= enough:
                break
            multipliers = problem.scale * residual / distance
            needed = float(multipliers @ problem.nearest(nearest))
            most, matrix = self._maximise(multipliers, needed)
            proven = max(proven, needed - most)
            shares = np.vstack([shares, problem.shares(self._walk.scores(matrix))])
            parts = nearest_combination(problem, shares, np.append(parts, 0))
        return proven

    def _maximise(self, multipliers: Floats, enough: float) -> tuple[float, Transitions]:
        """As `of`, and the best matrix found."""
        problem, graph = self._posed.problem, self._graph
        (at,) = np.unique(problem.pool_of[multipliers != 0])
        rewards = np.column_stack([multipliers @ problem.members, problem.pools[at]])
        both, matrix, error = np.zeros_like(rewards), graph.transitions, _FIRST_ERROR
        for _ in range(_MAX_ROUNDS):
            self._walk.refine_values(matrix, rewards, both, error, everywhere=True)
            earned, pooled = problem.restarts[:, 0] @ both
            if pooled <= 0:
                break
            level = earned / pooled + GAP
            if level - (1 + abs(level)) * error / pooled > enough + GAP:
                return np.inf, matrix
            net, values = rewards @ [1, -level], both @ [1, -level]
            edges, means = self._best_rows(values)
            # No sum behind a residual has more terms than this, or larger ones.
            terms = graph.longest_row + self._room.max() + 16
            rounding = terms * np.finfo(float).eps * np.abs(values).max()
            residual = max((net + problem.damping * means - values).max(), 0) + rounding
            excess = residual / (1 - problem.damping)
            # A rough solve can prove a level too, but one that is needlessly high.
            if problem.restarts[:, 0] @ values + excess < 0 and error < GAP * pooled / 2:
                return float(level), matrix
            matrix = with_edges(graph, edges)[0]
            error = max(min(error / 2, excess / _FINER), GAP * pooled / 8)
        return max(float(rewards[:, 0].max()), 0.0), matrix

    def _best_rows(self, values: Floats) -> tuple[Links, Floats]:
        """The edges that raise each row's mean value most, and those means."""
        graph, means = self._graph, row_means(self._graph.transitions, values)
        edges = self._two_steps_away(values, means) if self._posed.listed is None else self._listed
        offsets = np.append(0, np.bincount(edges.sources, minlength=graph.node_count).cumsum())
        size, is_chosen = self._room.max(), np.zeros(len(edges), bool)
        kernels.best_subsets(
            *(offsets, edges.targets, edges.weights, self._room, graph.strength, values, means),
            *(np.empty(size), np.empty(size, np.int64), is_chosen),
        )
        return edges[is_chosen], means

    @cached_property
    def _listed(self) -> Links:
        """The edges of the listed candidates, by source."""
        posed = self._posed
        assert posed.listed is not None
        starts, ends = posed.room(Links.none())
        is_open = (starts[posed.listed.sources] > 0) & (ends[posed.listed.targets] > 0)
        edges = posed.listed[is_open].edges(posed.both_ways)
        return edges[np.argsort(edges.sources, stable=True)]

    def _two_steps_away(self, values: Floats, means: Floats) -> Links:
        """By source, each row's best candidates. They weigh the same, so no others can matter."""
        graph, count = self._graph, self._graph.node_count
        keys = np.where((self._room > 0) | self._is_open, -values, np.inf)
        order = np.argsort(keys)
        ranks = np.empty(count, np.int32)
        ranks[order] = np.arange(count)
        cutoffs = np.searchsorted(keys[order], -means).astype(np.int32)
        width = max(1, min(self._room.max(), max(_MOST_LISTED // count, _FEWEST_IN_A_ROW)))
        best, seen = np.empty((count, width), np.int32), np.full(count, -1, np.int32)
        via_indptr, via_indices, onward_indptr, onward_indices = self._steps
        kernels.highest_two_steps_away(
            *(graph.indptr, graph.indices, via_indptr, via_indices, onward_indptr),
            _sorted_rows(onward_indptr, ranks[onward_indices]),
            *(ranks, self._room, cutoffs, seen, best),
        )
        sources, places = np.nonzero(best < cutoffs[:, None])
        # The last place stands in for any that a row has no space to list, which are worth less.
        copies = np.where(places == width - 1, self._room[sources] - places, 1)
        return Links(sources, order[best[sources, places]], self._weights[sources] * copies)

    @cached_property
    def _weights(self) -> Floats:
        """The most that a new edge from each node weighs. The way back has its source's weight."""
        weights, posed = default_weights(self._graph), self._posed
        if not posed.both_ways:
            return weights
        heaviest = weights.copy()
        for _ in range(posed.steps):
            kernels.row_maxima(self._graph.indptr, self._graph.indices, heaviest.copy(), heaviest)
        if posed.is_source is None:
            return np.maximum(weights, heaviest)
        return np.where(posed.is_source, weights, heaviest.clip(0))

    @cached_property
    def _steps(self) -> tuple[np.ndarray, ...]:
        """Two sets of compressed rows. A step along each leads to all of a node's candidates.

        In a bipartite graph they lead to the whole other side of the node's component. That
        includes the nodes three steps away, which would take far longer to list.
        """
        graph, is_source = self._graph, self._posed.is_source
        if is_source is None:
            return (graph.indptr, graph.indices) * 2
        from scipy.sparse import csgraph, csr_array  # slow to import

        edges = csr_array(
            (np.ones(graph.edge_count, bool), graph.indices, graph.indptr), (graph.node_count,) * 2
        )
        count, component = csgraph.connected_components(edges, directed=False)
        side = (2 * component + is_source).astype(np.int32)
        offsets = np.append(0, np.bincount(side, minlength=2 * count).cumsum())
        return np.arange(graph.node_count + 1), side ^ 1, offsets, np.argsort(side)


def _sorted_rows(indptr: Integers, entries: np.ndarray) -> np.ndarray:
    """One sort of row · 2³² + entry is much faster than a sort for each row."""
    keys = np.repeat(np.arange(len(indptr) - 1) << 32, np.diff(indptr))
    keys |= entries
    keys.sort()
    np.copyto(entries, keys, casting="unsafe")  # keeps the low 32 bits
    return entries
