"""A synthetic click log with MIND's format and structure, and none of its data.

MIND's histories come from its first four weeks and its impressions from the fifth, so few articles
are in both. The constants here are fitted to counts from 5,000 rows of MINDsmall_train, which
tests/datasets/test_mind.py lists.
"""

import zipfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

# The first three are the paper's lifestyle group. "kids" is in neither of its groups, like a few
# categories of the real files.
_CATEGORIES = ("lifestyle", "sports", "health", "news", "finance", "travel", "tv", "kids")
_FREQUENCIES = (0.1, 0.2, 0.1, 0.35, 0.1, 0.07, 0.07, 0.01)
_LIFESTYLE_COUNT = 3
# The articles that only histories hold, that both hold, and that only impressions hold.
_OLD, _LASTING, _NEW = 30_400, 2_600, 11_000
# Popularity is lognormal, with these standard deviations of its logarithm.
_HISTORY_SPREAD, _SHOWN_SPREAD, _CLICK_SPREAD = 2.1, 2.45, 0.4
# An article that lasts is shown this many times as often as a new one.
_LASTING_FACTOR = 4.0
# The mean numbers of draws for a row. Repeats are then dropped.
_HISTORY_DRAWS, _SHOWN_DRAWS, _CLICK_DRAWS = 32.5, 50, 1.56
# A user meets an article of the group that they prefer this many times as often.
_TASTE = 2.0


def write(path: Path, rows: int = 5000, seed: int = 0) -> None:
    """MINDsmall_train has 157,000 rows."""
    random = np.random.default_rng(seed)
    count = _OLD + _LASTING + _NEW
    category = random.choice(len(_CATEGORIES), count, p=_FREQUENCIES)
    is_lifestyle = category < _LIFESTYLE_COUNT
    read = random.lognormal(0, _HISTORY_SPREAD, count) * (np.arange(count) < _OLD + _LASTING)
    offered = random.lognormal(0, _SHOWN_SPREAD, count) * (np.arange(count) >= _OLD)
    offered[_OLD : _OLD + _LASTING] *= _LASTING_FACTOR
    appeal = random.lognormal(0, _CLICK_SPREAD, count)
    tastes = [np.where(is_lifestyle == side, _TASTE, 1) for side in (False, True)]
    in_history, in_impressions = ([np.cumsum(w * t) for t in tastes] for w in (read, offered))
    lines = []
    for row in range(rows):
        taste = row % len(tastes)
        history = _drawn(random, in_history[taste], _length(random, _HISTORY_DRAWS))
        shown = _drawn(random, in_impressions[taste], 2 + _length(random, _SHOWN_DRAWS - 2))
        clicks = _drawn(random, np.cumsum(appeal[shown]), 1 + random.poisson(_CLICK_DRAWS - 1))
        impressions = (f"N{each}-{int(at in clicks)}" for at, each in enumerate(shown))
        cells = " ".join(f"N{each}" for each in history), " ".join(impressions)
        lines.append(f"{row + 1}\tU{row}\t11/11/2019 9:05:58 AM\t{cells[0]}\t{cells[1]}\n")
    news = [
        f'N{at}\t{_CATEGORIES[kind]}\tsynthetic\t"Synthetic article {at}\t\t\t[]\t[]\n'
        for at, kind in enumerate(category)
    ]
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (("news.tsv", news), ("behaviors.tsv", lines)):
            # A ZipInfo has a fixed date, so the bytes are the same each time.
            archive.writestr(zipfile.ZipInfo(name), "".join(content), zipfile.ZIP_DEFLATED, 1)


def _length(random: np.random.Generator, mean: float) -> int:
    """Most rows are short, some are empty, and a few are very long."""
    return round(random.exponential(mean))


def _drawn(random: np.random.Generator, cumulative: NDArray[np.float64], draws: int) -> list[int]:
    """Distinct positions, each drawn in proportion to its weight."""
    positions = np.searchsorted(cumulative, random.random(draws) * cumulative[-1], side="right")
    return list(dict.fromkeys(positions.tolist()))
