"""A synthetic graph of any size, made a batch at a time, and an independent check of its boosts.

Sources are uniform. A target is the node of rank ⌊n · U²⌋ for a uniform U, moved to the source's
group with chance 0.7. A node's group is its id's parity, and ids are otherwise in random order.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numba
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq
import scipy.sparse as sp

from fairpagerank.read.parallel import in_order

GROUPS = np.array(["a", "b"])
_BATCH = 2**20
_PREFIX = "user_"
_DAMPING = 0.85


@dataclass(frozen=True)
class LargeGraph:
    edge_count: int  # rows of the table, of which a few repeat
    node_count: int  # even
    is_weighted: bool = False

    @cached_property
    def _pair_of_rank(self) -> np.ndarray:
        return np.random.default_rng(0).permutation(self.node_count // 2).astype(np.int32)

    def _batch(self, start: int) -> dict[str, np.ndarray]:
        random, count = np.random.default_rng([1, start]), min(_BATCH, self.edge_count - start)
        sources = random.integers(self.node_count, size=count)
        ranks = (self.node_count * random.random(count) ** 2).astype(np.int64)
        groups = np.where(random.random(count, np.float32) < 0.7, sources, ranks) & 1
        batch = {"source": sources, "target": 2 * self._pair_of_rank[ranks >> 1] + groups}
        return batch | ({"weight": 0.1 + random.random(count)} if self.is_weighted else {})

    def batches(self) -> Iterator[dict[str, np.ndarray]]:
        return in_order(self._batch, range(0, self.edge_count, _BATCH))

    def write(self, edges: Path, groups: Path) -> None:
        """As parquet with int64 ids or, by the suffix, as CSV with ids such as `user_17`."""
        ids = np.arange(self.node_count)
        _write(groups, iter([{"node": ids, "group": pa.array(GROUPS).take(ids & 1)}]))
        _write(edges, self.batches())

    def matrix(self) -> sp.csr_array:
        ends = np.empty((2, self.edge_count), np.int32)
        weights = np.ones(self.edge_count)
        for at, batch in enumerate(self.batches()):
            rows = slice(at * _BATCH, (at + 1) * _BATCH)
            ends[:, rows], weights[rows] = (
                (batch["source"], batch["target"]),
                batch.get("weight", 1),
            )
        matrix = sp.csr_array((weights, ends), (self.node_count,) * 2)
        if not self.is_weighted:
            matrix.data[:] = 1
        return matrix

    def share_under(self, boosts: Path, tolerance: float = 1e-6) -> float:
        """The first group's PageRank under the written boosts, to within about the tolerance.

        Plain power iteration over the edges as they were made, with none of the solver's code.
        """
        table, boost = pq.read_table(boosts), np.zeros(self.node_count)
        ids = pc.replace_substring(table["node"], _PREFIX, "").cast(pa.int64())
        boost[ids.to_numpy()] = table["boost"].to_numpy()
        keys, weights = self._edge_keys()
        sums = _product(keys, weights, boost, False)
        scores, change = np.full(self.node_count, 1 / self.node_count), np.inf
        while change * _DAMPING / (1 - _DAMPING) > 2 * tolerance:
            flows = np.divide(scores, sums, out=np.zeros_like(sums), where=sums > 0)
            new = _DAMPING * boost * _product(keys, weights, flows, True)
            new += (1 - new.sum()) / self.node_count  # restarts, and walks that reach a sink
            scores, change = new, np.abs(new - scores).sum()
        return float(scores[::2].sum())

    def _edge_keys(self) -> tuple[np.ndarray, np.ndarray]:
        """source · 2³² + target. Without weights they are sorted, so that repeats are adjacent."""
        keys = np.empty(self.edge_count, np.int64)
        weights = np.empty(self.edge_count * self.is_weighted)
        for at, batch in enumerate(self.batches()):
            rows = slice(at * _BATCH, (at + 1) * _BATCH)
            keys[rows], weights[rows] = (
                batch["source"] << 32 | batch["target"],
                batch.get("weight", 0),
            )
        if not self.is_weighted:
            keys.sort()
        return keys, weights


@numba.njit(parallel=True)
def _product(
    keys: np.ndarray, weights: np.ndarray, vector: np.ndarray, transposed: bool
) -> np.ndarray:
    """A or its transpose, times the vector."""
    parts = min(numba.get_num_threads(), 4)
    sums = np.zeros((parts, len(vector)))
    for part in numba.prange(parts):
        own = sums[part]
        for at in range(len(keys) * part // parts, len(keys) * (part + 1) // parts):
            if len(weights) or at == 0 or keys[at] != keys[at - 1]:
                source, target = np.uint32(keys[at] >> 32), np.uint32(keys[at])
                row, column = (target, source) if transposed else (source, target)
                own[row] += vector[column] * (weights[at] if len(weights) else 1.0)
    return sums.sum(axis=0)


def _write(path: Path, batches: Iterator[dict]) -> None:
    is_text = path.suffix == ".csv"

    def table(batch: dict) -> pa.Table:
        for name in {"source", "target", "node"} & batch.keys() if is_text else ():
            digits = pa.array(batch[name]).cast(pa.string())
            batch[name] = pc.binary_join_element_wise(_PREFIX, digits, "")
        return pa.table(batch)

    tables = in_order(table, batches)
    first, plain = next(tables), pyarrow.csv.WriteOptions(quoting_style="none")
    with (
        pyarrow.csv.CSVWriter(path, first.schema, write_options=plain)
        if is_text
        else pq.ParquetWriter(path, first.schema, use_dictionary=["group"])
    ) as writer:
        writer.write_table(first)
        for each in tables:
            writer.write_table(each)
