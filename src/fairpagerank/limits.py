"""Sizes past which input is refused at once, instead of exhausting time or memory."""

from fairpagerank.messages import InputError

# Node numbers are 32-bit.
MAX_NODES = 2**31 - 1
MAX_EDGES = 2**31 - 1
# Groups of all layers plus single-node targets: the solver keeps one number a node for each.
MAX_GROUPS = 1000
# The adapted loss has one term for each pair of groups.
MAX_ADAPTED_GROUPS = 100


def check_limit(count: int, limit: int, what: str, remedy: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the limit of {limit:,}. {remedy}")
