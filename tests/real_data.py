"""Where the real graphs and the reference values are. tests/reference/README.md describes both."""

from pathlib import Path

import pandas as pd
import pytest

SOURCES = "tests/reference/README.md says where to get them"


def reference(name):
    return pd.read_csv(Path(__file__).parent / "reference" / f"{name}.csv")


def samples_beside(mirror):
    folder = mirror.parent / "samples"
    if not folder.is_dir():
        pytest.skip(f"needs graphs from SNAP and GroupLens in samples/ beside MIRROR; {SOURCES}")
    return folder
