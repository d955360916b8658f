"""Split edges into buckets of consecutive rows. Rows are counted in bins of 2^shift."""

from numpy import ndarray, uint32, uint64

from fairpagerank.kernels.jit import kernel


@kernel
def count_bins(sources: ndarray, shift: int, counts: ndarray) -> None:
    for source in sources:
        counts[uint32(source >> shift)] += 1


@kernel
def deal(edges: tuple, shift: int, bucket_of_bin: ndarray, ends: ndarray, dealt: tuple) -> None:
    """Append each edge to its bucket in `dealt`, which so far ends at `ends[bucket]`.

    `edges` and `dealt` are sources, targets and weights. The weights may be empty.
    """
    sources, targets, weights = edges
    dealt_sources, dealt_targets, dealt_weights = dealt
    for edge in range(len(sources)):
        bucket = bucket_of_bin[uint32(sources[edge] >> shift)]
        place = uint64(ends[bucket])
        ends[bucket] += 1
        dealt_sources[place], dealt_targets[place] = sources[edge], targets[edge]
        if len(weights):
            dealt_weights[place] = weights[edge]
