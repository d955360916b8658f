"""How to read a user's input."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from os import PathLike
from typing import Annotated, Literal, TypedDict

from fairpagerank.support.messages import InputError, option
from fairpagerank.support.options import EITHER, SWITCH, Form

File = str | PathLike[str]
METIS_SEED = 1

_SEPARATOR_WORDS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_SEPARATOR_WORDS |= {"pipe": "|"}
_NAMES = {"type": ["string", "array"], "items": {"type": "string", "minLength": 1}}
_COLUMN = Form("NAME", schema={"type": ["string", "integer"], "minLength": 1, "minimum": 1})
_NODES = {"type": "array", "items": {"type": ["string", "integer"]}}
_SEED = {"type": "integer", "minimum": 0, "maximum": 2**31 - 1}
_AMOUNT = {"type": "number", "minimum": 0}
_PAIR = {"type": "array", "items": _AMOUNT, "minItems": 2, "maxItems": 2}
_SHARE = {"type": ["number", "null"], "minimum": 0, "maximum": 1}
_SHARE_OR_PAIR = _PAIR | _SHARE | {"type": ["number", "array"], "items": _SHARE}


def _by_node(each: dict) -> dict:
    return {"type": ["string", "object"], "additionalProperties": each}


class Reading(TypedDict, total=False):
    """An option that is absent or None is worked out from the input."""

    group_column: Annotated[
        str | Sequence[str] | None,
        Form("NAME", list[str], schema=_NAMES),
        "The groups' column, or node attribute. Several make layers.",
    ]
    group_pattern: Annotated[
        str | None,
        Form("REGEX"),
        "Without groups: a node's group is the first capture in its id. No match is no group.",
    ]
    metis: Annotated[
        int | None,
        Form("PARTS", int, schema={"type": "integer", "minimum": 2}),
        "Without groups: split the graph into this many.",
    ]
    seed: Annotated[int | None, Form("N", int, METIS_SEED, schema=_SEED), "The seed of that split."]
    ungrouped: Annotated[
        Literal["free", "drop", "together"] | None,
        Form("free|drop|together", schema={"enum": ["free", "drop", "together"]}),
        "What to do with nodes in no group. Free ones carry the walk, and count toward no share. "
        "drop and together also apply to nodes in two groups.",
    ]
    overlap: Annotated[
        Literal["split"] | None,
        Form("split", schema={"enum": ["split"]}),
        "A node in several groups gives each an equal part of its score and of its size.",
    ]
    group_separator: Annotated[
        str | None,
        Form("CHAR"),
        "Between several groups in one cell, as in Comedy|Drama. The overlap is then split.",
    ]
    bipartite: Annotated[
        bool | None,
        EITHER,
        "Sources and targets are different things, named column:id. Edges run both ways, the "
        "groups describe the targets, and walks restart at the sources.",
    ]
    node_targets: Annotated[
        Mapping[Hashable, float | tuple[float | None, float | None]] | File | None,
        Form("T|FILE", schema=_by_node(_SHARE_OR_PAIR)),
        "Scores for single nodes: node=score, node>=score and node<=score with commas, or a table.",
    ]
    node_bounds: Annotated[
        Mapping[Hashable, tuple[float, float]] | File | None,
        Form("FILE", schema=_by_node(_PAIR)),
        "A table of node, delta, epsilon: each node's own bounds. 0, 0 freezes a node.",
    ]
    freeze: Annotated[
        Iterable[Hashable] | Hashable | None,
        Form("NODE", list[str], schema=_NODES),
        "Nodes whose edges stay as they are.",
    ]
    personalization: Annotated[
        Mapping[Hashable, float] | Sequence[float] | File | None,
        Form("FILE", schema=_by_node(_AMOUNT)),
        "Where walks restart: a table of node, weight, or a list of nodes.",
    ]
    personalization_column: Annotated[
        str | int | None, _COLUMN, "The column, or node attribute, of restart weights."
    ]
    id_column: Annotated[
        str | None, Form("NAME"), "The groups file's column, or the attribute, of node ids."
    ]
    source_column: Annotated[
        str | int | None,
        _COLUMN,
        "The column where edges start: its name or, without a header, its position from 1.",
    ]
    target_column: Annotated[str | int | None, _COLUMN, "The column where edges end."]
    weight_column: Annotated[
        str | int | None, _COLUMN, "The weights' column or attribute, if it is not called weight."
    ]
    target_separator: Annotated[
        str | None, Form("CHAR"), "Between several targets in one cell, as in W1|W2."
    ]
    where: Annotated[
        str | Sequence[str] | None,
        Form("CONDITION", list[str], schema=_NAMES),
        "Keep only such rows of the edges, as in Type=Hyperlink. It takes =, !=, <, <=, > and >=.",
    ]
    repeats: Annotated[
        Literal["once", "count"] | None,
        Form("once|count", default="once", schema={"enum": ["once", "count"]}),
        "Whether a repeated edge without weights counts once, or each time.",
    ]
    unweighted: Annotated[bool, SWITCH, "Ignore any weights."]
    undirected: Annotated[bool | None, EITHER, "Whether each edge of a table runs both ways."]
    drop_isolated: Annotated[bool, SWITCH, "Drop nodes without edges."]
    header: Annotated[bool | None, EITHER, "Whether the edges have a header row."]
    groups_header: Annotated[bool | None, EITHER, "Whether the groups have a header row."]
    comments: Annotated[bool | None, EITHER, "Whether lines that start with # or % are comments."]
    delimiter: Annotated[
        str | None, Form("CHAR"), "Between cells: one character, ::, tab or space."
    ]
    decimal: Annotated[
        Literal[".", ","] | None, Form(".|,", schema={"enum": [".", ","]}), "The decimal mark."
    ]
    encoding: Annotated[
        str | None, Form("NAME"), "Of text files that are not UTF-8, such as cp1251."
    ]
    scratch: Annotated[
        File | None,
        Form("DIR"),
        "Keep the edges in memory-mapped files in this folder, so that memory grows with the nodes "
        "alone.",
    ]


def check_reading(reading: Reading) -> None:
    if (ungrouped := reading.get("ungrouped")) not in (None, "free", "drop", "together"):
        raise InputError(
            f"{option('ungrouped')} must be free, drop or together, not {ungrouped!r}."
        )
    if (overlap := reading.get("overlap")) not in (None, "split"):
        raise InputError(f"{option('overlap')} must be split, not {overlap!r}.")
    if (repeats := reading.get("repeats")) not in (None, "once", "count"):
        raise InputError(f"{option('repeats')} must be once or count, not {repeats!r}.")
    for key in ("group_separator", "target_separator"):
        given = reading.get(key)
        if given is not None and not (isinstance(given, str) and given):
            raise InputError(f"{option(key)} must be text such as '|', not {given!r}.")
    if reading.get("bipartite") and reading.get("metis") is not None:
        raise InputError(f"{option('bipartite')} needs the targets' groups, not {option('metis')}.")
    if (decimal := reading.get("decimal")) not in (None, ".", ","):
        raise InputError(f"{option('decimal')} must be '.' or ',', not {decimal!r}.")
    if reading.get("unweighted") and reading.get("weight_column"):
        raise InputError(
            f"Give {option('weight_column')} or {option('unweighted', True)}, not both."
        )


def separator_in(reading: Reading, key: str) -> str | None:
    """The option's separator. Those that are awkward in a shell may be given as words."""
    given = reading.get(key)
    return None if given is None else _SEPARATOR_WORDS.get(str(given), str(given))


def splits_overlap(reading: Reading) -> bool:
    return bool(reading.get("overlap") or reading.get("group_separator"))


def edge_column_options(reading: Reading) -> dict[str, str]:
    """Those of the three that are given, as text."""
    given = {key: reading.get(key) for key in ("source_column", "target_column", "weight_column")}
    return {key: str(name) for key, name in given.items() if name not in (None, "")}


def layer_names(reading: Reading) -> list[str]:
    names = reading.get("group_column") or []
    return [str(names)] if isinstance(names, str | int) else list(dict.fromkeys(names))
