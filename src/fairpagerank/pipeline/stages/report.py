"""A study's page."""

from typing import Any

from fairpagerank.pipeline.task import Task, stored_files
from fairpagerank.report.study import Study
from fairpagerank.report.study_page import study_page


def run(task: Task, facts: dict[str, Any], **about: Any) -> None:
    study = Study.read([path for path in task.inputs if path.suffix == ".parquet"], **about)
    figures = stored_files(path for path in task.inputs if path.suffix == ".zip")
    task.store_files({"report.html": study_page(study, figures, facts)})
