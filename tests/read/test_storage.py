"""Scratch files, refusals for lack of room, and offsets past 32 bits."""

import gc
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from batching import small_batches

import fairpagerank as fpr
from fairpagerank.kernels.buckets import deal
from fairpagerank.read import adjacency
from fairpagerank.read.load import load_graph
from fairpagerank.read.options import Reading
from fairpagerank.read.storage import allocate, release
from fairpagerank.support import capacity
from fairpagerank.support.messages import InputError, through

NODES, EDGES = 60, 600
GROUPS = {str(node): "xy"[node % 2] for node in range(NODES)}
linux = pytest.mark.skipif(sys.platform != "linux", reason="looks into /proc")


@pytest.fixture
def edges(tmp_path):
    random = np.random.default_rng(0)
    columns = [*random.integers(NODES, size=(2, EDGES)), random.random(EDGES)]
    pq.write_table(pa.table(columns, ["source", "target", "weight"]), tmp_path / "edges.parquet")
    return tmp_path / "edges.parquet"


def mapped_from(folder):
    gc.collect()
    return Path("/proc/self/maps").read_text().count(str(folder))


@pytest.mark.parametrize(
    "options", [{}, {"unweighted": True}, {"undirected": True}, {"bipartite": True}]
)
def test_scratch_and_batches_give_the_same_boosts(edges, tmp_path, options):
    options |= {"target": {"x": 0.55}, "method": "boost"}
    plain = fpr.reweight(edges, GROUPS, **options).boosts
    with small_batches():
        boosts = fpr.reweight(edges, GROUPS, scratch=tmp_path / "scratch", **options).boosts
    assert list(boosts.index) == list(plain.index)
    np.testing.assert_allclose(boosts, plain, rtol=1e-9)
    assert plain.max() > 1.01 * plain.min()


@linux
def test_the_edges_lie_in_scratch_files_until_the_graph_is_freed(edges, tmp_path):
    graph = load_graph(edges, GROUPS, Reading(scratch=tmp_path / "scratch"))
    assert mapped_from(tmp_path / "scratch") == 2  # the targets and the weights
    del graph
    assert not mapped_from(tmp_path / "scratch") and not any((tmp_path / "scratch").iterdir())


@linux
def test_no_scratch_file_outlives_an_error(edges, tmp_path):
    with pytest.raises(InputError, match="no group"):
        load_graph(edges, {"0": "x", "1": "y"}, Reading(scratch=tmp_path / "scratch"))
    assert not mapped_from(tmp_path / "scratch") and not any((tmp_path / "scratch").iterdir())


@linux
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_no_scratch_file_outlives_a_signal(tmp_path, how):
    script = (
        "import sys; from fairpagerank.read.storage import allocate\n"
        "array = allocate(10**5, float, sys.argv[1]); print(flush=True); input()"
    )
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script, tmp_path], **pipes) as process:
        process.stdout.readline()
        assert str(tmp_path) in Path(f"/proc/{process.pid}/maps").read_text()
        process.send_signal(getattr(signal, how))
    assert process.returncode and not any(tmp_path.iterdir())


def test_a_scratch_folder_that_is_a_file(edges):
    with pytest.raises(InputError, match="cannot hold scratch files"):
        load_graph(edges, GROUPS, Reading(scratch=edges))


@pytest.mark.parametrize("on_disk", [False, True])
def test_releasing_a_slice_spares_its_neighbours(tmp_path, on_disk):
    array = allocate(10**5, np.int32, tmp_path if on_disk else None)
    array[:] = 1
    release(array[1000:90_000], other := np.ones(10**5))
    assert array[:1000].all() and array[90_000:].all() and other.all()
    assert sys.platform != "linux" or on_disk or not array[20_000:70_000].any()


def test_a_table_too_long_for_memory_is_refused_and_scratch_helps(edges, tmp_path, monkeypatch):
    monkeypatch.setattr(capacity, "_SMALL_BYTES", 0)
    monkeypatch.setattr(capacity, "free_memory", lambda: 12 * EDGES)
    message = r"Reading the 600 rows of .* needs about 10 kB of memory, and 7 kB is .*--scratch"
    with through("command"), pytest.raises(capacity.TooLargeError, match=message):
        load_graph(edges, GROUPS, Reading())
    for remedy in ({"scratch": tmp_path}, {"unweighted": True}, {"where": ["weight<0.5"]}):
        assert load_graph(edges, GROUPS, Reading(**remedy)).node_count == NODES


def test_a_table_too_long_for_the_disk_is_refused(edges, tmp_path, monkeypatch):
    usage = capacity.shutil.disk_usage(tmp_path)._replace(free=20 * EDGES)
    monkeypatch.setattr(capacity.shutil, "disk_usage", lambda _: usage)
    with pytest.raises(capacity.TooLargeError, match=r"600 rows .* 19 kB on the disk.* 12 kB free"):
        load_graph(edges, GROUPS, Reading(scratch=tmp_path))


@linux
def test_offsets_go_past_32_bits(monkeypatch):
    """Only the pages that are written take memory."""
    monkeypatch.setattr(capacity, "free_memory", lambda: np.inf)
    far = 2**31 - 1
    try:
        indices = allocate(far + 4, np.int32)
    except MemoryError:
        pytest.skip("the system grants no more address space than it has memory")
    _, offsets = adjacency._buckets(np.array([far, far, far]))
    assert offsets.tolist() == [0, far, 2 * far, 3 * far]
    ends, no_weights = np.array([far]), np.empty(0)
    edges = np.zeros(4, np.int32), np.array([1, 2, 0, 2], np.int32), no_weights
    deal(edges, 0, np.zeros(1, np.uint16), ends, (indices, indices, no_weights))
    assert ends[0] == far + 4
    whole = adjacency.Adjacency(far + np.array([0, 2, 2, 4]), indices, None)
    part = whole.among(np.array([True, False, True]), None)
    assert (part.indptr.tolist(), part.indices.tolist()) == ([0, 1, 3], [1, 0, 1])
