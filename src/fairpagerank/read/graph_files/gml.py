"""GML: nested lists of keys and values."""

import html
import re

from fairpagerank.read.graph_files.listing import Item, Listing
from fairpagerank.read.source import Source
from fairpagerank.support.limits import MAX_NESTING
from fairpagerank.support.messages import notes

_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]\n"]|[^\s\[\]"]+')
_FLAGS = dict.fromkeys(["1", "true", "t", "yes", "y"], True)
_FLAGS |= dict.fromkeys(["0", "false", "f", "no", "n"], False)
_ENTITY = re.compile(r"&#?\w{1,30};")


def read_gml(source: Source) -> Listing:
    listing = Listing(source.name, prefers_labels=True)
    top, graph = Item(1, {}), None
    drawings: dict[int, dict[str, str]] = {}  # by edge
    open_lists, key, line = [top], None, 1
    for found in _TOKEN.finditer(source.data.decode()):
        token = found[0]
        if token == "\n" or token[0] == "#":
            pass
        elif token == '"':
            raise listing.error(line, "a quote is never closed. Correct it.")
        elif key is None and token == "]" and len(open_lists) > 1:
            open_lists.pop()
        elif key is None and token[0] not in '[]"':
            key = token
        elif key is None or token == "]":
            raise listing.error(line, f"GML does not allow {token[:40]!r} here. Correct it.")
        elif token == "[":
            item = Item(line, {})
            if key == "graph" and open_lists[-1] is top:
                if graph:
                    raise listing.error(line, "a second graph starts. Keep one to a file.")
                graph = item
            elif open_lists[-1] is graph and key in ("node", "edge"):
                (listing.nodes if key == "node" else listing.edges).append(item)
            elif key == "graphics" and listing.edges and open_lists[-1] is listing.edges[-1]:
                drawings[len(listing.edges) - 1] = item.attributes
            if len(open_lists) > MAX_NESTING:
                raise listing.error(line, f"lists nest deeper than the limit of {MAX_NESTING}.")
            open_lists.append(item)
            key = None
        else:
            text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            _set(open_lists[-1], key, text)
            key = None
        line += token.count("\n")
    if len(open_lists) > 1:
        raise listing.error(open_lists[-1].line, "this list is never closed. Get a complete copy.")
    stated = _flag(listing, graph or top)
    stated = _flag(listing, top) if stated is None else stated
    is_cytoscape = stated is None and "cytoscape" in top.attributes.get("Creator", "").lower()
    if is_cytoscape:
        notes.warning("%s is from Cytoscape: edges run as their flags or arrows say.", source.name)
    for at, edge in enumerate(listing.edges):
        if (own := _flag(listing, edge)) is not None:
            edge.directed = own
        elif is_cytoscape:
            _follow_arrows(edge, drawings.get(at, {}))
        else:
            edge.directed = bool(stated)
    return listing


def _set(item: Item, key: str, text: str) -> None:
    """networkx writes a list by repeating its key, and marks one with a single value."""
    if key in item.attributes:
        item.lists = item.lists or {}
        values = item.lists.setdefault(key, [item.attributes[key]])
        values[:] = [each for each in (*values, text) if each != "_networkx_list_start"]
    item.attributes[key] = text


def _flag(listing: Listing, item: Item) -> bool | None:
    """Whether the graph or the edge calls itself directed. None if it does not say."""
    key = next((key for key in item.attributes if key.lower() in ("directed", "isdirected")), None)
    if key is None:
        return None
    value = item.attributes.pop(key).strip().lower().removesuffix(".0")
    if value not in _FLAGS:
        raise listing.error(item.line, f"{key} is {value!r}. Make it 0 or 1.")
    return _FLAGS[value]


def _follow_arrows(edge: Item, drawing: dict[str, str]) -> None:
    """Cytoscape takes an edge with no flag as directed. One drawn without a single head is not."""
    heads = [drawing.get(f"{end}_arrow") for end in ("source", "target")]
    at_source, at_target = (str(head).lower() not in ("0", "none") for head in heads)
    edge.directed = heads == [None, None] or at_source != at_target
    if at_source and not at_target:
        ends = edge.attributes
        ends["source"], ends["target"] = ends.get("target", ""), ends.get("source", "")
