"""The cache of compiled kernels is used, never stale, and never the cause of a failure."""

import builtins
import compileall
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba.core.compiler
import pytest

import fairpagerank
from fairpagerank.kernels import box, jit, steps, sweeps
from fairpagerank.kernels.fingerprint import fingerprint


def triple(x):
    return 3 * x


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path


def was_cached():
    compiled = jit.kernel(triple)
    assert compiled(2) == 6
    return bool(compiled.stats.cache_hits)


def test_a_kernel_is_compiled_once_and_again_if_its_entry_is_damaged(cache):
    assert [was_cached(), was_cached()] == [False, True]
    (entry,) = cache.rglob("*.kernel")
    os.truncate(entry, 500)
    assert [was_cached(), was_cached()] == [False, True]


@pytest.mark.parametrize("change", ["vanishes", "takes other arguments"])
@pytest.mark.parametrize("name", ["_rebuild", "_reduce"])
def test_kernels_run_uncached_when_loading_or_saving_changes(cache, monkeypatch, name, change):
    if change == "vanishes":
        monkeypatch.delattr(numba.core.compiler.CompileResult, name)
    else:
        monkeypatch.setattr(numba.core.compiler.CompileResult, name, lambda: None)
    assert [was_cached(), was_cached()] == [False, False]


def test_kernels_run_uncached_when_private_modules_move(cache, monkeypatch):
    def importing(name, importer=None, *more, real=builtins.__import__, **keywords):
        if importer is vars(jit) and name.startswith("numba.core"):
            raise ModuleNotFoundError(name)
        return real(name, importer, *more, **keywords)

    monkeypatch.setattr(builtins, "__import__", importing)
    assert jit._if_supported(_nrt=False) == {}
    assert [was_cached(), was_cached()] == [False, False]


def test_kernels_run_when_a_dispatcher_has_no_cache_or_calls_it_differently(cache, monkeypatch):
    stand_in = jit.kernel(triple)._cache
    assert stand_in.load_overload("signature", "context", "more", flag=True) is None
    stand_in.save_overload("signature")
    monkeypatch.setattr(numba, "njit", lambda **options: lambda function: function)
    assert jit.kernel(triple)(2) == 6


def test_options_that_numba_no_longer_knows_are_left_out():
    assert jit._if_supported(_nrt=False, withdrawn=True) == {"_nrt": False}


@pytest.mark.parametrize(("name", "value"), [("_ROUNDING", 1e-11), ("lowest", box.highest)])
def test_an_edit_outdates_just_the_kernels_that_reach_it(monkeypatch, name, value):
    before = fingerprint(steps.projected_step), fingerprint(sweeps.pull)
    monkeypatch.setattr(box, name, value)
    assert fingerprint(steps.projected_step) != before[0]
    assert fingerprint(sweeps.pull) == before[1]


def test_functions_differ_by_operators_constants_defaults_and_closures():
    def adding(amount):
        return lambda x: x + amount

    functions = [lambda x: x + 1, lambda x: x - 1, lambda x: x + 1.0, lambda x=2: x + 1]
    functions += [adding(1), adding(2)]
    assert len(set(map(fingerprint, functions))) == len(functions)


def test_the_cache_works_from_a_zip_of_bytecode(cache):
    package = cache / "code/fairpagerank"
    for folder in ("kernels", "support"):
        shutil.copytree(Path(fairpagerank.__file__).parent / folder, package / folder)
    (package / "__init__.py").touch()
    compileall.compile_dir(package, legacy=True, quiet=1)
    for source in package.rglob("*.py"):
        source.unlink()
    archive = shutil.make_archive(cache / "code", "zip", package.parent)
    script = (
        "import numpy as np; from fairpagerank.kernels import sweeps;"
        "loop = np.zeros(2, int);"
        "sweeps.find_loops(0, 0, 2, np.array([0, 1, 2]), np.array([1, 1]), loop);"
        "print(*loop, len(sweeps.find_loops.stats.cache_hits), sweeps.__file__[-4:])"
    )
    command, environment = [sys.executable, "-c", script], os.environ | {"PYTHONPATH": archive}
    printed = [subprocess.check_output(command, env=environment, text=True) for _ in range(2)]
    assert printed == ["0 1 0 .pyc\n", "0 1 1 .pyc\n"]
