"""MIND's news graph: an edge leads from an article in a log's history to a current one.

The log is streamed twice, to count and then to link, so it is never in memory as a whole.
"""

import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import scipy.sparse as sp

from fairpagerank.model.graph import Graph, Layer
from fairpagerank.support.messages import InputError, notes

_GROUPS = {
    "lifestyle": ("lifestyle", "foodanddrink", "sports", "health"),
    "society": (
        *("entertainment", "travel", "tv", "news", "finance"),
        *("movies", "autos", "music", "weather", "video"),
    ),
}
_BLOCK_BYTES = 2**22
_BLOCK_ROWS = 256


class EmptyGroupError(InputError):
    """The file is sound, but these settings leave no graph with both groups."""


def build(
    archive: Path,
    *,
    min_occurrences: int = 50,
    current: str = "shown-core",
    strongest: int | None = 5,
    weighted: bool = False,
) -> Graph:
    """Articles occur once for each row that has them in its history or among its current ones.

    A row's `current` articles are those "shown", or those "clicked". Each article keeps the
    `strongest` edges that most rows support, the earlier article in `news.tsv` winning a tie, and
    articles without edges are dropped. "shown-core" and "clicked-core" leave no sinks: they start
    from the articles that occur in both roles, and drop those with too few links to the others
    until none has.
    """
    only_clicked, is_core = current.startswith("clicked"), current.endswith("-core")
    ids, group_of = _articles(archive)
    counts = np.zeros((3, len(ids)))
    for history, now in _logs(archive, ids, only_clicked):
        counts += [each.sum(axis=0) for each in (history, now, (history + now).sign())]
    as_history, as_current, occurrences = counts
    is_kept = (occurrences >= min_occurrences) & (group_of >= 0)
    kept = np.flatnonzero(is_kept & (as_history > 0) & (as_current > 0) if is_core else is_kept)
    links = sp.csr_array((len(kept), len(kept)), dtype=np.int32)
    for history, now in _logs(archive, ids.take(kept), only_clicked):
        links += history.T.tocsr() @ now
    links -= sp.diags_array(links.diagonal(), dtype=links.dtype)  # no self-loops
    if is_core:
        core = _core(links, strongest or 1)
        links, kept = links[core][:, core], kept[core]
    links = links if strongest is None else _strongest(links, strongest)
    linked = np.flatnonzero(links.sum(axis=0) + links.sum(axis=1))
    links, kept = links[linked][:, linked], kept[linked]
    if len(np.unique(group_of[kept])) < len(_GROUPS):
        raise EmptyGroupError(
            f"{archive} leaves a group without articles. Lower mind.min_occurrences."
        )
    layer = Layer("topic", tuple(_GROUPS), group_of[kept])
    nodes = ids.take(kept).to_numpy(zero_copy_only=False)
    return Graph.from_matrix(links if weighted else links.sign(), [layer], nodes)


def _articles(archive: Path) -> tuple[pa.Array, np.ndarray]:
    """Their ids, and each one's group or −1."""
    news = pa.Table.from_batches(list(_batches(archive, "news.tsv", 8, (0, 1))))
    group_of = np.full(len(news), -1, np.int32)
    for group, categories in enumerate(_GROUPS.values()):
        group_of[pc.is_in(news[1], pa.array(categories)).to_numpy()] = group
    if others := int((group_of < 0).sum()):
        notes.warning("Dropped %d article(s) of categories in neither group.", others)
    return news[0].combine_chunks(), group_of


def _logs(archive: Path, ids: pa.Array, only_clicked: bool) -> Iterator[tuple[sp.csr_array, ...]]:
    """For each batch, two rows × articles matrices of ones: the history, and the current."""
    for batch in _batches(archive, "behaviors.tsv", 5, (3, 4)):
        history, shown = (pc.split_pattern(column, " ") for column in batch.columns)
        shown_rows, marked = pc.list_parent_indices(shown), shown.flatten()
        if only_clicked:
            is_clicked = pc.ends_with(marked, "-1")
            shown_rows, marked = shown_rows.filter(is_clicked), marked.filter(is_clicked)
        now = pc.list_element(pc.split_pattern(marked, "-"), 0)
        yield (
            _incidence(pc.list_parent_indices(history), history.flatten(), ids, len(batch)),
            _incidence(shown_rows, now, ids, len(batch)),
        )


def _incidence(rows: pa.Array, articles: pa.Array, ids: pa.Array, count: int) -> sp.csr_array:
    columns = pc.index_in(articles, ids)
    ends = rows.filter(columns.is_valid()).to_numpy(), columns.drop_null().to_numpy()
    return sp.csr_array((np.ones(len(ends[0]), np.int32), ends), shape=(count, len(ids))).sign()


def _core(links: sp.csr_array, degree: int) -> np.ndarray:
    """The largest set of articles in which each links to at least `degree` others."""
    edges, is_kept = links.sign(), np.ones(links.shape[0], bool)
    while (is_short := is_kept & (edges @ is_kept < degree)).any():
        is_kept &= ~is_short
    return np.flatnonzero(is_kept)


def _strongest(links: sp.csr_array, limit: int) -> sp.csr_array:
    """With at most `limit` edges a row. Rows are sorted a block at a time, to save memory."""
    blocks = [links[:0]]
    for start in range(0, links.shape[0], _BLOCK_ROWS):
        edges = links[start : start + _BLOCK_ROWS].tocoo()
        order = np.lexsort((edges.col, -edges.data, edges.row))
        rows = edges.row[order]
        order = order[np.arange(len(rows)) - np.searchsorted(rows, rows) < limit]
        ends = edges.row[order], edges.col[order]
        blocks.append(sp.csr_array((edges.data[order], ends), edges.shape))
    return sp.vstack(blocks, format="csr")


def _batches(
    archive: Path, name: str, width: int, wanted: tuple[int, int]
) -> Iterator[pa.RecordBatch]:
    names, columns = list(map(str, range(width))), list(map(str, wanted))
    try:
        with zipfile.ZipFile(archive) as opened:
            members = [each for each in opened.namelist() if PurePosixPath(each).name == name]
            if len(members) != 1:
                raise InputError(f"{archive} holds {len(members)} files named {name}, not one.")
            with opened.open(members[0]) as member:
                # Cut here at line ends: pyarrow's own streaming reads far ahead.
                while block := member.read(_BLOCK_BYTES) + member.readline():
                    yield from pyarrow.csv.read_csv(
                        pa.BufferReader(block),
                        pyarrow.csv.ReadOptions(column_names=names, block_size=len(block) + 1),
                        # Titles hold stray quotes.
                        pyarrow.csv.ParseOptions(delimiter="\t", quote_char=False),
                        pyarrow.csv.ConvertOptions(
                            include_columns=columns,
                            column_types=dict.fromkeys(columns, pa.string()),
                        ),
                    ).to_batches()
    except (OSError, zipfile.BadZipFile, zlib.error, pa.ArrowInvalid) as error:
        raise InputError(f"{archive} does not hold {name} in MIND's format: {error}") from None
