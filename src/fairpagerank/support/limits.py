"""Sizes past which input is refused at once, instead of exhausting time or memory."""

from fairpagerank.support.messages import InputError

# Node numbers are 32-bit.
MAX_NODES = 2**31 - 1
# Groups of all layers plus single-node targets: the solver keeps one number a node for each.
MAX_GROUPS = 1000
# The adapted loss has one term for each pair of groups.
MAX_ADAPTED_GROUPS = 100
# Edges that the LFPRs may add to an output that lists every edge.
MAX_ADDED_EDGES = 20_000_000
# Nodes that a file may declare by a count alone, beyond one for each of its bytes.
MAX_UNLISTED_NODES = 10_000_000
# Depth of XML elements and of GML lists.
MAX_NESTING = 100
# Archives and compression inside one another, such as the two of `.tar.gz`.
MAX_PACKINGS = 3


def max_unpacked_bytes(packed_bytes: int) -> int:
    """Real tables and graph files shrink at most about fifty times."""
    return max(256 * 2**20, 100 * packed_bytes)


def check_limit(count: int, limit: int, what: str, remedy: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the limit of {limit:,}. {remedy}")
