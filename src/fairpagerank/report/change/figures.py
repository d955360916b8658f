"""The figures of the pages about one graph."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from fairpagerank.metrics.change import Change
from fairpagerank.metrics.side_effects import NO_SCORE
from fairpagerank.metrics.standing import Standing
from fairpagerank.model.graph import Floats, Layer
from fairpagerank.report import style
from fairpagerank.report.change.place_words import notable_groups
from fairpagerank.report.change.shares import ShareTable
from fairpagerank.report.drawing import group_legend, node_colours
from fairpagerank.support.messages import printable

# More nodes than this are counted in a grid, whose size does not grow with the graph.
_MOST_DOTS = 1500
_CELLS = 110
_DENSITY = LinearSegmentedColormap.from_list("density", ["#7fb8d8", "#0072B2", "#00121d"])
_INCHES = 4.6
# The main figure has room for the places at this many K.
_MOST_TOPS = 3
# Square brackets. The way back closes each outline without enclosing anything to fill.
_FLOOR = [(0.4, 1.0), (0, 1), (0, -1), (0.4, -1), (0, -1), (0, 1)]
_CAP = [(-x, y) for x, y in _FLOOR]


@style.styled()
def share_figure(table: ShareTable, with_ranges: bool) -> Figure:
    """Each group's share, and beside it any top places and lists that were asked for."""
    standing, change, rows = table.standing, table.change, np.arange(len(table.sets))
    problem = standing.problem
    stages: list[Standing | Change] = [standing, change] if change else [standing]
    panels = {"share of PageRank": ([each.shares for each in stages], problem.floors, problem.caps)}
    for top in standing.tops[-_MOST_TOPS:]:
        places = [standing.places(each.scores, top) / top for each in stages]
        floors, caps = standing.place_limits(top) / top
        panels[f"part of the top {top:,}"] = places, floors, caps
    if goal := problem.lists:
        parts = [each.found.parts for each in table.lists]
        panels[f"part of the lists of {goal.size:,}"] = parts, goal.floors, goal.caps
    height = 0.9 + (0.28 if len(rows) < 10 else 0.19) * len(rows)
    figure = style.new_figure(height, min(_INCHES + 0.8 * (len(panels) - 1), style.WIDTH))
    [all_axes] = figure.subplots(1, len(panels), sharey=True, squeeze=False)
    for axes, (label, (values, floors, caps)) in zip(all_axes, panels.items(), strict=True):
        # Single nodes have a share, but no places.
        has_row = np.array(table.sets) < len(floors)
        sets = np.array(table.sets)[has_row]
        _dots_and_limits(
            axes, rows[has_row], [each[sets] for each in values], floors[sets], caps[sets]
        )
        right = np.concatenate([line.get_xdata() for line in axes.lines]).max(initial=0)
        if with_ranges and axes is all_axes[0]:
            lowest, highest = table.ranges.T
            axes.hlines(rows, lowest, highest, "#dcdcdc", linewidth=7, label="reachable", zorder=0)
            # A small group's range may be a hundred times its share, which would hide all the rest.
            right = np.clip(highest.max(), right, 2.5 * right)
        axes.set(xlabel=label, xlim=(0, 1.03 * right or 1), ylim=(len(rows) - 0.5, -0.5))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        if len(panels) > 1:
            axes.locator_params("x", nbins=3)
    all_axes[0].set_yticks(rows, [_short(name) for name in table.names])
    style.one_legend(figure)
    return figure


def _dots_and_limits(
    axes: Axes, rows: np.ndarray, stages: list[Floats], floors: Floats, caps: Floats
) -> None:
    dots: dict[str, Any] = {"marker": "o", "linestyle": "", "markersize": 6, "clip_on": False}
    (blue, orange), first = style.GROUP_COLOURS[:2], "before" if len(stages) > 1 else "as it stands"
    axes.plot(stages[0], rows, color=blue, fillstyle="none", label=first, **dots)
    if len(stages) > 1:
        axes.plot(stages[1], rows, color=orange, label="after", **dots)
    for label, marker, limits, shown in [
        ("target", "|", floors, floors == caps),
        ("floor", _FLOOR, floors, (floors < caps) & (floors > 0)),
        ("cap", _CAP, caps, (floors < caps) & (caps < 1)),
    ]:
        if shown.any():
            axes.plot(limits[shown], rows[shown], "k", ls="", marker=marker, ms=12, label=label)


@style.styled()
def spread_figure(table: ShareTable) -> Figure:
    """For a few groups, their places in each user's list, from the fewest to the most."""
    stages = table.lists
    groups = notable_groups(stages)
    figure = style.new_figure(2.1, _INCHES + 0.8 * (len(groups) - 1))
    [all_axes] = figure.subplots(1, len(groups), sharey=True, squeeze=False)
    labels = ["before", "after"] if table.change else ["as it stands"]
    for axes, group in zip(all_axes, groups, strict=True):
        for lists, label, colour in zip(stages, labels, style.GROUP_COLOURS, strict=False):
            places, users = np.unique(lists.places(group), return_counts=True)
            edges = np.append(0, users.cumsum() / users.sum())
            axes.stairs(places, edges, baseline=None, color=colour, linewidth=1.5, label=label)
        axes.set(title=_short(str(table.standing.groups[group])), xlabel="users", xlim=(0, 1))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    all_axes[0].set_ylabel("places in a list")
    all_axes[0].yaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    style.one_legend(figure)
    return figure


@style.styled()
def score_figure(change: Change) -> Figure:
    """Both axes are logarithmic. A score of 0 is drawn at the edge."""
    scores = np.array(change.compared)
    is_scored = scores[0] > NO_SCORE
    positive = scores[scores > NO_SCORE]
    low, high = np.log10([positive.min(), positive.max()])
    low, high = low - (margin := 0.05 * (high - low) + 0.05), high + margin
    before, after = np.log10(np.maximum(scores, 10**low)).clip(low, high)
    figure = style.new_figure(3.9, _INCHES)
    axes = figure.subplots()
    if is_scored.sum() <= _MOST_DOTS:
        _dots(axes, change.posed.graph.layers[0], before, after, is_scored)
    else:
        _grid(axes, before[is_scored], after[is_scored], low, high)
    for shift, dashes in ((0, "-"), (1, ":"), (-1, ":")):
        axes.plot([low, high], [low + shift, high + shift], dashes, color="#777777", linewidth=0.6)
    for node, upward in ((change.effects.rise.node, 1), (change.effects.fall.node, -1)):
        if node is not None:
            name, place = str(change.posed.graph.nodes[node]), (before[node], after[node])
            _ring(axes, name, place, upward, across=(before[node] - low) / (high - low))
    axes.set(xlim=(low, high), ylim=(low, high), xlabel="score before", ylabel="score after")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True))
        axis.set_major_formatter(lambda power, _: f"{10**power:.2g}")
    return figure


def _ring(axes: Axes, name: str, place: tuple[float, float], upward: int, across: float) -> None:
    """The name goes on the side away from the diagonal, where few other nodes are."""
    axes.plot(*place, "o", color="black", fillstyle="none", markersize=7, clip_on=False)
    axes.annotate(
        _short(name),
        place,
        (0, 6 * upward),
        textcoords="offset points",
        ha="left" if across < 0.15 else "right" if across > 0.85 else "center",
        va="bottom" if upward > 0 else "top",
        bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1},
    )


def _dots(axes: Axes, layer: Layer, before: Floats, after: Floats, shown: np.ndarray) -> None:
    colours, size = node_colours(layer)[shown], 14 if shown.sum() < 200 else 5
    if not group_legend(axes, layer):
        colours[:] = style.GROUP_COLOURS[0]
    axes.scatter(before[shown], after[shown], size, colours, alpha=0.7, linewidths=0, clip_on=False)


def _grid(axes: Axes, before: Floats, after: Floats, low: float, high: float) -> None:
    row, column = (
        np.minimum(((each - low) * (_CELLS / (high - low))).astype(np.int32), _CELLS - 1)
        for each in (after, before)
    )
    counts = np.bincount(row * _CELLS + column, minlength=_CELLS**2).reshape(_CELLS, _CELLS)
    image = axes.imshow(
        np.ma.masked_equal(counts, 0),
        _DENSITY,
        LogNorm(1, max(counts.max(), 10)),
        aspect="auto",
        interpolation="none",
        origin="lower",
        extent=(low, high, low, high),
    )
    axes.figure.colorbar(image, label="nodes", format="{x:,.0f}", aspect=30).minorticks_off()


def _short(name: str, most: int = 24) -> str:
    name = printable(name)
    return name if len(name) <= most else f"{name[: most - 1]}…"
