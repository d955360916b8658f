"""Compile kernels with numba, and cache their machine code on disk.

numba's own cache misses edits to the helpers that a kernel takes from other files, trusts truncated
files, and has an index that concurrent jobs can corrupt. Here each entry is one file with a
checksum, named after everything that went into it.

That takes private parts of numba. If any of them changes or fails, kernels are compiled on every
run, which is slower to start and gives the same results.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from platformdirs import user_cache_path

from fairpagerank.kernels.fingerprint import fingerprint
from fairpagerank.support.atomic import replacing
from fairpagerank.support.messages import notes

_CHECKSUM_BYTES = 32


def _if_supported(**options: bool) -> dict[str, bool]:
    """Those of these undocumented options that numba knows. They affect speed alone."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


# Sums may be reordered, so that loops vectorise, but infinities keep their meaning. Kernels release
# the interpreter lock, and since they allocate nothing they need no reference counts (`_nrt`).
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract", "nsz"},
    "error_model": "numpy",
    "nogil": True,
    **_if_supported(_nrt=False),
}
_INLINED_OPTIONS: dict[str, Any] = _OPTIONS | _if_supported(
    forceinline=True, no_cpython_wrapper=True
)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls, on its first call with each set of argument types."""
    compiled: Any = numba.njit(**_OPTIONS)(function)
    with suppress(AttributeError):
        compiled._cache = _DiskCache(function, compiled._cache)
    return compiled


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that only kernels call."""
    return numba.njit(**_INLINED_OPTIONS)(function)


class _DiskCache:
    """Stands in for a dispatcher's cache. A load that fails is a miss; a failed save is skipped."""

    def __init__(self, function: Callable[..., Any], no_cache: Any) -> None:
        self._function, self._no_cache = function, no_cache

    def __getattr__(self, name: str) -> Any:
        """Whatever else numba asks of a cache goes to its own, which stores nothing."""
        return getattr(self._no_cache, name)

    def load_overload(self, *arguments: Any, **keywords: Any) -> Any:
        with suppress(Exception):
            return self._load(*arguments, **keywords)
        _announce_compiling()
        return None

    def save_overload(self, *arguments: Any, **keywords: Any) -> None:
        with suppress(Exception):  # which includes a read-only home and a full disk
            self._save(*arguments, **keywords)

    def _load(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        stored = self._path(signature, context).read_bytes()
        checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if hashlib.sha256(payload).digest() != checksum:
            raise ValueError("The cached kernel is damaged.")
        return CompileResult._rebuild(context, *pickle.loads(payload))

    def _save(self, signature: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        payload = dumps(compiled._reduce())
        with replacing(self._path(signature, compiled.target_context)) as temporary:
            temporary.write_bytes(hashlib.sha256(payload).digest() + payload)

    def _path(self, signature: Any, context: Any) -> Path:
        versions = (numba.__version__, llvmlite.__version__, np.__version__, sys.version)
        processor = context.codegen().magic_tuple()
        key = fingerprint((self._function, str(signature), _INLINED_OPTIONS, versions, processor))
        folder = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path()) / "fairpagerank"
        return folder / f"{self._function.__name__}-{key[:24]}.kernel"


@cache
def _announce_compiling() -> None:
    notes.info(
        "Compiling for this machine, which takes a few seconds. Later runs reuse the result."
    )
