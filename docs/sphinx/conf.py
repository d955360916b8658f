"""How `make docs` turns the repository's Markdown into a site.

Sphinx reads from the repository's root, so that a relative link means the same in the site as in
a checkout. The README is the home page, and docs/index.md gives the sidebar its order.
"""

import posixpath
import re
import shutil
from pathlib import Path

from typer.main import get_command

import fairpagerank
from fairpagerank.cli.commands import app as command_line

ROOT = Path(__file__).parents[2]

project = html_title = "fairpagerank"
release = fairpagerank.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

root_doc = "README"
include_patterns = ["*.md", "docs/*.md", "data/README.md", "tests/*/README.md", "*/tour.ipynb"]
exclude_patterns = [".*", "build", "jupyter_execute", "results", "site", "data/mirror"]
myst_heading_anchors = 3
myst_enable_extensions = ["deflist"]
smartquotes_action = "D"  # dashes only: quotes in the help are meant to be typed

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 600  # the first call compiles the kernels

default_role = "literal"  # docstrings put code in single backticks
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
autodoc_class_signature = "separated"
autodoc_default_options = {"exclude-members": "__init__, __new__"}
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = html_show_copyright = html_use_index = html_domain_indices = False


def sidebar():
    """One table of contents for each section of docs/index.md, with the pages that it lists."""
    _, *sections = re.split(r"(?m)^## ", (ROOT / "docs/index.md").read_text())
    trees = ["```{toctree}\n:hidden:\nContents <docs/index>\n```"]
    for section in sections:
        caption = section.splitlines()[0]
        entries = "".join(
            f"{title} <{posixpath.normpath(f'docs/{page}')}>\n"
            for title, page in re.findall(r"(?m)^\| \[(.+?)\]\((.+?)\)", section)
        )
        trees.append(f"```{{toctree}}\n:hidden:\n:caption: {caption}\n{entries}```")
    return "\n\n".join(trees)


def command_reference():
    """What `--help` says of each command, as Markdown."""
    parts = []
    for name, command in get_command(command_line).commands.items():
        description, examples = command.help.split("\b\nExamples:\n")
        parts += [f"## {name}", description, f"```console\n{_as_typed(examples)}\n```"]
        parts += [f"`{_usage(each)}`\n: {_as_text(each.help)}" for each in command.params]
    return "\n\n".join(parts)


def _as_typed(examples):
    return re.sub(r"(?m)^ +(?=fairpagerank)", "$ ", examples.rstrip())


def _usage(parameter):
    if parameter.param_type_name == "argument":
        return parameter.metavar
    flags = " / ".join(parameter.opts + parameter.secondary_opts)
    return f"{flags} {parameter.metavar or ''}".rstrip()


def _as_text(words):
    escaped = re.sub(r"([\\`*_\[\]<>])", r"\\\1", words)
    return re.sub(r"--[a-z-]+", r"`\g<0>`", escaped)


def add_generated_text(app, page, source):
    generate = {"README": sidebar, "docs/command": command_reference}.get(page)
    if generate:
        source[0] += f"\n\n{generate()}\n"


def add_index_page(app, error):
    if not error:
        shutil.copy(app.outdir / "README.html", app.outdir / "index.html")


def setup(app):
    app.connect("source-read", add_generated_text)
    app.connect("build-finished", add_index_page)
