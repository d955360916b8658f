"""What `make` does before it installs anything."""

import os
import runpy
import shutil
import subprocess
import sys

import pytest
from packaging.requirements import Requirement
from project import ROOT

SCRIPT = runpy.run_path(str(ROOT / "scripts/make_venv.py"))


@pytest.fixture
def make(tmp_path):
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    shutil.copy(ROOT / "Makefile", tmp_path)

    def run(*arguments):
        environment = {"PATH": os.environ["PATH"]}
        command = ["make", ".venv/pyvenv.cfg", *arguments]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return run


def test_too_old_a_python_gets_one_sentence_and_makes_nothing(make, tmp_path):
    pretend = "import runpy, sys; sys.version_info = (3, 10); sys.argv.pop(0)"
    script = f"{pretend}; runpy.run_path(sys.argv[0], None, __name__)"
    result = make(f"PYTHON='{sys.executable}' -c '{script}'")
    assert result.returncode and not (tmp_path / ".venv").exists()
    assert result.stderr.startswith("fairpagerank needs Python 3.11 to 3.1")
    assert "not 3.10" in result.stderr and len(result.stderr.splitlines()) == 2


@pytest.mark.slow
def test_another_python_s_environment_is_made_again_and_then_kept(make, tmp_path):
    venv = tmp_path / ".venv"
    (venv / "bin").mkdir(parents=True)
    (venv / "bin/python").write_text("#!/bin/sh\necho /elsewhere 3.10\n")
    (venv / "bin/python").chmod(0o755)
    for name in ("pyvenv.cfg", "bin/pip", ".installed"):
        (venv / name).touch()
    assert "Another Python made .venv" in make(f"PYTHON='{sys.executable}'").stdout
    assert not (venv / ".installed").exists() and (venv / "bin/pip").stat().st_size
    made = (venv / "pyvenv.cfg").stat().st_mtime_ns
    for arguments in ([], [f"PYTHON='{sys.executable}'"]):
        assert make(*arguments).returncode == 0
        assert (venv / "pyvenv.cfg").stat().st_mtime_ns == made


def test_a_missing_compiler_is_named(monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    SCRIPT["check_compilers"](SCRIPT["compiled"]((3, 13), "Linux", "x86_64"))
    with pytest.raises(SystemExit, match=r"immutables .* needs a compiler"):
        SCRIPT["check_compilers"](SCRIPT["compiled"]((3, 14), "Linux", "x86_64"))


@pytest.mark.parametrize("system", ["Linux x86_64", "Darwin arm64", "Darwin x86_64"])
def test_each_supported_system_gets_one_version_of_each_package(system):
    name, machine = system.split()
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if line and not line.startswith("#")]
    minors = [each for each in range(20) if not SCRIPT["unsuitable"]((3, each), name, machine)]
    assert minors == list(range(11, 14 if system == "Darwin x86_64" else 16))
    for minor in minors:
        here = {
            "python_version": f"3.{minor}",
            "sys_platform": name.lower(),
            "platform_machine": machine,
        }
        names = [each.name for each in pins if not each.marker or each.marker.evaluate(here)]
        assert len(set(names)) == len(names) and {"numpy", "scipy", "numba"} <= set(names)
