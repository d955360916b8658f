"""A study's report: one page that needs no other file."""

import json
import platform
import textwrap
from typing import Any

import pandas as pd

from fairpagerank.report.sheet import Cell, Sheet, number
from fairpagerank.report.study.comparison import paper_findings
from fairpagerank.report.study.findings import Finding, answers, own_findings
from fairpagerank.report.study.results import Study
from fairpagerank.report.study.sheets import (
    RANK_METRICS,
    dataset_sheet,
    place_sheets,
    rank_sheet,
    side_effect_sheet,
    study_sheets,
)
from fairpagerank.report.study.side_effects import boost_findings, shown_aim
from fairpagerank.report.templates import render
from fairpagerank.support.messages import printable


def study_page(study: Study, figures: dict[str, bytes], facts: dict[str, Any]) -> str:
    settings = [
        [Cell(key), Cell(json.dumps(value, ensure_ascii=False))]
        for key, value in facts["settings"].items()
    ]
    sheets, shown = study_sheets(study), {name: _shown_runs(study, name) for name in study.swept}
    return render(
        "study.html",
        study=study,
        facts=facts,
        findings=_findings(study),
        answers=answers(study),
        figures=figures,
        sheets=sheets,
        published_datasets=dataset_sheet(study, study.published["datasets"])
        if study.published
        else None,
        ranks={metric: _rank_tables(study, sheets, metric) for metric in RANK_METRICS},
        side_effects={name: side_effect_sheet(runs) for name, runs in shown.items()},
        places={
            name: found
            for name, runs in shown.items()
            if (found := place_sheets(runs, study.groups(name)))
        },
        settings=Sheet(["of", "settings"], settings),
        times=_times(study),
        python=platform.python_version(),
    )


def main_findings(study: Study, facts: dict[str, Any]) -> str:
    """For a terminal. What differs from the paper needs its evidence, and is only counted."""
    findings = _findings(study)
    lines = [each.text for each in findings if each.kind in ("reproduces", "better")]
    if differences := sum(each.kind == "differs" for each in findings):
        lines.append(f"The report explains {differences} difference(s) from the paper.")
    lines += [each.text for each in findings if each.kind == "limit"]
    lines += [f"{study.labels[name]} was not run. {why}" for name, why in facts["absent"].items()]
    bullets = (textwrap.fill(f"- {printable(line)}", 100, subsequent_indent="  ") for line in lines)
    heading = f"The {facts['name']} study has {len(study.tables['metrics'])} runs."
    return "\n".join([heading, *bullets, ""])


def _findings(study: Study) -> list[Finding]:
    return [
        *(paper_findings(study) if study.published else ()),
        *own_findings(study),
        *boost_findings(study),
    ]


def _rank_tables(study: Study, sheets: dict[str, Sheet], metric: str) -> list[dict[str, Any]]:
    """Those of the paper first, under its numbers. One not run shows the published alone."""
    tables = []
    for dataset, label in study.labels.items():
        name, published = f"{metric}-{study.file_name(dataset)}", pd.DataFrame()
        if study.published:
            ranks = study.published["ranks"]
            published = ranks[(ranks.dataset == dataset) & (ranks.metric == metric)]
        table = {
            "label": label,
            "is_unlike": dataset in study.unlike,
            "number": int(published.table.iloc[0]) if len(published) else None,
            "ours": sheets.get(name),
            "published": rank_sheet(published, "value") if len(published) else None,
            "least_change": sheets.get(f"{name}-least-change"),
        }
        if len(published) or dataset in study.swept:
            tables.append(table)
    return sorted(tables, key=lambda table: table["number"] or 99)


def _shown_runs(study: Study, dataset: str) -> pd.DataFrame:
    runs = study.runs
    return runs[(runs.dataset == dataset) & (runs.aim == shown_aim(study, dataset))]


def _times(study: Study) -> Sheet:
    rows = []
    for variant, runs in study.runs.groupby("variant", sort=False):
        seconds = runs.groupby("dataset").seconds.mean()
        rows.append(
            [Cell(variant.label), *(number(seconds.get(name), ".2f") for name in study.swept)]
        )
    return Sheet(["method", *(study.labels[name] for name in study.swept)], rows)
