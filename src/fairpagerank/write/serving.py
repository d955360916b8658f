"""What goes missing when a table of weights is served alone."""

import numpy as np

from fairpagerank.model.problem import TOLERANCE, Problem
from fairpagerank.model.transitions import Floats, Transitions
from fairpagerank.support.messages import notes, option


def warn_of_left_out_nodes(problem: Problem, scores: Floats, matrix: Transitions) -> None:
    """A table of edges cannot list a node that has none. Say so if that moves a group's share."""
    is_listed = np.diff(matrix.indptr) > 0
    if not is_listed.all():
        is_listed[matrix.indices] = True
    if is_listed.all() or not scores[is_listed].any():
        return
    # Such a node passes its score on only by restarts, so without it the others keep their ratios.
    rest = scores * is_listed[:, None]
    reported, served = problem.shares(scores)[0], problem.shares(rest / rest.sum())[0]
    groups = [group for layer in problem.graph.layers for group in layer.groups]
    gaps = np.abs(served - reported)[: len(groups)]
    if gaps[at := int(gaps.argmax())] > TOLERANCE:
        notes.warning(
            "The weights leave out %s node(s) without edges. Loaded alone, they give %r a share of "
            "%.4f, not %.4f. Add those nodes from %s, save the whole graph with %s, or solve with "
            "%s.",
            *(f"{(~is_listed).sum():,}", str(groups[at]), served[at], reported[at]),
            *(option("scores"), option("out", "FILE.graphml"), option("drop_isolated", True)),
        )
