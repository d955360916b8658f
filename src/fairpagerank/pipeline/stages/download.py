"""A dataset's file, from the mirror or its URLs."""

from pathlib import Path

from fairpagerank.datasets.download import fetch
from fairpagerank.pipeline.task import Task


def run(
    task: Task, name: str, sha256: str, urls: list[str], mirror: str, attempts: int, timeout: float
) -> None:
    fetch(task.output, name, sha256, urls, Path(mirror), attempts, timeout)
