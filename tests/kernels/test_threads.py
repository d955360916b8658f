import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

import fairpagerank as fpr


def blas_threads():
    return [each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"]


def test_calls_that_overlap_leave_blas_as_it_was():
    def solve(share):
        fpr.reweight(nx.karate_club_graph(), "club", target={"Mr. Hi": share}, method="boost")

    solve(0.4)
    with threadpool_limits(2, "blas"):
        before = blas_threads()
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(solve, np.linspace(0.3, 0.6, 24).tolist()))
        assert blas_threads() == before


def test_a_large_solve_may_outlive_the_main_thread():
    script = """
import threading, numpy as np, scipy.sparse as sp
from fairpagerank import reweight
matrix = sp.random_array((20_000, 20_000), density=5e-4, rng=0, format="csr")
def solve():
    threading.main_thread().join()
    print(reweight(matrix, np.arange(20_000) % 2, target={0: 0.45}, method="boost").stop)
threading.Thread(target=solve).start()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["target-met"], done.stderr
