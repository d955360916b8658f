"""KL minimisation."""
