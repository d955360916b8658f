"""The walk's linear systems by sparse LU, for small graphs on which sweeps converge slowly."""

import numpy as np
import scipy.sparse as sp

from fairpagerank.model.graph import Floats, Graph


class Direct:
    """Solves with I − βP, and keeps its factors while the weights stay the same."""

    def __init__(self, graph: Graph, damping: float) -> None:
        self._graph, self._damping = graph, damping
        self._identity = sp.eye_array(graph.node_count, format="csr")
        self._weights = np.empty(0)

    def visits(self, weights: Floats, restarts: Floats) -> Floats:
        return self._solve(weights, restarts, "N")

    def values(self, weights: Floats, rewards: Floats) -> Floats:
        return self._solve(weights, rewards, "T")

    def _solve(self, weights: Floats, right: Floats, transposed: str) -> Floats:
        from scipy.sparse.linalg import splu  # slow to import, and seldom needed

        if not np.array_equal(weights, self._weights):
            self._weights = weights.copy()
            system = self._identity - self._graph.matrix(self._damping * weights)
            # The diagonal dominates, so pivoting on it is stable, and leaves no score below 0.
            self._factors = splu(system.T, diag_pivot_thresh=0)
        return np.ascontiguousarray(self._factors.solve(right, transposed))
