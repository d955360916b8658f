"""The page for whoever reviews suggested links, and its figure."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from fairpagerank.metrics.links import Additions
from fairpagerank.report import style
from fairpagerank.report.change import goal_words, sheets
from fairpagerank.report.change.digits import percent
from fairpagerank.report.change.page import Files
from fairpagerank.report.change.read_words import read_sentences
from fairpagerank.report.change.shares import ShareTable
from fairpagerank.report.links import text
from fairpagerank.report.sheet import Cell, Sheet, number
from fairpagerank.report.templates import render
from fairpagerank.support.messages import printable

# Up to this many links get a marker each, and are listed before the fold.
_FEW_LINKS = 25


def links_page(found: Additions, files: Files) -> str:
    standing, posed = found.standing, found.posed
    table = ShareTable(standing, in_percent=True)
    limits = {name: getattr(posed, name) for name in ("max_links", "per_source", "per_target")}
    settings = {"candidates": f"the pairs {posed.steps} steps apart"} | standing.options | limits
    has_cap, count = standing.max_score is not None, len(found.plan.links)
    return render(
        "links.html",
        graph=posed.problem.graph,
        read=" ".join(read_sentences(standing.account)),
        both_ways=posed.both_ways,
        goal=goal_words.goal_text(standing, in_percent=True),
        is_met=found.verdict.is_met,
        outcome=text.outcome_text(found, in_percent=True),
        reach=text.reach_text(found, in_percent=True),
        limits=goal_words.max_score_text(standing, found.shares, True) if has_cap else None,
        searched=text.SEARCHED,
        shares=text.share_sheet(found, table),
        all_shares=text.share_sheet(found, replace(table, is_whole=True)) if table.is_cut else None,
        chosen=table.chosen(is_past=True),
        figure=style.rendered(gain_figure(found), "svg"),
        gain=text.gain_text(found),
        links=text.link_sheet(found, _FEW_LINKS),
        all_links=text.link_sheet(found) if count > _FEW_LINKS else None,
        losers=_loser_sheet(found),
        settings=sheets.settings_sheet(standing, settings),
        files=sheets.files_sheet(files),
    )


@style.styled()
def gain_figure(found: Additions) -> Figure:
    """The share at issue, or else the distance from the goal, against the number of links."""
    figure, at, plan = style.new_figure(2.7, 4.6), found.plan.only_share, found.plan
    axes, counts = figure.subplots(), np.arange(len(plan.links) + 1)
    marker = "o" if len(plan.links) <= _FEW_LINKS else ""
    colour = style.GROUP_COLOURS[0]
    axes.plot(
        counts, plan.curve, marker=marker, color=colour, label="with the first links", clip_on=False
    )
    if at is None:
        goal = 0.0
        axes.set_ylabel("distance from the goal, √loss")
    else:
        goal = found.posed.problem.nearest(found.standing.shares)[at]
        name = printable(goal_words.set_name(found.standing, at))
        axes.set_ylabel(f"share of {name if len(name) <= 32 else name[:31] + '…'}")
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.axhline(goal, color="black", linestyle="--", linewidth=0.8, label="goal")
    if (proof := found.proof) and proof.constraint == at:
        axes.axhline(proof.bound, **style.BOUND, label="proven limit for any links")
    axes.set(xlabel="number of links", xlim=(0, max(len(plan.links), 1)))
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    style.one_legend(figure)
    return figure


def _loser_sheet(found: Additions) -> Sheet:
    before, after = found.standing.scores[:, 0], found.plan.scores[:, 0]
    rows = [
        [
            *sheets.node_cells(found.standing, at),
            Cell(percent(1 - after[at] / before[at])),
        ]
        + [number(scores[at], ".4g") for scores in (before, after)]
        for at in found.losers
    ]
    return Sheet(["node", "group", "part lost", "score before", "score after"], rows)
