"""Tables that are folders of parts."""

import gzip

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from batching import small_batches
from reading import read

from fairpagerank.support.messages import InputError

GROUPS = {"a": "x", "b": "y", "c": "y"}
EDGES = {("a", "b"): 3, ("b", "c"): 4, ("c", "a"): 5}
HEADER = "src,dst,weight\n"


@pytest.fixture(autouse=True, params=[1, 1000])
def first_rows(request):
    with small_batches(first_rows=request.param, block_bytes=1000):
        yield


def folder_of(tmp_path, parts):
    for name, text in parts.items():
        (path := tmp_path / "edges" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(gzip.compress(text.encode()) if name.endswith("gz") else text.encode())
    return tmp_path / "edges"


@pytest.mark.parametrize(
    "parts",
    [
        {"part-0.csv": f"{HEADER}a,b,3\nb,c,4\n", "part-1.csv": f"{HEADER}c,a,5\n", "_SUCCESS": ""},
        {"0.csv": HEADER, "1.csv": "", "2.csv.gz": f"{HEADER}a,b,3\nb,c,4\nc,a,5", ".0.crc": "\0"},
        {"may.csv": f"{HEADER}a,b,3\nb,c,1\n", "june.csv": f"{HEADER}b,c,3\nc,a,5\n"},
        {"part-0": "a\tb\t3\nb\tc\t1\n", "part-1": "b\tc\t3\nc\ta\t5\n"},
        {
            "src=a/0.csv": "dst,weight\nb,3",
            "src=b/0.csv": "dst,weight\nc,4",
            "src=c/0.csv": "dst,weight\na,5",
        },
    ],
)
def test_parts_of_text(tmp_path, parts):
    assert read(folder_of(tmp_path, parts), GROUPS) == (EDGES, GROUPS)


def test_parts_without_a_header_may_start_with_the_same_edge(tmp_path):
    folder = folder_of(tmp_path, {"0.csv": "1,2,3\n2,1,1\n", "1.csv": "1,2,3\n"})
    assert read(folder, {"1": "x", "2": "y"})[0] == {("1", "2"): 6, ("2", "1"): 1}


def test_groups_in_parts(tmp_path):
    groups = folder_of(tmp_path, {"0.csv": "node,group\na,x\nb,y\n", "1.csv": "node,group\nc,y\n"})
    (tmp_path / "e.csv").write_text(f"{HEADER}a,b,3\nb,c,4\nc,a,5\n")
    assert read(tmp_path / "e.csv", groups) == (EDGES, GROUPS)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (
            {"0.csv": f"{HEADER}a,b,3\n", "1.csv": f"{HEADER}b,c,4\nc,a,x\n"},
            "1.csv, line 3: weight",
        ),
        ({"0.csv": "src,dst\na,b\n", "1.csv": "dst,src\nc,b\n"}, "start with different rows"),
        ({"0.csv": "fan,idol\na,b\n", "1.csv": "idol,fan\nc,b\n"}, "start with different rows"),
        ({"edges.txt": "a b\nb c\n", "groups.txt": "a x\nb y\n"}, "not parts of one table"),
        ({"0.csv": "a,b\nb,c\n", "1.csv": "c,a,1\nb,a,1\n"}, "1.csv has other columns"),
    ],
)
def test_what_is_not_one_table_is_refused(tmp_path, parts, message):
    with pytest.raises(InputError, match=message):
        read(folder_of(tmp_path, parts), GROUPS)


def test_parquet_parts_may_differ_in_types_and_in_the_order_of_columns(tmp_path):
    parts = [{"src": [1, 2], "dst": [2, 3]}, {"dst": ["1", "007"], "src": ["3", "2"]}]
    for at, part in enumerate(parts):
        pq.write_table(pa.table(part), tmp_path / f"{at}.parquet")
    edges, _ = read(tmp_path, {"1": "x", "2": "x", "3": "y", "007": "y"})
    assert edges == {("1", "2"): 1, ("2", "3"): 1, ("3", "1"): 1, ("2", "007"): 1}
