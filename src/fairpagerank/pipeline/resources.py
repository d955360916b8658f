"""What a job asks a cluster for, from the rough number of edges in its graph."""

import math

from fairpagerank.kernels.threads import block_count

# Below this many edges a job takes seconds, and is not worth a place in a queue of its own.
_SHORT = 200_000
# Below this many, separate jobs use cores better than threads do.
_THREADED = 4_000_000


def threads(edges: int) -> int:
    return block_count(edges) if edges >= _THREADED else 1


def memory_mb(edges: int, attempt: int) -> int:
    """The imports, and about twice the measured bytes an edge; doubled at each retry.

    At ten edges a node, a study's jobs take up to about 110. Boost's take more than its command
    does, because a study stores every weight.
    """
    return (800 + math.ceil(220e-6 * edges)) * 2 ** (attempt - 1)


def minutes(edges: int, attempt: int) -> int:
    return math.ceil(3 + 15e-6 * edges) * 2 ** (attempt - 1)


def group(edges: int) -> str | None:
    """A short solve and its metrics go to a cluster as one job.

    A group holds no more than that, because Snakemake deletes all its results if one member fails.
    """
    return "short" if edges < _SHORT else None
