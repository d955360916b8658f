"""A table that is a folder of parts, as Spark, Dask and DuckDB write it: parquet, or text."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from urllib.parse import unquote

import pyarrow as pa

from fairpagerank.read.options import Reading
from fairpagerank.read.parallel import in_order
from fairpagerank.read.source import Source, open_source
from fairpagerank.read.tables.batches import readers_of, table_of_batches
from fairpagerank.read.tables.delimited import first_rows, read_delimited
from fairpagerank.read.tables.table import Reader, Table
from fairpagerank.read.tables.titles import is_known_header
from fairpagerank.support.messages import InputError, first_few, notes, option


def read_folder(folder: Path, reading: Reading, lists_nodes: bool) -> Table:
    """Names that start with _ or . are not data. A subfolder `key=value` adds a column."""
    if (folder / "_delta_log").exists():
        raise InputError(
            f"{folder} is a Delta table, whose files include deleted rows. Save it as parquet."
        )
    files = [
        file
        for file in sorted(folder.rglob("*"))
        if file.is_file() and not any(s.startswith(("_", ".")) for s in _steps(folder, file))
    ]
    sources = list(
        in_order(partial(open_source, encoding=reading.get("encoding"), is_part=True), files)
    )
    if sources and all(source.survey for source in sources):
        return _of_text(folder, sources, reading, lists_nodes)
    return _of_parquet(folder, sources)


def _steps(folder: Path, file: str | Path) -> tuple[str, ...]:
    return Path(file).relative_to(folder).parts


def _constants(folder: Path, source: Source) -> dict[str, str]:
    pairs = (step.partition("=") for step in _steps(folder, source.name)[:-1])
    return {
        key: "" if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value)
        for key, is_pair, value in pairs
        if is_pair
    }


def _of_parquet(folder: Path, sources: list[Source]) -> Table:
    from fairpagerank.read.tables.parquet import ParquetPart, read_parquet  # slow to import

    if other := next((source for source in sources if not source.is_parquet), None):
        raise InputError(
            f"{folder} is a folder, and {Path(other.name).name} in it is not parquet. Name one "
            "file, or join the parts into one."
        )
    parts = [ParquetPart(source, _constants(folder, source)) for source in sources]
    if not parts or any(set(part.titles) != set(parts[0].titles) for part in parts):
        raise InputError(f"{folder} must hold parquet parts with the same columns. Name one file.")
    return read_parquet(str(folder), parts)


def _of_text(folder: Path, sources: list[Source], reading: Reading, lists_nodes: bool) -> Table:
    """A header that every part repeats is read once."""
    # A copy of each is looked at, so that thousands of parts do not all keep their heads.
    sources = [source for source in sources if replace(source).head.strip()] or sources[:1]
    starts = [[*first_rows(replace(source), reading), []][0] for source in sources]
    is_repeated = _repeats_header(folder, sources, starts, reading, lists_nodes)
    keys = list(_constants(folder, sources[0]))
    if any(list(_constants(folder, source)) != keys for source in sources):
        raise _not_parts(folder, "they lie in subfolders of different kinds")
    # Without a header, more columns would change the meaning of the third.
    keys = [key for key in keys if key not in starts[0]] if is_repeated else []

    def readers(_: object) -> Iterator[Reader]:
        width = 0
        for source in sources:
            table, constants = (
                read_delimited(replace(source), reading, lists_nodes),
                _constants(folder, source),
            )
            if len(table.columns) != (width := width or len(table.columns)):
                raise _not_parts(
                    folder, f"{Path(source.name).name} has other columns than the first"
                )
            if is_repeated and source is not sources[0]:
                table = table.below_first_row()
            added = {key: constants[key] for key in keys}
            for at, read in enumerate(readers_of(table)):
                yield partial(_batch, folder, read, added, at == 0 and source is sources[0])

    lines = sum(source.survey.line_count for source in sources if source.survey)
    return table_of_batches(readers, lines)


def _batch(folder: Path, read: Reader, constants: dict[str, str], is_first: bool) -> Table:
    """A batch of one part as a batch of the folder. The very first row gets the added titles."""
    batch = read()
    added = [
        pa.chunked_array([[key] * is_first, pa.repeat(value, len(batch) - is_first)], pa.string())
        for key, value in constants.items()
    ]
    return replace(
        batch,
        name=str(folder),
        columns=batch.columns + added,
        place_of=lambda row: f"{'/'.join(_steps(folder, batch.name))}, {batch.place_of(row)}",
    )


def _repeats_header(
    folder: Path,
    sources: list[Source],
    starts: list[list[str]],
    reading: Reading,
    lists_nodes: bool,
) -> bool:
    """Whether each part starts with the same header. An error if they are not one table's parts."""
    first, keyword = starts[0], "groups_header" if lists_nodes else "header"
    has_header = reading.get("groups_header") if lists_nodes else reading.get("header")
    if has_header is False:
        return False
    if other := next((at for at, row in enumerate(starts) if row != first), None):
        # Files that are not numbered may be different tables, such as the edges and their groups.
        are_numbered = all(re.search(r"\d", "/".join(_steps(folder, s.name))) for s in sources)
        is_reordered = sorted(starts[other]) == sorted(first) and not first[0].isdecimal()
        if has_header or is_reordered or not are_numbered or any(map(is_known_header, starts)):
            names = (Path(sources[at].name).name for at in (0, other))
            raise _not_parts(
                folder,
                f"{' and '.join(names)} start with different rows",
                f" If the parts have no header, add {option(keyword, False)}.",
            )
        return False
    if has_header or is_known_header(first):
        return True
    is_numbering = [cell for cell in first if cell] == list(map(str, range(sum(map(bool, first)))))
    if len(sources) == 1 or (all(map(str.isdecimal, first[:2])) and not is_numbering):
        return False
    notes.warning(
        "%s: every part starts with %s, which was read once (see %s).",
        *(folder, first_few(first), option(keyword, False)),
    )
    return True


def _not_parts(folder: Path, reason: str, hint: str = "") -> InputError:
    return InputError(
        f"{folder} is a folder, and its files are not parts of one table: {reason}. Name one "
        f"file, or join the parts into one.{hint}"
    )
