"""Compiled loops over plain arrays. They know nothing of graphs, groups or files.

Their parameters have the same names throughout. With n nodes, m edges and k right-hand sides:

    block, first, end   a block's number, and its rows first to end − 1 (see `threads.py`)
    indptr, indices     (n + 1,) uint64 and (m,) uint32: the edges in compressed sparse rows
    entries, column_scale, row_sums   the factors of a matrix (see `factors.py`)
    original            (m,): the original transition probabilities P
    weights             (m,): the new transition probabilities W
    delta, epsilon      (n,): how far each row's weights may move from P (see `box.py`)
    movable             (n,): whether a row has more than one feasible choice of weights
    zero                a tuple of k zeros, which makes k a compile-time constant (see `lanes.py`)

Kernels allocate nothing: they write into arrays that the caller passes. Row numbers are cast to
unsigned integers, which spares numba a test for negative indices.
"""
