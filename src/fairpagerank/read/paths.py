"""Which of a call's arguments are files."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TypeGuard

_ROLES = (
    "graph",
    "groups",
    "personalization",
    "node_targets",
    "node_bounds",
    "boosts",
    "candidates",
)


def is_path(thing: object) -> TypeGuard[str | Path]:
    return isinstance(thing, str | os.PathLike)


def file_behind(path: str | os.PathLike[str]) -> Path:
    """The path itself or, for `archive.zip/member`, the archive."""
    path = Path(path)
    return next((each for each in path.parents if each.is_file()), path)


def input_files(arguments: Mapping[str, object]) -> dict[str, Path]:
    """The existing files among these keyword arguments, by keyword."""
    paths = {role: file_behind(path) for role in _ROLES if is_path(path := arguments.get(role))}
    return {role: path for role, path in paths.items() if path.is_file()}
