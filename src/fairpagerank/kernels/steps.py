"""Projected gradient steps, for a gradient whose entry on edge (i, j) is scores[i] · values[j].

`scores` and `values` have shape (n, k), with a column for each restart vector, and the gradient is
never stored. Project is the projection of `box.py`. `proximal_weight` (n,) is each row's θ, from 0
up to 1, which holds the row near its current weights.
"""

import numpy as np
from numpy import ndarray

from fairpagerank.kernels.box import clip_edge, find_shift
from fairpagerank.kernels.jit import kernel
from fairpagerank.kernels.lanes import dot, load, look_ahead, plus, store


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
    zero: tuple,
    current: ndarray,
    proximal_weight: ndarray,
    scores: ndarray,
    values: ndarray,
    result: ndarray,
    free: ndarray,
    free_count: ndarray,
    inflows: ndarray,
) -> tuple[float, float, float]:
    """result = Project((1 − θ) · (original − gradient) + θ · current), all of shape (m,).

    That minimises ½‖W − original‖² + gradient · W + ½ θ / (1 − θ) ‖W − current‖² in each row.
    With D = result − current, `inflows[block]` (n, k) gets this block's part of Dᵀ scores. Row i
    of `free` (m,) starts with the targets of its `free_count[i]` free edges.

    Returns ‖result − original‖², Σ_i ‖D_i‖² / (1 − θ_i)², and Σ_i ‖D_i‖² θ_i / (1 − θ_i).
    """
    inflow = inflows[block]
    for row in range(len(inflow)):
        store(inflow, row, zero)
    from_original = from_current = proximal_term = 0.0
    for row in range(np.uint64(first), np.uint64(end)):
        start, stop = indptr[row], indptr[row + np.uint64(1)]
        if not movable[row]:
            continue
        theta, box = proximal_weight[row], (delta[row], epsilon[row])
        score = load(scores, row, zero)
        total, largest = 0.0, -np.inf
        for edge in range(start, stop):
            look_ahead(values, indices, edge, zero)
            look_ahead(inflow, indices, edge, zero)
            descended = original[edge] - dot(score, load(values, indices[edge], zero))
            result[edge] = unclipped = theta * current[edge] + (1.0 - theta) * descended
            total, largest = total + unclipped, max(largest, unclipped)
        shift, correction = find_shift(start, stop, original, box, result, total, largest)
        row_squares, place = 0.0, start
        for edge in range(start, stop):
            weight, is_free = clip_edge(result[edge] - shift, correction, original[edge], box)
            target, moved = indices[edge], weight - current[edge]
            result[edge], free[place] = weight, target
            place = place + np.uint64(is_free)
            store(inflow, target, plus(load(inflow, target, zero), moved, score))
            row_squares += moved * moved
            from_original += (weight - original[edge]) ** 2
        free_count[row] = place - start
        from_current += row_squares / (1.0 - theta) ** 2
        proximal_term += row_squares * theta / (1.0 - theta)
    return from_original, from_current, proximal_term


@kernel
def step_response(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    free: ndarray,
    free_count: ndarray,
    zero: tuple,
    proximal_weight: ndarray,
    scores: ndarray,
    values: ndarray,
    inflows: ndarray,
) -> None:
    """Minus the derivative of the last `projected_step`'s inflows, in the direction `values`.

    The projection's Jacobian subtracts the mean from a row's free edges, and is 0 on the others.
    """
    inflow = inflows[block]
    for row in range(len(inflow)):
        store(inflow, row, zero)
    for row in range(np.uint64(first), np.uint64(end)):
        if free_count[row] < 2:
            continue
        places = range(indptr[row], indptr[row] + np.uint64(free_count[row]))
        total, score = zero, load(scores, row, zero)
        for place in places:
            look_ahead(values, free, place, zero)
            look_ahead(inflow, free, place, zero)
            total = plus(total, 1.0, load(values, free[place], zero))
        mean = dot(score, total) / free_count[row]
        sent = plus(zero, 1.0 - proximal_weight[row], score)
        for place in places:
            target = free[place]
            centred = dot(score, load(values, target, zero)) - mean
            store(inflow, target, plus(load(inflow, target, zero), centred, sent))


@kernel
def step_leverage(
    block: int,
    first: int,
    end: int,
    indptr: ndarray,
    free: ndarray,
    free_count: ndarray,
    row_factors: ndarray,
    diagonal: ndarray,
) -> None:
    """Write this block's part of the diagonal of `step_response` to `diagonal[block]` (n,).

    `row_factors` (n,) is each row's (1 − θ) · score².
    """
    own = diagonal[block]
    for row in range(len(own)):
        own[row] = 0.0
    for row in range(np.uint64(first), np.uint64(end)):
        if free_count[row] < 2:
            continue
        entry = row_factors[row] * (1.0 - 1.0 / free_count[row])
        for place in range(indptr[row], indptr[row] + np.uint64(free_count[row])):
            own[free[place]] += entry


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
    zero: tuple,
    scores: ndarray,
    values: ndarray,
    weights: ndarray,
) -> None:
    """weights = Project(weights − gradient), in place."""
    for row in range(np.uint64(first), np.uint64(end)):
        start, stop = indptr[row], indptr[row + np.uint64(1)]
        if not movable[row]:
            continue
        score, box = load(scores, row, zero), (delta[row], epsilon[row])
        total, largest = 0.0, -np.inf
        for edge in range(start, stop):
            weights[edge] -= dot(score, load(values, indices[edge], zero))
            total, largest = total + weights[edge], max(largest, weights[edge])
        shift, correction = find_shift(start, stop, original, box, weights, total, largest)
        for edge in range(start, stop):
            weights[edge] = clip_edge(weights[edge] - shift, correction, original[edge], box)[0]
