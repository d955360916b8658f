"""Who holds the highest places. A share of PageRank is not a share of these."""

import numpy as np

from fairpagerank.model.graph import Floats, Layer
from fairpagerank.model.places import DECIMALS, SCORE_TIE


def top_places(layer: Layer, scores: Floats, top: int) -> Floats:
    """Each group's places among the `top` highest nodes that have a group in this layer.

    A node in several groups gives each an equal part of its place.
    """
    held = np.zeros(len(scores))
    held[layer.is_grouped] = places_held(scores[layer.is_grouped], top)
    nodes, groups, parts = layer.memberships()
    return np.bincount(groups, parts * held[nodes], len(layer.groups)).astype(float).round(DECIMALS)


def places_held(scores: Floats, top: int) -> Floats:
    """1 for a node among the `top` highest, and 0 for one below them.

    Nodes that tie for the last places share them equally, so the input's order decides nothing.
    """
    if top >= len(scores):
        return np.ones(len(scores))
    last = np.partition(scores, -top)[-top]
    is_tied = np.abs(scores - last) <= SCORE_TIE * last
    is_above = (scores > last) & ~is_tied
    return is_above + is_tied * (top - is_above.sum()) / is_tied.sum()


def ranks_of(some: Floats, scores: Floats) -> np.ndarray:
    """As `rank_of`, for many scores at once."""
    higher = np.sort(scores[scores > some.min(initial=np.inf)])
    return 1 + len(higher) - np.searchsorted(higher, some * (1 + SCORE_TIE), side="right")


def rank_of(score: float, scores: Floats) -> int:
    """Nodes that tie share the best of their ranks."""
    return 1 + int((scores > score * (1 + SCORE_TIE)).sum())
