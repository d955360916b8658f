"""The built-in datasets: where they come from, and one builder each."""
