"""The paper's largest graph, in units of one igraph PageRank."""

import logging
import warnings
from functools import partial

import numpy as np

import fairpagerank as fpr
from benchmarks.measure import OUR_METHODS, compare, igraph_pagerank, slashdot_graph
from fairpagerank.model.goal import pose
from fairpagerank.model.problem import TOLERANCE
from fairpagerank.solver.boost.ascent import DualAscent
from fairpagerank.solver.boost.goal import meet_goal
from fairpagerank.solver.pagerank.scores import original_scores

# The goal of `--max-score` is the score of the node in each of these places. About 100 caps then
# bind for least change, which lifts more nodes up to the cap, and for boost.
_CAPPED = (50, 100)


def run() -> None:
    if not (loaded := slashdot_graph()):
        return
    graph, matrix = loaded
    reweight = _quiet_reweight(matrix, graph.layers[0].group_of)
    unit, problem = igraph_pagerank(matrix), pose(graph, {})
    compare("converged PageRank", lambda: original_scores(problem), unit, repeats=11)
    for method in OUR_METHODS:
        for phi in (0.1, 0.2, 0.3, 0.4, 0.5, 0.9):
            work = partial(reweight, method=method, target={0: phi})
            compare(f"{method} to φ = {phi}: {work().stop}", work, unit, 7 if phi < 0.9 else 3)
    for phi in (0.1, 0.3, 0.5):
        ascent = DualAscent(pose(graph, {}, target={"0": phi}), TOLERANCE, 100)
        meet_goal(ascent)
        compare(f"of which boost's proof, φ = {phi}", partial(ascent.prove, TOLERANCE), unit)


def goals() -> None:
    """The peer is the same method's time for an exact share."""
    if not (loaded := slashdot_graph()):
        return
    graph, matrix = loaded
    reweight = _quiet_reweight(matrix, graph.layers[0].group_of)
    scores = np.sort(original_scores(pose(graph, {}))[:, 0])
    for method in OUR_METHODS:
        exact = partial(reweight, method=method, target={0: 0.5})
        floor = partial(reweight, method=method, target={0: (0.5, None)})
        compare(f"{method}, a floor of 0.5: {floor().stop}", floor, exact)
        for place in _CAPPED:
            most = float(scores[-place])
            capped = partial(reweight, method=method, max_score=most)
            result = capped()
            binding = (result.scores >= 0.99 * most).sum()
            compare(f"{method}, {binding} caps that bind: {result.stop}", capped, exact)


def _quiet_reweight(matrix: object, groups: np.ndarray) -> partial:
    warnings.simplefilter("ignore", fpr.TargetWarning)
    logging.getLogger("fairpagerank.notes").setLevel(logging.ERROR)
    return partial(fpr.reweight, matrix, groups)
