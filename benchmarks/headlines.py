"""The README's figures that are neither timings nor among the paper study's findings."""

import logging
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

import fairpagerank as fpr
from benchmarks.measure import OUR_METHODS, mirrored

_ROOT = Path(__file__).parents[1]
_POINT = ["dataset", "problem", "delta", "epsilon", "phi"]
_METHODS = {"plain": "least-change", "adapted": "least-change-adapted"}


def run() -> None:
    logging.getLogger("fairpagerank.notes").setLevel(logging.ERROR)
    if all(mirrored(name) for name in ("books", "blogs", "twitter", "slashdot")):
        top_places()
        side_effects()
        published_change(published_points())


def top_places() -> None:
    result = fpr.reweight(*_inputs("blogs"), top=100, top_target={1: (0.6, None)})
    print(
        f"  Blogs: conservative blogs go from {result.top_before[1]:g} to {result.top_after[1]:g} "
        f"of the top 100 places, with {result.rerouted:.1%} of all steps rerouted."
    )


def side_effects() -> None:
    for method in OUR_METHODS:
        found = fpr.reweight(*_inputs("slashdot"), target="equal", method=method).to_dict()
        print(
            f"  Slashdot, equal shares: {method} has Δ_P {found['delta_p']:.3f}, deletes "
            f"{found['edges_zeroed']:,} edges, multiplies a score by up to "
            f"{found['largest_rise']:.1f}, and reroutes {found['rerouted']:.1%} of all steps."
        )


def published_points() -> pd.DataFrame:
    """Where the paper gives FairGD's or AdaptGD's `loss` and `delta_p`, and both can be compared.

    `max_loss` is what least change is asked for there: tests/reference/README.md has the rule.
    """
    curves = pd.read_csv(_ROOT / "data/published/curves.csv")
    curves = curves[curves.caveat.isna() & curves.method.isin(["fairgd", "adaptgd"])]
    points = curves.pivot(index=_POINT, columns="metric", values="value").dropna().reset_index()
    asked = pd.read_csv(_ROOT / "tests/reference/least_change.csv")
    return points.merge(asked[[*_POINT, "max_loss"]])


def published_change(points: pd.DataFrame) -> None:
    ratios = np.array([_least_change(point) / point.delta_p for point in points.itertuples()])
    is_eased = (points.max_loss > points.loss + 3e-6).to_numpy()
    print(
        f"  For the published losses, least change needs {_geometric_mean(ratios):.2f} of the "
        f"published Δ_P in geometric mean, and less at {(ratios < 1).sum()} of {len(ratios)} "
        f"points.\n  Without the {is_eased.sum()} points where it is asked for 1.05 × the proven "
        f"bound instead, it needs {_geometric_mean(ratios[~is_eased]):.2f}."
    )


def _least_change(point) -> float:
    result = fpr.reweight(
        *_inputs(point.dataset),
        target={0: point.phi},
        bounds=None if np.isnan(point.delta) else (point.delta, point.epsilon),
        method=_METHODS[point.problem],
        max_loss=point.max_loss,
    )
    if result.loss > point.max_loss:
        raise RuntimeError(f"The loss {result.loss:g} is over the one asked for, at {point}.")
    return result.delta_p


def _geometric_mean(ratios: np.ndarray) -> float:
    return float(np.exp(np.log(ratios).mean()))


@cache
def _inputs(name: str) -> tuple[object, np.ndarray]:
    graph = import_module(f"fairpagerank.datasets.{name}").build(*mirrored(name))
    return graph.matrix(graph.weights), graph.layers[0].group_of
