"""The jobs of one study, from its graphs to its published folder."""

from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fairpagerank.datasets.catalog import DATASETS
from fairpagerank.methods import METHODS
from fairpagerank.pipeline.config import mistake
from fairpagerank.pipeline.graph_jobs import graph_job, why_absent
from fairpagerank.pipeline.job import Job

# The paper's values hold for its graphs, at its damping.
_IN_THE_PAPER, _PAPER_DAMPING = ("books", "blogs", "mind", "twitter", "slashdot"), 0.85


class StudyJobs:
    def __init__(self, name: str, config: dict[str, Any], published: Path) -> None:
        self._name, self._config, self._study = name, config, config["studies"][name]
        self._published = published
        drawn = [self._study["drawings"]["dataset"]] if "drawings" in self._study else []
        wanted = dict.fromkeys([*self._study["datasets"], *self._study["listed"], *drawn])
        self._absent = {each: why for each in wanted if (why := why_absent(each, config))}
        self._graphs = {
            each: graph_job(each, config) for each in wanted if each not in self._absent
        }
        self._swept = [each for each in self._study["datasets"] if each in self._graphs]
        if not self._swept:
            raise mistake(("studies", name, "datasets"), " ".join(self._absent.values()))
        self._is_compared = config["damping"] == _PAPER_DAMPING and any(
            each in _IN_THE_PAPER for each in self._swept
        )
        # For each of the study's tables, the jobs that give its rows.
        self._rows: dict[str, dict[str, Job]] = defaultdict(dict)

    def final_job(self) -> Job:
        for dataset, graph in self._graphs.items():
            settings = {"dataset": dataset, "damping": self._config["damping"]}
            self._add(
                "datasets", Job("describe", (dataset,), settings, (graph,), edges=graph.edges)
            )
        for dataset in self._swept:
            self._sweep(dataset)
        pictures = self._drawings()
        tables = tuple(
            Job("collect", (table,), {"table": table}, tuple(jobs.values()))
            for table, jobs in self._rows.items()
        )
        published = tuple(sorted(self._published.glob("*.csv"))) if self._is_compared else ()
        about = {
            "labels": {each: self._about(each, "label") for each in (*self._graphs, *self._absent)},
            "swept": self._swept,
            "published": list(map(str, published)),
        }

        def summary(stage: str, *inputs: Job, **more: Any) -> Job:
            return Job(stage, (stage,), about | more, tables + inputs, published, suffix=".zip")

        pictures += (summary("figures"),)
        report = summary("report", *pictures, facts=self._facts())
        return Job(
            "publish",
            ("published",),
            {},
            (*tables, *pictures, summary("tables"), report),
            suffix="",
        )

    def _sweep(self, dataset: str) -> None:
        entry = self._config["datasets"].get(dataset, {})
        targets = entry.get("targets") or list(map(float, self._study["phi"]))
        if not targets:
            raise mistake(("studies", self._name), f"give it `phi`, or give {dataset} `targets`.")
        for name, bounds in self._variants(dataset, self._study["methods"], self._study["bounds"]):
            method = METHODS[name]
            adapted = method.minimises == "adapted"
            for target in targets:
                run = (dataset, name, bounds, target)
                solved = self._solve(*run)
                self._measure(solved)
                if method.minimises and not method.is_least_change and self._matches(adapted):
                    self._add("matches", self._run("match", *run, (solved,), adapted=adapted))
                if name == "fairwalk" and self._is_compared and dataset in _IN_THE_PAPER:
                    self._add("probes", self._run("probe", *run, (solved,)))
            if method.is_least_change and bounds == self._study["bounds"][0]:
                run = (dataset, name, bounds, targets[0])
                self._add("frontiers", self._run("frontier", *run, adapted=adapted))

    def _drawings(self) -> tuple[Job, ...]:
        drawn = self._study.get("drawings")
        if not drawn or drawn["dataset"] in self._absent:
            return ()
        dataset, phi = drawn["dataset"], float(drawn["phi"])
        variants = self._variants(
            dataset, drawn.get("methods", self._study["methods"]), drawn["bounds"]
        )
        results = [self._solve(dataset, *each, phi) for each in variants]
        if dataset not in self._swept:  # or they would be stray points in its figures
            for solved in results:
                self._measure(solved)
        inputs = (self._graphs[dataset], *results)
        return (Job("drawings", (dataset,), {"name": "drawings"}, inputs, suffix=".zip"),)

    def _variants(
        self, dataset: str, methods: list[str], bounds: list[Any]
    ) -> list[tuple[str, Any]]:
        entry = self._config["datasets"].get(dataset, {})
        layers = entry.get("group_column")
        is_extended = entry.keys() & {"node_targets", "node_bounds", "freeze"} or (
            isinstance(layers, list) and len(layers) > 1
        )
        variants = []
        for name in methods:
            if is_extended and not METHODS[name].minimises:
                complaint = (
                    f"{name} takes no layers, node targets or node bounds, which {dataset} has."
                )
                raise mistake(("studies", self._name, "methods"), complaint)
            variants += [(name, each) for each in (bounds if METHODS[name].minimises else [None])]
        return variants

    def _matches(self, adapted: bool) -> bool:
        return ("least-change-adapted" if adapted else "least-change") in self._study["methods"]

    def _solve(self, dataset: str, name: str, bounds: Any, target: Any) -> Job:
        method, options = METHODS[name], self._options(dataset, name)
        return self._run(
            "solve",
            *(dataset, name, bounds, target),
            modules=(method.qualified_module,),
            solver=asdict(method) | {"label": name},
            options=options,
        )

    def _measure(self, solved: Job) -> None:
        inputs = (*solved.inputs, solved)
        self._add("metrics", Job("metrics", solved.words, {}, inputs, edges=solved.edges))

    def _run(
        self,
        stage: str,
        dataset: str,
        method: str,
        bounds: Any,
        target: Any,
        inputs: tuple[Job, ...] = (),
        modules: tuple[str, ...] = (),
        **settings: Any,
    ) -> Job:
        graph, bounds = self._graphs[dataset], bounds and list(map(float, bounds))
        which = {"dataset": dataset, "method": method, "bounds": bounds, "target": target}
        settings |= which | {"damping": self._config["damping"]}
        words = (
            dataset,
            method,
            *(bounds or ()),
            f"phi{target}" if isinstance(target, float) else target,
        )
        return Job(stage, words, settings, (graph, *inputs), modules=modules, edges=graph.edges)

    def _add(self, table: str, job: Job) -> None:
        self._rows[table][job.name] = job

    def _options(self, dataset: str, method: str) -> dict[str, Any]:
        own = self._config["datasets"].get(dataset, {}).get("methods", {})
        return self._config["methods"].get(method, {}) | own.get(method, {})

    def _about(self, dataset: str, key: str) -> str:
        if dataset in DATASETS:
            return getattr(DATASETS[dataset], key)
        return self._config["datasets"][dataset].get(key, dataset if key == "label" else "")

    def _facts(self) -> dict[str, Any]:
        """What the report says of how the study was made."""
        methods, entries = self._study["methods"], self._config["datasets"]
        settings = {"damping": self._config["damping"]}
        settings |= {name: self._config["methods"].get(name) for name in methods}
        libraries: dict[str, str] = {}
        for dataset, graph in self._graphs.items():
            settings[dataset] = graph.settings.get("options", graph.settings)
            own = entries.get(dataset, {}).get("methods", {})
            settings |= {f"{name} on {dataset}": own[name] for name in methods if name in own}
            libraries |= graph.identity["libraries"]
        for job in self._rows["metrics"].values():
            libraries |= job.inputs[1].identity["libraries"]
        return {
            "name": self._name,
            "absent": self._absent,
            "credits": {each: self._about(each, "credit") for each in self._graphs},
            "settings": {key: value for key, value in settings.items() if value},
            "libraries": libraries,
            "drawn": self._study.get("drawings"),
        }
