"""Least change: the weights nearest to the original ones whose shares are close to their limits.

**The problem.** For a radius ρ,

    minimise  ½‖w − w₀‖²   over w in W,   subject to  ‖t(w)‖ ≤ ρ.

W holds the feasible weights: each row sums to 1, and each edge lies between its lower and upper
bounds. The residual is t = scale · (nearest allowed share − share), and ‖t‖ = √loss is called the
distance. W is convex, but the shares s(w) are not linear in w, so the problem is not convex. By
default ρ is the certificate's lower bound on the distance, plus the tolerance.

**The subproblem** (`subproblem.py`). At the current weights wₖ the shares are replaced by their
linearisation ŝ(w) = s(wₖ) + J(w − wₖ) (`jacobian.py`), and each row i gets a proximal term. There
is a multiplier y for each entry of the residual, ≥ 0 on a floor and ≤ 0 on a cap. With φ(y) the
floor where y > 0 and the cap where y < 0, the Lagrangian is

    L(w, y) = ½‖w − w₀‖² + ½ Σᵢ κᵢ‖wᵢ − wₖᵢ‖² + y · scale · (φ(y) − ŝ(w)) − ψ(‖y‖).

With ψ(‖y‖) = ρ‖y‖ this is the linearised problem exactly. L is minimised over W by one projection
for each row. With λ = scale · y, the multipliers on the shares themselves,

    wᵢ(y) = Project((1 − θᵢ) · (w₀ + Jᵀλ)ᵢ + θᵢ · wₖᵢ),    θᵢ = κᵢ / (1 + κᵢ).

The dual g(y) = L(w(y), y) is concave and piecewise smooth, with gradient
scale · (φ(y) − ŝ(w(y))) − ψ'(‖y‖) · y / ‖y‖. Semismooth Newton steps maximise it.

**Continuation** (`stepper.py`, `step_control.py`). ‖y‖ is the slope of ½‖w − w₀‖² against the
distance. ψ is bent so that ‖y‖ grows only a few times over in a step. The iterates thus follow the
frontier between change and distance, where one long step could end in a poor local minimum. A step
is accepted or rejected by its gain ratio, which also sets κ, as in Levenberg–Marquardt.

**The stopping test** (`continuation.py`). Stop when ‖t‖ ≤ ρ with converged PageRank, ‖t‖ is not
needlessly far below ρ, and either the last step was short beside ‖w − w₀‖ or several steps have
saved no change. When progress is slow, the certificate is asked for a higher bound. If the steps
stall and the reachable shares are convex, restart from the certificate's Frank–Wolfe point.

**What is proven.** The weights are feasible, their distance is measured with converged PageRank,
and no feasible weights have a distance below the certificate's bound. None of this depends on how
accurately J or the subproblem was solved. That no smaller change reaches the same distance is *not*
proven: the stopping test is a heuristic for a local minimum.

    symbol      variable                        shape
    w, w₀       weights, graph.weights          edges: P̂ and P as vectors
    ‖w − w₀‖    change (never its square)
    s           shares                          restarts × constraints
    t, ‖t‖      residual, distance              restarts × constraints
    ρ           radius
    y, ‖y‖      multipliers, multiplier_norm    restarts × constraints
    λ           share_multipliers               restarts × constraints
    J           Jacobian                        never stored
    ψ           NormPenalty
    g, ∇g       Trial.dual, Trial.gradient      restarts × constraints
    κ, θ        proximal_weights, blend         nodes
    ν           regularisation, in κᵢ = ν · ‖λ‖ · ‖scoresᵢ‖
"""
