"""Which two columns hold the ends of the edges, and which of them is the source."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from fairpagerank.read.options import Reading
from fairpagerank.read.roles import words
from fairpagerank.read.roles.evidence import Column, GroupIds, Named, first_rows_of
from fairpagerank.read.tables.table import Table
from fairpagerank.read.tables.titles import ID_NAMES, plain_name
from fairpagerank.support.messages import InputError, notes, option

Pair = tuple[Column, Column]


class Support(NamedTuple):
    """The evidence that two columns are the ends, the weightiest first."""

    is_possible: bool  # whether the groups name its ids
    titles: int  # 2 for source and target by those names, 1 for other titles that make a pair
    node_columns: int
    end_words: int
    other_columns: int  # minus the number that hold properties or row numbers


@dataclass(frozen=True, eq=False)
class Ends:
    table: Table  # the first rows
    columns: list[Column]  # those that have no other role
    source: Column | None  # as the options give them
    target: Column | None
    grouped: GroupIds | None
    reading: Reading

    def chosen(self) -> Pair:
        if self.source and self.target:
            self._check_given(self.source, self.target)
            return self.source, self.target
        pair = self._usual if len(self.columns) == 2 else self._best_pair()
        if self.source or self.target:
            other = pair[pair[0] in (self.source, self.target)]
            return self.source or other, self.target or other
        return self._in_order(*sorted(pair, key=lambda column: column.at))

    @cached_property
    def by_groups(self) -> Named:
        values = [each.values.union(*each.pieces.values()) for each in self.columns]
        return self.grouped.among(values) if self.grouped else Named(set())

    @cached_property
    def _node_columns(self) -> list[Column]:
        """Those whose values the groups name or, without groups, that other columns have too."""
        for column in self.columns:
            others = (each.values for each in self.columns if each is not column)
            known = self.by_groups.ids or set().union(*others)
            if mark := column.separator(known):
                column.values = {each for each in column.values if mark not in each}
                column.values |= column.pieces[mark]
            column.named = column.values & known
        named = [each for each in self.columns if each.named and not each.is_property]
        top = max(named, key=lambda each: (len(each.named), -each.coverage), default=None)
        return [each for each in named if top and self._holds_nodes(each, top)]

    def _holds_nodes(self, column: Column, top: Column) -> bool:
        is_covered = 2 * column.coverage >= top.coverage
        if not column.is_numeric:
            return is_covered or 10 * len(column.named) >= len(top.named)
        # A rating from 1 to 5 is made of valid ids too.
        is_varied = 2 * len(column.named) >= len(top.named)
        is_weight = not self.table.header and column.at == 2 == len(self.table.columns) - 1
        is_expected = words.end_of(column.title) or words.mentions(column.title, words.IDS)
        is_expected = is_expected or (column in self._usual and column.is_sorted)
        return is_covered and bool(is_varied or is_expected) and not is_weight

    @cached_property
    def _usual(self) -> Pair:
        """The columns named source and target, or else the first two."""
        given = {"source": self.source, "target": self.target}
        free = [each for each in self.columns if each not in given.values()]
        ends = [
            column or next((each for each in free if words.usual_end(each.title) == end), None)
            for end, column in given.items()
        ]
        spare = (each for each in free if each not in ends)
        return ends[0] or next(spare), ends[1] or next(spare)

    def _support(self, pair: Pair) -> Support:
        needed = 1 if self.reading.get("bipartite") else 2
        count = min(needed, sum(each in self._node_columns for each in pair))
        titles = self._titles(pair)
        is_expected = titles or set(pair) == set(self._usual)
        is_named = any(each.named and not each.is_property for each in pair)
        return Support(
            not self.by_groups.ids or (is_named if is_expected else count == needed),
            titles,
            count,
            sum(
                bool(words.end_of(each.title)) and not each.is_property
                for each in pair
                if each in self._node_columns or not each.is_numeric
            ),
            -sum(each.is_property or _numbers_rows(each) for each in pair),
        )

    def _titles(self, pair: Pair) -> int:
        one, other = (each.title for each in pair)
        if {words.usual_end(one), words.usual_end(other)} == {"source", "target"}:
            return 2
        tests = [words.leads_to, words.are_numbered, words.are_person_and_thing]
        is_paired = any(test(one, other) or test(other, one) for test in tests)
        return int(is_paired and not any(each.is_property for each in pair))

    def _best_pair(self) -> Pair:
        given, usual = self.source or self.target, self._usual
        likely = [*usual, *self._node_columns, *self.columns[:30]]
        columns = sorted(set(likely), key=lambda column: column.at)
        support = {
            pair: self._support(pair)
            for pair in combinations(columns, 2)
            if given is None or given in pair
        }
        most = max(support.values())
        tied = [pair for pair in support if support[pair] == most]
        tied.sort(
            key=lambda pair: (
                set(pair) != set(usual),
                -_coverage(pair),
                sum(each.is_unique for each in pair),
            )
        )
        best, rival = tied[0], tied[1] if len(tied) > 1 else None
        if set(best) == set(usual):
            return self._confirmed(most, rival)
        skipped = [each for each in usual if each not in best]
        is_clear = not rival and not self._is_triple(best)
        if is_clear and all(self._is_ruled_out(each, most) for each in skipped):
            return best
        # Nodes may lack groups, and numbers may then match by chance.
        is_partial = self.reading.get("ungrouped") or not self.by_groups.ids
        is_by_chance = not most.titles and all(each.is_numeric for each in {*best} - {*usual})
        if is_partial and is_by_chance and self._support(usual).is_possible:
            self._warn(usual, best)
            return usual
        raise self._error("which columns hold the edges' ends?", self._likely_order(*best), usual)

    def _likely_order(self, first: Column, second: Column) -> Pair:
        source, target = _as_titled(first, second)
        if not self.reading.get("bipartite"):
            return source, target
        is_reversed = words.are_person_and_thing(target.title, source.title)
        if abs(source.coverage - target.coverage) > 0.1 and self.by_groups.ids:
            is_reversed = source.coverage > target.coverage
        elif self._titles_groups(source) != self._titles_groups(target):
            is_reversed = self._titles_groups(source)
        return (target, source) if is_reversed else (source, target)

    def _titles_groups(self, column: Column) -> bool:
        """Whether the groups' ids have this column's title."""
        return bool(column.title) and plain_name(column.title) == plain_name(self.by_groups.title)

    def _check_given(self, *given: Column) -> None:
        if len(self.columns) == 2 or self.grouped is None or self.reading.get("bipartite"):
            return
        others = [each for each in self._node_columns if each not in given and not each.is_numeric]
        if others and self.by_groups.ids and (unnamed := [e for e in given if not e.named]):
            notes.warning(
                "%s: the groups name no id in %r, but those in %r. Check %s and %s.",
                *(self.table.name, self.table.title(unnamed[0].at), self.table.title(others[0].at)),
                *(option("source_column"), option("target_column")),
            )

    def _confirmed(self, support: Support, rival: Pair | None) -> Pair:
        """The usual pair, when nothing is better."""
        usual = self._usual
        first = self.columns[0], self.columns[1]
        # A lone `source` far to the right may say where the data came from.
        is_lone = not (support.titles or self.source or self.target)
        if is_lone and any(e not in first and e not in self._node_columns for e in usual):
            raise self._error("which columns hold the edges' ends?", first, usual)
        if rival and not support.titles:
            # The usual pair would fail for want of groups, which would not be the cause.
            is_strict = not (self.reading.get("ungrouped") or self.reading.get("bipartite"))
            would_fail = (
                is_strict and self.by_groups.ids and _coverage(usual) < _coverage(rival) == 1
            )
            are_nodes = all(each in self._node_columns for each in rival)
            # In a large graph, the numbers of the first rows are all valid ids.
            counts_rows = any(e.is_counter and len(e.cells) > 20 for e in {*usual} - {*rival})
            if would_fail or (are_nodes and counts_rows):
                likely = self._likely_order(*rival)
                raise self._error("which columns hold the edges' ends?", likely, usual)
            if are_nodes or any(each.is_unique and len(each.cells) > 9 for each in usual):
                self._warn(usual, rival)
        return usual

    def _is_ruled_out(self, column: Column, best: Support) -> bool:
        if words.usual_end(column.title) and best.titles != 2:
            return best.titles == 1 and not self._support(self._usual).is_possible
        if column.is_property or (best.titles and (column.is_unique or _numbers_rows(column))):
            return True
        if column in self._node_columns:
            return False
        if self.reading.get("bipartite"):
            return column.is_unique
        needs_group = self.by_groups.ids and not self.reading.get("ungrouped")
        is_foreign = column.is_unique or (needs_group and not column.named)
        return bool(best.titles or (best.node_columns == 2 and is_foreign))

    def _in_order(self, first: Column, second: Column) -> Pair:
        """The source and the target, of two columns in the table's order."""
        pair = _as_titled(first, second)
        if self.reading.get("bipartite"):
            return self._with_grouped_last(*pair)
        if pair[0] is second and not self.reading.get("undirected"):
            is_sure = words.leads_to(second.title, first.title) or first.is_list or second.is_list
            if not (is_sure or words.usual_end(first.title) or words.usual_end(second.title)):
                raise self._error("which way do the edges run?", pair, (first, second))
        elif words.are_numbered(second.title, first.title) and not self.reading.get("undirected"):
            self._warn(pair, (second, first))
        return pair

    def _with_grouped_last(self, source: Column, target: Column) -> Pair:
        """In a bipartite graph the groups describe the targets, which are things and not people."""
        swapped, (known, _, count) = (target, source), self.by_groups
        source.named, target.named = source.values & known, target.values & known
        is_reversed = words.are_person_and_thing(target.title, source.title)
        is_stated = words.end_of(source.title) == "source" or words.end_of(target.title) == "target"
        is_sure = self._titles_groups(source) or (source.named and not target.named)
        is_likely = (
            source.coverage > 0.95
            and len(source.named) > len(target.named)
            and (target.coverage < 0.9 or len(source.named) >= 0.9 * count - 1)
        )
        if self._titles_groups(target) or (target.named and not source.named):
            return source, target
        if is_stated or words.are_person_and_thing(source.title, target.title):
            if not is_sure:
                return source, target
            raise InputError(
                f"The table of groups describes {source.title!r}, but groups describe the targets. "
                f"Swap the sides with {self._options(swapped)}."
            )
        if is_sure or (is_likely and is_reversed):
            return swapped
        fits_targets = target.coverage > 0.95 and source.coverage < 0.9
        if is_likely or (is_reversed and source.values & target.values and not fits_targets):
            raise self._error("which column do the groups describe?", swapped, (source, target))
        if is_reversed and not fits_targets:
            self._warn((source, target), swapped)
        return source, target

    def _is_triple(self, pair: Pair) -> bool:
        places = [each.at for each in pair]
        return not self.table.header and len(self.table.columns) == 3 and places == [0, 2]

    def _options(self, pair: Pair) -> str:
        source, target = (self.table.label(each.at) for each in pair)
        return f"{option('source_column', source)} {option('target_column', target)}"

    def _warn(self, used: Pair, other: Pair) -> None:
        notes.warning(
            "%s: read the edges from %r to %r. If that is wrong, try %s.",
            self.table.name,
            *(self.table.title(each.at) for each in used),
            self._options(other),
        )

    def _error(self, question: str, likely: Pair, usual: Pair) -> InputError:
        hint = " It may have a relation between the ends, as SIF has." * self._is_triple(likely)
        return InputError(
            f"{self.table.name}: {question} {first_rows_of(self.table)}{hint} The likely reading "
            f"is {self._options(likely)}. If the edges do run from "
            f"{self.table.title(usual[0].at)!r} to {self.table.title(usual[1].at)!r}, name those."
        )


def _coverage(pair: Pair) -> float:
    return min(each.coverage for each in pair)


def _as_titled(first: Column, second: Column) -> Pair:
    """In the order that the titles suggest, or else as they stand."""
    one, other = first.title, second.title
    ends = words.usual_end(one), words.usual_end(other)
    if not any(ends):
        ends = words.end_of(one), words.end_of(other)
        if words.leads_to(other, one) != words.leads_to(one, other):
            ends = (("source", "target"), ("target", "source"))[words.leads_to(other, one)]
    is_reversed = ends[0] != ends[1] and (ends[0] == "target" or ends[1] == "source")
    return (second, first) if is_reversed else (first, second)


def _numbers_rows(column: Column) -> bool:
    is_titled = plain_name(column.title) in (*ID_NAMES[:1], "key")
    is_titled |= words.mentions(column.title, words.ROW_NUMBERS)
    return is_titled and column.is_unique and column.is_numeric
