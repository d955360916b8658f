"""Number ids in the order in which they first come, a batch at a time."""

import numpy as np
import pyarrow as pa

from fairpagerank.kernels import hashing
from fairpagerank.model.ids import TextIds
from fairpagerank.read.storage import GrowingArray, allocate
from fairpagerank.support.capacity import require_memory
from fairpagerank.support.limits import MAX_NODES, check_limit

_FIRST_SLOTS = 2**10
# Linear probing slows down quickly in a table that is fuller than this.
_MAX_LOAD = 0.65
_WHAT = "Numbering the nodes"


class Numbering:
    """It uses the fastest of three tables that suits the ids so far, and is rebuilt to change.

    Whole numbers from 0 to below `direct_limit` are positions in an array. Others are keys in a
    hash table. Text is hashed, and then compared with the text that has its number. In the rare
    case that two texts share a hash, the table is rebuilt with another seed.
    """

    _slots: np.ndarray
    _count: int

    def __init__(self, direct_limit: int = 0) -> None:
        self._seed = 0
        self._clear(are_numbers=True)
        self._direct = allocate(min(direct_limit, MAX_NODES), np.int32) if direct_limit else None

    def __len__(self) -> int:
        return self._count

    def ids(self) -> TextIds:
        """The ids so far, by their numbers. They share memory with this, until the next `add`."""
        values = pa.py_buffer(self._values.values())
        if self._are_numbers:
            return TextIds(pa.Array.from_buffers(pa.int64(), len(self), [None, values]))
        buffers = [None, pa.py_buffer(self._offsets.values()), values]
        return TextIds(pa.Array.from_buffers(pa.large_string(), len(self), buffers))

    def add(self, ids: TextIds) -> np.ndarray:
        """Each id's number. Those that are new get the next ones."""
        if self._are_numbers and not (ids.are_numbers and self._has_room_for(ids)):
            self._rebuild(len(self), ids.are_numbers)
        count, numbers = len(self), np.empty(len(ids), np.int32)
        keys, texts = self._keys(ids)
        if self._direct is None:
            self._insert(keys, numbers)
        else:
            self._count = hashing.number_directly(keys, self._direct, count, numbers)
        if len(self) > count:
            firsts = np.empty(len(self) - count, np.int64)
            hashing.find_firsts(numbers, count, firsts)
            self._store(ids.take(firsts))
        if texts and self._without_collisions(texts, numbers).min(initial=0) < 0:
            self._seed += 1
            self._rebuild(count, are_numbers=False)
            return self.add(ids)
        return numbers

    def find(self, ids: TextIds) -> np.ndarray:
        """Each id's number, or −1."""
        if self._direct is not None or (self._are_numbers and not ids.are_numbers):
            self._rebuild(len(self), ids.are_numbers)
        (keys, texts), numbers = self._keys(ids), np.empty(len(ids), np.int32)
        hashing.number_keys(keys, self._slots, self._count, -1, numbers)
        return self._without_collisions(texts, numbers) if texts else numbers

    def _has_room_for(self, numbers: TextIds) -> bool:
        # As unsigned, a negative number is too large.
        unsigned = numbers.values.to_numpy().view(np.uint64)
        return self._direct is None or unsigned.max(initial=0) < len(self._direct)

    def _insert(self, keys: np.ndarray, numbers: np.ndarray) -> None:
        done = 0
        while True:
            most = min(int(_MAX_LOAD * len(self._slots)), MAX_NODES)
            more, self._count = hashing.number_keys(
                keys[done:], self._slots, self._count, most, numbers[done:]
            )
            if (done := done + more) == len(keys):
                return
            self._grow()

    def _keys(self, ids: TextIds) -> tuple[np.ndarray, tuple[np.ndarray, ...]]:
        """The keys, and for text also its offsets and letters."""
        if self._are_numbers:
            return ids.values.to_numpy(), ()
        keys, texts = np.empty(len(ids), np.int64), _buffers(ids)
        hashing.keys_of_texts(*texts, self._seed, keys)
        keys.flags.writeable = False  # as Arrow's are, so that one compiled kernel serves both
        return keys, texts

    def _without_collisions(self, texts: tuple[np.ndarray, ...], numbers: np.ndarray) -> np.ndarray:
        known = self._offsets.values(), self._values.values(hashing.SPARE_BYTES)
        hashing.reject_collisions(*texts, *known, numbers)
        return numbers

    def _store(self, new: TextIds) -> None:
        if self._are_numbers:
            self._values.extend(new.values.to_numpy())
            return
        offsets, letters = _buffers(new)
        self._offsets.extend(offsets[1:] + len(self._values))
        self._values.extend(letters[: offsets[-1]])

    def _grow(self) -> None:
        check_limit(len(self) + 1, MAX_NODES, "nodes", "Split the graph.")
        require_memory(2 * self._slots.nbytes, _WHAT, "Use a machine with more memory.")
        old, self._slots = self._slots, _empty_slots(2 * len(self._slots))
        hashing.move_slots(old, self._slots)

    def _clear(self, are_numbers: bool) -> None:
        self._are_numbers, self._count, self._slots = are_numbers, 0, _empty_slots(_FIRST_SLOTS)
        self._values = GrowingArray(np.int64 if are_numbers else np.uint8, _WHAT)
        self._offsets = GrowingArray(np.int64, _WHAT)
        self._offsets.extend(np.zeros(1, np.int64))

    def _rebuild(self, count: int, are_numbers: bool) -> None:
        """Start again with a hash table, from the first `count` ids."""
        kept, self._direct = self.ids()[:count], None
        self._clear(are_numbers)
        self.add(kept)


def _empty_slots(count: int) -> np.ndarray:
    return allocate(2 * count, np.int64).reshape(count, 2)


def _buffers(ids: TextIds) -> tuple[np.ndarray, np.ndarray]:
    """The offsets and letters of the ids' text, as the kernels take them."""
    texts = ids.texts()
    _, offset_buffer, letter_buffer = texts.buffers()
    if not len(texts):
        return np.zeros(1, np.int64), np.zeros(hashing.SPARE_BYTES, np.uint8)
    offsets = np.frombuffer(offset_buffer, np.int64, len(texts) + 1, 8 * texts.offset)
    letters = np.frombuffer(letter_buffer or b"", np.uint8)[offsets[0] : offsets[-1]]
    return offsets - offsets[0], np.append(letters, np.zeros(hashing.SPARE_BYTES, np.uint8))
