"""A study's tables."""

from itertools import product
from typing import Any

import pandas as pd

from fairpagerank.report.sheet import Cell, Sheet, number, ranked
from fairpagerank.report.study.results import Study
from fairpagerank.report.study.table_one import shares_text

RANK_METRICS = ("rho_nodes", "rho_edges")
_SIDE_EFFECTS = {
    "loss": ".2g",
    "divergence": ".4f",
    "rerouted": ".1%",
    "largest_rise": ",.2f",
    "largest_fall": ",.2f",
    "score_moved": ".1%",
    "delta_p": ".4f",
}


def study_sheets(study: Study) -> dict[str, Sheet]:
    sheets = {"datasets": dataset_sheet(study, study.tables["datasets"])}
    for dataset in study.swept:
        name = study.file_name(dataset)
        own = study.runs[study.runs.dataset == dataset]
        sheets[f"side-effects-{name}"] = side_effect_sheet(own)
        for kind, sheet in place_sheets(own, study.groups(dataset)).items():
            sheets[f"{kind}-{name}"] = sheet
        for ours, suffix in ((False, ""), (True, "-least-change")):
            runs = study.runs_of(ours=ours)
            for metric in RANK_METRICS if len(runs) else ():
                sheets[f"{metric}-{name}{suffix}"] = rank_sheet(
                    runs[runs.dataset == dataset], metric
                )
        if "matches" in study.tables:
            matches = study.tables["matches"]
            sheets[f"matches-{name}"] = match_sheet(matches[matches.dataset == dataset])
    return sheets


def dataset_sheet(study: Study, datasets: pd.DataFrame) -> Sheet:
    rows = [
        [Cell(study.labels.get(row.dataset, row.dataset)), *dataset_cells(row)]
        for row in datasets.itertuples()
    ]
    return Sheet(["dataset", "nodes", "edges", "modularity", "PageRank shares"], rows)


def dataset_cells(row: Any) -> list[Cell]:
    return [
        number(row.nodes, ","),
        number(row.edges, ","),
        number(row.modularity, ".4f"),
        Cell(row.shares if isinstance(row.shares, str) else shares_text(row.shares)),
    ]


def rank_sheet(runs: pd.DataFrame, column: str) -> Sheet:
    """A row for each target and a column for each method, as in the paper."""
    variants = list(dict.fromkeys(runs.variant))
    rows = []
    for aim, same in runs.groupby("aim", sort=False):
        values = dict(zip(same.variant, same[column], strict=True))
        rows.append(
            [_aim(aim), *ranked([values.get(variant, float("nan")) for variant in variants])]
        )
    return Sheet([_aim_title(runs), *(variant.label for variant in variants)], rows)


def match_sheet(matches: pd.DataFrame) -> Sheet:
    rows = [
        [
            Cell(row.variant.label),
            _aim(row.aim),
            number(row.loss, ".3g"),
            number(row.delta_p, ".4f"),
            number(row.matched_loss, ".3g"),
            number(row.matched_delta_p, ".4f"),
            number(row.matched_delta_p / row.delta_p if row.delta_p else None, ".2f"),
            Cell(row.stop),
        ]
        for row in matches.itertuples()
    ]
    header = ["its loss", "its Δ_P", "least change's loss", "least change's Δ_P", "ratio", "stop"]
    return Sheet(["method", _aim_title(matches), *header], rows)


def side_effect_sheet(runs: pd.DataFrame) -> Sheet:
    """Every method side by side. The loss tells how much of the job each one did."""
    rows = [
        [
            Cell(row.variant.label),
            _aim(aim),
            Cell(row.stop),
            *(number(getattr(row, column), form) for column, form in _SIDE_EFFECTS.items()),
        ]
        for aim, same in runs.groupby("aim", sort=False)
        for row in same.itertuples()
    ]
    header = ["Δ_P" if each == "delta_p" else each.replace("_", " ") for each in _SIDE_EFFECTS]
    return Sheet(["method", _aim_title(runs), "stop", *header], rows)


def place_sheets(runs: pd.DataFrame, groups: list[str]) -> dict[str, Sheet]:
    """`top` and `lists`: these groups' places in each, for one dataset's runs that measured it."""
    first = ["method", _aim_title(runs)]
    sheets = {
        "top": Sheet([*first, "top", "group", "before", "after"], _top_rows(runs, groups)),
        "lists": Sheet(
            [*first, "group", "before", "after", "standard error"], _list_rows(runs, groups)
        ),
    }
    return {kind: sheet for kind, sheet in sheets.items() if sheet.rows}


def _top_rows(runs: pd.DataFrame, groups: list[str]) -> list[list[Cell]]:
    return [
        [Cell(row.variant.label), _aim(row.aim), number(top, ","), Cell(group)]
        + [number(places[at], ",.5g") for places in (row.top_before, row.top_after)]
        for row in runs.dropna(subset="top").itertuples()
        for at, (top, group) in enumerate(product(row.top.tolist(), groups))
    ]


def _list_rows(runs: pd.DataFrame, groups: list[str]) -> list[list[Cell]]:
    return [
        [Cell(row.variant.label), _aim(row.aim), Cell(group)]
        + [number(parts[at], ".2%") for parts in (row.list_before, row.list_after, row.list_error)]
        for row in runs.dropna(subset="list_after").itertuples()
        for at, group in enumerate(groups)
    ]


def _aim(aim: str | float) -> Cell:
    return Cell(aim) if isinstance(aim, str) else number(aim, "g")


def _aim_title(runs: pd.DataFrame) -> str:
    return "target" if isinstance(runs.aim.iloc[0], str) else "φ"
