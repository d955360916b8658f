import os
import subprocess
import sys

import pytest
from project import ROOT


def test_the_benchmarks_still_load():
    command = [sys.executable, "-m", "benchmarks", "--help"]
    assert "slashdot" in subprocess.check_output(command, cwd=ROOT, text=True)


def test_the_csv_benchmark_still_fits_the_writer():
    command = [sys.executable, "-c", "from benchmarks import files; files.large_csv(1000)"]
    assert subprocess.check_output(command, cwd=ROOT, text=True).count("ratio") == 2


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("name", ["large-files", "large-weighted", "billion", "scratch"])
def test_the_benchmarks_of_large_files_check_their_shares_and_clean_up(name, tmp_path):
    small = os.environ | {"EDGES_DIVISOR": "1000", "TMPDIR": str(tmp_path), "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-m", "benchmarks", name]
    assert "PageRank: 0.3" in subprocess.check_output(command, cwd=tmp_path, env=small, text=True)
    assert [each.name for each in tmp_path.iterdir()] == ["results"]
