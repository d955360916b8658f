import itertools
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import dense_pagerank, dense_rows, layer, random_problem, seeds
from scipy.special import rel_entr

from fairpagerank.methods import METHODS
from fairpagerank.metrics import side_effects as effects
from fairpagerank.metrics.top import top_places
from fairpagerank.model import transitions
from fairpagerank.model.graph import NO_GROUP, Layer


@given(
    seeds,
    st.sampled_from(["fairwalk", "lfpr-u", "lfpr-n", "least-change"]),
    st.sampled_from([1, 7, 1000]),
)
def test_each_figure_equals_its_definition_on_dense_rows(seed, method, chunk):
    problem = random_problem(2 * seed)  # with the uniform restart, so no score is 0
    graph, solution = problem.graph, METHODS[method].solve(problem)
    old = dense_rows(graph, graph.weights)
    new = dense_rows(graph, solution.weights, solution.spread)
    before, after = (dense_pagerank(rows, np.ones(10), problem.damping) for rows in (old, new))
    with mock.patch.object(transitions, "CHUNK_EDGES", chunk):
        found = effects.SideEffects(graph, solution, before, after).summary()
    counts = found.pop("edges_changed"), found.pop("edges_zeroed")
    del found["largest_rise_node"], found["largest_fall_node"]
    kept = dense_rows(graph, solution.weights)
    assert found == pytest.approx(
        {
            "divergence": None if "lfpr" in method else after @ rel_entr(new, old).sum(axis=1),
            "edges_negligible": ((kept > 0) & (kept < 1e-6 * old)).sum(),
            "rerouted": after @ np.abs(new - old).sum(axis=1) / 2,
            "largest_rise": (after / before).max(),
            "largest_fall": (before / after).max(),
            "score_moved": np.maximum(after - before, 0).sum(),
        }
    )
    assert counts == ((np.abs(kept - old) > 1e-12).sum(), ((kept == 0) & (old > 0)).sum())


def test_a_score_of_zero_is_left_out_before_and_is_no_factor_after():
    before, after = np.array([0, 0.1, 0.3, 0.6]), np.array([0.1, 0, 0, 0.9])
    assert effects.largest_rise(before, after) == (1.5, 3)
    assert effects.largest_fall(before, after) == (None, 2)
    assert effects.largest_rise(before, before) == effects.largest_fall(before, before) == (1, None)


@given(seeds, st.integers(1, 7))
def test_top_places_are_the_mean_over_every_way_to_break_ties(seed, top):
    random = np.random.default_rng(seed)
    scores, group_of = random.integers(1, 4, 6) / 10, random.permutation(6) % 3
    orders = [sorted(each, key=lambda at: -scores[at]) for each in itertools.permutations(range(6))]
    expected = np.mean([np.bincount(group_of[each[:top]], minlength=3) for each in orders], axis=0)
    noisy = scores * (1 + 1e-10 * random.normal(size=6))
    assert top_places(layer(group_of), noisy, top) == pytest.approx(expected)


def test_free_nodes_take_no_place_and_split_nodes_share_theirs():
    group_of = np.array([NO_GROUP, 0, 1, 2], np.int32)
    mixed = Layer("genre", ("a", "b", "c"), group_of, np.array([[1], [1]], np.int32))
    assert top_places(mixed, np.array([0.4, 0.3, 0.2, 0.1]), 2).tolist() == [0.5, 1.5, 0]
