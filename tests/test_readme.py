"""The README's example, its table of commands, and the script of its first picture."""

import re
import shlex
import subprocess
import sys

import networkx as nx
from project import ROOT
from running import run
from test_docs import blocks

README = ROOT / "README.md"


def run_example(python, folder, environment=None):
    """It must print the lines that the README shows, and write its files."""
    (example,), (shown,) = blocks(README, "python"), blocks(README, "text")
    printed = subprocess.check_output([python, "-c", example], cwd=folder, env=environment)
    assert set(shown.splitlines()) <= set(printed.decode().splitlines())
    assert all((folder / name).stat().st_size for name in ("weights.csv", "report.html"))


def test_the_example_prints_what_is_shown(tmp_path):
    run_example(sys.executable, tmp_path)


def test_the_commands_in_the_table_meet_their_goals(here):
    """On a synthetic graph, written out in each shape that the table names."""
    edges = nx.barabasi_albert_graph(120, 3, seed=0).to_directed().edges
    nodes = {node: node % 4 == 3 for node in range(120)}
    pages = {n: f"https://example.org/{'blog' if few else 'shop'}/{n}" for n, few in nodes.items()}
    genres = ["Action|Drama", "Comedy", "Drama"] * 37 + ["Documentary"] * 9
    tables = {
        "edges.csv": [("source", "target"), *edges],
        "groups.csv": [("node", "group"), *((n, "a" if few else "b") for n, few in nodes.items())],
        "crawl.csv": [("Source", "Destination"), *((pages[a], pages[b]) for a, b in edges)],
        "ratings.csv": [("userId", "movieId", "rating"), *((a, b, 1 + a % 5) for a, b in edges)],
        "movies.csv": [("movieId", "genres"), *enumerate(genres)],
    }
    for name, rows in tables.items():
        here(name, "".join(",".join(map(str, row)) + "\n" for row in rows))
    commands = re.findall(r"\| `fairpagerank (.*)` \|", README.read_text())
    assert len(commands) == 6
    for command in commands:
        done = run(*shlex.split(command.replace(r"\|", "|")))
        assert "-target" not in command or "goal is met" in done.stdout, command


def test_the_first_picture_can_be_drawn(tmp_path):
    script = ROOT / "scripts/karate_picture.py"
    subprocess.run([sys.executable, script, tmp_path / "karate.png"], check=True)
    assert (tmp_path / "karate.png").read_bytes().startswith(b"\x89PNG")
