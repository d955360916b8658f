import os
import re
import subprocess
import sys

import pandas as pd
import pytest
from project import ROOT
from real_data import reference
from scipy.stats import gmean


def test_the_benchmarks_still_load():
    command = [sys.executable, "-m", "benchmarks", "--help"]
    assert "slashdot" in subprocess.check_output(command, cwd=ROOT, text=True)


def test_the_csv_benchmark_still_fits_the_writer():
    command = [sys.executable, "-c", "from benchmarks import files; files.large_csv(1000)"]
    assert subprocess.check_output(command, cwd=ROOT, text=True).count("ratio") == 2


def test_the_headline_ratio_is_that_of_the_reference_on_the_points_of_books(mirror):
    script = (
        "from benchmarks.headlines import *; points = published_points(); print(len(points)); "
        'published_change(points.query(\'dataset == "books" and problem == "plain"\'))'
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    ours = reference("least_change").query("dataset == 'books' and problem == 'plain'").delta_p
    theirs = pd.read_csv(ROOT / "data/published/curves.csv").query(
        "dataset == 'books' and method == 'fairgd' and metric == 'delta_p'"
    )
    ratio = float(re.findall(r"needs ([\d.]+) of", printed)[0])
    assert printed.startswith("117\n")
    assert ratio == pytest.approx(gmean(ours) / gmean(theirs.value), abs=0.02)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("name", ["large-files", "large-weighted", "billion", "scratch"])
def test_the_benchmarks_of_large_files_check_their_shares_and_clean_up(name, tmp_path):
    small = os.environ | {"EDGES_DIVISOR": "1000", "TMPDIR": str(tmp_path), "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-m", "benchmarks", name]
    assert "PageRank: 0.3" in subprocess.check_output(command, cwd=tmp_path, env=small, text=True)
    assert [each.name for each in tmp_path.iterdir()] == ["results"]
