"""The paper's largest graph, in units of one igraph PageRank."""

import logging
import warnings
from functools import partial

import numpy as np
import scipy.sparse as sp

import fairpagerank as fpr
from benchmarks.measure import OUR_METHODS, compare, igraph_pagerank, mirror, slashdot_graph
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


def places() -> None:
    if not (loaded := slashdot_graph()):
        return
    graph, matrix = loaded
    reweight = _quiet_reweight(matrix, graph.layers[0].group_of)
    work = partial(reweight, top=100, top_target={2: (0.25, None)})
    compare(f"25 of the top 100: {work().stop}", work, igraph_pagerank(matrix))


def hopeless_caps() -> None:
    """On Deezer. The peer is boost's own time for a maximum score that can be met."""
    path = mirror().parent / "samples" / "deezer_europe_edges.csv"
    if not path.exists():
        print(f"  skipped: needs {path}")
        return
    ends = np.loadtxt(path, int, delimiter=",", skiprows=1).T
    nodes = ends.max() + 1
    matrix = sp.csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(nodes, nodes))
    reweight = partial(_quiet_reweight(matrix + matrix.T, np.arange(nodes) % 2), method="boost")
    for times in (5, 3):
        work = partial(reweight, max_score=times / nodes)
        over = (work().scores > 1.01 * times / nodes).sum()
        compare(f"{times}/n, {over} nodes over 1% above", work, partial(work, max_score=7 / nodes))


def _quiet_reweight(matrix: object, groups: np.ndarray) -> partial:
    warnings.simplefilter("ignore", fpr.TargetWarning)
    logging.getLogger("fairpagerank.notes").setLevel(logging.ERROR)
    return partial(fpr.reweight, matrix, groups)
