"""A message names an option as the user's own front end spells it."""

import ast
import re
from pathlib import Path

import pytest

import fairpagerank as fpr
from fairpagerank.api.options import AUDIT, FRONTIER, REWEIGHT

PACKAGE = Path(fpr.__file__).parent
NAMES = {*AUDIT, *REWEIGHT, *FRONTIER, "groups", "out", "scores", "spread", "report", "boosts"}
FLAG = re.compile(rf"--(no-)?({'|'.join(NAMES).replace('_', '-')})(?![\w-])")


def flags_in(code):
    """Those in strings, apart from docstrings."""
    nodes = list(ast.walk(ast.parse(code)))
    docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
    texts = [node for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
    return [found[0] for text in texts for found in FLAG.finditer(str(text.value))]


def test_only_the_command_line_spells_flags():
    assert flags_in('"""--metis"""\nraise E(f"{a} --no-header")') == ["--no-header"]
    files = [file for file in PACKAGE.rglob("*.py") if file.parent.name != "cli"]
    assert {file: flags for file in files if (flags := flags_in(file.read_text()))} == {}


def test_python_users_see_keywords(here):
    with pytest.raises(fpr.InputError, match="header=True or header=False"):
        fpr.audit(here("e.csv", "fan,idol\na,b\nb,c\n"), metis=2)
