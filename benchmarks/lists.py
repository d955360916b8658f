"""Users' lists: MovieLens beside igraph, and a large synthetic log."""

import logging
import resource
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import igraph
import numpy as np
import pandas as pd

import fairpagerank as fpr
from benchmarks.measure import mirror

_ITEMS, _TASTES = 20_000, 20
# A user picks from the items of their own taste this often, and else from all items.
_LOYALTY = 0.7


def movielens() -> None:
    """The peer is igraph's `personalized_pagerank` for each user. Our times include the reading."""
    folder = mirror().parent / "samples" / "movielens"
    if not folder.is_dir():
        print("  skipped: MovieLens needs the folder samples/ beside MIRROR")
        return
    logging.getLogger("fairpagerank.notes").setLevel(logging.ERROR)
    inputs = folder / "ratings.csv", folder / "movies.csv"
    options: dict[str, Any] = {"bipartite": True, "weight_column": "rating", "list_size": 20}
    options["group_separator"] = "|"
    works: dict[str, Callable[[], object]] = {
        "igraph, every user": _igraph_pass(pd.read_csv(inputs[0])),
        "all lists": lambda: fpr.audit(*inputs, **options).lists,
    }
    for goal in ("Documentary>=4%", "Horror>=8%"):
        works[goal] = partial(fpr.reweight, *inputs, list_target=goal, **options)
        works[goal]()  # compiles
    # They take turns, so that a noisy minute slows all alike.
    times = np.median([list(map(_timed, works.values())) for _ in range(5)], axis=0)
    for name, (wall, cpu) in zip(works, times, strict=True):
        print(
            f"  {name:<32} {wall:6.2f} s, {cpu:6.2f} CPU s: "
            f"igraph takes {times[0, 0] / wall:.1f} and {times[0, 1] / cpu:.1f} times as long"
        )


def large_log(users: int = 100_000, rows: int = 5_000_000) -> None:
    """A goal on the lists, judged by the default sample. Reading the table is part of the time."""
    logging.getLogger("fairpagerank.notes").setLevel(logging.ERROR)
    log, groups = _synthetic_log(users, rows)
    goal = {"bipartite": True, "list_size": 20, "list_target": "niche>=10%"}
    fpr.reweight(*_synthetic_log(300, 9000), **goal)  # loads the kernels
    before, results = _peak_megabytes(), []
    wall, cpu = _timed(lambda: results.append(fpr.reweight(log, groups, **goal)))
    [result] = results
    print(
        f"  synthetic, {users:,} users, {len(groups):,} items, {len(log):,} rows: {result.stop}, "
        f"{result.list_after['niche']:.2%} of the lists\n"
        f"  {wall:.0f} s, {cpu:.0f} CPU s; peak {_peak_megabytes():,.0f} MB, of which "
        f"{before:,.0f} MB before the call; users × items would take "
        f"{8 * users * len(groups) / 1e6:,.0f} MB"
    )


def _synthetic_log(users: int, rows: int) -> tuple[pd.DataFrame, pd.Series]:
    """Popularity is lognormal. A fifth of the items are niche, and are a third as popular."""
    random = np.random.default_rng(0)
    is_niche = random.random(_ITEMS) < 0.2
    popularity = np.cumsum(random.lognormal(0, 1.5, _ITEMS) / np.where(is_niche, 3, 1))
    user = random.integers(0, users, rows, np.int32)
    # Each taste is a range of items that holds an equal part of all popularity.
    taste = np.where(random.random(rows) < _LOYALTY, user, random.integers(0, _TASTES, rows))
    drawn = (taste % _TASTES + random.random(rows)) * (popularity[-1] / _TASTES)
    item = np.searchsorted(popularity, drawn).astype(np.int32)
    groups = pd.Series(np.where(is_niche, "niche", "rest"))
    return pd.DataFrame({"user": user, "item": item}), groups[np.unique(item)]


def _igraph_pass(ratings: pd.DataFrame) -> Callable[[], None]:
    """Building the graph, and picking each user's highest films, are not part of it."""
    users, films = (pd.factorize(ratings[key])[0] for key in ("userId", "movieId"))
    count = users.max() + 1
    graph = igraph.Graph(np.column_stack([users, films + count]).tolist())
    graph.es["weight"] = ratings.rating.tolist()

    def rank() -> None:
        for user in range(count):
            graph.personalized_pagerank(reset_vertices=user, weights="weight")

    return rank


def _timed(work: Callable[[], object]) -> tuple[float, float]:
    """Wall and CPU seconds."""
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - wall, time.process_time() - cpu


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
