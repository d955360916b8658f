"""What Snakemake does not do for us: doubt a file that exists, and hold a lock that a kill frees.

Snakemake reruns a job whose parameters differ from those in `.snakemake/`. It believes a file that
it has no record of, or that is cut short. Each of our files carries its own record, so the guard
compares that, and has Snakemake treat a job that fails the test as if `--forcerun` had named it.
"""

import json
import sys
import zipfile
from collections.abc import Callable, Iterable
from functools import partial
from inspect import signature
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import filelock

from fairpagerank.pipeline.failures import failures
from fairpagerank.pipeline.run import recipe_of
from fairpagerank.pipeline.task import RECORD_FILE
from fairpagerank.support.checksums import download_sha256
from fairpagerank.support.messages import InputError
from fairpagerank.support.parquet import read_record

if TYPE_CHECKING:
    from snakemake.io import _IOFile
    from snakemake.iocontainers import Wildcards
    from snakemake.rules import Rule
    from snakemake.workflow import Workflow

# Snakemake's default limit on the jobs started in a second.
_DEFAULT_RATE = 100


InputFunction = Callable[["Wildcards"], Iterable[str]]


def strict(inputs: InputFunction) -> InputFunction:
    """An input function whose errors always stop the run.

    Snakemake ignores an error in calling one if the job's output exists, and would go on with that
    stale output. So the call is put off until Snakemake iterates over the result.
    """
    return lambda wildcards: chain.from_iterable(map(inputs, [wildcards]))


class Guard:
    def __init__(self, workflow: "Workflow") -> None:
        self._workflow = workflow
        self._earlier_rules = set(workflow.rules)  # of a workflow that imports ours
        self._lock: filelock.BaseFileLock | None = None
        self._jobs_folder = Path("results/_jobs")

    def watch(self) -> None:
        """Check each job of the rules defined since, as Snakemake works out its inputs."""
        for rule in set(self._workflow.rules) - self._earlier_rules:
            if rule.log and self._workflow.is_main_process:
                rule.set_input(strict(partial(self._check, rule)))

    def failures(self) -> str:
        return failures(self._jobs_folder)

    def _check(self, rule: "Rule", wildcards: "Wildcards") -> list[str]:
        """An input function that adds no input."""
        if self._workflow.executor_plugin is None:  # as for --report: nothing will run
            return []
        # Snakemake would wait until the job starts, which is late to hear of a mistake.
        params = _tracked_params(rule, wildcards)
        if not (self._lock or self._workflow.dryrun):
            self._begin(rule.log[0])
        outputs = rule.expand_output(dict(wildcards.items()))[0]
        if not all(self._is_sound(file, params) for file in outputs):
            self._workflow.dag.forcefiles.update(outputs)
        return []

    def _begin(self, log: str) -> None:
        # A module's prefix, or a storage plugin, moves the folder.
        self._jobs_folder = Path(log.rpartition("/logs/")[0])
        self._jobs_folder.mkdir(parents=True, exist_ok=True)
        self._lock = filelock.FileLock(self._jobs_folder / "lock", thread_local=False)
        results = self._jobs_folder.parent
        try:
            self._lock.acquire(blocking=False)
        except filelock.Timeout:
            raise InputError(f"Another run is working in {results}. Wait for it.") from None
        (self._jobs_folder / "started").touch()  # by the clock that dates the logs
        for leftover in results.rglob(".partial-*"):
            leftover.unlink(missing_ok=True)
        # Snakemake's rate limit starts another endless timer at each job, until its scheduler
        # fills a core. The default limits nothing here; a user's own limit stays.
        settings = self._workflow.scheduling_settings
        limit = settings.max_jobs_per_timespan
        if limit and limit.max_jobs / limit.timespan >= _DEFAULT_RATE:
            settings.max_jobs_per_timespan = None

    def _is_sound(self, file: "_IOFile", params: list[dict[str, Any]]) -> bool:
        path, known = Path(file), self._workflow.persistence.metadata(file)
        recipe = json.loads(json.dumps(recipe_of(params)))
        if file.is_storage:  # its own record is out of reach
            return bool(known)
        if not path.exists():  # whatever was made from it is unsound, and will ask for it
            return True
        if "sha256" in recipe["settings"]:
            return download_sha256(path) == recipe["settings"]["sha256"]
        record = _record_in(path)
        if record is None and path.suffix in (".parquet", ".zip"):
            print(f"{path} is damaged, so it counts as missing.", file=sys.stderr)
            return False
        if record is None or len(file.rule.output) > 1:  # `publish` only makes copies
            return bool(known) and all(Path(each).exists() for each in known["input"])
        if known and known["params"] != sorted(map(repr, params)):
            return True  # Snakemake sees this change itself, and gives it as the reason
        is_same = all(record.get(key) == value for key, value in recipe.items())
        return is_same and all(Path(each).exists() for each in record["inputs"])


def _tracked_params(rule: "Rule", wildcards: "Wildcards") -> list[dict[str, Any]]:
    """Snakemake does not track a function that takes more than the wildcards."""
    return [
        each(wildcards) if callable(each) else each
        for each in rule.params
        if not callable(each) or len(signature(each).parameters) == 1
    ]


def _record_in(path: Path) -> dict[str, Any] | None:
    try:
        if path.suffix == ".zip":
            with zipfile.ZipFile(path) as archive:
                return json.loads(archive.read(RECORD_FILE))
        return read_record(path) if path.suffix == ".parquet" else None
    except (InputError, zipfile.BadZipFile, KeyError):
        return None
