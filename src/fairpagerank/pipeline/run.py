"""Run one job: `python -m fairpagerank.pipeline.run STAGE :output … :input … :params …`.

Each of the parameters is a dict in Python's notation, which is how Snakemake prints one.
"""

import ast
import gc
import logging
import os
import resource
import sys
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

from fairpagerank.pipeline import code
from fairpagerank.support.atomic import replacing
from fairpagerank.support.checksums import file_sha256
from fairpagerank.support.messages import InputError, notes, through

FIRST_WORDS, LAST_WORDS = "Started on", "Done. Peak memory"
# Parameters that tell Snakemake when to rerun a job, and are no keywords of its stage.
_WATCHED = ("code", "libraries", "sources", "files", "listing")


def recipe_of(params: Iterable[dict[str, Any]]) -> dict[str, Any]:
    """A job's parameters, as its output records them."""
    settings = {key: value for each in params for key, value in each.items()}
    return {key: settings.pop(key) for key in _WATCHED if key in settings} | {"settings": settings}


def run(stage: str, output: Path, inputs: list[Path], recipe: dict[str, Any]) -> None:
    from fairpagerank.pipeline.task import Task  # after `main` has tuned the garbage collector

    files = recipe.get("files", {})
    made = [path for path in inputs if str(path) not in files]
    record = {"stage": stage, **recipe, "inputs": {str(path): file_sha256(path) for path in made}}
    module = import_module(f"fairpagerank.pipeline.stages.{stage}")
    with replacing(output) as temporary, through("config"):
        module.run(Task(made, temporary, record), **recipe["settings"])
        # The record vouches for what Snakemake saw when it started, which a long run can outlast.
        edited = [name for name, sha in files.items() if file_sha256(Path(name)) != sha]
        if "code" in recipe and code.digest(recipe["sources"].split()) != recipe["code"]:
            edited.append("The code")
        if edited:
            raise InputError(f"{edited[0]} changed while the study was running. Run it again.")


def main(arguments: list[str]) -> int:
    """The exit status."""
    gc.set_threshold(200_000)  # most jobs are little more than imports, and those make no garbage
    logging.basicConfig(format="%(message)s")
    notes.setLevel(logging.INFO)
    notes.info("%s %s.", FIRST_WORDS, os.environ.get("SLURMD_NODENAME") or os.uname().nodename)
    stage, _, output, *rest = arguments
    inputs, params = rest.index(":input"), rest.index(":params")
    recipe = recipe_of(map(_literal, rest[params + 1 :]))
    try:
        run(stage, Path(output), list(map(Path, rest[inputs + 1 : params])), recipe)
    except (InputError, OSError) as error:
        notes.error("Error: %s", error)
        return 1
    except Exception:
        notes.exception("A fault in fairpagerank:")
        return 1
    finally:
        sys.stdout.flush()
    # Snakemake's benchmark takes samples, and so misses a short job's peak.
    used, unit = (
        resource.getrusage(resource.RUSAGE_SELF),
        2**20 if sys.platform == "darwin" else 2**10,
    )
    seconds = used.ru_utime + used.ru_stime
    notes.info("%s: %d MB. CPU time: %.2f s.", LAST_WORDS, used.ru_maxrss // unit, seconds)
    return 0


class _Infinities(ast.NodeTransformer):
    """Python prints `inf` and `nan`, but does not read them back."""

    def visit_Name(self, node: ast.Name) -> ast.Constant:
        return ast.Constant(float(node.id))


def _literal(text: str) -> dict[str, Any]:
    return ast.literal_eval(_Infinities().visit(ast.parse(text, mode="eval")))


if __name__ == "__main__":
    os._exit(main(sys.argv[1:]))  # a normal exit would spend time on unloading the libraries
