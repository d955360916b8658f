"""Two pages: for someone who asks whether there is a problem, and for one who approves a change."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from fairpagerank.methods import METHODS
from fairpagerank.methods.frontier import frontier_of
from fairpagerank.metrics.change import Change
from fairpagerank.metrics.order import rho_nodes
from fairpagerank.metrics.standing import Standing
from fairpagerank.model.features import Feature
from fairpagerank.model.solution import Solution, Stop
from fairpagerank.report import style
from fairpagerank.report.change import goal_words, place_sheets, place_words, sheets
from fairpagerank.report.change.digits import factor_text, percent
from fairpagerank.report.change.facts import caution_text
from fairpagerank.report.change.figures import score_figure, share_figure, spread_figure
from fairpagerank.report.change.read_words import read_sentences
from fairpagerank.report.change.shares import ShareTable
from fairpagerank.report.drawing import MAX_DRAWN_NODES, Panel, drawing
from fairpagerank.report.frontiers import user_frontier
from fairpagerank.report.sheet import number
from fairpagerank.report.templates import render
from fairpagerank.support.capacity import TooLargeError
from fairpagerank.support.messages import notes

Files = Sequence[tuple[str, Path]]  # each one's name, and where its content is now

_FRONTIER_POINTS = 5
# Rows times edges. Past this, ranges that explain no miss are not worth the wait of a second.
_QUICK_RANGES = 10**6


def audit_page(standing: Standing, files: Files) -> str:
    table, is_met = ShareTable(standing, in_percent=True), standing.verdict.is_met
    has_cap = standing.max_score is not None
    return render(
        "audit.html",
        **_common(table, files),
        is_met=is_met,
        verdict=goal_words.verdict_text(standing, standing.verdict, in_percent=True),
        reach=None if is_met else goal_words.reach_text(standing),
        limits=goal_words.max_score_text(standing, standing.shares, True) if has_cap else None,
        is_boosted="boosts" in standing.options,
        leaders=sheets.leaders_sheet(standing),
        settings=sheets.settings_sheet(standing, {}),
    )


def change_page(change: Change, files: Files) -> str:
    standing, graph, solution = change.standing, change.posed.graph, change.solution
    figures = {"scores": score_figure(change)}
    if not change.posed.has_goal_on_places:  # the loss says nothing of those
        try:
            figures["frontier"] = _frontier(change)
        except TooLargeError as error:
            notes.warning("The report leaves out the frontier. %s", error)
    if graph.node_count <= MAX_DRAWN_NODES:
        given = Panel("Before", Solution(graph.weights, Stop.CLOSED_FORM), standing.scores[:, 0])
        figures["drawing"] = drawing(graph, [given, Panel("After", solution, change.scores[:, 0])])
    has_boosts = solution.log_boosts is not None and Feature.BOUNDS not in change.posed.features
    settings = {"method": change.method, **change.settings, **solution.details}
    return render(
        "change.html",
        **_common(ShareTable(standing, change, in_percent=True), files),
        change=change,
        method=METHODS[change.method],
        verdict=goal_words.verdict_text(standing, change.verdict, in_percent=True),
        limits=goal_words.binding_text(change, in_percent=True),
        advice=goal_words.link_advice(change),
        stop=goal_words.stop_text(change),
        proof=place_words.proof_text(change),
        caution=caution_text(change),
        figures={name: style.rendered(figure, "svg") for name, figure in figures.items()},
        gains=sheets.gains_sheet(change),
        nodes=sheets.node_sheets(change) if change.effects.is_a_change else {},
        edges=sheets.edge_sheet(change),
        boosts=sheets.boost_sheets(change) if has_boosts else {},
        order=sheets.order_sheet(change),
        rho=number(rho_nodes(graph.layers[0], *change.compared), ".3f").text,
        settings=sheets.settings_sheet(standing, settings),
        percent=percent,
        factor=factor_text,
    )


def _common(table: ShareTable, files: Files) -> dict[str, Any]:
    standing, whole = table.standing, replace(table, is_whole=True)
    graph = standing.problem.graph
    is_quick = len(table.sets) * graph.edge_count <= _QUICK_RANGES
    with_ranges = table.needs_ranges or (is_quick and not standing.is_only_on_places)
    grouped = int(graph.is_grouped.sum())
    usual = 100 if grouped >= 500 else 10 if grouped >= 30 else grouped // 3 or 1
    return {
        "graph": graph,
        "read": " ".join(read_sentences(standing.account)),
        "goal": goal_words.goal_text(standing, in_percent=True),
        "share_figure": style.rendered(share_figure(table, with_ranges), "svg"),
        "shares": table.sheet(with_ranges),
        "chosen": table.chosen(),
        "with_ranges": with_ranges,
        "is_only_on_places": standing.is_only_on_places,
        "is_figure_wide": bool(standing.tops or standing.problem.lists),
        "tops": [_top(table, min(top, grouped)) for top in standing.tops or [usual]],
        "lists": _lists(table) if standing.problem.lists else None,
        "all_shares": whole.sheet(with_ranges=False) if table.is_cut else None,
        "files": sheets.files_sheet(files),
    }


def _top(table: ShareTable, top: int) -> dict[str, Any]:
    whole = replace(table, is_whole=True)
    return {
        "count": top,
        "places": place_sheets.top_sheet(table, top),
        "all_places": place_sheets.top_sheet(whole, top) if table.is_cut else None,
        "moves": place_sheets.top_moves(table.change, top) if table.change else {},
    }


def _lists(table: ShareTable) -> dict[str, Any]:
    standing, whole = table.standing, replace(table, is_whole=True)
    return {
        "size": standing.lists.goal.size,
        "sentences": place_words.lists_sentences(standing, table.change),
        "parts": place_sheets.lists_sheet(table),
        "all_parts": place_sheets.lists_sheet(whole) if table.is_cut else None,
        "spread_figure": style.rendered(spread_figure(table), "svg"),
        "examples": place_sheets.example_lists(standing, table.change),
    }


def _frontier(change: Change) -> Figure:
    """That of the method used if it has its own, and else that of least change."""
    name, solution = change.method, change.solution
    chosen = change.loss, change.delta_p
    if len(solution.path) > 1 and solution.stop in (Stop.TARGET_MET, Stop.BOUND_MET):
        # The solve has followed the whole frontier already.
        return user_frontier(list(solution.path), change.loss_bound or 0, name, chosen)
    if not METHODS[name].proves:
        name = "least-change-adapted" if change.is_adapted else "least-change"
    curve, bound = frontier_of(METHODS[name], change.posed, _FRONTIER_POINTS)
    return user_frontier(curve, bound, name, chosen)
