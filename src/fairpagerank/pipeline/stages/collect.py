"""One of a study's tables: its jobs' rows, end to end."""

import pyarrow as pa

from fairpagerank.pipeline.columns import SCHEMAS
from fairpagerank.pipeline.task import Task
from fairpagerank.support.parquet import read_stored


def run(task: Task, table: str) -> None:
    parts = [read_stored(path)[0] for path in task.inputs]
    empty = pa.Table.from_batches([], SCHEMAS[table])
    # Rows from an earlier release lack the columns that were added since.
    rows = pa.concat_tables([empty, *parts], promote_options="default")
    task.store(rows.combine_chunks(), table=table)
