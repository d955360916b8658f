"""`--logger brief`, which `make` uses: one progress bar on a terminal, or else ten lines."""

import logging
import re
import sys
import time
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn
from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

_LINES = 10
# The Snakefile's `onerror` names each failed job with its cause, in place of these reports.
_OF_ONE_JOB = ("Error in rule", "RuleException")
_LAST_OF_A_FAILURE = "Exiting because a job execution failed"
# Snakemake surrounds our message about a user's mistake with file names and a traceback.
_MISTAKE = re.compile(r"\bInputError(?: in file .*)?:\s(.*)")


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = has_formatter = needs_rulegraph = False
    has_filter = True

    def __post_init__(self) -> None:
        self._started, self._lines = time.monotonic(), 0
        self._console = Console(stderr=True)
        columns = SpinnerColumn(), BarColumn(), MofNCompleteColumn(), "jobs", TimeElapsedColumn()
        self._bar = Progress(*columns, console=self._console, refresh_per_second=2)
        self._task = self._bar.add_task("", total=None)

    def emit(self, record: logging.LogRecord) -> None:
        event, message = getattr(record, "event", None), record.getMessage()
        if event == LogEvent.ERROR and (mistake := _MISTAKE.search(message)):
            self._print(f"Error: {mistake[1]}")
        elif self.common_settings.dryrun:
            if event == LogEvent.RUN_INFO or record.levelno >= logging.WARNING:
                self._print(message)
        elif event == LogEvent.RUN_INFO:
            self._advance(0, record.stats["total"])
        elif event == LogEvent.PROGRESS:
            self._advance(record.done, record.total)
        elif message.startswith(_LAST_OF_A_FAILURE):
            self._stop()
        elif record.levelno >= logging.WARNING and not (
            event == LogEvent.JOB_ERROR or message.startswith(_OF_ONE_JOB)
        ):
            self._print(self.format(record))

    def close(self) -> None:
        self._stop()
        super().close()

    def _stop(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()

    def _advance(self, done: int, total: int) -> None:
        if not total:  # as with `--until download` for a study that has none
            return
        if self._console.is_terminal:
            self._bar.update(self._task, completed=done, total=total)
            self._bar.start()
            if done == total:
                self._bar.stop()
        elif done * _LINES >= self._lines * total:
            self._lines = done * _LINES // total + 1
            elapsed = timedelta(seconds=round(time.monotonic() - self._started))
            self._print(f"{done:,} of {total:,} jobs done after {elapsed}")

    def _print(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)  # while the bar shows, rich puts this above it
