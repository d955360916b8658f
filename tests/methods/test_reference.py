"""The paper's graphs, against its published values and independently computed ones."""

from functools import cache
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from oracles import assert_feasible, paper_problem
from project import ROOT
from real_data import reference

from fairpagerank.datasets.catalog import DATASETS
from fairpagerank.methods import METHODS, least_change
from fairpagerank.metrics.modularity import modularity
from fairpagerank.solver.certificate.frank_wolfe import loss_bound
from fairpagerank.solver.pagerank.scores import original_scores

CASES = [(name, kind) for name in ("books", "blogs", "twitter") for kind in ("plain", "adapted")]
COMPARABLE = CASES[:-1]  # Twitter's published adapted losses are not from converged PageRank
# Gradient descent takes minutes over all of the paper's values of φ.
SOME_PHIS, OTHER_PHIS = (0.1, 0.6), (0.2, 0.3, 0.4, 0.5, 0.7, 0.8, 0.9)


@cache
def dataset(mirror, name):
    entry = DATASETS[name]
    builder = import_module(f"fairpagerank.datasets.{entry.module}")
    return builder.build(*(mirror / file for file in entry.files))


def problems(mirror, values, name, kind):
    table = reference(values).query("dataset == @name and problem == @kind")
    assert len(table) == (9 if name == "slashdot" else 27)
    for row in table.itertuples():
        bounds = None if np.isnan(row.delta) else (row.delta, row.epsilon)
        yield row, paper_problem(dataset(mirror, name), row.phi, bounds, kind)


def published():
    table = pd.read_csv(ROOT / "data/published/curves.csv")
    return table[table.caveat.isna()]


def loss_of(problem, solution):
    assert_feasible(problem, solution.weights)
    return problem.loss(problem.shares(solution.scores))


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "expected", "shares"),
    [
        ("books", 105, 882, 0.4149, [0.425714, 0.097577, 0.476709]),
        ("blogs", 1224, 19025, 0.4111, [0.483337, 0.516663]),
        ("twitter", 18470, 48365, 0.4755, [0.424056, 0.575944]),
        ("slashdot", 82168, 948464, 0.2950, [0.299990, 0.363895, 0.158456, 0.177659]),
    ],
)
def test_datasets(mirror, name, nodes, edges, expected, shares):
    graph = dataset(mirror, name)
    problem = paper_problem(graph, 0.5)
    assert (graph.node_count, graph.edge_count) == (nodes, edges)
    assert modularity(graph) == pytest.approx(expected, abs=5e-5)
    assert problem.shares(original_scores(problem))[0] == pytest.approx(shares, abs=6e-7)


def test_the_baselines_change_as_published(mirror):
    rows = published().query("metric == 'delta_p' and method in ('fairwalk', 'lfpr-u', 'lfpr-n')")
    assert len(rows) == 144
    for row in rows.itertuples():
        graph = dataset(mirror, row.dataset)
        solution = METHODS[row.method].solve(paper_problem(graph, row.phi))
        assert solution.delta_p(graph) == pytest.approx(row.value, abs=1e-4), row


@pytest.mark.parametrize("phis", [SOME_PHIS, pytest.param(OTHER_PHIS, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("name", "kind"),
    [*COMPARABLE[:3], *(pytest.param(*each, marks=pytest.mark.slow) for each in COMPARABLE[3:])],
)
def test_gradient_descent_is_as_good_as_published(mirror, name, kind, phis):
    method = "fairgd" if kind == "plain" else "adaptgd"
    losses = published().query("dataset == @name and method == @method and metric == 'loss'")
    values = losses.fillna({"delta": 0}).set_index(["delta", "phi"]).value
    chosen = [each for each in problems(mirror, "attainable", name, kind) if each[0].phi in phis]
    assert len(chosen) == 3 * len(phis)
    for row, problem in chosen:
        theirs = values[np.nan_to_num(row.delta), row.phi]
        loss = loss_of(problem, METHODS[method].solve(problem))
        # The reference has eight decimals.
        assert row.loss_bound - 1e-8 <= loss <= 1.05 * theirs + 1e-4, row


@pytest.mark.parametrize(
    "name", ["books", "blogs", "twitter", pytest.param("slashdot", marks=pytest.mark.slow)]
)
def test_the_plain_bound_is_right_and_is_reached(mirror, name):
    for row, problem in problems(mirror, "attainable", name, "plain"):
        solution = least_change.solve(problem)
        assert solution.loss_bound == pytest.approx(row.loss_bound, abs=1e-6), row
        assert loss_of(problem, solution) ** 0.5 <= solution.loss_bound**0.5 + 1e-4, row


@pytest.mark.parametrize("name", ["books", "blogs", "twitter"])
def test_the_adapted_bound_is_no_weaker(mirror, name):
    for row, problem in problems(mirror, "attainable", name, "adapted"):
        assert loss_bound(problem) == pytest.approx(row.loss_bound, abs=2e-8), row


@pytest.mark.parametrize(("name", "kind"), COMPARABLE)
def test_max_loss_is_met_with_the_reference_change(mirror, name, kind):
    for row, problem in problems(mirror, "least_change", name, kind):
        solution = least_change.solve(problem, max_loss=row.max_loss)
        assert loss_of(problem, solution) <= row.max_loss, row
        assert solution.delta_p(problem.graph) <= 1.02 * row.delta_p, row
