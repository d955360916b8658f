"""One Gauss–Seidel sweep over a matrix, in blocks of rows that run on several threads.

Each running block needs a private vector. Blocks therefore run in rounds of one a thread, so that
memory grows with the threads and not with the blocks. Results do not depend on the rounds.
"""

from collections.abc import Callable

import numpy as np

from fairpagerank.kernels import sweeps
from fairpagerank.kernels.lanes import aligned_empty, zeros
from fairpagerank.kernels.threads import over_blocks, split_rows, thread_count
from fairpagerank.model.transitions import Floats, Transitions

_UNSCALED = np.empty(0)
# A function that makes one sweep, and the array in which it leaves the new state. That may have
# only the first rows, if the others are always 0.
Sweep = tuple[Callable[[], None], Floats]


class Sweeper:
    """For the matrices that have the same edges as the given one. Vectors are (nodes, columns)."""

    def __init__(self, matrix: Transitions, damping: float, is_threaded: bool = True) -> None:
        self.indices, self._damping = matrix.indices, damping
        self.cuts = split_rows(matrix.indptr) if is_threaded else [0, len(matrix.indptr) - 1]
        self.blocks = len(self.cuts) - 1
        self._threads = min(thread_count(), self.blocks)
        starts = range(0, self.blocks, self._threads)
        self._rounds = [self.cuts[start : start + self._threads + 1] for start in starts]
        self._loop = np.zeros(self.cuts[-1], np.int32)
        over_blocks(sweeps.find_loops, self.cuts, *matrix.edges, self._loop)
        # Only this many of the first nodes carry mass from one sweep to the next, and need to be
        # accelerated. Where users come before items, they are the users. With blocks, most do.
        self._carriers = self.cuts[-1]
        if not is_threaded:
            self._carriers = 1 + sweeps.last_carrier(*matrix.edges)

    def pull(self, matrix: Transitions, rewards: Floats, values: Floats) -> Sweep:
        """For h = rewards + βPh, whose state is `values`."""
        swept, private = np.empty_like(values), aligned_empty(self._threads, *values.shape)
        arguments = (*self._shared(matrix, values), rewards, values, swept, private)

        def sweep() -> None:
            for cuts in self._rounds:
                over_blocks(sweeps.pull, cuts, *arguments)

        return sweep, swept

    def push(self, matrix: Transitions, restarts: Floats, carried: Floats, visits: Floats) -> Sweep:
        """For x = restarts + βPᵀx, whose state is `carried`. Each sweep writes x to `visits`."""
        carried[self._carriers :] = 0
        # The first vector collects the sum of all blocks, so later rounds need one more.
        private = aligned_empty(self._threads + (len(self._rounds) > 1), *carried.shape)
        arguments = (*self._shared(matrix, carried), restarts, carried, visits)
        zero, column_scale = zeros(carried.shape[1]), matrix.factors[1]

        def sweep() -> None:
            for cuts in self._rounds:
                taken = int(cuts is not self._rounds[0])
                over_blocks(sweeps.push, cuts, *arguments, private[taken:])
                parts = private[: taken + len(cuts) - 1]
                scale = column_scale if cuts is self._rounds[-1] else _UNSCALED
                if len(parts) > 1 or len(scale):
                    over_blocks(sweeps.add_up, self.cuts, zero, parts, scale)

        return sweep, private[0, : self._carriers]

    def _shared(self, matrix: Transitions, state: Floats) -> tuple[object, ...]:
        return *matrix.edges, *matrix.factors, self._loop, zeros(state.shape[1]), self._damping
