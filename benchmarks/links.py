"""Suggested links: their time on Slashdot, and their memory on a synthetic graph."""

import logging
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import fairpagerank as fpr
from benchmarks.measure import compare, igraph_pagerank, peak_bytes, slashdot_graph
from fairpagerank.datasets.synthetic_graph import homophilous

# 100 links do not reach either floor, and no number of them reaches the second.
_FLOORS = {"100 links": 0.35, "100 links, and the proof that none suffice": 0.6}


def time() -> None:
    if not (loaded := slashdot_graph()):
        return
    _quiet()
    graph, matrix = loaded
    for what, floor in _FLOORS.items():
        work = partial(fpr.suggest, matrix, graph.layers[0].group_of, target={0: (floor, None)})
        assert len(work().links) == 100
        compare(what, work, igraph_pagerank(matrix), repeats=3)


def memory(edges: int = 10**7) -> None:
    """Each whole process's peak, for the same floor, with the summary that the command prints."""
    with tempfile.TemporaryDirectory() as folder:
        peaks = {}
        for step in ("generate", "boost", "suggest"):
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                peaks[step] = pool.submit(_peak, step, Path(folder), edges).result()
    ours, peer = peaks["suggest"] / 1e6, peaks["boost"] / 1e6
    print(f"  {edges:,} edges: {ours:,.0f} MB, boost {peer:,.0f} MB, ratio {ours / peer:.2f}")


def _peak(step: str, folder: Path, edges: int) -> int:
    _quiet()
    calls = {"boost": partial(fpr.reweight, method="boost"), "suggest": fpr.suggest}
    if step in calls:
        matrix, groups = sp.load_npz(folder / "matrix.npz"), np.load(folder / "groups.npy")
        calls[step](matrix, groups, target={0: (0.7, None)}).summary()
    else:
        matrix, groups = homophilous(edges // 10, edges)
        sp.save_npz(folder / "matrix.npz", matrix, compressed=False)
        np.save(folder / "groups.npy", groups)
        for call in calls.values():  # compiles the kernels, whose memory should not count
            call(*homophilous(5000, 50_000), target={0: (0.7, None)}).summary()
    return peak_bytes()


def _quiet() -> None:
    warnings.simplefilter("ignore", fpr.TargetWarning)
    logging.getLogger("fairpagerank.notes").setLevel(logging.ERROR)
