"""The numerical core. Each folder opens with its own mathematics.

    pagerank/       the linear solves: PageRank and its adjoint
    certificate/    a proven lower bound on the loss
    boost/          the least KL divergence that meets the goal
    least_change/   the least Frobenius norm of change that meets the goal

All four use the symbols and the sign convention that `model/problem.py` defines. The modules in
`methods/` drive them under the user's stopping rule.
"""
