"""What a method returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING

import numpy as np

from fairpagerank.model.graph import Floats, Graph
from fairpagerank.model.transitions import Chunk, Transitions, Weights

if TYPE_CHECKING:
    from fairpagerank.model.lists import UserLists


class Stop(StrEnum):
    """Why a method stopped. The values appear in outputs, so they never change."""

    TARGET_MET = "target-met"
    BOUND_MET = "bound-met"
    MAX_LOSS = "max-loss"
    MAX_CHANGE = "max-change"
    STATIONARY = "stationary"
    ITERATION_LIMIT = "iteration-limit"
    CLOSED_FORM = "closed-form"

    @property
    def explanation(self) -> str:
        return {
            Stop.TARGET_MET: "The target is met, within the tolerance.",
            Stop.BOUND_MET: "The target is out of reach; no weights come measurably closer.",
            Stop.MAX_LOSS: "The loss that was asked for is reached.",
            Stop.MAX_CHANGE: "The change that was allowed is used up.",
            Stop.STATIONARY: "The loss stopped falling. That is not proof that it can go no lower.",
            Stop.ITERATION_LIMIT: "The method ran out of iterations before it converged.",
            Stop.CLOSED_FORM: "The method is a fixed rule, and does not search for the target.",
        }[self]


@dataclass(frozen=True, eq=False)
class Solution:
    transitions: Weights  # the new probabilities, on the graph's own edges and in their order
    stop: Stop
    # (nodes, groups): probability that a node spreads evenly over a whole group (the LFPRs).
    spread: Floats | None = None
    # Proven: no feasible weights have a lower loss. None if the method proves nothing.
    loss_bound: float | None = None
    # (nodes, restarts): converged PageRank under the method's own problem, if it was computed.
    scores: Floats | None = None
    # One a node. Without bounds each weight is its old one times its target's boost, rescaled.
    log_boosts: Floats | None = None
    # (constraints,): λ, for the first restart vector. A limit binds if its multiplier is not 0.
    multipliers: Floats | None = None
    # Proven: no weights that move the shares as far have a lower divergence.
    divergence_bound: float | None = None
    # (loss, Δ_P) at the steps that led here, from the graph as given: a rough frontier.
    path: tuple[tuple[float, float], ...] = ()
    # Those of the users that judge a goal on the lists, if one was sought.
    lists: "UserLists | None" = None
    details: dict[str, float] = field(default_factory=dict)  # such as the learning rate

    @property
    def weights(self) -> Floats:
        """One number an edge. Boosts make them on first use; see `Transitions` for the cost."""
        transitions = self.transitions
        return transitions.weights if isinstance(transitions, Transitions) else transitions

    def delta_p(self, graph: Graph) -> float:
        """‖P̂ − P‖ / ‖P‖ in the Frobenius norm, the entries that spread mass adds included."""
        new = graph.with_weights(self.transitions)

        def squares(chunk: Chunk) -> tuple[float, float]:
            old = graph.transitions.weights_in(chunk)
            moved = new.weights_in(chunk) - old
            # Not BLAS, whose sums vary with its threads.
            return np.einsum("i,i", moved, moved), np.einsum("i,i", old, old)

        squared, original = np.sum(new.map_chunks(squares), axis=0)
        if self.spread is not None:
            moved = self.weights - graph.weights
            each = self.spread / graph.layers[0].sizes
            squared += (2 * moved * each.ravel()[graph.cells()]).sum() + (each * self.spread).sum()
        return float(np.sqrt(squared / (original or 1)))
