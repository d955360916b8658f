"""What a study shows on its own, in sentences whose numbers come from its tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from fairpagerank.report.sheet import Sheet
from fairpagerank.report.study.results import LOSS_COLUMN, Study


@dataclass(frozen=True)
class Finding:
    kind: Literal["reproduces", "better", "differs", "limit"]
    text: str
    # Shown further down the page, under this title.
    title: str = ""
    detail: str = ""
    evidence: Sheet | None = None


def own_findings(study: Study) -> Iterator[Finding]:
    runs = study.runs
    plain, adapted = (
        runs[runs.method == name] for name in ("least-change", "least-change-adapted")
    )
    if len(plain):
        met, bounded = ((plain.stop == stop).sum() for stop in ("target-met", "bound-met"))
        yield Finding(
            "better",
            f"Least change ends within its tolerance of the proven best loss in {met + bounded} of "
            f"{len(plain)} runs. It meets the target in {met}, and proves it out of reach "
            f"in {bounded}.",
        )
    if "matches" in study.tables:
        for _, matches in study.tables["matches"].groupby("method", sort=False):
            if finding := _match_finding(matches):
                yield finding
    if stuck := (adapted.stop == "stationary").sum():
        yield Finding(
            "limit",
            f"Least change stops above the adapted loss's bound in {stuck} of {len(adapted)} runs. "
            "That bound lets each restart choose its own weights, so it may not be reachable.",
        )
    if len(cut := runs[runs.stop == "iteration-limit"]):
        counts = cut.groupby([cut.variant.map(lambda each: each.method.label), "dataset"]).size()
        where = ", ".join(
            f"{n} of {method} on {study.labels[name]}" for (method, name), n in counts.items()
        )
        yield Finding(
            "limit",
            f"{len(cut)} of {len(runs)} runs ended at their iteration limit ({where}). More "
            "iterations could lower their loss.",
        )


def answers(study: Study) -> dict[str, list[str]]:
    """Sentences for the paper's three questions."""
    fairness, change = [], []
    for problem, loss in LOSS_COLUMN.items():
        runs = study.runs_of(problem, ours=False)
        descent = runs[[bool(each.method.minimises) and not each.bounds for each in runs.variant]]
        if descent.empty:
            continue
        name, own = descent.variant.iloc[0].label, descent.set_index(["dataset", "aim"])
        for others, methods in (
            ("FairWalk and CrossWalk", "walk"),
            ("both LFPRs, which add edges,", "lfpr"),
        ):
            peers = runs[runs.method.str.contains(methods)]
            if peers.method.nunique() < 2:
                continue
            best = peers.groupby(["dataset", "aim"], sort=False)[[loss, "delta_p"]].min()
            wins = (own[best.columns] < best.reindex(own.index)).sum()
            at = f"than {others} at {{}} of {len(own)} points."
            fairness.append(f"{name} has a lower {loss.replace('_', ' ')} {at.format(wins[loss])}")
            change.append(f"{name} changes less {at.format(wins.delta_p)}")
    means = study.runs.groupby("variant").rho_nodes.mean().dropna().sort_values(ascending=False)
    listed = "; ".join(f"{variant.label} {mean:.3f}" for variant, mean in means.items())
    return {"fairness": fairness, "change": change, "order": [f"Mean ρ̄ over all runs: {listed}."]}


def _match_finding(matches: pd.DataFrame) -> Finding | None:
    moved = matches[matches.delta_p > 0]
    met = moved[(moved.stop == "max-loss") & (moved.matched_delta_p > 0)]
    if met.empty:
        return None
    ratios = met.matched_delta_p / met.delta_p
    mean = np.exp(np.log(ratios).mean())
    text = (
        f"To reach {met.variant.iloc[0].method.label}'s loss, least change needs {mean:.2f} of its "
        f"change in geometric mean (from {ratios.min():.2f} to {ratios.max():.2f}), and less at "
        f"{(ratios < 1).sum()} of {len(met)} points."
    )
    if len(over := (moved.matched_loss / moved.loss - 1)[moved.matched_loss > moved.loss]):
        amount = f"{over.median():.1%} at the median and at most {over.max():.1%}"
        amount = "under 0.1%" if over.max() < 1e-3 else amount
        text += f" At {len(over)} more it ends above that loss, by {amount}."
    return Finding("better" if mean < 1 else "limit", text)
