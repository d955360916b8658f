"""A hash table that numbers 64-bit keys in the order in which they first come, and keys for text.

slots               (a power of two, 2): a key, and its number plus one. 0 marks an empty slot.
offsets, letters    texts as Arrow holds them: text i is letters[offsets[i] : offsets[i + 1]].
                    They are read 8 bytes at a time, so `letters` must have 8 to spare.
"""

from numpy import int64, ndarray, uint64

from fairpagerank.kernels.jit import inlined, kernel
from fairpagerank.kernels.lanes import prefetch

SPARE_BYTES = 8
# Nearly every probe of a large table misses the cache, so its slot is fetched this many keys ahead.
_LOOKAHEAD = 32


@inlined
def _mixed(bits: uint64) -> uint64:
    """The finaliser of SplitMix64."""
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return bits ^ (bits >> uint64(31))


@inlined
def _slot_of(key: int, slots: ndarray) -> uint64:
    """The slot that holds the key, or else the empty one where it belongs."""
    mask = uint64(len(slots) - 1)
    slot = _mixed(uint64(key)) & mask
    while slots[slot, 1] and slots[slot, 0] != key:
        slot = (slot + uint64(1)) & mask
    return slot


@kernel
def number_keys(keys: ndarray, slots: ndarray, count: int, most: int, numbers: ndarray) -> tuple:
    """Look up each key. A new one gets the next number, or −1 if `most` is negative.

    The table holds `count` keys. Stops before it would hold more than `most`, and returns how many
    keys were looked up and how many it then holds.
    """
    mask = uint64(len(slots) - 1)
    for at in range(len(keys)):
        later = keys[min(at + _LOOKAHEAD, len(keys) - 1)]
        prefetch(slots, uint64(2) * (_mixed(uint64(later)) & mask))
        slot = _slot_of(keys[at], slots)
        if not slots[slot, 1] and most >= 0:
            if count == most:
                return at, count
            count += 1
            slots[slot, 0], slots[slot, 1] = keys[at], count
        numbers[at] = slots[slot, 1] - 1
    return len(keys), count


@kernel
def number_directly(keys: ndarray, table: ndarray, count: int, numbers: ndarray) -> int:
    """For keys that are all positions in `table`, which holds each one's number plus one."""
    for at in range(len(keys)):
        prefetch(table, uint64(keys[min(at + _LOOKAHEAD, len(keys) - 1)]))
        key = uint64(keys[at])
        if not table[key]:
            count += 1
            table[key] = count
        numbers[at] = table[key] - 1
    return count


@kernel
def find_firsts(numbers: ndarray, count: int, firsts: ndarray) -> None:
    """Where each of the numbers from `count` on first comes. They come in order."""
    found = 0
    for at in range(len(numbers)):
        if numbers[at] == count + found:
            firsts[found] = at
            found += 1


@kernel
def move_slots(old: ndarray, new: ndarray) -> None:
    """Fill a larger table. A key's slot keeps its low bits, so both are walked nearly in order."""
    for at in range(len(old)):
        if old[at, 1]:
            slot = _slot_of(old[at, 0], new)
            new[slot, 0], new[slot, 1] = old[at, 0], old[at, 1]


@inlined
def _word(letters: ndarray, start: int, end: int) -> uint64:
    """The 8 bytes from `start`, with zeros for those from `end` on. It compiles to one load."""
    word = uint64(0)
    for byte in range(8):
        word |= uint64(letters[uint64(start + byte)]) << uint64(8 * byte)
    return word & (~uint64(0) >> uint64(64 - 8 * min(end - start, 8))) if end > start else uint64(0)


@kernel
def keys_of_texts(offsets: ndarray, letters: ndarray, seed: int, keys: ndarray) -> None:
    """A text of under 8 bytes is its own key. A longer one gets a hash, which is negative."""
    for at in range(len(keys)):
        start, end = offsets[at], offsets[at + 1]
        if end - start < 8:
            keys[at] = int64(_word(letters, start, end)) | ((end - start) << 56)
            continue
        bits = _mixed(uint64((seed << 32) + end - start))
        for place in range(start, end, 8):
            bits = _mixed(bits ^ _word(letters, place, end))
        keys[at] = int64(bits | uint64(1 << 63))


@kernel
def reject_collisions(
    offsets: ndarray, letters: ndarray, known_offsets: ndarray, known: ndarray, numbers: ndarray
) -> None:
    """Set to −1 the number of each text that shares only its hash with the known text."""
    last = len(numbers) - 1
    for at in range(len(numbers)):
        start, length = offsets[at], offsets[at + 1] - offsets[at]
        if length < 8 or numbers[at] < 0:
            continue
        prefetch(known_offsets, uint64(max(numbers[min(at + 2 * _LOOKAHEAD, last)], 0)))
        prefetch(known, uint64(known_offsets[max(numbers[min(at + _LOOKAHEAD, last)], 0)]))
        other = known_offsets[numbers[at]]
        is_same = known_offsets[numbers[at] + 1] - other == length
        for step in range(0, length if is_same else 0, 8):
            word = _word(letters, start + step, start + length)
            is_same &= word == _word(known, other + step, other + length)
        if not is_same:
            numbers[at] = -1
