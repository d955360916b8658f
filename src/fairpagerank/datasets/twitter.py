"""Political retweets. Two thirds of the nodes are sinks."""

from pathlib import Path

from fairpagerank.graph import Graph
from fairpagerank.io.load import load_graph
from fairpagerank.io.options import Reading


def build(archive: Path) -> Graph:
    return load_graph(archive / "out_graph.txt", archive / "out_community.txt", Reading())
