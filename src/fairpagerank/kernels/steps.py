"""Projected steps along a gradient whose entry on edge (i, j) is Σ_r scores[i, r] · values[j, r].

The gradient is never stored. `movable` marks the rows that have any freedom.
"""

import numpy as np
from numpy import ndarray

from fairpagerank.kernels.box import project_row
from fairpagerank.kernels.jit import inlined, kernel


@inlined
def _slope(scores: ndarray, values: ndarray, source: int, target: int) -> float:
    slope = scores[source, 0] * values[target, 0]
    for restart in range(np.uint64(1), np.uint64(scores.shape[1])):
        slope += scores[source, restart] * values[target, restart]
    return slope


@inlined
def _send(inflow: ndarray, scores: ndarray, source: int, target: int, amount: float) -> None:
    inflow[target, 0] += amount * scores[source, 0]
    for restart in range(np.uint64(1), np.uint64(scores.shape[1])):
        inflow[target, restart] += amount * scores[source, restart]


@kernel
def projected_step(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    indices: ndarray,
    original: ndarray,
    delta: ndarray,
    epsilon: ndarray,
    movable: ndarray,
    current: ndarray,
    inertia: ndarray,
    scores: ndarray,
    values: ndarray,
    result: ndarray,
    is_free: ndarray,
    free_count: ndarray,
    inflows: ndarray,
) -> tuple[float, float, float]:
    """result = Project((1 − inertia) · original + inertia · current − (1 − inertia) · gradient).

    `inflows[block]` gets the flow that the move adds to each node. Returns the squared distance
    from `original`, that from `current`, and the latter weighted by inertia / (1 − inertia).
    """
    inflow = inflows[block]
    for entry in range(inflow.size):
        inflow.flat[entry] = 0.0
    change = move = drag = 0.0
    for row in range(np.uint64(first), np.uint64(end)):
        start, stop = indptr[row], indptr[row + np.uint64(1)]
        if not movable[row]:
            continue
        kept = inertia[row]
        for edge in range(start, stop):
            pulled = original[edge] - _slope(scores, values, row, indices[edge])
            result[edge] = kept * current[edge] + (1.0 - kept) * pulled
        free_count[row] = project_row(
            start, stop, original, delta[row], epsilon[row], result, is_free
        )
        row_move = 0.0
        for edge in range(start, stop):
            moved = result[edge] - current[edge]
            _send(inflow, scores, row, indices[edge], moved)
            row_move += moved * moved
            change += (result[edge] - original[edge]) ** 2
        move += row_move / (1.0 - kept) ** 2
        drag += row_move * kept / (1.0 - kept)
    return change, move, drag


@kernel
def step_response(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    indices: ndarray,
    inertia: ndarray,
    scores: ndarray,
    values: ndarray,
    is_free: ndarray,
    free_count: ndarray,
    inflows: ndarray,
) -> None:
    """How the inflows of the last `projected_step` would fall if its values grew by `values`."""
    inflow = inflows[block]
    for entry in range(inflow.size):
        inflow.flat[entry] = 0.0
    for row in range(np.uint64(first), np.uint64(end)):
        if free_count[row] < 2:
            continue
        edges = range(indptr[row], indptr[row + np.uint64(1)])
        mean = 0.0
        for edge in edges:
            mean += is_free[edge] * _slope(scores, values, row, indices[edge])
        mean /= free_count[row]
        for edge in edges:
            centred = _slope(scores, values, row, indices[edge]) - mean
            _send(
                inflow, scores, row, indices[edge], is_free[edge] * (1.0 - inertia[row]) * centred
            )


@kernel
def gradient_step(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    indices: ndarray,
    original: ndarray,
    delta: ndarray,
    epsilon: ndarray,
    movable: ndarray,
    scores: ndarray,
    values: ndarray,
    weights: ndarray,
    is_free: ndarray,
) -> None:
    """weights = Project(weights − gradient), in place."""
    for row in range(np.uint64(first), np.uint64(end)):
        start, stop = indptr[row], indptr[row + np.uint64(1)]
        if movable[row]:
            for edge in range(start, stop):
                weights[edge] -= _slope(scores, values, row, indices[edge])
            project_row(start, stop, original, delta[row], epsilon[row], weights, is_free)
