"""The walk's linear systems by sparse LU, for small graphs on which sweeps converge slowly."""

import numpy as np
import scipy.sparse as sp

from fairpagerank.model.transitions import Floats, Transitions


class Direct:
    """Solves with I − βP, and keeps its factors while the weights stay the same."""

    def __init__(self, node_count: int, damping: float) -> None:
        self._identity, self._damping = sp.eye_array(node_count, format="csr"), damping
        self._factored: tuple[np.ndarray, ...] = (np.empty(0),) * 3

    def visits(self, matrix: Transitions, restarts: Floats) -> Floats:
        return self._solve(matrix, restarts, "N")

    def values(self, matrix: Transitions, rewards: Floats) -> Floats:
        return self._solve(matrix, rewards, "T")

    def _solve(self, matrix: Transitions, right: Floats, transposed: str) -> Floats:
        from scipy.sparse.linalg import splu  # slow to import, and seldom needed

        arrays: tuple[np.ndarray, ...] = matrix.weights, matrix.indices, matrix.indptr
        if not all(map(np.array_equal, arrays, self._factored)):
            self._factored = tuple(each.copy() for each in arrays)
            system = self._identity - self._damping * matrix.matrix()
            # The diagonal dominates, so pivoting on it is stable, and leaves no score below 0.
            self._factors = splu(system.T, diag_pivot_thresh=0)
        return np.ascontiguousarray(self._factors.solve(right, transposed))
