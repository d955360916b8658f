"""Real graphs through the command line, against independently computed least divergences."""

import json
import shlex

import igraph
import numpy as np
import pandas as pd
import pytest
from real_data import reference, samples_beside
from running import run

import fairpagerank as fpr
from fairpagerank.datasets import blogs, books, slashdot, twitter

BUILDERS = {
    "books": lambda mirror: books.build(mirror / "polbooks.zip"),
    "blogs": lambda mirror: blogs.build(mirror / "polblogs.gml"),
    "twitter": lambda mirror: twitter.build(mirror / "twitter.zip"),
    "slashdot": lambda mirror: slashdot.build(
        mirror / "soc-Slashdot0902.txt.gz", mirror / "slashdot_partition.txt"
    ),
}


def inputs_of(name, mirror):
    """The command's arguments. The paper's graphs are written out as it numbers them."""
    if name in BUILDERS:
        graph = BUILDERS[name](mirror)
        layer = graph.layers[0]
        pd.DataFrame({"source": graph.sources(), "target": graph.indices}).to_parquet("e.parquet")
        pd.Series(np.take(layer.groups, layer.group_of), name="group").to_csv(
            "g.csv", index_label="node"
        )
        return ["e.parquet", "--groups", "g.csv"]
    samples = samples_beside(mirror)
    if name == "wikispeedia":
        lines = (samples / "wikispeedia/categories.tsv").read_text().splitlines()
        rows = [line.split("\t") for line in lines if "\t" in line and not line.startswith("#")]
        subjects = {(page, category.split(".")[1]) for page, category in rows}
        pd.DataFrame(sorted(subjects), columns=["node", "group"]).to_csv("g.csv", index=False)
        flags = ["--overlap", "split", "--ungrouped", "free"]
        return [samples / "wikispeedia/links.tsv", "--groups", "g.csv", *flags]
    edges, groups, flags = {
        "deezer": ("deezer_europe_edges.csv", "deezer_europe_target.csv", "--undirected"),
        "email": ("email-Eu-core.txt", "email-Eu-core-department-labels.txt", ""),
        "movielens": (
            "movielens/ratings.csv",
            "movielens/movies.csv",
            "--bipartite --weight-column rating --group-separator |",
        ),
    }[name]
    return [samples / edges, "--groups", samples / groups, *flags.split()]


def reweighted(inputs, goal, method):
    outputs = "--out w.parquet --scores s.parquet --boosts b.parquet --drop-isolated --json"
    done = run("reweight", *inputs, *shlex.split(goal), "--method", method, *outputs.split())
    return json.loads(done.stdout)


def shares_in_igraph():
    """From the old weights and the boosts alone."""
    edges, nodes = pd.read_parquet("w.parquet"), pd.read_parquet("s.parquet").set_index("node")
    boosts = pd.read_parquet("b.parquet").set_index("node").boost
    ends = np.column_stack([nodes.index.get_indexer(edges[end]) for end in ("source", "target")])
    weights = edges.weight_before.to_numpy() * boosts[nodes.index].to_numpy()[ends[:, 1]]
    scores = igraph.Graph(len(nodes), ends, directed=True).pagerank(weights=weights.tolist())
    return pd.Series(scores).groupby(nodes.group.to_numpy()).sum().to_dict()


@pytest.mark.parametrize(
    "name", [*BUILDERS, "deezer", "email", "wikispeedia", "movielens"], ids=str
)
def test_boost_has_the_least_divergence(mirror, here, name):
    inputs = inputs_of(name, mirror)
    rows = reference("boost").query("graph == @name")
    assert len(rows)
    for row in rows.itertuples():
        found = reweighted(inputs, row.goal, "boost")
        assert (found["stop"], found["edges_zeroed"]) == ("target-met", 0), row
        assert 0.99 * row.divergence <= found["divergence"] <= 1.01 * row.divergence, row
        assert 0.99 * found["divergence"] <= found["divergence_bound"], row
        assert found["divergence_bound"] <= 1.0001 * row.divergence, row  # the row's own error
        assert found["rerouted"] == pytest.approx(row.rerouted, rel=0.02), row
        if name not in ("wikispeedia", "movielens"):
            reported = {group: each["share_after"] for group, each in found["groups"].items()}
            assert shares_in_igraph() == pytest.approx(reported, abs=1e-8), row


@pytest.mark.parametrize("name", ["blogs", "deezer"])
def test_group_boost_costs_more(mirror, here, name):
    row = reference("boost").query("graph == @name").iloc[0]
    found = reweighted(inputs_of(name, mirror), row.goal, "group-boost")
    assert found["stop"] == "target-met"
    assert found["divergence"] > 1.2 * row.divergence


def test_group_boost_says_that_it_cannot_even_out_twitter(mirror, here):
    edges, _, groups = inputs_of("twitter", mirror)
    with pytest.warns(fpr.TargetWarning, match="stopped"):
        result = fpr.reweight(edges, groups, target="equal", method="group-boost")
    assert (result.stop, result.met) == ("stationary", False)
    assert result.loss < result.loss_before
