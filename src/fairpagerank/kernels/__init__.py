"""Compiled loops over plain arrays. They know nothing of graphs, groups or files."""
