"""The pages' tables and plot, against the files that the same command writes."""

import html
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from running import INPUT, run
from scipy.stats import spearmanr

from fairpagerank.metrics.side_effects import largest_fall, largest_rise
from fairpagerank.report import style
from fairpagerank.report.change.digits import percent, share_text
from fairpagerank.report.change.figures import score_figure


def table_after(title, page):
    body = page.partition(title)[2].partition("<tbody>")[2].partition("</tbody>")[0]
    rows = re.findall(r"<tr>(.*?)</tr>", body)
    return [[html.unescape(cell) for cell in re.findall(r"<td.*?>(.*?)</td>", row)] for row in rows]


def test_the_report_agrees_with_the_files(here):
    flags = ["--target", "equal", "--out", "w.csv", "--scores", "s.csv", "--report", "r.html"]
    run("reweight", *INPUT, *flags)
    page, edges = Path("r.html").read_text(), pd.read_csv("w.csv")
    nodes = pd.read_csv("s.csv", index_col="node").eval("factor = score / score_before")
    assert page.index("of all steps") < page.index("largest rise") < page.index("loss")
    assert f"<b>{(edges.weight == 0).sum()}</b>edges deleted" in page

    ranks = nodes[["score_before", "score"]].round(9).rank(ascending=False, method="min")
    for title, factors, sign in (("rises", nodes.factor, "×"), ("falls", 1 / nodes.factor, "÷")):
        assert [row[:5] for row in table_after(f"The largest {title}", page)] == [
            [node, nodes.group[node], f"{sign}{factor:.3g}", *map("{:.0f}".format, ranks.loc[node])]
            for node, factor in factors.nlargest(5).items()
        ]
    for group, *places in table_after("Places in the top 10", page):
        tops = (nodes.nlargest(10, column) for column in ("score_before", "score"))
        assert places[:2] == [str((top.group == group).sum()) for top in tops]
    moved = edges.loc[(edges.weight - edges.weight_before).abs().nlargest(10).index]
    listed = [row[:2] for row in table_after("The existing edges", page)]
    assert sorted(listed) == sorted(moved[["source", "target"]].to_numpy().tolist())
    for group, rho in table_after("The order inside each group", page):
        inside = ranks[nodes.group == group]
        assert rho == f"{spearmanr(inside.score_before, inside.score)[0]:.3f}"


def test_the_plot_of_scores_counts_every_node_and_stays_small():
    random = np.random.default_rng(0)
    before = random.lognormal(-15, 1, 2 * 10**6)
    both = before, before * random.lognormal(0, 0.3, len(before))
    graph = SimpleNamespace(nodes=np.arange(len(before)))
    effects = SimpleNamespace(rise=largest_rise(*both), fall=largest_fall(*both))
    figure = score_figure(
        SimpleNamespace(compared=both, posed=SimpleNamespace(graph=graph), effects=effects)
    )
    [image] = figure.axes[0].images
    ends = np.reshape(image.get_extent(), (2, 2))
    expected = np.histogram2d(*np.log10(both), image.get_array().shape, ends)[0].T
    np.testing.assert_array_equal(image.get_array().filled(0), expected)
    assert expected.sum() == len(before) and len(style.rendered(figure, "svg")) < 60_000


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (share_text(0.3, False), "0.3"),
        (share_text(0.00012345, True), "0.0123%"),
        (share_text(0.500004, False, beside=0.5), "0.500004"),
        (share_text(1, True), "100%"),
        (share_text(-1e-17, False), "0"),
        (percent(0.00004), "0.004%"),
        (percent(0.0996), "10%"),
    ],
)
def test_digits(text, expected):
    assert text == expected
