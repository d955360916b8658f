"""The new weights as a list of edges, which is made a chunk at a time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from fairpagerank.metrics.change import Change
from fairpagerank.model.graph import Graph
from fairpagerank.model.transitions import Chunk, Transitions
from fairpagerank.write import batches
from fairpagerank.write.tables import arrow_names


@dataclass(frozen=True, eq=False)
class EdgeList:
    graph: Graph  # for the nodes' ids
    before: Transitions  # both have the same edges
    after: Transitions

    @classmethod
    def of(cls, change: Change, with_spread: bool) -> "EdgeList":
        """`with_spread` also lists the edges that a method adds."""
        graph, solution = change.posed.graph, change.solution
        if solution.spread is None or not with_spread:
            return cls(graph, graph.transitions, graph.with_weights(solution.transitions))
        matrix, before = change.edges()
        edges = matrix.indptr.astype(np.int64), matrix.indices
        return cls(graph, Transitions(*edges, before), Transitions(*edges, matrix.data))

    @cached_property
    def chunks(self) -> list[Chunk]:
        return self.after.chunks(batches.BATCH_ROWS)

    @cached_property
    def _names(self) -> pa.Array:
        return arrow_names(self.graph.nodes)

    def rows(self, chunk: Chunk) -> pa.Table:
        """The columns of `--out`. The ends are dictionaries, whose indices are node numbers."""
        source, target = (
            pa.DictionaryArray.from_arrays(ends, self._names, safe=False)
            for ends in (chunk.sources(), self.after.indices[chunk.edges])
        )
        before, after = self.before.weights_in(chunk), self.after.weights_in(chunk)
        return pa.table(
            [source, target, before, after], ["source", "target", "weight_before", "weight"]
        )
