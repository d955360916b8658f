"""What programs call their columns."""

import re
from collections.abc import Sequence

SOURCE_NAMES = {"source", "src", "from", "fromnodeid", "node1", "id1", "sourceid", "fromid"}
SOURCE_NAMES |= {"vertex1"}
TARGET_NAMES = {"target", "dst", "dest", "destination", "to", "tonodeid", "node2", "id2"}
TARGET_NAMES |= {"targetid", "toid", "vertex2"}
ID_NAMES = ("id", "node", "nodeid", "vertex", "name")
GROUP_NAMES = ("group", "community", "class", "category", "label", "target", "value")

# Neo4j and Neptune give a column's role or type after a colon, and APOC has _start and _end.
_ROLE = re.compile(r"(?i).*:(START_ID|END_ID|ID)(?:\((.*)\))?(?:\{.*\})?|(_start|_end)")
_ROLES = {
    "start_id": "source",
    "_start": "source",
    "end_id": "target",
    "_end": "target",
    "id": "id",
}
_TYPE = re.compile(
    r"(?i):(int|long|float|double|short|byte|boolean|string|char|token|token_seq)(\[\])?$"
)
# What pandas calls a column of row labels that has no name.
_INDEX = re.compile(r"Unnamed: 0|__index_level_\d__")


def plain_name(name: str) -> str:
    """Without case, spaces, punctuation and type."""
    return re.sub(r"^[#%]+(?=.)|[\s_.~:-]", "", untyped(name)).casefold()


def untyped(name: str) -> str:
    role = _ROLE.fullmatch(name)
    return _ROLES[(role[1] or role[3]).lower()] if role else _TYPE.sub("", name)


def id_space(name: str) -> str | None:
    """User, for Neo4j's `:START_ID(User)`."""
    role = _ROLE.fullmatch(name)
    return role[2] if role else None


def is_nameless(name: str) -> bool:
    return not name or bool(_INDEX.fullmatch(name))


def is_edge_header(cells: Sequence[str]) -> bool:
    names = set(map(plain_name, cells))
    return bool(names & SOURCE_NAMES and names & TARGET_NAMES) or is_cytoscape_header(cells)


def is_cytoscape_header(cells: Sequence[str]) -> bool:
    names = set(map(plain_name, cells))
    return bool(names & {"name", "sharedname"} and names & {"interaction", "sharedinteraction"})


def is_known_header(cells: Sequence[str]) -> bool:
    names = set(map(plain_name, cells))
    return is_edge_header(cells) or bool(names & set(ID_NAMES) and names & {*GROUP_NAMES, "delta"})
