"""What reproduces and what differs, from a study's tables and the published values."""

from collections.abc import Iterator

import pandas as pd

from fairpagerank.report.sheet import Cell, Sheet, number
from fairpagerank.report.study.findings import Finding
from fairpagerank.report.study.results import RUN_KEYS, Study

_LOOSE, _REPEATED = "differs from converged PageRank", "equals the (0.5,0.1) curve"


def paper_findings(study: Study) -> Iterator[Finding]:
    """Only what the study has the runs for."""
    points = study.published["curves"].merge(study.runs, on=RUN_KEYS, suffixes=("_paper", ""))
    losses = points.loss.where(points.problem == "plain", points.adapted_loss)
    points["ours"] = losses.where(points.metric == "loss", points.delta_p)
    ranks = study.published["ranks"].merge(study.runs, on=RUN_KEYS, suffixes=("_paper", ""))
    sound = points[points.caveat.isna()]
    yield from _datasets(study)
    yield from _rules(sound[sound.metric == "delta_p"])
    yield from _descent(sound[sound.metric == "loss"])
    yield from _descent_change(sound[sound.metric == "delta_p"])
    yield from _karate(study)
    yield from _edge_ranks(ranks[ranks.metric == "rho_edges"])
    yield from _convergence(
        study, points[(points.metric == "loss") & (points.method == "fairwalk")]
    )
    yield from _repeated_curves(study, points[points.caveat == _REPEATED])
    yield from _node_ranks(
        study, ranks[(ranks.metric == "rho_nodes") & (ranks.method == "fairwalk")]
    )
    yield from _crosswalk(sound[(sound.metric == "delta_p") & (sound.method == "crosswalk")])


def _tally(agrees: pd.Series, text: str) -> Finding:
    """`text` has a place for "n of m"."""
    count = f"{agrees.sum()} of {len(agrees)}"
    return Finding("reproduces" if agrees.all() else "differs", text.format(count))


def _datasets(study: Study) -> Iterator[Finding]:
    found = study.against_table_one
    is_same = pd.Series([each.keys() <= {"shares"} for each in found.values()])
    yield _tally(is_same, "Nodes, edges and modularity equal Table 1 for {} datasets.")
    for name, differences in found.items():
        text = f"{study.labels[name]} has {', '.join(differences.values())}."
        if name in study.unlike:
            yield Finding(
                "limit",
                f"{text} As this is not the paper's graph, its results are not compared with the "
                "published ones. `make mind-readings` tries the other ways to build it.",
            )
        elif differences:
            yield Finding("differs", text)


def _rules(changes: pd.DataFrame) -> Iterator[Finding]:
    rules = changes[changes.method.isin(["fairwalk", "lfpr-u", "lfpr-n"])]
    if len(gaps := (rules.ours - rules.value).abs()):
        text = "FairWalk's and the LFPRs' Δ_P are within 0.0001 of the published at {} points"
        yield _tally(gaps <= 1e-4, f"{text}; the largest gap is {gaps.max():.1g}.")


def _descent(losses: pd.DataFrame) -> Iterator[Finding]:
    descent = losses[losses.method.isin(["fairgd", "adaptgd"])]
    if len(descent):
        text = (
            "FairGD's and AdaptGD's loss is at most 1.05 × the published + 0.0001 at {} "
            "comparable points."
        )
        yield _tally(descent.ours <= 1.05 * descent.value + 1e-4, text)
    if lower := (descent.ours < 0.95 * descent.value - 1e-4).sum():
        yield Finding(
            "better",
            f"Our runs of FairGD and AdaptGD end more than 5% + 0.0001 below the published loss at "
            f"{lower} of {len(descent)} points. The paper does not state its iteration limit; our "
            "guess is that we run longer.",
        )


def _descent_change(changes: pd.DataFrame) -> Iterator[Finding]:
    descent = changes[changes.method.isin(["fairgd", "adaptgd"])]
    more, less = (descent.ours > 1.1 * descent.value), (descent.ours < 0.9 * descent.value)
    if (more | less).any():
        yield Finding(
            "differs",
            f"Our runs of FairGD and AdaptGD change over 10% more than the published at "
            f"{more.sum()} of {len(descent)} points, and over 10% less at {less.sum()}. Change "
            "climbs steeply near the best loss, so it depends on where a run stops.",
        )


def _karate(study: Study) -> Iterator[Finding]:
    both = study.published["karate"].merge(
        study.tables["metrics"], on=RUN_KEYS, suffixes=("_paper", "")
    )
    both["ours"] = [shares[0] for shares in both.shares]
    is_close = (both.ours - both.share).abs() <= 0.01
    if is_close.any():
        names = ", ".join(variant.label for variant in both[is_close].variant)
        yield Finding("reproduces", f"On Karate these reach the published share to 0.01: {names}.")
    if not is_close.all():
        others = (
            f"{row.variant.label} {row.ours:.2f} ({row.share:.2f})"
            for row in both[~is_close].itertuples()
        )
        yield Finding(
            "differs",
            f"On Karate these reach another share than the published (in brackets): "
            f"{'; '.join(others)}.",
        )


def _edge_ranks(ranks: pd.DataFrame) -> Iterator[Finding]:
    labels = [variant.method.label for variant in ranks.variant]
    gaps = (ranks.rho_edges - ranks.value).abs().groupby(labels).max().sort_values()
    for is_close, some in gaps.groupby(gaps <= 0.03):
        listed = ", ".join(f"{gap:.2f} for {label}" for label, gap in some.items())
        text = f"ρ̃ differs from the published by at most {listed}."
        yield Finding("reproduces" if is_close else "differs", text)


def _convergence(study: Study, losses: pd.DataFrame) -> Iterator[Finding]:
    if not (losses.caveat == _LOOSE).any():
        return
    both = losses.merge(study.tables["probes"][[*RUN_KEYS, "early_loss", "early_adapted_loss"]])
    both["early"] = both.early_loss.where(both.problem == "plain", both.early_adapted_loss)
    rows, unexplained = [], []
    for (dataset, problem), same in both.groupby(["dataset", "problem"], sort=False):
        name, first = f"{study.labels[dataset]}, {problem}", same.iloc[0]
        gaps = [(same[column] - same.value).abs().max() for column in ("ours", "early")]
        values = [number(first[column], ".4g") for column in ("value", "ours", "early")]
        rows.append(
            [Cell(name), number(first.phi, "g"), *values, *(number(g, ".0e") for g in gaps)]
        )
        unexplained += [name] * bool(gaps[1] > 1e-6)
    loose = both[both.caveat == _LOOSE]
    worst = loose.loc[(loose.ours / loose.value - 1).abs().idxmax()]
    header = ["FairWalk on", "φ", "published", "converged", "stopped early"]
    yield Finding(
        "differs",
        f"Some published losses are not those of converged PageRank. FairWalk's {worst.problem} "
        f"loss on {study.labels[worst.dataset]} at φ = {worst.phi:g} is {worst.ours:.3g}, "
        f"published as {worst.value:.3g}.",
        "Losses on the larger graphs",
        "FairWalk is a fixed rule and its Δ_P agrees, so the weights are the same and the "
        "difference lies in computing PageRank. We also ran a power iteration that stops as "
        "networkx does by default, with a tolerance that grows with the number of nodes. It gives "
        f"the published values to 0.000001 in {len(rows) - len(unexplained)} of {len(rows)} rows"
        + f" (not in: {'; '.join(unexplained)})"
        * bool(unexplained)
        + ". That the authors used it is our guess, and it would be an easy thing to miss. "
        "Slashdot's losses and Twitter's adapted losses are left out of the counts above.",
        Sheet([*header, "largest gap, converged", "largest gap, stopped early"], rows),
    )


def _repeated_curves(study: Study, points: pd.DataFrame) -> Iterator[Finding]:
    rows, keys = [], ["dataset", "method", "phi"]
    curves = study.published["curves"].query("metric == 'delta_p' and delta == 0.5")
    both = points.merge(curves[[*keys, "value"]], on=keys, suffixes=("", "_bounded"))
    both = both.merge(
        study.runs.query("delta == 0.5")[[*keys, "delta_p"]], on=keys, suffixes=("", "_bounded")
    )
    for (dataset, variant), same in both.groupby(["dataset", "variant"], sort=False):
        gaps = ((same[name] - same[f"{name}_bounded"]).abs().max() for name in ("value", "delta_p"))
        rows.append(
            [
                Cell(f"{variant.label} on {study.labels[dataset]}"),
                *(number(gap, ".4f") for gap in gaps),
            ]
        )
    if rows:
        yield Finding(
            "differs",
            f"{len(rows)} published curves of Δ_P for an unrestricted method coincide with the "
            "curve for the bounds (0.5, 0.1).",
            "Coinciding curves in Figures 2 and 4",
            "The table gives the largest distance between the two curves. Our guess is a slip in "
            "plotting, which would leave the paper's conclusions as they are.",
            Sheet(["method", "published", "this run"], rows),
        )


def _node_ranks(study: Study, ranks: pd.DataFrame) -> Iterator[Finding]:
    if ranks.empty or (ranks.rho_nodes - ranks.value).abs().max() <= 0.01:
        return
    probes = study.tables["probes"].merge(study.runs[[*RUN_KEYS, "rho_nodes"]])
    probes = probes[~probes.dataset.isin(list(study.unlike))]
    means = probes.groupby("dataset", sort=False)[["rho_nodes", "rho_of_orders"]].mean()
    means.insert(0, "published", ranks.groupby("dataset").value.mean())
    rows = [
        [Cell(study.labels[name]), *(number(value, ".3f") for value in row)]
        for name, row in means.iterrows()
    ]
    first = ranks.iloc[0]
    yield Finding(
        "differs",
        "We could not obtain the published ρ̄ from its definition. FairWalk on "
        f"{study.labels[first.dataset]} at φ = {first.phi:g} has {first.rho_nodes:.3f}, "
        f"published as {first.value:.3f}.",
        "ρ̄ in Tables 2 to 4",
        "Computed as defined, the methods keep the order inside groups better than the paper says. "
        "Correlating the two sort orders, instead of the two rankings, gives far lower values; the "
        "paper reports values near zero on Books and Twitter. That this is the cause is a guess: "
        "sort orders depend on how the nodes are numbered, and do not give the published values "
        "exactly. The table shows FairWalk's means over φ.",
        Sheet(["dataset", "published", "as defined", "from sort orders"], rows),
    )


def _crosswalk(changes: pd.DataFrame) -> Iterator[Finding]:
    if len(gaps := (changes.ours / changes.value - 1).abs()):
        yield Finding(
            "differs",
            f"CrossWalk's Δ_P is {gaps.median():.0%} from the published at the median, and at most "
            f"{gaps.max():.0%}. The paper does not state its walk length or exponent.",
        )
