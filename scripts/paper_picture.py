"""Draw the README's picture of the reproduction, after `make paper`:

python scripts/paper_picture.py results/paper docs/reproduction.png
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fairpagerank.report import style
from fairpagerank.report.study.variants import Variant

PUBLISHED = Path(__file__).parents[1] / "data/published/curves.csv"
DATASET, PHI = "twitter", 0.3
METHODS = {
    "fairgd": "FairGD: the paper's method, gradient descent",
    "fairwalk": "FairWalk: a fixed rule for the weights",
    "crosswalk": "CrossWalk: favours edges near other groups",
    "lfpr-n": "LFPR_N: adds edges, so it can lie under the bound",
    "least-change": "Least change (ours): minimises the change in the weights",
    "boost": "Boost (ours): one multiplier a node, deletes no edge",
}
BOUND = style.BOUND | {"linewidth": 5}
RING = {"marker": "o", "markersize": 7, "fillstyle": "none", "linestyle": ""}


def unrestricted(table):
    """The rows of this dataset that have no bounds on the weights."""
    return table[(table.dataset == DATASET) & table.delta.isna()]


def miss(loss):
    """With two groups, √loss is how far each share is from its target."""
    return 100 * np.sqrt(loss)


def look(method):
    """As in the study's figures, except that boost's colour there is too close to FairWalk's."""
    return style.look(Variant(method)) | ({"color": "#D55E00"} if method == "boost" else {})


def draw_targets(axes, runs, published):
    for method, label in METHODS.items():
        ours, theirs = (table[table.method == method] for table in (runs, published))
        axes.plot(100 * ours.phi, miss(ours.loss), **look(method) | {"label": label})
        axes.plot(100 * theirs.phi, miss(theirs.value), color=look(method)["color"], **RING)
    bounds = runs[runs.method == "least-change"]
    label = "Proven bound: no weights on the existing edges do better"
    axes.plot(100 * bounds.phi, miss(bounds.loss_bound), label=label, **BOUND)
    axes.plot([], [], color="#777777", label="Rings: the values that the paper reports", **RING)
    axes.set_title("How close each method comes\n(FairGD and ours coincide on the bound)")
    axes.set_xlabel("target for the first group's share (%)")
    axes.set_ylabel("miss of the target (percentage points)")


def draw_costs(axes, runs, cost, label):
    for run in runs.itertuples():
        point = look(run.method) | {"markersize": 5.5, "label": None}
        axes.plot(getattr(run, cost), miss(run.loss), **point)
    axes.axhline(miss(runs[runs.method == "least-change"].loss_bound.item()), **BOUND)
    axes.set(title=f"What it costs,\nfor a target of {PHI:.0%}", xlim=(0, 1.1 * runs[cost].max()))
    axes.set_xlabel(label, parse_math=True)
    axes.xaxis.set_major_formatter("{x:.0%}")


@style.styled()
def picture(results: Path) -> Figure:
    runs = unrestricted(pd.read_parquet(results / "metrics.parquet")).sort_values("phi")
    runs = runs[runs.method.isin(METHODS)]
    published = unrestricted(pd.read_csv(PUBLISHED)).query("problem == 'plain' & metric == 'loss'")
    figure = style.new_figure(3.7)
    left, middle, right = figure.subplots(1, 3, width_ratios=[2.1, 1, 1])
    draw_targets(left, runs, published)
    draw_costs(middle, runs[runs.phi == PHI], "delta_p", r"change in the weights, $\Delta_P$")
    draw_costs(right, runs[runs.phi == PHI], "rerouted", "steps that go elsewhere")
    figure.suptitle("The paper's Twitter graph, with two political camps. Lower is better.")
    figure.legend(loc="outside lower center", ncols=2)
    return figure


if __name__ == "__main__":
    picture(Path(sys.argv[1])).savefig(sys.argv[2])
