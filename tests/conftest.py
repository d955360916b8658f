import os
from pathlib import Path

import pytest
from hypothesis import settings
from real_data import SOURCES, samples_beside

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")
# The test servers are on loopback, and no proxy should see their requests.
os.environ["no_proxy"] = "127.0.0.1"


@pytest.fixture(scope="session")
def mirror():
    """The folder with the paper's datasets."""
    if not os.environ.get("MIRROR"):
        pytest.skip(f"needs the paper's datasets in the folder that MIRROR names; {SOURCES}")
    return Path(os.environ["MIRROR"]).resolve()


@pytest.fixture(scope="session")
def samples(mirror):
    """The folder with real graphs from outside the paper."""
    return samples_beside(mirror)


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Work in an empty folder, and return a function that writes a file there."""
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    return write
