"""Numbering and finding ids, against Python's dict."""

import numpy as np
import pyarrow as pa
from batching import small_batches
from hypothesis import given, settings
from hypothesis import strategies as st

from fairpagerank.kernels import hashing
from fairpagerank.model.ids import TextIds
from fairpagerank.read.ids import id_array, locate
from fairpagerank.read.numbering import Numbering

NUMBERS = st.lists(st.integers(-3, 20) | st.sampled_from([2**63 - 1, -(2**63)]))
TEXTS = st.lists(
    st.text("01\0é", max_size=18) | st.sampled_from(["7", "7.0", "-1", "e\u0301", "9" * 19])
)
quick = settings(max_examples=80, deadline=None, derandomize=True)


def ids_of(values):
    is_text = any(isinstance(each, str) for each in values)
    return TextIds.of(pa.array(values, pa.string() if is_text else pa.int64()))


@quick
@given(st.lists(st.lists(st.integers(0, 9)) | NUMBERS | TEXTS, max_size=5), st.integers(0, 12))
def test_ids_are_numbered_as_they_first_come(batches, direct_limit):
    known = {}
    with small_batches():
        numbering = Numbering(direct_limit)
        for batch in batches:
            numbers = [known.setdefault(str(each), len(known)) for each in batch[1:]]
            assert numbering.add(ids_of(batch)[1:]).tolist() == numbers
    assert list(numbering.ids()) == list(known)


def test_texts_that_share_a_hash_stay_apart(monkeypatch):
    real = hashing.keys_of_texts

    def colliding(offsets, letters, seed, keys):
        real(offsets, letters, seed, keys)
        if seed == 0:
            keys[keys < 0] = -1

    monkeypatch.setattr(hashing, "keys_of_texts", colliding)
    numbering = Numbering()
    assert numbering.add(ids_of(["a", "a long name"])).tolist() == [0, 1]
    others = ids_of(["a long nam", "a long name", "a long namE", "a"])
    assert numbering.find(others).tolist() == [-1, 1, -1, 0]
    assert numbering.add(others).tolist() == [2, 1, 3, 0]


@quick
@given(NUMBERS | TEXTS, NUMBERS | TEXTS)
def test_ids_in_arrow_match_as_python_s_strings_do(keys, nodes):
    nodes = list(dict.fromkeys(filter(str, nodes)))
    texts = id_array(map(str, nodes))
    with small_batches():
        assert (locate(id_array(keys), ids_of(nodes)) == locate(id_array(keys), texts)).all()
        assert (
            locate(ids_of(keys), ids_of(nodes)) == locate(id_array(map(str, keys)), texts)
        ).all()


def test_ids_in_arrow_are_indexed_as_an_array_of_strings_is():
    ids, texts = ids_of([5, -6, 70]), id_array(["5", "-6", "70"])
    for index in (1, -1, np.int32(2), slice(1, None), [2, -3], [0, 1, 1, 2], [], texts != "5"):
        assert np.array_equal(ids[index], texts[index])
