"""PageRank and its adjoint."""
