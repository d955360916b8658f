"""What the paper does not have: proofs of what is reachable, and the path of least change."""
