"""A study's tables, read back, and the paper's values beside them."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from fairpagerank.report.study.table_one import differences
from fairpagerank.report.study.variants import Variant
from fairpagerank.support.parquet import read_stored

# For each problem, the column of `metrics` that holds its loss.
LOSS_COLUMN = {"plain": "loss", "adapted": "adapted_loss"}
RUN_KEYS = ["dataset", "variant", "phi"]
# The caveat of published values whose graph we can only try to rebuild, which is MIND's.
_REBUILT = "graph not available"


@dataclass(frozen=True, eq=False)
class Study:
    """Tables of runs gain `variant`, and `aim`: φ, or the text of a dataset's own target."""

    labels: dict[str, str]
    swept: list[str]
    tables: dict[str, pd.DataFrame]
    published: dict[str, pd.DataFrame]  # empty unless the study is on the paper's graphs
    # Rebuilt graphs that are not the paper's, and how they differ. `published` omits their results.
    unlike: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def read(
        cls, paths: list[Path], labels: dict[str, str], swept: list[str], published: list[str]
    ) -> "Study":
        stored = (each for each in map(read_stored, paths) if len(each[0]))
        tables = {record["table"]: _named(table.to_pandas()) for table, record in stored}
        values = {Path(path).stem: _named(pd.read_csv(path)) for path in published}
        study = cls(labels, swept, tables, values)
        return study._with_rebuilt_graphs_judged() if values else study

    def _with_rebuilt_graphs_judged(self) -> "Study":
        curves, ranks = self.published["curves"], self.published["ranks"]
        rebuilt = set(curves.dataset[curves.caveat == _REBUILT])
        unlike = {
            name: list(found.values())
            for name, found in self.against_table_one.items()
            if found and name in rebuilt
        }
        curves = curves.assign(caveat=curves.caveat.mask(curves.caveat == _REBUILT))
        comparable = {
            name: values[~values.dataset.isin(list(unlike))]
            for name, values in (("curves", curves), ("ranks", ranks))
        }
        return replace(self, published=self.published | comparable, unlike=unlike)

    @property
    def against_table_one(self) -> dict[str, dict[str, str]]:
        """For each of this study's graphs that the paper lists, what differs."""
        published = {row.dataset: row for row in self.published["datasets"].itertuples()}
        return {
            row.dataset: differences(row, published[row.dataset])
            for row in self.tables["datasets"].itertuples()
            if row.dataset in published
        }

    @property
    def runs(self) -> pd.DataFrame:
        """The metrics of the swept datasets."""
        metrics = self.tables["metrics"]
        return metrics[metrics.dataset.isin(self.swept)]

    @property
    def bounds(self) -> list[tuple[float, ...]]:
        return sorted({(), *(variant.bounds for variant in self.runs.variant)})

    def runs_of(self, problem: str | None = None, ours: bool = False) -> pd.DataFrame:
        """Those that minimise this problem's loss or none: least change's, or else the paper's."""
        family = "least change" if ours else "paper"
        is_wanted = [
            variant.family == family
            and (problem is None or variant.method.minimises in (None, problem))
            for variant in self.runs.variant
        ]
        return self.runs[is_wanted]

    def groups(self, dataset: str) -> list[str]:
        """Those of its first layer."""
        return list(self.tables["datasets"].set_index("dataset").groups[dataset])

    def file_name(self, dataset: str) -> str:
        safe = re.sub(r"[^A-Za-z0-9-]+", "_", dataset)[:60]
        return safe if safe == dataset else f"{safe}_{list(self.labels).index(dataset) + 1}"


def _named(table: pd.DataFrame) -> pd.DataFrame:
    if "method" in table:
        variants = [Variant.of(row) for row in table.to_dict("records")]
        table["variant"] = pd.Series(variants, table.index, object)
        own = table["target"] if "target" in table else [None] * len(table)
        aims = [
            text if isinstance(text, str) else phi for text, phi in zip(own, table.phi, strict=True)
        ]
        table["aim"] = pd.Series(aims, table.index, object)
    return table
