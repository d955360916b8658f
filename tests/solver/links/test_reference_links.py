"""Real graphs through the command line, against tests/reference/links.csv."""

import json

import igraph
import numpy as np
import pandas as pd
import pytest
from real_data import reference, samples_beside
from running import run

from fairpagerank.datasets import blogs, twitter

ROWS = reference("links")


def graph_of(name, mirror):
    """The edges, and the group of each node that has one."""
    if name == "email":
        samples = samples_beside(mirror)
        edges = pd.read_csv(samples / "email-Eu-core.txt", sep=" ")
        labels = pd.read_csv(samples / "email-Eu-core-department-labels.txt", sep=" ", index_col=0)
        return edges, labels.iloc[:, 0]
    graph = (
        blogs.build(mirror / "polblogs.gml")
        if name == "blogs"
        else twitter.build(mirror / "twitter.zip")
    )
    edges, layer = (
        pd.DataFrame({"source": graph.sources(), "target": graph.indices}),
        graph.layers[0],
    )
    return edges, pd.Series(np.take(layer.groups, layer.group_of).astype(int))[np.unique(edges)]


@pytest.mark.parametrize("row", list(ROWS.itertuples()), ids=list(ROWS.graph))
def test_the_links_do_at_least_as_well_as_plain_greedy(mirror, here, row):
    edges, groups = graph_of(row.graph, mirror)
    edges.to_parquet("e.parquet")
    groups.rename("group").to_csv("g.csv", index_label="node")

    def suggested(floor, most):
        flags = f"--target {row.group}>={floor} --max-links {most} --out l.csv --json".split()
        found = json.loads(run("suggest", "e.parquet", "--groups", "g.csv", *flags).stdout)
        links, shares = pd.read_csv("l.csv"), found["groups"][str(row.group)]
        assert links.source.value_counts().max() <= 3
        assert links.target.value_counts().max() <= 10
        ends = groups.index.get_indexer(pd.concat([edges, links[[*edges]]]).to_numpy().ravel())
        graph = igraph.Graph(len(groups), ends.reshape(-1, 2), directed=True)
        assert not graph.has_multiple()
        share = np.array(graph.pagerank())[groups == row.group].sum()
        assert shares["share_after"] == pytest.approx(share, abs=1e-8)
        assert links.gain.sum() == pytest.approx(share - shares["share_before"], abs=1e-7)
        return found, shares

    found, shares = suggested(0.9, 100)
    assert (found["link_count"], found["reachable"]) == (100, False)
    gain = shares["share_after"] - row.share_before
    assert gain >= 0.999 * (row.share_with_100 - row.share_before)
    assert shares["share_max"] == pytest.approx(row.share_ceiling, abs=1e-6)
    found, _ = suggested(row.floor, 500)
    assert found["met"]
    assert found["link_count"] <= row.links_for_floor
