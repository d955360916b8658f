"""PageRank and its adjoint, the two linear systems that every other solver repeats.

With transition probabilities P, damping β and restart vector v:

    visits   x = v + βPᵀx      PageRank is p = x / Σx, so a sink's mass restarts as v does
    values   h = r + βPh       the discounted sum of the rewards r on a walk from each node

They are adjoint: r·x = v·h. So one solve for h gives the gradient of r·x in every weight at once,
∂(r·x)/∂P_ij = β x_i h_j. Nothing is optimised here, and there is no Lagrangian.

Both are solved by Gauss–Seidel sweeps with Anderson acceleration (`walk.py`), or by sparse LU on
small graphs where sweeps converge slowly (`direct.py`).

Stopping test. The iteration contracts by β, so a sweep that moves the vector by at most
(1 − β)·error leaves it within `error` of the solution: in L1 for x, and in the largest entry for h.
Solves for h that only steer a step test the mean entry instead, which is cheaper and no proof.

    symbol  variable    shape
    P       weights     (edges,), in CSR order, or a `Transitions`, which need not store them
    β       damping
    v       restarts    (nodes, restarts)
    x       visits      (nodes, restarts)
    p       scores      (nodes, restarts)
    r       rewards     (nodes, columns)
    h       values      (nodes, columns)
"""
