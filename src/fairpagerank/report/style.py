"""One look for every figure: sized for print, colour-blind-safe, and the same for each method."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fairpagerank.methods import METHODS
from fairpagerank.report.study.variants import Variant

# Inches across a two-column page.
WIDTH = 7.0
# From Okabe and Ito's palette, and Tol's. Markers repeat what colours say, for print in grey.
_COLOURS = ("#000000", "#882255", "#0072B2", "#D55E00", "#009E73", "#E69F00", "#56B4E9", "#CC79A7")
_SPARE_COLOURS = ("#999933", "#332288", "#44AA99")
# The boosts come after the first eight, and are drawn beside least change's black.
_METHOD_COLOURS = (*_COLOURS, "#44AA99", "#999933", "#332288")
_MARKERS = "oDs^vP<>Xph"
_LINES, _FILLS = ("-", "--", ":", "-."), ("full", "none", "left", "top")
GROUP_COLOURS = (*_COLOURS[2:], *_SPARE_COLOURS, _COLOURS[1])
CHANGE = r"change $\Delta_P$"
BOUND: dict[str, Any] = {"color": "#b8b8b8", "linewidth": 2.6, "zorder": 1}

_SETTINGS: dict[Any, Any] = {
    "font.size": 7.5,
    "axes.titlesize": 8,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1,
    "lines.markersize": 3.4,
    "lines.markeredgewidth": 0.7,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",  # the browser has more scripts than matplotlib's font
    "svg.hashsalt": "fairpagerank",
    "text.parse_math": False,  # users' names stay text
}
# Without dates, equal figures are equal files.
_METADATA = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


@contextmanager
def styled() -> Iterator[None]:
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain `Figure` only once pyplot has made one."""
        return rendered(self, "png")


def new_figure(height: float, width: float = WIDTH) -> Figure:
    """At the resolution of the saved files, since the measured width of text depends on it."""
    return _Figure((width, height), dpi=220, layout="constrained")


def look(variant: Variant, bounds: Sequence[tuple[float, ...]] = ((),)) -> dict[str, Any]:
    """Colour and marker tell the method; the line and the marker's fill tell which of `bounds`."""
    names = sorted(METHODS, key=lambda name: Variant(name).family == "boosts")
    method = names.index(variant.name) % len(_MARKERS)
    return {
        "color": _METHOD_COLOURS[method],
        "marker": _MARKERS[method],
        "linestyle": line_of(variant, bounds),
        "fillstyle": _FILLS[_LINES.index(line_of(variant, bounds))],
        "label": variant.label,
    }


def line_of(variant: Variant, bounds: Sequence[tuple[float, ...]]) -> str:
    return _LINES[bounds.index(variant.bounds) % len(_LINES)]


def loss_axis(axes: Axes, highest: float) -> None:
    """A square-root scale, which is distance from the target, and keeps small losses apart."""
    highest = 1.1 * max(highest, 1e-5)
    axes.set_yscale("function", functions=(_signed_root, lambda root: root * np.abs(root)))
    unit = 10 ** np.floor(np.log10(highest))
    ticks = [float(f"{part * (highest // unit) * unit:.1g}") for part in (0, 0.1, 0.4, 1)]
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set_ylim(-1e-3 * highest, highest)


def one_legend(figure: Figure) -> None:
    """Below the panels, in as many columns as fit."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    for columns in range(4, 0, -1):
        legend = figure.legend(
            entries.values(), [*entries], loc="outside lower center", ncols=columns
        )
        if columns == 1 or legend.get_window_extent().width <= figure.bbox.width:
            return
        legend.remove()


@styled()
def rendered(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, metadata=_METADATA[kind])
    return buffer.getvalue()


def figure_files(name: str, figure: Figure) -> dict[str, bytes]:
    return {f"figures/{name}.{kind}": rendered(figure, kind) for kind in ("pdf", "png")}


def _signed_root(values: Any) -> Any:
    return np.sign(values) * np.sqrt(np.abs(values))
