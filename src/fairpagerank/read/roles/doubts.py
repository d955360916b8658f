"""Signs that the right columns still give the wrong graph. Strong ones stop, and weak ones warn."""

import re
from collections.abc import Sequence

import pyarrow.compute as pc

from fairpagerank.read.roles import words
from fairpagerank.read.roles.ends import Ends
from fairpagerank.read.roles.evidence import Column, first_rows_of
from fairpagerank.read.tables.table import Table
from fairpagerank.read.tables.titles import id_space, plain_name
from fairpagerank.support.messages import InputError, first_few, notes, option

_MOST_KINDS = 30
_FLAGS = {"follow": ("true", "1", "yes"), "nofollow": ("false", "0", "no")}


def check_one_id_a_cell(ends: Ends, source: Column, target: Column) -> None:
    if ends.reading.get("target_separator") or not (source.pieces or target.pieces):
        return
    for column, other in ((target, source), (source, target)):
        named = ends.by_groups.ids
        if not (mark := column.separator(named | other.values)):
            continue
        table = ends.table
        found = f"{table.name}: {table.title(column.at)!r} seems to hold several nodes in a cell."
        advice = f"Add {option('target_separator', mark)}."
        if named or not ends.target:
            raise InputError(f"{found} {first_rows_of(table)} {advice}")
        notes.warning("%s %s", found, advice)


def check_id_spaces(ends: Ends, source: Column, target: Column) -> None:
    """User 1 is not film 1."""
    table, titles = ends.table, (source.title, target.title)
    if ends.reading.get("bipartite") is not None:
        return
    if table.find(["weightbefore"]) is not None and ends.reading.get("personalization") is None:
        sides = [{each.partition(":")[:2] for each in end.values} for end in (source, target)]
        if len(sides[0] | sides[1]) == 2 and all(colon for _, colon in sides[0] | sides[1]):
            raise InputError(
                f"{table.name} holds the weights of a bipartite graph, whose walks restart at the "
                f"sources. Add {option('bipartite', True)}, or else {option('bipartite', False)}."
            )
    if not (shared := source.values & target.values):
        return
    if table.header:
        is_sure = words.are_person_and_thing(*titles) or words.are_person_and_thing(*titles[::-1])
        is_sure |= len(set(map(id_space, titles)) - {None}) == 2
        is_likely = not words.leads_to(*titles) and all(
            re.fullmatch(r"(?!source|target|from|to|src|dst)\w+id", plain_name(each))
            for each in titles
        )
    else:
        signs = _signs_of_ratings(ends, source, target)
        is_sure, is_likely = signs > 2, signs == 2
    one, other = table.title(source.at), table.title(target.at)
    found = f"{table.name}: {one!r} and {other!r} share ids, such as {min(shared)!r}."
    advice = f"If they are different things, add {option('bipartite', True)}"
    if is_sure:
        raise InputError(f"{found} {advice}, and if not, {option('bipartite', False)}.")
    if is_likely:
        notes.warning("%s %s.", found, advice)


def _signs_of_ratings(ends: Ends, source: Column, target: Column) -> int:
    """How many signs there are that a table without a header lists users and items."""
    table = ends.table
    if len(table.columns) < 3 or not (source.is_whole and target.is_whole):
        return 0
    others = [Column.of(table, at) for at in range(2, min(len(table.columns), 4))]
    highest = [max(map(int, each.values)) for each in (source, target)]
    has_few_values = others[0].is_numeric and len(others[0].values) <= 10
    has_times = others[-1].is_whole and min(map(len, others[-1].values)) >= 9
    return sum(
        [
            min(highest) < 0.9 * max(highest),  # each side is numbered on its own
            len(source.cells) == len(target.cells)
            and bool(pc.any(pc.equal(source.cells, target.cells)).as_py()),  # user 1 rated item 1
            has_few_values and has_times,
            words.mentions(ends.by_groups.title, words.THINGS),
        ]
    )


def check_direction(ends: Ends, source: Column, target: Column, stated: int | None) -> None:
    """Titles such as protein1 and protein2 give no direction, and each pair may be listed once."""
    reading, table = ends.reading, ends.table
    is_settled = reading.get("undirected") is not None or reading.get("bipartite")
    if is_settled or stated is not None or len(source.cells) != len(target.cells):
        return
    if len(words.words_in(source.title)) < 2 or not words.are_numbered(source.title, target.title):
        return
    pairs = set(zip(source.cells.to_pylist(), target.cells.to_pylist(), strict=True))
    if any(one != other and (other, one) in pairs for one, other in pairs):
        return
    found = (
        f"{table.name}: {source.title!r} and {target.title!r} give no direction, and no pair comes "
        f"both ways. If edges run both ways, add {option('undirected', True)}"
    )
    if any(words.mentions(title, words.MUTUAL) for title in table.header or []):
        raise InputError(f"{found}, and if not, {option('undirected', False)}.")
    notes.warning("%s.", found)


def note_negative_rows(table: Table, columns: Sequence[Column]) -> None:
    """Where ratings are not the weights, distrust counts as trust."""
    for column in columns:
        is_amount = words.ends_in(column.title, words.AMOUNTS) and column.is_numeric
        if is_amount and any(each.startswith("-") for each in column.values):
            notes.warning(
                "%s: rows whose %r is negative count as edges too. Leave them out with %s.",
                *(table.name, column.title, option("where", f"{table.label(column.at)}>0")),
            )


def check_kinds_of_row(table: Table, columns: Sequence[Column], is_filtered: bool) -> None:
    """Rows that may not be links at all, such as images, or links that pass on no rank.

    A table with both is a crawler's list of all that it saw, which nobody means to rank whole.
    """
    mixed = {column: kinds for column in columns if len(kinds := _kinds_in(column)) > 1}
    keeping = {e: f"{table.label(e.at)}={_link_among(mixed[e], e.title)}" for e in mixed}
    flags = [each for each in mixed if plain_name(each.title) in _FLAGS]
    types = [each for each in mixed if words.ends_in(each.title, frozenset({"type", "kind"}))]
    if flags and types and not is_filtered:
        conditions = [keeping[types[0]], keeping[flags[0]]]
        raise InputError(
            f"{table.name} has rows of several kinds: {types[0].title!r} is "
            f"{first_few(mixed[types[0]])}, and {flags[0].title!r} is "
            f"{first_few(mixed[flags[0]])}. To keep the links that are followed, add "
            f"{option('where', conditions)}. To keep every row, add "
            f"{option('where', f'{types[0].title}!=')}."
        )
    for column, kinds in mixed.items():
        notes.warning(
            "%s: rows of every %r count as edges: %s. To keep one kind, add %s.",
            *(table.name, column.title, first_few(kinds), option("where", keeping[column])),
        )


def _kinds_in(column: Column) -> list[str]:
    """The commonest first, if it gives each link's kind. `Path Type` and `source_type` do not."""
    telling = set(words.words_in(column.title)) - {"link", "edge", "is", "no"}
    if not (telling and telling <= words.LINK_KINDS and len(column.distinct) <= _MOST_KINDS):
        return []
    counts = pc.value_counts(column.cells).to_pylist()
    return [each["values"] for each in sorted(counts, key=lambda each: -each["counts"])]


def _link_among(kinds: list[str], title: str) -> str:
    """The value that most likely marks an ordinary link. The commonest is first."""
    wanted = _FLAGS.get(plain_name(title).removeprefix("is"), ("hyperlink", "ahref", "link"))
    return next((kind for kind in kinds if kind.lower() in wanted), kinds[0])
