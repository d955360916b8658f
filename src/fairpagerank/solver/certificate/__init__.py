"""A proven lower bound on the loss: how near to the goal any feasible weights can come.

Problem. The loss is not convex in the weights P̂. In the edge flows p̂_i P̂_ij, however, PageRank's
equations and the edges' bounds are all linear, so the reachable shares form a convex set S. With
the residual of `model/problem.py`, the best distance (√loss) is

    d* = min over s in S of ‖residual(s)‖

Dual. Write the norm as a maximum over unit vectors y, and let λ = scale · y. With φ_k the floor
where λ_k > 0 and the cap where λ_k < 0, the Lagrangian is λ·(φ − s), and for every such y

    d* ≥ λ·φ − max over s in S of λ·s

The inner maximum is a Markov decision problem with average reward r = Σ_k λ_k a_k, which the linear
oracle solves by policy iteration (`oracle.py`). Fully corrective Frank–Wolfe finds the best y
(`frank_wolfe.py`): it keeps the oracle's extreme points, finds their convex combination nearest to
the goal (`hull.py`), and takes that point's residual as the next y.

Why the bound survives an inexact solve. Take any vector h at all, and its Bellman residual

    e_i = r_i + max over feasible rows of E[h(next node) | i] − h_i

Under any feasible weights the stationary walk has E[h(next node)] = E[h(this node)], so averaging
over it gives r·p̂ ≤ max_i e_i. A poor h only makes that maximum larger than it need be.
`rounding.py` adds the most that floating point can have taken from it. Boost's bound is the same
argument, with each row's KL divergence subtracted inside the maximum.

Stopping test. d* lies between the best bound so far and the distance of the nearest combination,
which some weights reach. Frank–Wolfe stops when the two are within a tenth of the tolerance, and
within 5e-9 in the loss; or after a fixed number of oracle calls, with a bound that is still valid.

    symbol  variable          shape
    y       direction         (constraints,)
    λ       multipliers       (constraints,)
    r       rewards           (nodes,)
    h       values            (nodes,)
    e       bellman_residual  (nodes,)
    d*      from `lower` to `upper`; `Certificate.bound` is the lower one
"""
