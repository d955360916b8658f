"""Node ids. Those from a table stay in Arrow, and become Python strings only when asked for."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

_IDS_AT_A_TIME = 2**16


@dataclass(frozen=True, eq=False)
class TextIds:
    """Acts as a numpy array of strings would, in a fraction of the memory.

    Whole numbers are held as numbers, and stand for their decimal text.
    """

    values: pa.Array  # int64 or large_string, without nulls

    @classmethod
    def of(cls, values: pa.Array | pa.ChunkedArray) -> "TextIds":
        """From integers or text of any Arrow type."""
        try:
            is_whole = pa.types.is_integer(values.type)
            values = values.cast(pa.int64() if is_whole else pa.large_string())
        except pa.ArrowInvalid:  # unsigned, and past the largest int64
            values = values.cast(pa.large_string())
        if isinstance(values, pa.ChunkedArray):
            values = values.chunk(0) if values.num_chunks == 1 else values.combine_chunks()
        return cls(values)

    @property
    def are_numbers(self) -> bool:
        return pa.types.is_integer(self.values.type)

    def take(self, positions: np.ndarray) -> "TextIds":
        return TextIds(self.values.take(positions))

    def texts(self, positions: np.ndarray | None = None) -> pa.Array:
        """All ids, or those at these positions, as Arrow's large_string."""
        return (self if positions is None else self.take(positions)).values.cast(pa.large_string())

    def tolist(self) -> list[str]:
        return np.asarray(self).tolist()

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), _IDS_AT_A_TIME):
            yield from self[start : start + _IDS_AT_A_TIME].tolist()

    def __getitem__(self, index: Any) -> Any:
        """A string for a position, `TextIds` for a slice, and a numpy array for anything else."""
        if isinstance(index, slice):
            return TextIds(self.values[index])
        if isinstance(index, int | np.integer):
            return str(self.values[int(index)].as_py())
        index = np.asarray(index)
        positions = np.flatnonzero(index) if index.dtype == bool else index.astype(np.int64)
        if positions.size > len(self):  # repeats then share one string
            return np.asarray(self)[positions]
        return np.asarray(self.take(np.where(positions < 0, positions + len(self), positions)))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self.texts().to_numpy(zero_copy_only=False), dtype)


# Ids from Python's objects keep their types, in a numpy array.
Ids = np.ndarray | TextIds
