"""The closing list of a run's failed jobs, from their logs."""

from pathlib import Path

from fairpagerank.pipeline.run import FIRST_WORDS, LAST_WORDS

_CAUSES_SHOWN = 10
_KILLED = "It was killed, perhaps for lack of memory or time, or its node was lost."
_NOT_STARTED = "Snakemake's own log, or the cluster's, says why."


def failures(folder: Path) -> str:
    """Of the latest run in `results/_jobs/`. Each cause is given once, and known causes first."""
    started, logs = (folder / "started").stat().st_mtime, folder / "logs"
    by_cause: dict[str, list[Path]] = {}
    for log in sorted(logs.glob("*/**/*.log")):
        if log.stat().st_mtime >= started and (cause := _cause(log.read_text(errors="replace"))):
            by_cause.setdefault(cause, []).append(log)
    # Snakemake leaves an empty log for a job that waited behind a failed one in its group.
    waiting = by_cause.pop(_NOT_STARTED, [])
    paragraphs = []
    for cause in sorted(by_cause, key=lambda cause: cause == _KILLED)[:_CAUSES_SHOWN]:
        log, *others = by_cause[cause]
        job = log.relative_to(logs).with_suffix("")
        paragraphs.append(f"The job {job} failed. Its log is {log}\n{cause}")
        if others:
            paragraphs[-1] += f"\n{len(others)} more job(s) failed in the same way."
    if len(by_cause) > _CAUSES_SHOWN:
        paragraphs.append(f"Other jobs failed for {len(by_cause) - _CAUSES_SHOWN} more cause(s).")
    if waiting and not by_cause:
        job = waiting[0].relative_to(logs).with_suffix("")
        paragraphs.append(f"{len(waiting)} job(s) never started, such as {job}. {_NOT_STARTED}")
    return "".join(f"\n{each}\n" for each in paragraphs)


def _cause(log: str) -> str | None:
    """None for a job that succeeded."""
    if not log.strip():
        return _NOT_STARTED
    if LAST_WORDS in log:
        return None
    if "Traceback" not in log and (at := log.find("\nError: ")) >= 0:
        return log[at:].strip()
    if "Traceback" in log or FIRST_WORDS not in log:
        return log.strip().rpartition("\n")[2]
    return _KILLED
