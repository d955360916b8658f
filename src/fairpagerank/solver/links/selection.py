"""Local search on a shortlist: add the best, swap one for a better, drop the weakest."""

import numpy as np

from fairpagerank.model.graph import Floats
from fairpagerank.model.links import Integers, LinkProblem, Links
from fairpagerank.solver.links.response import Response
from fairpagerank.solver.pagerank.walk import CONVERGED

# Passes of swaps. The first finds most of what there is to find.
_MAX_PASSES = 6
# A pass must add this part to the gain to be followed by another.
_WORTH_A_PASS = 1e-4
# The links that are tried in place of several others, in each pass.
_DISPLACING = 40
# With up to this many links, all the others are then swapped too.
_FEW_LINKS = 6
# A gain must be above PageRank's error or, very near the goal, above this part of the distance.
_LEAST_PART = 1e-3


class Selection:
    """A subset of a response's links, within the room that the `fixed` links leave."""

    def __init__(self, posed: LinkProblem, response: Response, fixed: Links) -> None:
        self.response, self._tolerance = response, posed.tolerance
        self._starts, self._ends = posed.room(fixed)
        self._start = self.distance

    @property
    def chosen(self) -> Integers:
        return np.flatnonzero(self.response.is_chosen)

    @property
    def is_met(self) -> bool:
        return self.meets(self.response.shares())

    @property
    def distance(self) -> float:
        return float(self._distances(self.response.shares())[0])

    def meets(self, shares: Floats) -> bool:
        return self.response.goal.is_met(shares, self._tolerance)

    def toggle(self, link: int) -> None:
        response = self.response
        change = 1 if response.is_chosen[link] else -1
        self._starts[response.links.sources[link]] += change
        self._ends[response.links.targets[link]] += change
        response.toggle(link)

    def choose(self, links: Integers) -> None:
        """Make these the chosen links."""
        for link in np.setxor1d(self.chosen, links).tolist():
            self.toggle(link)

    def best_of(self, links: Integers) -> tuple[int, float]:
        """The link whose addition or removal leaves the least distance, and that distance."""
        distances = self._distances(self.response.shares_if_toggled(links))
        return int(links[distances.argmin()]), float(distances.min())

    def improve(self, most: int) -> None:
        """Come as near to the goal as `most` links can, and meet it with as few as possible."""
        self._fill(most)
        for _ in range(_MAX_PASSES):
            filled = self.distance
            self._swap(self.chosen)
            self._displace(most)
            self._fill(most)
            if filled - self.distance <= _WORTH_A_PASS * (self._start - filled):
                break
        while self.is_met and len(enough := self.chosen):
            self.toggle(self.best_of(enough)[0])
            self._swap(self.chosen)
            if not self.is_met:
                self.choose(enough)
                return

    def _fill(self, most: int) -> None:
        while len(self.chosen) < most and not self.is_met and self._add():
            pass

    def _displace(self, most: int) -> None:
        """Try good links that have no room: evict what is in their way, and fill up again.

        A swap cannot find these moves, which change several links at once.
        """
        links, others = self.response.links, np.flatnonzero(~self.response.is_chosen)
        distances = self._distances(self.response.shares_if_toggled(others))
        for link in others[np.argsort(distances, stable=True)[:_DISPLACING]].tolist():
            before, distance = self.chosen, self.distance
            if self.is_met or not len(before):
                break
            if link in before:
                continue
            self.toggle(link)
            for room, node in (
                (self._starts, links.sources[link]),
                (self._ends, links.targets[link]),
            ):
                if room[node] < 0:
                    self._evict_at(node, link, room)
            if len(chosen := self.chosen) > most:
                self.toggle(self.best_of(chosen[chosen != link])[0])
            self._fill(most)
            if len(before) <= _FEW_LINKS:
                self._swap(self.chosen[self.chosen != link])
            if self.distance >= distance - _least_gain(distance):
                self.choose(before)

    def _evict_at(self, node: int, kept: int, room: Integers) -> None:
        """Remove the weakest link that takes up this room at the node."""
        chosen = self.chosen[self.chosen != kept]
        links = self.response.links[chosen]
        is_there = (room is self._starts) & (links.sources == node)
        is_there |= (room is self._ends) & (links.targets == node)
        self.toggle(self.best_of(chosen[is_there])[0])

    def _add(self) -> bool:
        """Add the best link that has room, if it brings the goal nearer."""
        links, before = self.response.links, self.distance
        has_room = (self._starts[links.sources] > 0) & (self._ends[links.targets] > 0)
        if not len(open_links := np.flatnonzero(has_room & ~self.response.is_chosen)):
            return False
        link, after = self.best_of(open_links)
        if before - after <= _least_gain(before):
            return False
        self.toggle(link)
        return True

    def _swap(self, links: Integers) -> None:
        """Replace each of these in turn with the best one, or with none."""
        for link in links[::-1].tolist():
            if self.is_met:
                break
            self.toggle(link)
            self._add()

    def _distances(self, shares: Floats) -> Floats:
        return np.sqrt(np.square(self.response.goal.residual(shares)).sum(axis=1))


def _least_gain(distance: float) -> float:
    return min(CONVERGED, _LEAST_PART * distance)
