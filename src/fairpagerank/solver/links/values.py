"""The solves behind a response: values z = (I − βP)⁻¹r, kept only where the links need them."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from fairpagerank.kernels.lanes import aligned_empty, zeros
from fairpagerank.kernels.links import sweep_toward
from fairpagerank.kernels.sweeps import WIDTH
from fairpagerank.kernels.threads import over_blocks
from fairpagerank.model.graph import Floats
from fairpagerank.model.links import Integers
from fairpagerank.model.transitions import Chunk, Transitions
from fairpagerank.solver.pagerank.walk import Walk

# Exact values aim at this error in the shares. Graphs with fewer edges than this afford less.
_EXACT, _LARGE = 1e-8, 1_000_000
# The walks back to a source only correct a gain that is known to first order. They may be this
# many times less exact than the other values,
_CORRECTION = 100
# and while links are being chosen they may have this error, or any after a few sweeps:
_ROUGH = 1e-3
# as many as have this many edges in all, within these limits.
_ROUGH_WORK, _SWEEPS = 1_000_000, (3, 40)
# Accelerated solves keep many copies of their columns, so take only this many entries at a time.
_PANEL_ENTRIES = 2_000_000


class Values:
    """Each result has a column for each reward: the sources' means Pz, above the targets' z."""

    def __init__(
        self,
        walk: Walk,
        matrix: Transitions,
        sources: Integers,
        targets: Integers,
        flow: float,
        is_exact: bool,
    ) -> None:
        self._walk, self._matrix, self._is_exact = walk, matrix, is_exact
        self._sources, self._targets, self._steps = sources, targets, _rows(matrix, sources)
        size = np.clip(len(matrix.indices) / _LARGE, 0.01, 1)
        self._error = _EXACT * (size if is_exact else _CORRECTION) / max(flow, _EXACT)

    def of_visits(self) -> list[Floats]:
        """For a reward of 1 at each source in turn."""
        cuts = [*range(0, len(self._sources), WIDTH), len(self._sources)]
        panels = over_blocks(lambda _, first, end: self._swept(self._sources[first:end]), cuts)
        for at, panel in enumerate(panels):
            if panel is None:
                sources = self._sources[cuts[at] : cuts[at + 1]]
                units = (np.ones(len(sources)), sources, np.arange(len(sources) + 1))
                rewards = sp.csr_array(units, shape=(len(sources), self._steps.shape[1]))
                panels[at] = np.hstack([*self.of_rewards(rewards, _CORRECTION)])
        return panels

    def of_rewards(self, rewards: sp.csr_array, coarseness: float = 1) -> Iterator[Floats]:
        """For each row of `rewards`, a few at a time."""
        count, nodes = rewards.shape
        fitting = [
            each for each in (WIDTH, 2) if each * nodes <= _PANEL_ENTRIES and count > each / 2
        ]
        width, error = max(fitting, default=1), coarseness * self._error
        for first in range(0, count, width):
            # Padded with zeros, since the sweeps are compiled anew for each width.
            panel, right = rewards[first : first + width].tocoo(), np.zeros((nodes, width))
            right[panel.col, panel.row] = panel.data
            values = right.copy()
            self._walk.refine_values(self._matrix, right, values, error, everywhere=True)
            yield self._kept(values, panel.shape[0])

    def _swept(self, sources: Integers) -> Floats | None:
        """By plain sweeps, which mostly suffice. None if they fall short of being exact."""
        matrix, damping, nodes = self._matrix, self._walk.problem.damping, self._steps.shape[1]
        values, column_of = aligned_empty(nodes, WIDTH), np.full(nodes, -1, np.int8)
        values[:], column_of[sources] = 0, np.arange(len(sources))
        values[sources, column_of[sources]] = 1
        error, most = _CORRECTION * self._error, _SWEEPS[1]
        if not self._is_exact:
            error, most = _ROUGH, int(np.clip(_ROUGH_WORK // len(matrix.indices), *_SWEEPS))
        entries, _, row_sums = matrix.factors
        for _ in range(most):
            rise = sweep_toward(
                *matrix.edges, entries, row_sums, zeros(WIDTH), damping, column_of, values
            )
            if rise * damping <= error * (1 - damping):
                return self._kept(values, len(sources))
        return None if self._is_exact else self._kept(values, len(sources))

    def _kept(self, values: Floats, count: int) -> Floats:
        return np.vstack([self._steps @ values, values[self._targets]])[:, :count]


def _rows(matrix: Transitions, rows: Integers) -> sp.csr_array:
    """These rows of P."""
    indptr = matrix.indptr
    chunks = [
        Chunk(slice(at, at + 1), slice(*indptr[at : at + 2]), indptr[at : at + 2]) for at in rows
    ]
    weights = np.concatenate([matrix.weights_in(each) for each in chunks])
    indices = np.concatenate([matrix.indices[each.edges] for each in chunks])
    offsets = np.append(0, np.cumsum(indptr[rows + 1] - indptr[rows]))
    return sp.csr_array((weights, indices, offsets), shape=(len(rows), len(indptr) - 1))
