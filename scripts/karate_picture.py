"""Draw the README's first picture: python scripts/karate_picture.py docs/karate.png"""

import sys

import networkx as nx
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import fairpagerank as fpr
from fairpagerank.report import style

COLOURS = {"Mr. Hi": "#0072B2", "Officer": "#D55E00"}
TOP = 10


def draw_club(axes, graph, found, places, title):
    """A node's area is its PageRank, and an edge's width is how often the walk takes it."""
    scores, colours = found.scores, colours_of(graph)
    strength = graph.degree(weight="weight")
    widths = [
        45 * weight * (scores[a] / strength[a] + scores[b] / strength[b])
        for a, b, weight in graph.edges(data="weight")
    ]
    nx.draw_networkx_edges(graph, places, ax=axes, width=widths, edge_color="#b0b0b0")
    sizes = [2600 * scores[node] for node in graph]
    nx.draw_networkx_nodes(
        graph, places, ax=axes, node_size=sizes, node_color=[*colours.values()], edgecolors="white"
    )
    named = {node: node for node in scores.nlargest(TOP).index}
    nx.draw_networkx_labels(graph, places, named, ax=axes, font_size=5.5, font_color="white")
    share, held = found.shares["Officer"], sum(colours[n] == COLOURS["Officer"] for n in named)
    axes.set_title(f"{title}\nOrange has {share:.0%} of PageRank,\nand {held} of the top {TOP}")
    axes.set_axis_off()


def draw_ranking(axes, colours, before, after):
    """Both top tens. The line of a node that enters or leaves them runs off the bottom."""
    ranks = [each.scores.rank(ascending=False, method="first") for each in (before, after)]
    for node, colour in colours.items():
        ends = [each[node] for each in ranks]
        if min(ends) > TOP:
            continue
        axes.plot([0, 1], ends, color=colour, linewidth=1.1)
        for side, rank in enumerate(ends):
            if rank <= TOP:
                axes.plot(side, rank, "o", color=colour, markersize=11)
                axes.text(side, rank, node, color="white", ha="center", va="center", fontsize=6.5)
    axes.set(xlim=(-0.2, 1.2), ylim=(TOP + 0.9, 0.4), title="The ranking")
    axes.set_xticks([0, 1], ["before", "after"])
    axes.set_yticks(range(1, TOP + 1))
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)


def colours_of(graph):
    return {node: COLOURS[club] for node, club in graph.nodes(data="club")}


@style.styled()
def picture() -> Figure:
    graph = nx.karate_club_graph()
    before = fpr.audit(graph, "club")
    after = fpr.reweight(graph, "club", target="Officer>=60%", method="boost")
    places = nx.kamada_kawai_layout(graph, weight=None)
    places[32] += (-0.09, 0.03)  # or node 33 would cover it
    figure = style.new_figure(3.1)
    left, middle, right = figure.subplots(1, 3, width_ratios=[2.3, 1, 2.3])
    draw_club(left, graph, before, places, "Before")
    draw_ranking(middle, colours_of(graph), before, after)
    draw_club(right, after.apply(graph, undirected=True), after, places, "After: the same edges")
    keys = [
        Line2D([], [], color=colour, marker="o", markersize=6, linestyle="", label=f"{club}'s side")
        for club, colour in COLOURS.items()
    ]
    keys.append(Line2D([], [], color="#b0b0b0", marker="o", linestyle="", label="area: PageRank"))
    keys.append(Line2D([], [], color="#b0b0b0", label="width: how often the walk takes the edge"))
    figure.legend(handles=keys, loc="outside lower center", ncols=4, handlelength=1.4)
    return figure


if __name__ == "__main__":
    picture().savefig(sys.argv[1])
