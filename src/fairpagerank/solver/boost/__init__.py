"""Boost: the weights of least KL divergence that meet the goal, by dual ascent.

Problem. With p̂ the PageRank of the new weights P̂, minimise the KL divergence rate

    D(P̂) = Σ_i p̂_i KL(P̂_i ‖ P_i)     subject to   ‖residual(shares of p̂)‖ ≤ ρ

over feasible P̂. The radius ρ is 0 for the goal itself. In the edge flows p̂_i P̂_ij, D is convex, and
a floor a_k·p̂ / b_k·p̂ ≥ φ_k is the linear constraint (a_k − φ_k b_k)·p̂ ≥ 0. So there is no duality
gap. (If ρ > 0 and there are several pools, the constraint is not convex: see `DualAscent.prove`.)

Lagrangian. Let ‖λ‖* = ‖λ / scale‖, which is the multiplier of the distance itself. Then

    L(P̂, λ) = D(P̂) − r·p̂       r = Σ_k λ_k (a_k − ℓ_k b_k)       ℓ_k = φ_k − ρ λ_k / (scale_k² ‖λ‖*)

where φ_k is the floor if λ_k > 0 and the cap if λ_k < 0, and ℓ is the limits relaxed by the radius.

Dual. g(λ) = min over P̂ of L is minus the gain of a Markov decision problem with rewards r and a KL
cost. Its soft Bellman equation, which `bellman.py` solves by policy iteration, is

    h_i + gain = r_i + log Σ_j P_ij exp(β h_j) + (1 − β) v·h        P̂_ij ∝ P_ij u_j,  u = exp(β h)

so the answer is one boost u_j a node. Under bounds each row is also clipped to them. g is concave,
its gradient is ∂g/∂λ_k = (ℓ_k − s_k) b_k·p̂, and its Hessian is minus a covariance of values.
`dual.py` climbs it by L-BFGS or Newton steps (`newton.py`), and `ascent.py` runs the loop.

For the goal itself (`goal.py`), floors and caps move a margin inside, and ℓ is relaxed by an exact
penalty (`penalty.py`) in place of a radius. Goals on the top places add limits that move with a
threshold (`thresholds.py`, `places.py`).

Stopping test. The goal is met under converged PageRank, and the duality gap D − g, which at the
minimiser of L is Σ_k λ_k (s_k − ℓ_k) b_k·p̂, is at most 0.2% of D, or 0.35% with the margins.

Why the bound survives an inexact solve. For any h, gain ≤ max_i e_i, with e the Bellman residual:
`solver/certificate` has the argument. Weights within ρ of the goal have r·p̂ ≥ 0, so their
divergence is at least −max_i e_i, whatever λ and h were used. Poor ones only weaken that bound.

    symbol  variable                       shape
    λ       multipliers                    (constraints,)
    ‖λ‖*    dual_norm(multipliers)
    ρ       radius
    ℓ       relaxed_limits(...)            (constraints,)
    b·p̂     pool_scores                    (constraints,)
    g       DualPoint.value
    r       rewards                        (nodes,)
    βh      log_boosts                     (nodes,)
    e       bellman_residual               (nodes,)
    D       BoostedWalk.divergence()
"""
