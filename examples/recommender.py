"""What a goal on users' lists costs a recommender, beside re-ranking. See docs/recommender.md.

python examples/recommender.py FOLDER [PICTURE], with MovieLens's ratings.csv and movies.csv there.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.optimize import brentq

import fairpagerank as fpr

METHODS = {"boost": "o-", "multiplying": "s--", "dividing by degree": "^:"}
PARTS, LIST = [0.1, 0.2, 0.3], 20


def split(ratings: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Ratings of 4 or more: each user's first four fifths, and the latest fifth."""
    liked = ratings[ratings.rating >= 4].sort_values(["timestamp", "movieId"])
    is_later = liked.groupby("userId").timestamp.rank(method="first", pct=True) > 0.8
    is_later &= liked.duplicated("userId")  # a user's only rating stays
    return liked.loc[~is_later, ["userId", "movieId"]], liked.loc[is_later, ["userId", "movieId"]]


def film_groups(earlier: pd.DataFrame, movies: pd.DataFrame) -> dict[str, pd.Series]:
    """Two ways to pick the films to lift. The long tail is all but the most liked fifth."""
    likes = earlier.movieId.value_counts()
    year = movies.set_index("movieId").title.str.extract(r"\((\d{4})\)\s*$")[0].astype(float)
    return {"since 2005": year[likes.index] >= 2005, "long tail": likes <= likes.quantile(0.8)}


def as_table(lists: pd.DataFrame, columns: str, values: str) -> pd.DataFrame:
    """A row for each user, with MovieLens's own numbers in place of names such as `userId:7`."""
    numbers = {
        key: lists[key].astype("category").map(lambda name: int(name.partition(":")[2])).astype(int)
        for key in ("node", "item")
    }
    return lists.assign(**numbers).pivot(index="node", columns=columns, values=values)


def reranked(
    scores: pd.DataFrame, base: pd.Series, is_lifted: pd.Series, part: float
) -> pd.DataFrame | None:
    """Our rivals: each film's scores times a power of its base, which is tuned to give the part."""

    def lists(power: float) -> pd.DataFrame:
        values = -scores.to_numpy() * base[scores.columns].to_numpy() ** power
        best = values.argpartition(LIST)[:, :LIST]
        order = np.take_along_axis(values, best, 1).argsort(stable=True)
        return pd.DataFrame(
            scores.columns.to_numpy()[np.take_along_axis(best, order, 1)], scores.index
        )

    def excess(power: float) -> float:
        return is_lifted[lists(power).to_numpy().ravel()].mean() - part

    # The part need not rise with the power all the way, so take the first power that is enough.
    enough = next((power for power in 2.0 ** np.arange(-2, 4) if excess(power) > 0), None)
    return None if enough is None else lists(brentq(excess, 0, enough, xtol=1e-4))


def ndcg(lists: pd.DataFrame, later: pd.DataFrame) -> pd.Series:
    """For each user with later likes: how high the list puts them, from 0 to 1."""
    worth = 1 / np.log2(np.arange(LIST) + 2)
    quality = {
        user: worth @ np.isin(lists.loc[user], liked) / worth[: len(liked)].sum()
        for user, liked in later.groupby("userId").movieId
    }
    return pd.Series(quality)


def judge(
    lists: pd.DataFrame, is_lifted: pd.Series, later: pd.DataFrame, rival: pd.DataFrame
) -> dict[str, float]:
    quality = ndcg(lists, later)
    lifted = is_lifted[lists.to_numpy().ravel()].to_numpy().reshape(lists.shape)
    return {
        "in lists": lifted.mean(),
        "NDCG@20": quality.mean(),
        "error": (quality - ndcg(rival, later)).sem(),  # of the difference from the rival
        "films shown": len(np.unique(lists)),
        "users reached": lifted.any(axis=1).mean(),
    }


def compare(folder: Path, parts: list[float] = PARTS) -> pd.DataFrame:
    earlier, later = split(pd.read_csv(folder / "ratings.csv"))
    degree, rows = earlier.movieId.value_counts(), []
    kinds = film_groups(earlier, pd.read_csv(folder / "movies.csv"))
    # Re-ranking needs each user's score for every film: a list as long as the catalogue.
    ranked = fpr.audit(earlier, kinds["long tail"], bipartite=True, list_size=len(degree)).lists
    scores = as_table(ranked, "item", "score").fillna(0)
    unchanged = as_table(ranked[ranked["rank"] <= LIST], "rank", "item")
    for name, is_lifted in kinds.items():
        groups = is_lifted.map({True: "lifted", False: "rest"})
        rows.append(
            {"group": name, "method": "nothing"} | judge(unchanged, is_lifted, later, unchanged)
        )
        for part in parts:
            goal = {"lifted": (part, None)}
            result = fpr.reweight(earlier, groups, bipartite=True, list_size=LIST, list_target=goal)
            boosted = as_table(result.lists, "rank", "item")
            reached = is_lifted[boosted.to_numpy().ravel()].mean()
            found = {
                "boost": boosted,
                "multiplying": reranked(scores, np.exp(is_lifted * 1.0), is_lifted, reached),
                "dividing by degree": reranked(scores, 1 / degree, is_lifted, reached),
            }
            rows += [
                {"group": name, "method": method} | judge(lists, is_lifted, later, boosted)
                for method, lists in found.items()
                if lists is not None
            ]
    return pd.DataFrame(rows)


def draw(table: pd.DataFrame, path: str) -> None:
    figure, panels = plt.subplots(2, 2, figsize=(8, 5.6), sharex="col", sharey="row")
    for (name, runs), column in zip(table.groupby("group", sort=False), panels.T, strict=True):
        for axes, measure in zip(column, ("NDCG@20", "films shown"), strict=True):
            for method, look in METHODS.items():
                line = runs[runs.method.isin(["nothing", method])]
                axes.plot(line["in lists"], line[measure], look, markersize=4, label=method)
            axes.plot(runs["in lists"].iloc[0], runs[measure].iloc[0], "ko", label="doing nothing")
        column[0].set_title(f"Films: {name}")
        column[1].set_xlabel("the group's part of the lists of 20")
    panels[0, 0].set(ylabel="NDCG@20", ylim=(0, 1.15 * table["NDCG@20"].max()))
    panels[1, 0].set(ylabel="films that are in any list", ylim=(0, None))
    panels[0, 1].legend(frameon=False)
    figure.tight_layout()
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    found = compare(Path(sys.argv[1]))
    print(found.round(4).to_string(index=False))
    draw(found, sys.argv[2] if len(sys.argv) > 2 else "recommender.png")
