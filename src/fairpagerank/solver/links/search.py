"""Choose the links a batch at a time, drop those that are not needed, and rank the rest."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fairpagerank.kernels.threads import serial_blas
from fairpagerank.model.graph import Floats
from fairpagerank.model.links import Integers, LinkProblem, Links
from fairpagerank.model.problem import Problem
from fairpagerank.solver.links.candidates import Gradient, shortlist
from fairpagerank.solver.links.linked import Linked, row_means
from fairpagerank.solver.links.response import Response
from fairpagerank.solver.links.selection import Selection
from fairpagerank.solver.pagerank.walk import Walk
from fairpagerank.support.messages import progress

# The most links that are chosen together.
BATCH = 200
# A batch takes at most this many rounds. Once it is full, or meets the goal, a round must add this
# part to its gain, or save a link, to be followed by another.
_MAX_ROUNDS, _WORTH_A_ROUND = 30, 0.01
# Near an exact target the links that gain most overshoot it. After each round in vain, the largest
# gain that is looked at is the next of these multiples of the distance.
_LARGEST_GAINS = (np.inf, 2, 1 / 2, 1 / 8, 1 / 32)
# A response follows at most this many groups and named nodes, and nodes under a maximum score.
_WATCHED_NAMED, _WATCHED_NODES = 256, 48
# The error of the values that screen candidates, as a part of the largest reward.
_SCREENING_ERROR = 1e-4


class Plan(NamedTuple):
    links: Links  # best first
    scores: Floats  # nodes × 1: converged PageRank with all the links
    only_share: int | None  # the constraint that is the whole goal, if one is
    curve: Floats  # that share, or else √loss: before any link, and after each


@serial_blas()
def find_links(posed: LinkProblem) -> Plan:
    return _Search(posed).run()


def _has_limit(problem: Problem) -> np.ndarray:
    """For each constraint, whether any share could violate it."""
    return (problem.floors > 0) | (problem.caps < 1)


def _only_share(problem: Problem, shares: Floats) -> int | None:
    """Exact targets for two groups are one goal, on the share of the group that must rise."""
    limited = np.flatnonzero(_has_limit(problem)).tolist()
    is_pair = limited == [0, 1] and len(problem.graph.layers[0].groups) == 2
    if is_pair and np.array_equal(problem.floors[:2], problem.caps[:2]):
        return int(np.argmax(problem.floors[:2] - shares[0, :2]))
    return limited[0] if len(limited) == 1 else None


class _Search:
    def __init__(self, posed: LinkProblem) -> None:
        self._posed, self._problem, self._walk = posed, posed.problem, Walk(posed.problem)
        # How far past a limit each constraint has gone in this batch. Negative if it has held.
        self._excess = np.full(len(self._problem.caps), -np.inf)
        self._values = np.zeros((self._problem.graph.node_count, 1))
        self._original = self._solve(Links.none())

    def run(self) -> Plan:
        best = self._original
        while not best.is_met and (wanted := min(BATCH, self._posed.max_links - len(best.links))):
            before, best = len(best.links), self._with_batch(best, wanted)
            if len(best.links) == before:
                break
        return self._ranked(self._pruned(best))

    def _solve(self, links: Links) -> Linked:
        linked = Linked.solve(self._posed, self._walk, links)
        self._excess = np.maximum(self._excess, self._excess_of(linked))
        return linked

    def _excess_of(self, linked: Linked) -> Floats:
        shares, problem = linked.shares[0], self._problem
        return np.maximum(problem.floors - shares, shares - problem.caps)

    def _with_batch(self, base: Linked, wanted: int) -> Linked:
        """Add up to `wanted` links. Each round starts from the best choice so far."""
        best, failures, self._excess = base, 0, self._excess_of(base)
        for _ in range(_MAX_ROUNDS):
            count, distance, was_met = len(best.links), best.distance, best.is_met
            progress.info("Choosing links: %d, at a loss of %.4g", count, distance**2)
            if not was_met:  # a goal that is met has no gradient, so the last one serves
                residual = self._problem.residual(best.shares)
            largest = _LARGEST_GAINS[failures] * float(np.linalg.norm(residual))
            fresh = shortlist(self._posed, base, self._gradient(best, residual), wanted, largest)
            best = min(best, self._round(base, best, fresh, wanted), key=_merit)
            if best.is_met:
                is_better = not was_met or len(best.links) < count
            else:
                least = _WORTH_A_ROUND * min(base.distance - best.distance, distance)
                is_better = distance - best.distance > least
            failures += not is_better
            is_done = best.is_met or len(best.links) == len(base.links) + wanted
            if failures == len(_LARGEST_GAINS) or (is_done and not is_better):
                break
        return best

    def _round(self, base: Linked, best: Linked, fresh: Links, wanted: int) -> Linked:
        if not len(fresh):
            return best
        kept = best.links[len(base.links) :]
        links = kept + fresh
        selection = self._selection(base, links[links.firsts(self._posed.both_ways)], False)
        selection.choose(np.arange(len(kept)))
        selection.response.calibrate(best.shares)
        selection.improve(wanted)
        if np.array_equal(selection.chosen, np.arange(len(kept))):
            return best
        return self._solve(base.links + selection.response.links[selection.chosen])

    def _gradient(self, linked: Linked, residual: Floats) -> Gradient:
        """Of the shares' progress in the direction of this residual."""
        problem = self._problem
        direction = problem.scale * residual / np.linalg.norm(residual)
        rewards = problem.rewards(direction / problem.pool_scores(linked.scores), linked.shares)
        if not (largest := np.abs(rewards).max()):
            self._values[:] = 0
        else:
            error = _SCREENING_ERROR * largest
            self._walk.refine_values(linked.matrix, rewards, self._values, error, everywhere=True)
        values, flow = self._values[:, 0], problem.damping * linked.scores[:, 0]
        return Gradient(flow, values, row_means(linked.matrix, values), linked.strength)

    def _watched(self) -> Integers:
        """The constraints with a limit or, of very many, those that have come closest to it."""
        limited = np.flatnonzero(_has_limit(self._problem))
        order = limited[np.argsort(-self._excess[limited], stable=True)]
        is_named = order < self._problem.named_count
        return np.union1d(order[is_named][:_WATCHED_NAMED], order[~is_named][:_WATCHED_NODES])

    def _selection(self, base: Linked, links: Links, is_exact: bool) -> Selection:
        response = Response(self._posed, self._walk, base, links, self._watched(), is_exact)
        return Selection(self._posed, response, base.links)

    def _pruned(self, best: Linked) -> Linked:
        """Drop links from a plan of several batches until each is needed."""
        count = 0
        while best.is_met and BATCH < len(best.links) != count:
            count, links, kept = len(best.links), best.links, Links.none()
            for first in range(0, count, BATCH):
                base = self._solve(kept + links[first + BATCH :])
                selection = self._selection(base, links[first : first + BATCH], True)
                self._drop_needless(base, selection)
                kept += selection.response.links[selection.chosen]
            best = self._solve(kept)
        return best

    def _drop_needless(self, base: Linked, selection: Selection) -> None:
        """Choose all the links, and drop each without which converged PageRank meets the goal."""
        response = selection.response
        selection.choose(np.arange(len(response.links)))
        count = 0
        while len(selection.chosen) != count:
            count = len(selection.chosen)
            for link in selection.chosen[::-1].tolist():
                if selection.meets(response.shares_if_toggled(np.array([link]))):
                    rest = np.setdiff1d(selection.chosen, link)
                    if self._solve(base.links + response.links[rest]).is_met:
                        selection.toggle(link)

    def _ranked(self, best: Linked) -> Plan:
        """Order the links of each batch, and measure each one's gain."""
        problem, links = self._problem, Links.none()
        only = _only_share(problem, self._original.shares)

        def height(shares: Floats) -> float:
            return problem.loss(shares) ** 0.5 if only is None else shares[0, only]

        curve = [height(self._original.shares)]
        for first in range(0, len(best.links), BATCH):
            base = self._solve(links) if first else self._original
            selection = self._selection(base, best.links[first : first + BATCH], True)
            if best.is_met and len(best.links) <= BATCH:
                self._drop_needless(base, selection)
            else:
                selection.choose(np.arange(len(selection.response.links)))
            total = first + len(selection.chosen) + len(best.links[first + BATCH :])
            for links, shares in self._in_order(base, selection):
                curve.append(height(shares))
                # Around an exact target, the last few links may only cancel one another.
                is_early = len(links) < total and problem.is_met(shares, self._posed.tolerance)
                if is_early and (shorter := self._solve(links)).is_met:
                    return self._ranked(self._pruned(shorter))
        scores = best.scores if len(links) == len(best.links) else self._solve(links).scores
        return Plan(links, scores, only, np.array(curve))

    def _in_order(self, base: Linked, selection: Selection) -> Iterator[tuple[Links, Floats]]:
        """Add the chosen links greedily, and yield the plan and its shares after each."""
        response, links, left = selection.response, base.links, selection.chosen
        watched = response.watched
        is_whole = len(watched) == _has_limit(self._problem).sum()
        selection.choose(left[:0])
        while len(left):
            link = selection.best_of(left)[0]
            selection.toggle(link)
            left, links = left[left != link], links + response.links[link : link + 1]
            # A constraint that the response does not follow needs a solve.
            shares = base.shares.copy() if is_whole else self._solve(links).shares
            if is_whole:
                shares[:, watched] = response.shares()
            yield links, shares


def _merit(linked: Linked) -> tuple[bool, float]:
    """Less is better: the fewest links that meet the goal, and else the least distance."""
    return not linked.is_met, len(linked.links) if linked.is_met else linked.distance
