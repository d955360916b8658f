"""A study's rows of figures: loss or change against φ, with a panel for each dataset."""

import math
import textwrap
from dataclasses import dataclass

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from fairpagerank.report import style
from fairpagerank.report.frontiers import study_frontier
from fairpagerank.report.study.results import LOSS_COLUMN, Study
from fairpagerank.report.study.side_effects import boost_runs
from fairpagerank.support.messages import printable

_PANELS_A_ROW = 5
_PUBLISHED = "Published"
_AXIS_LABELS = {
    "loss": "loss (√ scale)",
    "adapted_loss": "adapted loss (√ scale)",
    "delta_p": style.CHANGE,
    "divergence": "divergence",
    "rerouted": "steps rerouted",
    "largest_rise": "largest rise (log scale)",
}


@dataclass(frozen=True, eq=False)
class _Row:
    runs: pd.DataFrame
    column: str
    floors: pd.DataFrame | None = None  # runs whose `loss_bound` is drawn
    heading: str = ""


@style.styled()
def study_figures(study: Study) -> dict[str, bytes]:
    figures = {}
    for problem, loss in LOSS_COLUMN.items():
        prefix = "" if problem == "plain" else "adapted-"
        theirs, ours = study.runs_of(problem, ours=False), study.runs_of(problem, ours=True)
        for name, column in (("loss", loss), ("change", "delta_p")):
            if theirs[loss].isna().all():
                continue
            floors = ours if column == loss else None
            figures[prefix + name] = _rows(study, _Row(theirs, column, floors))
            if study.published and not study.unlike.keys() >= set(study.swept):
                values = _published(study, problem, column)
                rows = (
                    _Row(theirs, column, floors, "This run"),
                    _Row(values, column, None, _PUBLISHED),
                )
                figures[f"{prefix}{name}-beside-published"] = _rows(study, *rows)
        if len(ours):
            peers = theirs[
                [bool(each.method.minimises) and not each.bounds for each in theirs.variant]
            ]
            both = pd.concat([ours, peers]) if len(theirs) else ours
            figures[f"{prefix}least-change"] = _rows(
                study, _Row(both, loss, ours), _Row(both, "delta_p")
            )
    if len(boosts := boost_runs(study)):
        floors = boosts[boosts.method == "boost"]
        rows = (_Row(boosts, "loss", floors), _Row(boosts, "delta_p"))
        figures["boosts"] = _rows(study, *rows)
        columns = ("divergence", "rerouted", "largest_rise")
        figures["boosts-side-effects"] = _rows(study, *(_Row(boosts, each) for each in columns))
    if "frontiers" in study.tables:
        for dataset in study.swept:
            figures[f"frontier-{study.file_name(dataset)}"] = study_frontier(study, dataset)
    return {
        path: content
        for name, figure in figures.items()
        for path, content in style.figure_files(name, figure).items()
    }


def _published(study: Study, problem: str, column: str) -> pd.DataFrame:
    curves, metric = study.published["curves"], "delta_p" if column == "delta_p" else "loss"
    shown = (curves.problem == problem) & (curves.metric == metric)
    return curves[shown & curves.variant.isin(set(study.runs.variant))].rename(
        columns={"value": column}
    )


def _rows(study: Study, *rows: _Row) -> Figure:
    across = min(len(study.swept), _PANELS_A_ROW)
    down = math.ceil(len(study.swept) / across)
    figure = style.new_figure(0.55 + (1.6 if across > 2 else 2.1) * down * len(rows))
    for at, dataset in enumerate(study.swept):
        band, place = divmod(at, across)
        for depth, row in enumerate(rows):
            position = (band * len(rows) + depth) * across + place + 1
            axes = figure.add_subplot(down * len(rows), across, position)
            _panel(axes, study, dataset, row)
            # Rows of one quantity share a scale, so that they can be compared.
            same = [
                each.runs[each.runs.dataset == dataset]
                for each in rows
                if each.column == row.column
            ]
            highest = pd.concat(same)[row.column].fillna(0).max()
            _scale(axes, row.column, highest)
            if depth == 0:
                axes.set_title(textwrap.fill(printable(study.labels[dataset]), 100 // across))
            if place == 0:
                axes.set_ylabel(
                    f"{row.heading}\n{_AXIS_LABELS[row.column]}".strip(), parse_math=True
                )
    style.one_legend(figure)
    return figure


def _scale(axes: Axes, column: str, highest: float) -> None:
    if column in LOSS_COLUMN.values():
        style.loss_axis(axes, highest)
    elif column == "largest_rise":
        axes.set_yscale("log")
        axes.set_ylim(1, max(1.2 * highest, 3))
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if highest < 100 else (1,)))
        axes.yaxis.set_major_formatter("{x:,.0f}×")
        axes.minorticks_off()
    else:
        axes.set_ylim(0, 1.06 * highest or 1)


def _panel(axes: Axes, study: Study, dataset: str, row: _Row) -> None:
    aims = list(dict.fromkeys(study.runs[study.runs.dataset == dataset].aim))
    is_own = isinstance(aims[0], str)

    def along(runs: pd.DataFrame, column: str) -> tuple[pd.Series, pd.Series]:
        places = runs.aim.map(aims.index) if is_own else runs.phi
        return places.sort_values(), runs[column][places.sort_values().index]

    for variant, runs in row.runs[row.runs.dataset == dataset].groupby("variant", sort=False):
        axes.plot(*along(runs, row.column), clip_on=False, **style.look(variant, study.bounds))
    if row.heading == _PUBLISHED and dataset in study.unlike:
        note = "Not compared:\nanother graph"
        axes.text(0.5, 0.5, note, transform=axes.transAxes, ha="center", va="center")
    if row.floors is not None:
        for variant, runs in row.floors[row.floors.dataset == dataset].groupby("variant"):
            axes.plot(
                *along(runs, "loss_bound"),
                linestyle=style.line_of(variant, study.bounds),
                marker="_" if len(runs) == 1 else "",
                markersize=14,
                label=f"Proven bound {variant.suffix}".strip(),
                **style.BOUND,
            )
    if is_own:
        axes.set_xticks(range(len(aims)), [textwrap.fill(printable(aim), 18) for aim in aims])
    elif len(aims) <= 10:
        axes.set_xticks(sorted(aims)[:: 1 + (len(aims) > 5)])
    axes.set_xlabel("target" if is_own else "target share φ")
