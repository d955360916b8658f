"""A digest of a function's bytecode, and of the functions and constants that it refers to.

It reads no source file, so it works from a zip or from .pyc files alone. An edit changes the
digests of just those kernels that reach the edited code.
"""

import hashlib
import inspect
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


def fingerprint(value: Any) -> str:
    """The same in every process, for functions, plain data and containers of them."""
    return hashlib.sha256("\n".join(_describe(value, [])).encode()).hexdigest()


def _describe(value: Any, seen: list[FunctionType]) -> Iterator[str]:
    # numba's dispatchers and intrinsics wrap the function that they compile.
    value = inspect.unwrap(value) if callable(value) else value
    if isinstance(value, FunctionType):
        yield f"function {value.__module__}.{value.__qualname__}"
        if value not in seen:
            seen.append(value)
            yield from _describe(_parts(value), seen)
    elif isinstance(value, CodeType):
        parts = (value.co_code, value.co_consts, value.co_names, value.co_varnames)
        yield from _describe((value.co_argcount, *parts), seen)
    elif isinstance(value, tuple | list):
        yield f"{len(value)} items"
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, dict):
        yield from _describe(list(value.items()), seen)
    elif isinstance(value, set | frozenset):
        yield from _describe(sorted(value, key=repr), seen)
    elif isinstance(value, np.ndarray):  # whose repr leaves entries out
        yield repr((value.dtype, value.shape, value.tobytes()))
    else:
        yield value.__name__ if isinstance(value, ModuleType) else repr(value)


def _parts(function: FunctionType) -> list[Any]:
    """Its code, its defaults, and the values that it takes from outside."""
    names = sorted(set(_names(function.__code__)))
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    used += [cell.cell_contents for cell in function.__closure__ or ()]
    # `module.name` is followed within the function's own package. Libraries have versions.
    package = function.__module__.partition(".")[0]
    for module in [each for each in used if isinstance(each, ModuleType)]:
        if module.__name__.partition(".")[0] == package:
            used += [getattr(module, name) for name in names if hasattr(module, name)]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, used]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
