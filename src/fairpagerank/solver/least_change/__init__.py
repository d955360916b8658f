"""Frobenius minimisation."""
