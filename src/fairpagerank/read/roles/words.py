"""What the words of a column's title say about its role."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from fairpagerank.read.tables.titles import SOURCE_NAMES, TARGET_NAMES, plain_name, untyped

End = Literal["source", "target"]


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SOURCES = _words(
    "source src from start origin sender citing citer referrer referer referring linking follower "
    "payer caller dependent subject inlink backlink prev previous"
)
_TARGETS = _words(
    "target tgt trg dst dest destination to end receiver recipient cited reference referenced "
    "link linked href outlink followee followed payee callee dependency object curr next"
)
PEOPLE = _words(
    "user customer reviewer author person member actor student listener reader visitor buyer"
)
THINGS = _words(
    "movie film item product book isbn asin song track artist tag business game video paper course"
)
IDS = _words("id node vertex key url uri address doi uuid page") | PEOPLE | THINGS
ROW_NUMBERS = _words("index idx row rank number edge")
NAMES = _words("title name label")
GROUPS = _words("group community class category label genre cluster team field type")
LINK_KINDS = _words("type kind relation relationship interaction follow nofollow rel")
# Words for an edge that has no direction.
MUTUAL = _words("interactor protein gene similarity correlation combined")
AMOUNTS = _words("weight rating score sign value count amount")
# A title that ends in one of these describes an edge or a node, and does not name one.
PROPERTIES = AMOUNTS | LINK_KINDS
PROPERTIES |= _words("time timestamp date year status text anchor size length distance position")
_KNOWN = _SOURCES | _TARGETS | IDS | ROW_NUMBERS | NAMES | GROUPS | MUTUAL | PROPERTIES

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+")
_FIRST_AND_SECOND = {("1", "2"), ("a", "b"), ("u", "v"), ("i", "j")}


@lru_cache(1024)
def words_in(title: str) -> tuple[str, ...]:
    """`fromNodeID`, `from_node_id` and `From Nodes ID` all give from, node, id."""
    found = map(str.lower, _WORD.findall(untyped(title)))
    return tuple(word for run in found for word in _apart(run))


def _apart(run: str) -> list[str]:
    """The words in a run of letters such as `citedpaperid`, in the singular."""
    singular = re.sub("ies$", "y", run).removesuffix("s")
    if run in _KNOWN or singular in _KNOWN:
        return [run if run in _KNOWN else singular]
    if found := re.fullmatch("(citing|cited|source|target|src|dst)(.{2,})", run):
        return [found[1], *_apart(found[2])]
    for cut in range(2, min(len(run) - 1, 12)):
        if run[:cut] in _KNOWN and len(run) < 30 and _KNOWN.issuperset(rest := _apart(run[cut:])):
            return [run[:cut], *rest]
    return [run]


def mentions(title: str, words: frozenset[str]) -> bool:
    return not words.isdisjoint(words_in(title))


def ends_in(title: str, words: frozenset[str]) -> bool:
    return not words.isdisjoint(words_in(title)[-1:])


def is_title(cell: str) -> bool:
    """Whether it is made of words that columns are usually called by."""
    return bool(words_in(cell)) and _KNOWN.issuperset(words_in(cell))


def are_titles(cells: Sequence[str]) -> bool:
    return sum(map(is_title, cells)) > 1


def usual_end(title: str) -> End | None:
    """The end that this title names beyond doubt."""
    name = plain_name(title)
    return "source" if name in SOURCE_NAMES else "target" if name in TARGET_NAMES else None


def end_of(title: str) -> End | None:
    """The end that this title suggests. In `linked_from` and `cited_by`, the last word decides."""
    words = words_in(title)
    if usual := usual_end(title):
        return usual
    if "by" in words[1:]:
        return "source"
    telling = [word for word in words if word in ("from", "to", "source", "target")][-1:] or words
    is_source, is_target = not _SOURCES.isdisjoint(telling), not _TARGETS.isdisjoint(telling)
    return None if is_source == is_target else "source" if is_source else "target"


def leads_to(one: str, other: str) -> bool:
    """Whether the titles are a source's and a target's: from_node and to_node, rater and ratee."""
    if (end_of(one), end_of(other)) == ("source", "target"):
        return True
    return any(
        first.endswith(ending) and first.removesuffix(ending) + opposite == second
        for first, second in zip(words_in(one), words_in(other), strict=False)
        for ending, opposite in (
            ("er", "ee"),
            ("or", "ee"),
            ("er", "ed"),
            ("ing", "ed"),
            ("er", "ing"),
        )
    )


def are_numbered(one: str, other: str) -> bool:
    """As protein1 and protein2, or u and v: two ends, though not which way an edge runs."""
    first, second = words_in(one), words_in(other)
    differences = [pair for pair in zip(first, second, strict=False) if pair[0] != pair[1]]
    is_one_word_apart = len(first) == len(second) and len(differences) == 1
    return is_one_word_apart and differences[0] in _FIRST_AND_SECOND


def are_person_and_thing(one: str, other: str) -> bool:
    kinds = [(mentions(title, PEOPLE), mentions(title, THINGS)) for title in (one, other)]
    return kinds == [(True, False), (False, True)]
