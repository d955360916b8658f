"""Timers, peers and inputs that the benchmarks share."""

import os
import re
import statistics
import time
from collections.abc import Callable
from pathlib import Path

import igraph
import numpy as np
import scipy.sparse as sp

from fairpagerank.datasets import slashdot
from fairpagerank.datasets.catalog import DATASETS
from fairpagerank.model.graph import Graph

OUR_METHODS = ("least-change", "boost")


def seconds(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """Each work's median time. They take turns, so that a noisy minute slows all alike."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(repeats):
        for work, taken in zip(works, times, strict=True):
            started = time.perf_counter()
            work()
            taken.append(time.perf_counter() - started)
    return list(map(statistics.median, times))


def compare(
    what: str, ours: Callable[[], object], peer: Callable[[], object], repeats: int = 5
) -> None:
    own, unit = seconds(ours, peer, repeats=repeats)
    print(f"  {what:<52} {own:8.3f} s  peer {unit:7.3f} s  ratio {own / unit:6.2f}", flush=True)


def peak_bytes() -> int:
    """The whole process's peak, with the input, the interpreter and the libraries. Linux only."""
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def igraph_pagerank(matrix: sp.csr_array) -> Callable[[], object]:
    """The unit. Building the graph is not part of it."""
    graph = igraph.Graph(matrix.shape[0], directed=True)
    graph.add_edges(np.column_stack(matrix.nonzero()))
    return graph.pagerank


def mirror() -> Path:
    return Path(os.environ.get("MIRROR") or "data/mirror")


def mirrored(dataset: str) -> list[Path] | None:
    paths = [mirror() / name for name in DATASETS[dataset].files]
    if all(path.exists() for path in paths):
        return paths
    print(f"  skipped: set MIRROR to a folder with {', '.join(path.name for path in paths)}")
    return None


def slashdot_graph() -> tuple[Graph, sp.csr_array] | None:
    if not (paths := mirrored("slashdot")):
        return None
    graph = slashdot.build(*paths)
    return graph, graph.matrix(np.ones(graph.edge_count))
