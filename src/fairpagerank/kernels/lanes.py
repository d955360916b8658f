"""A row of an (n, k) array as one value, which the processor keeps in vector registers.

A value is a tuple of k floats, its lanes. The length is part of a tuple's type, so a kernel that
takes `zero`, a tuple of k zeros, is compiled once for each k, with no loop over the columns.

Plain loops over the columns keep their sums in memory, since the compiler must assume that arrays
overlap. With the same prefetch, they took this many times as long (CPU time on an AMD EPYC, for
random graphs of 100,000 and 3 million edges):

    k                1          2          4          8
    push             1.0–1.1    1.1–1.2    1.5–1.8    1.6–2.6
    pull             1.0–1.1    1.1        1.3        1.1–1.5
    projected_step   1.0        1.1        1.0–1.3    1.2–1.4

These functions are written with numba's `intrinsic` and llvmlite's IR builder. The one further
thing that they ask of numba is an array's address, from `make_array`.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numpy import ndarray, uint64

from fairpagerank.kernels.jit import inlined

# Callers leave out the first parameter, which type checkers cannot know.
intrinsic: Any = extending.intrinsic
_FAST = ("reassoc", "contract", "nsz")
_INDEX = ir.IntType(32)
_BYTE_POINTER = ir.IntType(8).as_pointer()
# Prefetch this many edges ahead, which is about the latency of main memory.
_LOOKAHEAD = 64
# An array with no more entries than this stays in the cache, and needs no prefetch.
_CACHED_ENTRIES = 2**17
_CACHE_LINE_BYTES = 64


def zeros(width: int) -> tuple[float, ...]:
    return (0.0,) * width


def aligned_empty(*shape: int) -> ndarray:
    """An array that starts on a cache line, so that a row of it spans one line, not two."""
    size = 8 * math.prod(shape)
    memory = np.empty(size + _CACHE_LINE_BYTES, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE_BYTES
    return memory[start : start + size].view(np.float64).reshape(shape)


@intrinsic
def load(typing: Any, array: Any, row: Any, zero: Any) -> Any:
    """array[row]"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values)
        return _as_tuple(builder, builder.load(address, align=8))

    return zero(array, types.uint64, zero), generate


@intrinsic
def store(typing: Any, array: Any, row: Any, lanes: Any) -> Any:
    """array[row] = lanes"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature, values)
        builder.store(_as_vector(builder, values[2]), address, align=8)

    return types.void(array, types.uint64, lanes), generate


@intrinsic
def prefetch(typing: Any, array: Any, entry: Any) -> Any:
    """Start bringing array.flat[entry] into the cache. The array may be of any type."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(array)(context, builder, values[0]).data
        address = builder.bitcast(builder.gep(data, [values[1]]), _BYTE_POINTER)
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INDEX, _INDEX, _INDEX])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(hint, [address, _INDEX(0), _INDEX(3), _INDEX(1)])  # read, keep, data

    return types.void(array, types.uint64), generate


@inlined
def look_ahead(array: ndarray, indices: ndarray, edge: int, zero: tuple) -> None:
    """Prefetch the row that a later edge will need, unless the whole array stays in the cache."""
    if array.size > _CACHED_ENTRIES:
        row = indices[min(edge + uint64(_LOOKAHEAD), uint64(len(indices) - 1))]
        prefetch(array, uint64(row) * uint64(len(zero)))


@intrinsic
def plus(typing: Any, lanes: Any, amount: Any, other: Any) -> Any:
    """lanes + amount · other"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first, other = _as_vector(builder, values[0]), _as_vector(builder, values[2])
        amount = _pack(builder, [values[1]] * lanes.count)
        product = builder.fmul(amount, other, flags=_FAST)
        return _as_tuple(builder, builder.fadd(first, product, flags=_FAST))

    return lanes(lanes, types.float64, other), generate


@intrinsic
def dot(typing: Any, lanes: Any, other: Any) -> Any:
    """lanes · other"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        product = builder.fmul(*(_as_vector(builder, each) for each in values), flags=_FAST)
        total = builder.extract_element(product, _INDEX(0))
        for lane in range(1, lanes.count):
            total = builder.fadd(total, builder.extract_element(product, _INDEX(lane)), flags=_FAST)
        return total

    return types.float64(lanes, other), generate


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array_type, _, lanes = signature.args
    if array_type.layout != "C" or array_type.dtype != types.float64:
        raise TypeError(f"Lanes need a C-contiguous array of float64, not {array_type}.")
    data = context.make_array(array_type)(context, builder, values[0]).data
    start = builder.gep(data, [builder.mul(values[1], values[1].type(lanes.count))])
    return builder.bitcast(start, ir.VectorType(ir.DoubleType(), lanes.count).as_pointer())


def _pack(builder: Any, floats: list[Any]) -> Any:
    vector = ir.VectorType(ir.DoubleType(), len(floats))(ir.Undefined)
    for lane, value in enumerate(floats):
        vector = builder.insert_element(vector, value, _INDEX(lane))
    return vector


def _as_vector(builder: Any, lanes: Any) -> Any:
    return _pack(builder, [builder.extract_value(lanes, lane) for lane in range(lanes.type.count)])


def _as_tuple(builder: Any, vector: Any) -> Any:
    lanes = ir.ArrayType(ir.DoubleType(), vector.type.count)(ir.Undefined)
    for lane in range(vector.type.count):
        lanes = builder.insert_value(lanes, builder.extract_element(vector, _INDEX(lane)), lane)
    return lanes
