"""Make small inputs go the way of large ones: in many blocks, batches and buckets."""

from contextlib import contextmanager

import pytest


@contextmanager
def small_batches(block_bytes=64, first_rows=30, threads=3):
    sizes = {
        "packing.BLOCK_BYTES": block_bytes,
        "source.BLOCK_BYTES": block_bytes,
        "tables.batches.FIRST_ROWS": first_rows,
        "tables.parquet.BATCH_ROWS": 16,
        "storage.STEP": 37,
        "adjacency.BUCKET_EDGES": 23,
        "adjacency._BIN_BITS": 4,
        "numbering._FIRST_SLOTS": 2,
        "ids._MANY": 0,
    }
    with pytest.MonkeyPatch.context() as patch:
        for name, size in sizes.items():
            patch.setattr(f"fairpagerank.read.{name}", size)
        patch.setenv("NUMBA_NUM_THREADS", str(threads))
        yield
