"""Synthetic graphs: how cost grows with edges, with groups, and with one node's degree."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse as sp
from matplotlib.ticker import EngFormatter, NullFormatter

import fairpagerank as fpr
from benchmarks.measure import OUR_METHODS, compare, igraph_pagerank, peak_bytes, seconds
from fairpagerank.datasets.synthetic_graph import homophilous
from fairpagerank.report import style

_EDGES_A_NODE = 10


def by_edges(sizes: tuple[int, ...] = (10**6, 10**7)) -> None:
    rows = []
    for size in sizes:
        with tempfile.TemporaryDirectory() as folder:
            for step in (
                _generate,
                *(partial(_memory, method) for method in _methods(size)),
                _time,
            ):
                with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                    found = pool.submit(step, Path(folder), size).result()
                rows.append({"size": size, **found})
    table = pd.DataFrame(rows).groupby("size").first()
    for method in OUR_METHODS:
        table[f"{method} × igraph"] = table[method] / table.igraph
        table[f"{method} bytes an edge"] = table[f"{method} MB"] * 1e6 / table.edges
    print(table.T.round(2).to_string(header=False))
    _plot(table)


def to_100_million() -> None:
    by_edges((10**6, 10**7, 10**8))


def by_groups() -> None:
    for count in (2, 5, 20, 50, 200):
        matrix, groups = homophilous(10**5, 10**6, count)
        for method in OUR_METHODS:
            work = partial(_reweight, matrix, groups, method)
            compare(f"{method}, {count} groups: {work().stop}", work, igraph_pagerank(matrix), 3)


def with_hub() -> None:
    """The peer is our own time on as many edges without the hub."""
    nodes, hub = 1_100_000, 10**6
    even, groups = homophilous(nodes, 5 * hub)
    spokes = np.random.default_rng(0).permutation(nodes)[:hub]
    star = sp.csr_array((np.ones(hub), (np.full(hub, nodes // 3), spokes)), shape=even.shape)
    skewed = (homophilous(nodes, 4 * hub)[0] + star).sign()
    for method in OUR_METHODS:
        for bounds in (None, (0.5, 0.1)):
            ours, peer = (
                partial(_reweight, each, groups, method, bounds) for each in (skewed, even)
            )
            compare(f"{method}, a hub of 1M edges, bounds {bounds}", ours, peer, 3)


def _methods(size: int) -> tuple[str, ...]:
    """Least change would add twenty minutes to the largest size."""
    return OUR_METHODS if size < 10**8 else ("boost",)


def _reweight(
    matrix: sp.csr_array, groups: np.ndarray, method: str, bounds: tuple[float, float] | None = None
) -> fpr.Result:
    result = fpr.reweight(matrix, groups, target="equal", method=method, bounds=bounds)
    assert result.stop == "target-met"
    return result


def _generate(folder: Path, size: int) -> dict[str, float]:
    matrix, groups = homophilous(size // _EDGES_A_NODE, size)
    sp.save_npz(folder / "matrix.npz", matrix, compressed=False)
    np.save(folder / "groups.npy", groups)
    _warm_up()  # compiles
    return {"edges": matrix.nnz}


def _warm_up() -> None:
    for method in OUR_METHODS:
        _reweight(*homophilous(1000, 10_000), method)


def _load(folder: Path) -> tuple[sp.csr_array, np.ndarray]:
    _warm_up()  # loads the kernels
    return sp.load_npz(folder / "matrix.npz"), np.load(folder / "groups.npy")


def _memory(method: str, folder: Path, _: int) -> dict[str, float]:
    _reweight(*_load(folder), method)
    return {f"{method} MB": peak_bytes() / 1e6}


def _time(folder: Path, size: int) -> dict[str, float]:
    matrix, groups = _load(folder)
    works = {method: partial(_reweight, matrix, groups, method) for method in _methods(size)}
    works["igraph"] = igraph_pagerank(matrix)
    times = seconds(*works.values(), repeats={10**6: 7, 10**7: 3}.get(size, 1))
    return dict(zip(works, times, strict=True))


@style.styled()
def _plot(table: pd.DataFrame) -> None:
    figure = style.new_figure(2.5)
    time, memory = figure.subplots(1, 2)
    labels = {"least-change": "least change", "boost": "boost", "igraph": "one igraph PageRank"}
    for (column, label), colour, marker in zip(
        labels.items(), style.GROUP_COLOURS, "os^", strict=False
    ):
        time.loglog(table.edges, table[column], color=colour, marker=marker, label=label)
        if column in OUR_METHODS:
            memory.loglog(table.edges, table[f"{column} MB"], color=colour, marker=marker)
    time.set(xlabel="edges of a synthetic graph", ylabel="seconds")
    memory.set(xlabel="edges of a synthetic graph", ylabel="peak memory, MB")
    for axes in (time, memory):
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
        axes.yaxis.set_major_formatter("{x:,g}")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_minor_formatter(NullFormatter())
    memory.set_ylim(bottom=100)
    style.one_legend(figure)
    Path("results/bench/scaling.png").write_bytes(style.rendered(figure, "png"))
