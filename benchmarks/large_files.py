"""Whole commands on large synthetic files: their time, their peak memory and their answer.

The files go in a temporary folder under TMPDIR, which is removed afterwards. EDGES_DIVISOR=10 runs
everything at a tenth of the size. Memory is read from /proc, so this needs Linux.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

import fairpagerank as fpr
from benchmarks.large_graph import GROUPS, LargeGraph

_CAP = 0.35
_GOAL = f"{GROUPS[0]}<={_CAP}"
_EDGES_A_NODE = 25
_SAMPLE_SECONDS = 0.02


@dataclass(frozen=True)
class _Cost:
    seconds: float
    cpu_seconds: float
    peak: int = 0  # resident bytes
    anonymous: int = 0  # the most of those that no file backed, by sampling

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} s of CPU)"


def from_parquet_and_csv() -> None:
    _against_the_call(_graph(10**8), ".parquet", ".csv")


def weighted() -> None:
    _against_the_call(_graph(10**8, is_weighted=True), ".parquet")


def billion() -> None:
    """It needs about 10 GB of disk. A run of 100 million edges comes first, as the unit."""
    costs = []
    for graph in (_graph(10**8), _graph(10**9)):
        with _files(graph, ".parquet") as folder:
            costs.append(_command(folder, ".parquet"))
            _report(graph, "parquet", costs[-1], costs[0], "100 million edges")
            if len(costs) > 1:
                _check(graph, folder)


def with_scratch() -> None:
    """It needs about 10 GB of disk."""
    graph = _graph(4 * 10**8, edges_a_node=100)
    with _files(graph, ".parquet") as folder:
        plain, boosts = _command(folder, ".parquet"), pq.read_table(folder / "boosts.parquet")
        _report(graph, "in memory", plain, plain, "itself")
        cost = _command(folder, ".parquet", "--scratch", "scratch")
        _report(graph, "with --scratch", cost, plain, "the run in memory")
        is_same = pq.read_table(folder / "boosts.parquet").equals(boosts)
        left = list((folder / "scratch").iterdir())
        print(f"    the same boosts, bit for bit: {is_same}; scratch files left: {len(left)}")
        _check(graph, folder)
        if left or not is_same:
            raise SystemExit("--scratch changed the result, or left files behind.")


def _graph(edges: int, edges_a_node: int = _EDGES_A_NODE, is_weighted: bool = False) -> LargeGraph:
    edges //= int(os.environ.get("EDGES_DIVISOR", 1))
    return LargeGraph(edges, edges // edges_a_node // 2 * 2, is_weighted)


def _against_the_call(graph: LargeGraph, *suffixes: str) -> None:
    unit = _call(graph)
    print(f"  the Python call on a ready matrix: {unit}", flush=True)
    for suffix in suffixes:
        with _files(graph, suffix) as folder:
            _report(graph, suffix[1:], _command(folder, suffix), unit, "the call")
            _check(graph, folder)


def _call(graph: LargeGraph) -> _Cost:
    for each in (LargeGraph(10**5, 4000, graph.is_weighted), graph):  # the first compiles
        matrix, groups = each.matrix(), GROUPS[np.arange(each.node_count) & 1]
        started, used = time.perf_counter(), time.process_time()
        fpr.reweight(matrix, groups, target=_GOAL, method="boost")
    return _Cost(time.perf_counter() - started, time.process_time() - used)


@contextmanager
def _files(graph: LargeGraph, suffix: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="fairpagerank-bench-") as name:
        paths = Path(name, f"edges{suffix}"), Path(name, f"groups{suffix}")
        LargeGraph(10**5, 4000, graph.is_weighted).write(*paths)
        _command(Path(name), suffix)  # compiles
        graph.write(*paths)
        yield Path(name)


def _command(folder: Path, suffix: str, *flags: str) -> _Cost:
    command = [sys.executable, "-m", "fairpagerank", "reweight", f"edges{suffix}", *flags]
    command += ["--groups", f"groups{suffix}", "--target", _GOAL, "--method", "boost"]
    command += ["--boosts", "boosts.parquet"]
    peaks, started, used = {"VmHWM": 0, "RssAnon": 0}, time.perf_counter(), sum(os.times()[2:4])
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(command, cwd=folder, stdout=log, stderr=log) as process,
    ):
        while process.poll() is None:
            status = Path(f"/proc/{process.pid}/status").read_text()
            for key, kilobytes in re.findall(r"(VmHWM|RssAnon):\s*(\d+)", status):
                peaks[key] = max(peaks[key], 1024 * int(kilobytes))
            time.sleep(_SAMPLE_SECONDS)
    if process.returncode:
        raise SystemExit((folder / "log").read_text())
    return _Cost(time.perf_counter() - started, sum(os.times()[2:4]) - used, *peaks.values())


def _report(graph: LargeGraph, what: str, cost: _Cost, unit: _Cost, unit_name: str) -> None:
    print(
        f"  {graph.edge_count:,} {'weighted ' * graph.is_weighted}edges, {what}: {cost}\n"
        f"    {cost.seconds / unit.seconds:.2f} times {unit_name} "
        f"({cost.cpu_seconds / unit.cpu_seconds:.2f} in CPU time)\n"
        f"    peak {cost.peak / 1e9:.2f} GB, or {cost.peak / graph.edge_count:.1f} bytes an edge; "
        f"anonymous {cost.anonymous / 1e9:.2f} GB",
        flush=True,
    )


def _check(graph: LargeGraph, folder: Path) -> None:
    share = graph.share_under(folder / "boosts.parquet")
    print(f"    share by an independent PageRank: {share:.6f}, for a cap of {_CAP}", flush=True)
    if not _CAP - 1e-4 < share < _CAP + 1e-6:  # the solver aims a little inside a cap
        raise SystemExit("The written boosts do not give the share that was asked for.")
