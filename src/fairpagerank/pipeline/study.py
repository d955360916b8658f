"""Which runs a study has, and what each run's wildcards stand for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from fairpagerank.datasets.catalog import DATASETS
from fairpagerank.methods import METHODS
from fairpagerank.model.features import Feature
from fairpagerank.pipeline.code import code_of
from fairpagerank.pipeline.config import Config, mistake
from fairpagerank.pipeline.datasets import Datasets, checksums
from fairpagerank.report.study.variants import Variant
from fairpagerank.support.messages import InputError

# A study's tables, and the rule that makes the rows of each.
TABLES = {
    "datasets": "describe",
    "metrics": "metrics",
    "matches": "match",
    "frontiers": "frontier",
    "probes": "probe",
}
# The paper's values hold for its graphs, at its damping.
_IN_THE_PAPER, _PAPER_DAMPING = ("books", "blogs", "mind", "twitter", "slashdot"), 0.85
_PHI = re.compile(r"phi(\d+\.?\d*(?:e-\d+)?)")

Bounds = Sequence[float] | None


class Run(NamedTuple):
    """The wildcards of one solve, as they stand in its path."""

    dataset: str
    method: str
    bounds: str
    target: str

    @classmethod
    def of(cls, wildcards: Mapping[str, str]) -> "Run":
        return cls(*(wildcards[name] for name in cls._fields))

    def __str__(self) -> str:
        return "/".join(self)


class Study:
    """Nothing is worked out until a rule asks, so that one study's mistake stops no other."""

    def __init__(self, name: str, config: Config, datasets: Datasets, root: Path) -> None:
        self.name, self._entry = name, config["studies"][name]
        self._config, self._datasets, self._root = config, datasets, root

    def problem(self, run: Run) -> dict[str, Any]:
        """What a run's wildcards stand for. Its φ and bounds need not be among the study's."""
        dataset = self._datasets.by_slug[run.dataset]
        self._check_method(dataset, run.method)
        own = self._datasets.targets(dataset)
        if run.target in own:
            target = {"target": own[run.target]}
        elif phi := _PHI.fullmatch(run.target):
            target = {"phi": float(phi[1])}
        else:
            choices = ", ".join([*own, "a φ such as phi0.3"])
            raise InputError(f"{dataset} has no target {run.target!r}. Choose from: {choices}.")
        bounds = None if run.bounds == "unbounded" else list(map(float, run.bounds.split("_")))
        goal = target | self._datasets.goal(dataset) | {"bounds": bounds}
        # Places that are only counted concern the metrics, so a new K solves nothing again.
        goal.pop("top", None)
        if "top_target" in goal:
            goal["top"] = self._top(dataset)
        if "list_size" in goal:
            goal["bipartite"] = bool(self._datasets.entry(dataset).get("bipartite"))
        return {
            "dataset": dataset,
            "method": run.method,
            **goal,
            "damping": self._config["damping"],
        }

    def goals(self, slug: str) -> list[dict[str, Any]]:
        """The distinct goals that the study sets a dataset."""
        runs = [run for run in (*self._runs, *self.drawn_runs) if run.dataset == slug]
        problems = map(self.problem, {(run.bounds, run.target): run for run in runs}.values())
        return [
            {key: value for key, value in each.items() if key not in ("dataset", "method")}
            for each in problems
        ]

    def method_settings(self, run: Run) -> dict[str, Any]:
        own = self._datasets.entry(self._datasets.by_slug[run.dataset]).get("methods", {})
        method = METHODS[run.method]
        return {
            "solver": asdict(method) | {"label": run.method, "takes": list(map(str, method.takes))},
            "options": self._config["methods"].get(run.method, {}) | own.get(run.method, {}),
            "adapted_takes": list(map(str, METHODS["least-change-adapted"].takes)),
        }

    def metrics_settings(self, run: Run) -> dict[str, Any]:
        top = self._top(self._datasets.by_slug[run.dataset])
        return {"result": f"{self.name}/{run}.parquet", "top": top}

    def _top(self, dataset: str) -> int | list[int] | None:
        return self._datasets.entry(dataset).get("top", self._entry.get("top"))

    def rows(self, table: str) -> Sequence[Run | str]:
        """The runs, or the datasets, that have a row in this table."""
        if table == "datasets":
            return [self._datasets.slug_of[name] for name in self._present]
        if table == "metrics":
            # In a swept dataset's figures, the drawn runs would be stray points.
            swept = {run.dataset for run in self._runs}
            return self._runs + [run for run in self.drawn_runs if run.dataset not in swept]
        if table == "matches":
            methods = [METHODS[name] for name in self._entry["methods"]]
            losses = {method.minimises for method in methods if method.is_least_change}
            rivals = [run for run in self._runs if Variant(run.method).family == "paper"]
            return [run for run in rivals if METHODS[run.method].minimises in losses]
        if table == "frontiers":
            # For the first bounds and the first target.
            firsts = {(run.dataset, run.method): run for run in reversed(self._runs)}.values()
            return [
                run for run in self._runs if METHODS[run.method].is_least_change and run in firsts
            ]
        in_the_paper = [run for run in self._runs if run.dataset in _IN_THE_PAPER]
        return [run for run in in_the_paper if run.method == "fairwalk" and self.published]

    @cached_property
    def drawn_runs(self) -> list[Run]:
        drawn = self._entry.get("drawings")
        if not drawn or drawn["dataset"] in self._absent:
            return []
        methods = drawn.get("methods", self._entry["methods"])
        return self._sweep(drawn["dataset"], methods, drawn["bounds"], [_phi(drawn["phi"])])

    @cached_property
    def published(self) -> list[Path]:
        """The files of the paper's values, if they apply."""
        if self._config["damping"] != _PAPER_DAMPING or not set(self._swept) & set(_IN_THE_PAPER):
            return []
        folder = self._root / "data" / "published"
        if folder.is_relative_to(Path.cwd()):
            folder = folder.relative_to(Path.cwd())  # so that the checkout can move
        return sorted(folder.glob("*.csv"))

    @property
    def about(self) -> dict[str, Any]:
        """What the figures, the tables and the report all need."""
        return checksums(self.published) | {
            "labels": {
                name: self._datasets.label(name) for name in [*self._present, *self._absent]
            },
            "swept": self._swept,
            "published": list(map(str, self.published)),
        }

    @property
    def facts(self) -> dict[str, Any]:
        """What the report says of how the study was made."""
        methods = self._entry["methods"]
        settings = {"damping": self._config["damping"]}
        settings |= {name: self._config["methods"].get(name) for name in methods}
        codes = [code_of("solve", METHODS[name].qualified_module) for name in methods]
        for dataset in self._present:
            settings[dataset] = self._datasets.settings(dataset) | self._datasets.goal(dataset)
            own = self._datasets.entry(dataset).get("methods", {})
            settings |= {f"{name} on {dataset}": own[name] for name in methods if name in own}
            if dataset not in DATASETS:
                codes.append(code_of("load"))
            else:
                builder = self._datasets.builder_settings(dataset)["module"]
                stage = "partition" if DATASETS[dataset].needs_metis else "preprocess"
                codes.append(code_of(stage, builder))
        return {
            "name": self.name,
            "absent": self._absent,
            "credits": {name: self._datasets.credit(name) for name in self._present},
            "settings": {key: value for key, value in settings.items() if value},
            "libraries": dict(each for code in codes for each in code["libraries"].items()),
            "drawn": self._entry.get("drawings"),
        }

    @property
    def _wanted(self) -> list[str]:
        drawn = [self._entry["drawings"]["dataset"]] if "drawings" in self._entry else []
        return list(dict.fromkeys(self._entry["datasets"] + self._entry["listed"] + drawn))

    @cached_property
    def _absent(self) -> dict[str, str]:
        return {name: why for name in self._wanted if (why := self._datasets.why_absent(name))}

    @property
    def _present(self) -> list[str]:
        return [name for name in self._wanted if name not in self._absent]

    @property
    def _swept(self) -> list[str]:
        if swept := [name for name in self._entry["datasets"] if name not in self._absent]:
            return swept
        raise mistake(("studies", self.name, "datasets"), " ".join(self._absent.values()))

    @cached_property
    def _runs(self) -> list[Run]:
        runs = []
        for dataset in self._swept:
            targets = list(self._datasets.targets(dataset) or map(_phi, self._entry["phi"]))
            if not targets:
                raise mistake(
                    ("studies", self.name), f"give it `phi`, or give {dataset} `targets`."
                )
            runs += self._sweep(dataset, self._entry["methods"], self._entry["bounds"], targets)
        return runs

    def _sweep(
        self, dataset: str, methods: list[str], bounds: list[Bounds], targets: list[str]
    ) -> list[Run]:
        return [
            Run(self._datasets.slug_of[dataset], method, _bounds(pair), target)
            for method in methods
            for pair in (bounds if Feature.BOUNDS in METHODS[method].takes else [None])
            for target in targets
        ]

    def _check_method(self, dataset: str, method: str) -> None:
        asked = self._datasets.features(dataset)
        if refused := sorted(asked - {*METHODS[method].takes}):
            able = [name for name, each in METHODS.items() if asked <= {*each.takes}]
            raise mistake(
                ("studies", self.name, "methods"),
                f"{method} takes no {' and no '.join(refused)}, which {dataset} has. "
                f"These methods do: {', '.join(able)}.",
            )


def _phi(share: float) -> str:
    return f"phi{float(share)}"


def _bounds(pair: Bounds) -> str:
    return "_".join(str(float(each)) for each in pair) if pair else "unbounded"
