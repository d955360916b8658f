"""Screen the candidates by their first-order gain, and keep a shortlist."""

from typing import NamedTuple

import numpy as np

from fairpagerank.kernels import links as kernels
from fairpagerank.model.graph import Floats
from fairpagerank.model.links import LinkProblem, Links, default_weights
from fairpagerank.solver.links.linked import Linked

# A shortlist has at most this many links. It changes the rows of at least this many nodes,
_SHORTLIST, _FEWEST_ROWS = 4000, 64
# and of enough for this many times the links that are wanted.
_SPARE = 1.5
# Sources are searched this many at a time, and for at least this many targets each.
_SOURCES, _FEWEST_TARGETS = 256, 24
# The search for sources stops at this many, or once it has enough and has visited this many edges.
_MOST_SOURCES, _QUICK_WORK = 2048, 2_000_000
# It gives up on finding enough after the work of this many sweeps.
_MOST_SWEEPS = 200
# Of listed candidates, this many of the best are looked at.
_MOST_LISTED = 100_000


class Gradient(NamedTuple):
    """What the first-order gain of any link is made of. Each has one entry a node."""

    flow: Floats  # β times the scores
    values: Floats
    means: Floats
    strength: Floats

    def gains(self, edges: Links) -> Floats:
        sources = edges.sources
        part = edges.weights / (self.strength[sources] + edges.weights)
        return self.flow[sources] * part * (self.values[edges.targets] - self.means[sources])


def shortlist(
    posed: LinkProblem, base: Linked, gradient: Gradient, wanted: int, largest: float
) -> Links:
    """The best candidates to add to `base`, of those that gain no more than about `largest`.

    Each row that links change costs a solve. So the rows are those that a greedy choice within the
    limits would change, and the shortlist is the candidates that change no other. If there is space
    it includes some that lose to first order, since they may gain beside others.
    """
    if posed.listed is None:
        links, gains = _nearby(posed, base, gradient, wanted, largest)
    else:
        links, gains = _listed(posed, posed.listed, base, gradient, largest)
    links = links[np.argsort(-gains, stable=True)]
    if posed.both_ways:
        links = links[links.firsts(both_ways=True)]
    is_taken = np.empty(len(links), bool)
    kernels.take_in_turn(links.sources, links.targets, *posed.room(base.links), is_taken)
    rows = np.column_stack([links.sources, links.targets][: 1 + posed.both_ways])
    greedy = np.flatnonzero(is_taken)[: int(_SPARE * wanted) + 1]
    is_row = np.zeros(len(gradient.values), bool)
    is_row[rows[greedy]] = True
    for link in np.append(np.flatnonzero(is_taken), np.arange(len(links)))[:_SHORTLIST]:
        if np.count_nonzero(is_row) >= _FEWEST_ROWS:
            break
        is_row[rows[link]] = True
    others = np.flatnonzero(is_row[rows].all(axis=1))[:_SHORTLIST]
    return links[np.union1d(greedy, others)]


def _listed(
    posed: LinkProblem, listed: Links, base: Linked, gradient: Gradient, largest: float
) -> tuple[Links, Floats]:
    starts, ends = posed.room(base.links)
    gains = gradient.gains(listed.edges(posed.both_ways)).reshape(1 + posed.both_ways, -1).sum(0)
    is_open = (starts[listed.sources] > 0) & (ends[listed.targets] > 0)
    is_open &= ~np.isin(listed.keys(posed.both_ways), base.links.keys(posed.both_ways))
    useful = np.flatnonzero(is_open & (gains <= largest))
    best = useful[np.argsort(-gains[useful], stable=True)[:_MOST_LISTED]]
    return listed[best], gains[best]


def _nearby(
    posed: LinkProblem, base: Linked, gradient: Gradient, wanted: int, largest: float
) -> tuple[Links, Floats]:
    """Each source's best targets, for the sources that promise most."""
    graph = posed.problem.graph
    starts, ends = posed.room(base.links)
    weights, is_open = default_weights(graph), ends > 0
    promise = _promise(posed, gradient, weights, is_open)
    order = np.flatnonzero((starts > 0) & (promise <= largest))
    order = order[np.argsort(-promise[order], stable=True)]
    # Enough targets that a source has some left when other sources have filled the best.
    width = min(posed.per_source, wanted) + int(_SPARE * wanted / max(ends.max(), 1))
    width = max(width, _FEWEST_TARGETS)
    seen, queue = np.full((2, graph.node_count), -1, np.int32)
    links, found, work, fruitful = Links.none(), np.empty(0), 0, 0
    for first in range(0, len(order), _SOURCES):
        sources = order[first : first + _SOURCES]
        gains = np.full((len(sources), width), -np.inf)
        targets = np.empty(gains.shape, np.int64)
        work += kernels.best_nearby(
            *(graph.indptr, graph.indices, base.matrix.indptr, base.matrix.indices),
            *(posed.steps, posed.both_ways, sources, is_open, weights, gradient.strength),
            *(gradient.flow, gradient.values, gradient.means, seen, queue, targets, gains),
        )
        is_found = gains > -np.inf
        used = sources[np.nonzero(is_found)[0]]
        links += Links(used, targets[is_found], weights[used])
        found = np.append(found, gains[is_found])
        fruitful += int((gains[:, 0] > 0).sum())
        has_enough = fruitful >= _SPARE * wanted and work > _QUICK_WORK
        is_futile = work > _MOST_SWEEPS * max(graph.edge_count, _QUICK_WORK)
        if has_enough or is_futile or fruitful >= _MOST_SOURCES or not promise[sources[-1]]:
            break
    return links, found


def _promise(
    posed: LinkProblem, gradient: Gradient, weights: Floats, is_open: np.ndarray
) -> Floats:
    """The most that an edge from each node can gain, to first order."""
    graph = posed.problem.graph
    best = np.where(is_open, gradient.values, -np.inf)
    for _ in range(posed.steps):
        kernels.row_maxima(graph.indptr, graph.indices, best.copy(), best)
    reach = gradient.flow * weights / (gradient.strength + weights)
    promise = reach * np.maximum(best - gradient.means, 0)
    if posed.both_ways:
        # The way back gains reachⱼ · (zᵢ − meanⱼ). A typical reach is good enough for an order.
        lowest = np.where(is_open, -gradient.means, -np.inf)
        for _ in range(posed.steps):
            kernels.row_maxima(graph.indptr, graph.indices, lowest.copy(), lowest)
        promise += reach.mean() * np.maximum(gradient.values + lowest, 0)
    return promise
