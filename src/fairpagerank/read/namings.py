"""`id_column` may name a column of the groups, an attribute of the graph's nodes, or both."""

from dataclasses import replace

from fairpagerank.read.ids import distinct_ids
from fairpagerank.read.network import Edges, Network
from fairpagerank.read.options import Reading
from fairpagerank.read.tables.table import Table
from fairpagerank.read.tables.titles import plain_name
from fairpagerank.support.messages import InputError, first_few, option


def named_by_option(
    edges: Edges | Network, groups: object, reading: Reading
) -> tuple[Edges | Network, Reading]:
    """The edges with that naming, and the options that are left for reading the groups."""
    given = reading.get("id_column")
    if not given or isinstance(edges, Network) or not (edges.attributes or len(edges.namings) > 1):
        return edges, reading
    is_column = plain_name(str(given)) in map(plain_name, _titles(groups))
    keys = [*edges.namings, *edges.attributes]
    alike = (key for key in keys if plain_name(str(key)) == plain_name(str(given)))
    key = given if given in keys else next(alike, None)
    if key is None:
        if _titles(groups):
            return edges, reading
        raise InputError(
            f"{edges.name} has no node attribute {given!r}. Give {option('id_column')} one of: "
            f"{first_few(dict.fromkeys(keys), 20)}."
        )
    ids = edges.namings[key] if key in edges.namings else distinct_ids(edges.attributes[key]())
    if is_column:
        # The column may still hold another naming, and is then matched to that.
        return replace(
            edges, namings=({} if ids is None else {key: ids}) | {**edges.namings}
        ), reading
    if ids is None:
        raise InputError(
            f"{edges.name}: some nodes lack a {key!r}, or share one. Give each its own."
        )
    return replace(edges, namings={key: ids}), reading | Reading(id_column=None)


def _titles(groups: object) -> list[str]:
    """What may be the names of the groups' columns."""
    if isinstance(groups, Table):
        return groups.header or groups.first_row()
    return list(map(str, getattr(groups, "columns", [])))
