"""A synthetic click log in MIND's exact format, so that the demo exercises MIND's rules."""

import zipfile
from pathlib import Path

import numpy as np

# "kids" is in neither of the paper's groups, like a few categories of the real files.
_CATEGORIES = ("lifestyle", "news", "sports", "finance", "health", "travel", "tv", "kids")


def write(path: Path, articles: int = 240, users: int = 1500, seed: int = 0) -> None:
    random = np.random.default_rng(seed)
    category = np.arange(articles) % len(_CATEGORIES)
    news = [
        f'N{at}\t{_CATEGORIES[kind]}\tsynthetic\t"Synthetic article {at}\t\t\t[]\t[]\n'
        for at, kind in enumerate(category)
    ]
    rows: list[str] = []
    for user in range(users):
        taste = np.where(category == user % len(_CATEGORIES), 6, 1) / np.arange(8, articles + 8)
        read = random.choice(articles, 20, replace=False, p=taste / taste.sum())
        history = " ".join(f"N{at}" for at in read[: random.integers(9)])
        for shown in (read[8:14], read[14:]):
            impressions = " ".join(f"N{at}-{int(place < 2)}" for place, at in enumerate(shown))
            rows.append(
                f"{len(rows) + 1}\tU{user}\t11/11/2019 9:05:58 AM\t{history}\t{impressions}\n"
            )
    with zipfile.ZipFile(path, "w") as archive:
        for name, lines in (("news.tsv", news), ("behaviors.tsv", rows)):
            # A ZipInfo has a fixed date, so the bytes are the same each time.
            archive.writestr(zipfile.ZipInfo(name), "".join(lines), zipfile.ZIP_DEFLATED)
