"""The lower bound on the loss."""
