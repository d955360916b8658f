"""The package as users install it, outside the checkout. These need the package index."""

import json
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest
from project import ROOT

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_command_works_with_an_unwritable_home(tmp_path, source):
    if source == "wheel":
        subprocess.run([sys.executable, "-m", "build", "--wheel", "-o", tmp_path, ROOT], check=True)
    package = next(tmp_path.glob("*.whl"), f"git+{ROOT.as_uri()}")
    venv.create(tmp_path / "env", with_pip=True)
    tools = tmp_path / "env" / "bin"
    subprocess.run([tools / "pip", "install", "-q", "--no-compile", package], check=True)
    assert not (tools / "snakemake").exists()
    shutil.copytree(ROOT / "data" / "example", tmp_path / "work")
    # Nothing can be made under a file, even by root.
    environment = {"HOME": str(Path(os.devnull) / "home"), "PATH": os.defpath}
    arguments = (
        "edges.csv --groups groups.csv --group-column team --out w.csv --report r.html --json"
    )
    printed = subprocess.check_output(
        [tools / "fairpagerank", "reweight", *arguments.split()],
        cwd=tmp_path / "work",
        env=environment,
    )
    assert json.loads(printed)["stop"] == "target-met"
