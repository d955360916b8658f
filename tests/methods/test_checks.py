from dataclasses import replace

import numpy as np
import pytest
from oracles import paper_problem

from fairpagerank.datasets import karate
from fairpagerank.methods import METHODS, least_change
from fairpagerank.methods.invalid import InvalidResultError
from fairpagerank.model.solution import Stop


def adding(*amounts):
    """To the first edges, which are all node 0's."""

    def spoil(solution):
        weights = solution.weights.copy()
        weights[: len(amounts)] += amounts
        return replace(solution, transitions=weights)

    return spoil


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (adding(1e-6), "sum to 1.000001"),
        (adding(np.nan), "sum to nan"),
        (adding(np.inf, -np.inf), "sum to nan"),
        (adding(0.03, -0.03), "out of bounds"),
        (lambda each: replace(each, transitions=each.weights[1:]), "weights for"),
        (lambda each: replace(each, scores=each.scores * np.nan), "scores must be finite"),
        (lambda each: replace(each, loss_bound=1.01 * each.loss_bound), "under the proven bound"),
        (lambda each: replace(each, stop=Stop.TARGET_MET), "calls the target met"),
        (lambda each: replace(each, loss_bound=0.0), "calls the target out of reach"),
        (lambda each: replace(each, loss_bound=each.loss_bound / 2), "do not prove"),
        (lambda each: replace(each, stop=Stop.MAX_LOSS), "not the one that was asked for"),
        (lambda each: replace(each, stop=Stop.MAX_CHANGE), "not the one that was allowed"),
        (lambda each: replace(each, loss_bound=1.0, scores=None), "under the proven bound"),
    ],
)
def test_a_faulty_result_is_an_error(monkeypatch, spoil, complaint):
    problem, method = paper_problem(karate.build(), 0.1, (0.1, 0)), METHODS["least-change"]
    solution = method.solve(problem)
    monkeypatch.setattr(least_change, "solve", lambda _: spoil(solution))
    with pytest.raises(InvalidResultError, match=complaint):
        method.solve(problem)
