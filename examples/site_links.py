"""What lifting a subject does to a site's links, judged by later clicks. See docs/site-links.md.

python examples/site_links.py FOLDER [PICTURE [LINKS_PICTURE]], with Wikispeedia's links.tsv,
categories.tsv and paths_unfinished.tsv there.
"""

import sys
from collections import Counter
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import scipy.sparse as sp
from scipy.special import digamma

import fairpagerank as fpr

METHODS = {"boost": "o-", "least-change": "s--", "group-boost": "^:"}
SUBJECT, SHARES = "Science", [0.22, 0.25, 0.3, 0.35]
LINK = ["source", "target"]
# For new links: the floor on the subject's share, and the most links from a page and to a page.
FLOOR, PER_SOURCE, PER_TARGET = 0.2, 3, 10


def read(path: Path, names: list[str]) -> pd.DataFrame:
    return pd.read_csv(path, sep="\t", comment="#", names=names, keep_default_na=False)


def clicks(paths: pd.Series) -> pd.Series:
    """How often each link was clicked. `<` goes back a page, and is no click."""
    clicked = []
    for path in paths:
        trail: list[str] = []
        for page in path.split(";"):
            if page == "<":
                trail.pop()
            else:
                clicked += [(trail[-1], page)] if trail else []
                trail.append(page)
    return pd.DataFrame(clicked, columns=LINK).value_counts()


def load(folder: Path) -> tuple[pd.DataFrame, dict[str, str]]:
    """The links, with their earlier and later clicks, and which pages are on the subject."""
    games = read(folder / "paths_unfinished.tsv", ["who", "time", "long", "path", "goal", "end"])
    paths, cut = games.sort_values("time", kind="stable").path, int(0.8 * len(games))
    links = read(folder / "links.tsv", LINK).set_index(LINK)
    links["weight"] = 1 + clicks(paths.iloc[:cut]).reindex(links.index, fill_value=0)
    links["later"] = clicks(paths.iloc[cut:]).reindex(links.index, fill_value=0)
    links = links.reset_index()
    pages = read(folder / "categories.tsv", ["page", "category"])
    on_subject = set(pages.page[pages.category.str.split(".").str[1] == SUBJECT])
    names = pd.concat([links.source, links.target]).unique()
    return links, {name: SUBJECT if name in on_subject else "rest" for name in names}


def judge(edges: pd.DataFrame, weight: str) -> dict[str, float]:
    """By the later clicks: the part on deleted links, and how high the weights rank each click."""
    rows = edges[weight].round(12).groupby(edges.source)
    first, last = (rows.rank(end, ascending=False) for end in ("min", "max"))
    # Links that tie come in any order, so each gets the mean of 1/first, …, 1/last.
    reciprocal = (digamma(last + 1) - digamma(first)) / (last - first + 1)
    clicked = edges.later / edges.later.sum()
    return {
        "deleted": (edges[weight] == 0).sum(),
        "clicks lost": clicked[edges[weight] == 0].sum(),
        "MRR": clicked @ reciprocal,
    }


def compare(folder: Path, shares: list[float] = SHARES) -> pd.DataFrame:
    links, groups = load(folder)
    graph, rows = links[[*LINK, "weight"]], []
    for method in METHODS:
        for share in shares:
            result = fpr.reweight(graph, groups, target={SUBJECT: share}, method=method)
            edges = result.edges.merge(links[[*LINK, "later"]])
            effects = {"rerouted": result.rerouted, "largest rise": result.largest_rise}
            rows.append(
                {"method": method, "share": result.shares[SUBJECT]}
                | judge(edges, "weight")
                | effects
            )
    nothing = {"method": "nothing", "share": fpr.audit(graph, groups).shares[SUBJECT]}
    nothing |= judge(edges, "weight_before") | {"rerouted": 0, "largest rise": 1}
    return pd.DataFrame([nothing, *rows])


def draw(table: pd.DataFrame, path: str) -> None:
    figure, panels = plt.subplots(1, 3, figsize=(9.6, 3.2))
    titles = {
        "clicks lost": "later clicks on deleted links",
        "MRR": "mean reciprocal rank of a later click",
        "largest rise": "largest rise of a page's score",
    }
    for axes, (measure, title) in zip(panels, titles.items(), strict=True):
        for method, look in METHODS.items():
            line = table[table.method.isin(["nothing", method])]
            axes.plot(line.share, line[measure], look, markersize=4, label=method)
        axes.plot(table.share[0], table[measure][0], "ko", label="doing nothing")
        axes.set_xlabel(f"{SUBJECT}'s share of PageRank")
        axes.set_title(title, fontsize=10)
    panels[0].yaxis.set_major_formatter("{x:.0%}")
    panels[1].set_ylim(0, 1.15 * table.MRR.max())
    panels[0].legend(frameon=False)
    figure.tight_layout()
    figure.savefig(path, dpi=110)


def first_allowed(pairs: pd.DataFrame, count: int) -> pd.DataFrame:
    """The first pairs that keep to the limits on a page's new links."""
    sent, received, kept = Counter[str](), Counter[str](), []
    for source, target in pairs[LINK].itertuples(index=False):
        if sent[source] < PER_SOURCE and received[target] < PER_TARGET:
            sent[source], received[target] = sent[source] + 1, received[target] + 1
            kept.append((source, target))
        if len(kept) == count:
            break
    return pd.DataFrame(kept, columns=LINK)


def by_rules_of_thumb(
    links: pd.DataFrame, groups: dict[str, str], count: int
) -> dict[str, pd.DataFrame]:
    """Links into the subject, from the candidates that `suggest` has: pages two clicks apart."""
    scores = fpr.audit(links, groups).scores
    ends = tuple(scores.index.get_indexer(links[end]) for end in LINK)
    one = sp.csr_array((np.ones(len(links), bool), ends), shape=(len(scores),) * 2)
    sources, targets = ((one @ one) > one + sp.eye_array(len(scores), dtype=bool)).nonzero()
    is_inward = (scores.index.map(groups) == SUBJECT)[targets]
    sources, targets, values = sources[is_inward], targets[is_inward], scores.to_numpy()
    pairs = pd.DataFrame({"source": scores.index[sources], "target": scores.index[targets]})
    orders = {
        "from the highest-ranked pages": np.lexsort((-values[targets], -values[sources])),
        "at random": np.random.default_rng(0).permutation(len(pairs)),
    }
    return {name: first_allowed(pairs.iloc[order], count) for name, order in orders.items()}


def compare_new_links(folder: Path, floor: float = FLOOR) -> pd.DataFrame:
    """The subject's share by the number of new links, on a site whose links have no weights."""
    links, groups = load(folder)
    links = links[LINK]
    result = fpr.suggest(links, groups, target={SUBJECT: (floor, None)}, max_links=500)
    count = len(result.links)
    plans = {"suggest": result.links[LINK]} | by_rules_of_thumb(links, groups, count)

    def share(added: pd.DataFrame) -> float:
        return fpr.audit(pd.concat([links, added]), groups).shares[SUBJECT]

    counts = [each for each in (0, 10, 25, 50, 100, 200) if each < count] + [count]
    shares = {name: [share(plan[:each]) for each in counts] for name, plan in plans.items()}
    return pd.DataFrame(shares, pd.Index(counts, name="new links"))


def draw_new_links(table: pd.DataFrame, path: str) -> None:
    figure, axes = plt.subplots(figsize=(5.6, 3.2))
    for name, look in zip(table, METHODS.values(), strict=True):
        axes.plot(table[name], look, markersize=4, label=name)
    axes.set(xlabel="new links", ylabel=f"{SUBJECT}'s share of PageRank")
    axes.yaxis.set_major_formatter("{x:.1%}")
    axes.legend(frameon=False)
    figure.tight_layout()
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3, 4):
        sys.exit(__doc__)
    found = compare(Path(sys.argv[1]))
    print(found.round(4).to_string(index=False))
    draw(found, sys.argv[2] if len(sys.argv) > 2 else "site-links.png")
    found = compare_new_links(Path(sys.argv[1]))
    print(f"\n{found.round(4).to_string()}")
    draw_new_links(found, sys.argv[3] if len(sys.argv) > 3 else "site-new-links.png")
