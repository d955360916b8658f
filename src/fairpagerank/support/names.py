"""When two spellings name the same group, or the same node."""

import re
import unicodedata
from collections.abc import Hashable

import numpy as np

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060\ufeff\u00ad"))
_WHOLE = re.compile(r"(-?\d+)\.0")


def fold(name: Hashable) -> Hashable:
    """A group's name without its case, and with any kind of space as a plain one."""
    if not isinstance(name, str):
        return name
    return id_text(" ".join(name.translate(_INVISIBLE).split()).casefold())


def id_text(node: Hashable) -> str:
    """One program writes 1 as 1.0, and another writes é as two characters."""
    if type(node) is int or (isinstance(node, str) and node.isascii() and not node.endswith(".0")):
        return str(node)  # a short cut for nearly all ids
    if isinstance(node, float | np.floating) and node.is_integer():
        return str(int(node))
    text = unicodedata.normalize("NFC", str(node))
    whole = _WHOLE.fullmatch(text)
    return whole[1] if whole else text
