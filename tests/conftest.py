import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")
# The test servers are on loopback, and no proxy should see their requests.
os.environ["no_proxy"] = "127.0.0.1"


@pytest.fixture(scope="session")
def mirror():
    """The folder with the paper's datasets."""
    if not os.environ.get("MIRROR"):
        pytest.skip("needs the paper's datasets: set MIRROR to a folder that holds them")
    return Path(os.environ["MIRROR"]).resolve()


def beside_mirror(mirror, name):
    folder = mirror.parent / name
    if not folder.is_dir():
        pytest.skip(f"needs the folder {name}/ beside MIRROR")
    return folder


@pytest.fixture(scope="session")
def samples(mirror):
    """The folder with real graphs from outside the paper."""
    return beside_mirror(mirror, "samples")


@pytest.fixture(scope="session")
def reference(mirror):
    """The folder with independently computed values."""
    return beside_mirror(mirror, "reference")


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Work in an empty folder, and return a function that writes a file there."""
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    return write
