"""A table gives the same graph, or the same message, however it is cut into batches."""

import bz2
import csv
import gzip
import io
import logging
import lzma
import tarfile
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from batching import small_batches
from hypothesis import given, settings
from hypothesis import strategies as st

from fairpagerank.read.load import load_graph
from fairpagerank.read.options import Reading
from fairpagerank.read.source import open_source
from fairpagerank.read.tables.batches import readers_of
from fairpagerank.read.tables.files import read_table
from fairpagerank.support.messages import InputError, progress, through

COUNT = 150
LATE = 120  # a row that is far past the first batch


def random_rows(name="n{}".format, nodes=40, seed=0):
    ends = np.random.default_rng(seed).integers(nodes, size=(COUNT, 2)).tolist()
    return [(name(source), name(target), at % 7 + 1) for at, (source, target) in enumerate(ends)]


def expected(rows, weighted=True, undirected=False):
    """The nodes in their order, and each edge's weight."""
    nodes = dict.fromkeys([str(row[0]) for row in rows] + [str(row[1]) for row in rows])
    edges = {}
    for source, target, weight in rows:
        pair = str(source), str(target)
        for edge in {pair, pair[::-1]} if undirected else [pair]:
            edges[edge] = edges.get(edge, 0) + weight if weighted else 1
    return list(nodes), edges


def loaded(path, groups=None, **options):
    with through("command"):
        graph = load_graph(path, groups, Reading(**options), needs_groups=False)
    sources = graph.sources()
    assert (np.diff(sources.astype(np.int64) * graph.node_count + graph.indices) > 0).all()
    pairs = zip(graph.nodes[sources], graph.nodes[graph.indices], strict=True)
    weights = (graph.weights * graph.strength[sources]).round(9)
    return list(graph.nodes), dict(zip(pairs, weights, strict=True))


def batched(path, groups=None, **options):
    with small_batches():
        assert len(list(readers_of(read_table(open_source(path), Reading(), "edges")))) > 3
        return loaded(path, groups, **options)


def lines_of(rows, form="{},{},{}", header="source,target,weight"):
    return [header] * bool(header) + [form.format(*row) for row in rows]


def saved(folder, lines, end="\n", encoding="utf-8", pack=bytes):
    (folder / "edges").write_bytes(pack((end.join(lines) + end).encode(encoding)))
    return folder / "edges"


def zipped(data):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("edges.csv", data)
    return packed.getvalue()


def tarred(data):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:gz") as archive:
        member = tarfile.TarInfo("edges.csv")
        member.size = len(data)
        archive.addfile(member, io.BytesIO(data))
    return packed.getvalue()


@pytest.mark.parametrize(
    "how",
    [
        {},
        {"end": "\r\n"},
        {"end": "\r"},
        {"end": ",\n"},
        {"end": "\n\n# a comment\n,,\n"},
        {"encoding": "utf-8-sig"},
        {"encoding": "utf-16"},
        {"encoding": "cp1252"},
        {"pack": gzip.compress},
        {"pack": bz2.compress},
        {"pack": lzma.compress},
        {"pack": lambda data: pa.compress(data, "zstd", asbytes=True)},
        {"pack": zipped},
        {"pack": lambda data: gzip.compress(zipped(data))},
        {"pack": tarred},
    ],
)
def test_text_as_people_save_it(tmp_path, how):
    rows = random_rows()
    rows[LATE] = ("Zoë Saldaña", "n1", 2)
    assert batched(saved(tmp_path, lines_of(rows), **how)) == expected(rows)


@pytest.mark.parametrize("name", [int, "{:03}".format, "https://example.org/page/{}".format])
@pytest.mark.parametrize("form", ["{},{}", "{}\t{}", " {}   {} ", '"{}";"{}"', "{} , {}"])
def test_text_without_a_header(tmp_path, name, form):
    rows = random_rows(name)
    assert batched(saved(tmp_path, lines_of(rows, form, None))) == expected(rows, weighted=False)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.text('ab"\n#, é', min_size=1, max_size=12), min_size=2, max_size=8, unique=True),
    st.integers(1, 200),
)
def test_no_block_ends_inside_a_quoted_cell(tmp_path_factory, names, block_bytes):
    rows = random_rows(lambda node: f"x{names[node]}x", len(names))
    path = tmp_path_factory.getbasetemp() / "quoted.csv"
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([("source", "target", "weight"), *rows])
    with small_batches(block_bytes):
        assert loaded(path, delimiter=",") == expected(rows)


def test_a_late_stray_quote_makes_all_quotes_part_of_the_names(tmp_path):
    rows = random_rows('"n{}"'.format)
    rows[LATE] = ('"Weird"_Al', '"n1"', 1)
    lines = lines_of(rows, "{}\t{}\t{}", "source\ttarget\tweight")
    assert batched(saved(tmp_path, lines)) == expected(rows)


@pytest.mark.parametrize(
    ("usual", "late", "values"),
    [("1.250", "0,5", (1250, 0.5)), ("1,250", "0,5", (1.25, 0.5)), ("1,250", "0.5", (1250, 0.5))],
)
def test_a_late_weight_settles_the_decimal_mark_of_all(tmp_path, usual, late, values):
    rows = [(*row[:2], late if at == LATE else usual) for at, row in enumerate(random_rows())]
    path = saved(tmp_path, lines_of(rows, "{};{};{}", "source;target;weight"))
    assert batched(path) == expected([(*row[:2], values[row[2] == late]) for row in rows])


@pytest.mark.parametrize("form", ["{}.0,{},{}", "{},{}.0,{}"])
def test_a_column_of_whole_floats_matches_the_other(tmp_path, form):
    rows = random_rows(int)
    assert batched(saved(tmp_path, lines_of(rows, form))) == expected(rows)


def test_a_size_line_is_told_by_all_the_rows(tmp_path):
    rows = random_rows(int)
    path = saved(tmp_path, lines_of(rows, "{} {}", f"40 {COUNT}"))
    assert batched(path) == expected(rows, weighted=False)


def test_a_first_row_is_an_edge_if_its_node_comes_again_much_later(tmp_path):
    rows = random_rows()
    rows[0], rows[LATE] = ("ann", "bob", 1), ("n1", "ann", 1)
    assert batched(saved(tmp_path, lines_of(rows, "{},{}", None))) == expected(rows, False)


def test_a_frame_s_numbered_rows_and_columns_are_left_out_of_every_batch(tmp_path):
    rows = random_rows()
    lines = [",0,1", *(f"{at},{row[0]},{row[1]}" for at, row in enumerate(rows))]
    assert batched(saved(tmp_path, lines)) == expected(rows, weighted=False)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (b"a,b,heavy", "weight 'heavy' is not a finite number"),
        (b"a,b,-1", "weight '-1' is negative"),
        (b"a,b", "weight is empty"),
        (b",b,-", "source is empty"),
        (b"a,b,1,2", "4 cells, where line 2 has 3"),
        (b'"a,b,1', "a quote is never closed"),
        (b'a,b,"1,250"', "the comma in '1,250' may mark decimals or thousands"),
        (b"#tag,a,1\na,#tag,1", "'#tag,a,1' may be a comment or a row"),
        (b"Zo\xeb,Zo\xc3\xab,1", "this is not utf-8 text"),
    ],
)
def test_a_late_fault_gets_the_same_message_with_its_line(tmp_path, line, message):
    lines = [each.encode() for each in ["# made today", *lines_of(random_rows())]]
    lines[LATE - 1] = line
    (tmp_path / "edges").write_bytes(b"\n".join(lines))
    with pytest.raises(InputError, match=f"edges, line {LATE}: {message}") as at_once:
        loaded(tmp_path / "edges")
    with small_batches(), pytest.raises(InputError) as in_batches:
        loaded(tmp_path / "edges")
    assert str(in_batches.value) == str(at_once.value)


def parquet(path, rows, kinds=(None, None), group_size=7, **more):
    sources, targets, weights = zip(*rows, strict=True)
    ends = {"source": pa.array(sources, kinds[0]), "target": pa.array(targets, kinds[1])}
    pq.write_table(pa.table(more | ends | {"weight": weights}), path, row_group_size=group_size)
    return path


@pytest.mark.parametrize("group_size", [7, 50])
@pytest.mark.parametrize(
    ("name", "kinds"),
    [
        (lambda node: node - 20, (pa.int64(), pa.int8())),
        (lambda node: 2**63 + 3 - node, (pa.uint64(), pa.uint64())),
        (int, (pa.float64(), pa.int32())),
        ("node number {}".format, (pa.large_string(), pa.dictionary(pa.int8(), pa.string()))),
    ],
)
def test_parquet_ids_of_any_type_are_text(tmp_path, name, kinds, group_size):
    rows = random_rows(name)
    path = parquet(tmp_path / "edges", rows, kinds, group_size, note=["unused"] * COUNT)
    assert batched(path) == expected(rows)


def test_a_late_gap_in_parquet_names_its_row(tmp_path):
    rows = random_rows(int)
    rows[LATE - 1] = (None, 1, 1)
    with pytest.raises(InputError, match=f"edges, row {LATE}: source is empty"):
        batched(parquet(tmp_path / "edges", rows))


@pytest.mark.parametrize("weighted", [True, False])
def test_undirected_edges_and_their_repeats(tmp_path, weighted, caplog):
    rows = random_rows(nodes=12)
    options = {"undirected": True, "unweighted": not weighted}
    assert batched(saved(tmp_path, lines_of(rows)), **options) == expected(rows, weighted, True)
    assert f" {COUNT - len({frozenset(row[:2]) for row in rows})} repeated" in caplog.text


def test_two_kinds_of_node(tmp_path):
    rows = random_rows(int)
    nodes, edges = batched(parquet(tmp_path / "edges", rows), bipartite=True)
    named = [(f"source:{source}", f"target:{target}", weight) for source, target, weight in rows]
    assert edges == expected(named, undirected=True)[1]
    assert sorted(nodes) == sorted(expected(named)[0])


def test_a_filter_may_keep_no_row_of_the_first_batch(tmp_path):
    rows = random_rows()
    path = parquet(tmp_path / "edges", rows, year=list(range(COUNT)))
    assert batched(path, where=[f"year>={LATE}"]) == expected(rows[LATE:])


@pytest.mark.parametrize("as_text", [False, True])
def test_groups_add_and_drop_nodes(tmp_path, as_text):
    rows, listed = random_rows(int), [*range(45, 9, -1)]
    groups = {"node": list(map(str, listed)) if as_text else listed}
    groups["group"] = ["xy"[node % 2] for node in listed]
    pq.write_table(pa.table(groups), tmp_path / "groups", row_group_size=5)
    path = parquet(tmp_path / "edges", rows)
    nodes, edges = batched(path, tmp_path / "groups", ungrouped="drop")
    kept = [node for node in expected(rows)[0] if int(node) in listed]
    assert nodes == kept + [str(node) for node in listed if str(node) not in kept]
    assert edges == expected([row for row in rows if min(row[:2]) >= 10])[1]
    with small_batches():
        graph = load_graph(path, tmp_path / "groups", Reading(ungrouped="drop"))
    assert graph.layers[0].group_of.tolist() == [int(node) % 2 for node in nodes]


def test_reading_reports_its_progress(tmp_path, caplog):
    with caplog.at_level(logging.INFO, progress.name):
        batched(parquet(tmp_path / "edges", random_rows()))
    for step in ("Reading", "Sorting"):
        parts = [e.part for e in caplog.records if hasattr(e, "part") and step in e.getMessage()]
        assert len(parts) > 3 and parts == sorted(parts) and parts[-1] == 1
