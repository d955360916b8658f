"""The memory that each method works in, beyond the graph, and a refusal where there is too little.

The figures are peaks on synthetic graphs, for goals within reach. Hard goals can take more.
"""

from typing import NamedTuple

from fairpagerank.model.features import Feature
from fairpagerank.model.problem import Problem
from fairpagerank.support.capacity import require_memory
from fairpagerank.support.messages import option


class Footprint(NamedTuple):
    """In bytes."""

    node: int  # for each restart vector
    edge: int  # without the 8 of the original weights, which an unweighted graph must make first


BOOSTS, EXPLICIT_BOOSTS, LEAST_CHANGE = Footprint(130, 0), Footprint(110, 8), Footprint(130, 20)
_FIXED_RULE = Footprint(60, 32)
# By the method's module.
_FOOTPRINTS = {
    "boost": BOOSTS,
    "group_boost": BOOSTS,
    "least_change": LEAST_CHANGE,
    "gradient_descent": Footprint(70, 24),
}


def require_room_for_method(problem: Problem, module: str, label: str) -> None:
    footprint, what = _FOOTPRINTS.get(module, _FIXED_RULE), label
    remedy = f"Use {option('method', 'boost')} without bounds, which keeps no number an edge."
    if footprint is BOOSTS and Feature.BOUNDS in problem.features:
        footprint, what = EXPLICIT_BOOSTS, f"{label} under bounds"
        remedy = "Without bounds and frozen nodes it keeps no number an edge."
    elif footprint is BOOSTS:
        remedy = f"To free the memory that the edges take, use {option('scratch', 'DIR')}."
    require_room(problem, footprint, what, remedy)


def require_room(problem: Problem, footprint: Footprint, what: str, remedy: str) -> None:
    graph = problem.graph
    needed = footprint.node * problem.restarts.size + footprint.edge * graph.edge_count
    if footprint.edge and not graph.transitions.has_weights:
        needed += 8 * graph.edge_count
    size = f"{graph.node_count:,} nodes and {graph.edge_count:,} edges"
    require_memory(needed, f"{what}, on {size},", remedy)
