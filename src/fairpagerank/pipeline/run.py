"""Run one job: `python -m fairpagerank.pipeline.run SPEC OUTPUT [INPUT …]`."""

import json
import logging
import resource
import sys
from importlib import import_module
from pathlib import Path

from fairpagerank.atomic import replacing
from fairpagerank.checksums import file_sha256
from fairpagerank.messages import InputError, notes
from fairpagerank.pipeline import code
from fairpagerank.pipeline.task import Task


def run(spec: dict, output: Path, inputs: list[Path]) -> None:
    identity = spec["identity"]
    stage = import_module(f"fairpagerank.pipeline.stages.{identity['stage']}")
    provenance = identity | {"inputs": {path.name: file_sha256(path) for path in inputs}}
    with replacing(output) as temporary:
        stage.run(Task(inputs, temporary, provenance), **identity["settings"], **spec["means"])
        # The output's name vouches for what the plan saw, which a long run can outlast.
        edited = [name for name, sha in identity["files"].items() if file_sha256(Path(name)) != sha]
        if "code" in identity and code.digest(spec["sources"]) != identity["code"]:
            edited.append("The code")
        if edited:
            raise InputError(f"{edited[0]} changed while the study was running. Run it again.")


if __name__ == "__main__":
    logging.basicConfig(format="%(message)s")
    notes.setLevel(logging.INFO)
    try:
        run(json.loads(sys.argv[1]), Path(sys.argv[2]), list(map(Path, sys.argv[3:])))
    except (InputError, OSError) as error:
        sys.exit(f"Error: {error}")
    # Snakemake's benchmark only samples the memory, and misses short peaks.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (
        20 if sys.platform == "darwin" else 10
    )
    notes.info("Peak memory: %d MB", peak)
