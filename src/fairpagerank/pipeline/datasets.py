"""What the config says of each dataset: where its files are, and how they become a graph."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, cast

from fairpagerank.datasets.catalog import DATASETS, FILES
from fairpagerank.model.features import Feature
from fairpagerank.model.options import ON_GROUPS
from fairpagerank.model.statements import statements_in
from fairpagerank.pipeline.config import DATASET_GOAL, Config, mistake
from fairpagerank.pipeline.slugs import slugs
from fairpagerank.pipeline.targets import has_floor_or_cap, target_text
from fairpagerank.read.options import Reading, layer_names, splits_overlap
from fairpagerank.read.paths import file_behind, input_files, is_path
from fairpagerank.support.checksums import file_sha256

_BUILDERS = "fairpagerank.datasets"
_FILE_KEYS = ("graph", "groups", "personalization", "node_targets", "node_bounds")
_FREE = "free"  # the target that asks nothing of the groups
_MEASURING = {"top", "list_size", "list_sample"}  # the keys that set no goal by themselves
# A guess that errs on the large side, since it sizes a cluster job's memory.
_BYTES_AN_EDGE = {".gz": 3, ".zip": 3, ".bz2": 3, ".xz": 3, ".zst": 3, ".parquet": 3}


class Datasets:
    """The built-in ones, and the user's own."""

    def __init__(self, config: Config) -> None:
        self._config = config
        names = list(DATASETS | config["datasets"])
        self.slug_of = dict(zip(names, slugs(names), strict=True))
        self.by_slug = {slug: name for name, slug in self.slug_of.items()}

    def entry(self, name: str) -> dict[str, Any]:
        return self._config["datasets"].get(name, {})

    def label(self, name: str) -> str:
        return DATASETS[name].label if name in DATASETS else self.entry(name).get("label", name)

    def credit(self, name: str) -> str:
        return DATASETS[name].credit if name in DATASETS else self.entry(name).get("credit", "")

    def edges(self, name: str) -> int:
        """Roughly."""
        if name in DATASETS:
            return DATASETS[name].edges
        file = file_behind(self.entry(name)["graph"])
        return file.stat().st_size // _BYTES_AN_EDGE.get(file.suffix, 10) if file.exists() else 0

    def why_absent(self, name: str) -> str | None:
        if name == "mind" and not (self._config["mind"]["accept_licence"] or self._mind_zip()):
            return (
                "Its licence forbids redistribution. To include it, accept the terms at "
                "msnews.github.io and set mind.accept_licence in config.yaml, or name your copy of "
                "the zip in mind.zip."
            )
        return None

    def given_files(self, name: str) -> list[Path]:
        """Those that the user supplies."""
        if name in DATASETS:
            return self._mind_zip() if name == "mind" else []
        entry = self.entry(name)
        for key in _FILE_KEYS:
            is_stated = key == "node_targets" and statements_in(entry.get(key)) is not None
            if is_path(entry.get(key)) and not (is_stated or file_behind(entry[key]).is_file()):
                raise mistake(("datasets", name, key), f"there is no file {entry[key]}.")
        return list(input_files(entry).values())

    def reading_options(self, name: str) -> dict[str, Any]:
        keys = {"graph", "groups", *Reading.__annotations__}
        options = {key: value for key, value in self.entry(name).items() if key in keys}
        return options | ({"seed": options.get("seed", self._seed)} if "metis" in options else {})

    def goal(self, name: str) -> dict[str, Any]:
        """What goes with each of its targets."""
        return {key: value for key, value in self.entry(name).items() if key in DATASET_GOAL}

    def targets(self, name: str) -> dict[str, Any]:
        """Its own, by their names in paths. A dataset with a goal of its own takes no φ."""
        goal = self.goal(name)
        implied = ["proportional" if "at_least" in goal else _FREE] * bool(goal.keys() - _MEASURING)
        targets = self.entry(name).get("targets", implied)
        return dict(zip(slugs(map(target_text, targets)), targets, strict=True))

    def needs_groups(self, name: str) -> bool:
        """A cap on every node says nothing of groups."""
        return list(self.targets(name)) != [_FREE] or bool(ON_GROUPS & self.goal(name).keys())

    def features(self, name: str) -> set[Feature]:
        """What its entry asks of a method, as far as that shows before its files are read."""
        entry = self.entry(name)
        reading = cast(Reading, entry)
        targets = [*self.targets(name).values(), entry.get("node_targets")]
        has_limits = any(has_floor_or_cap(each, layer_names(reading)) for each in targets)
        asked = {
            Feature.BOUNDS: entry.get("node_bounds") or entry.get("freeze"),
            Feature.LAYERS: len(layer_names(reading)) > 1,
            Feature.NODE_TARGETS: entry.get("node_targets"),
            Feature.RANGES: "at_least" in entry or has_limits,
            Feature.MAX_SCORE: "max_score" in entry,
            Feature.FREE_NODES: entry.get("ungrouped") == "free" or entry.get("bipartite"),
            Feature.OVERLAP: splits_overlap(reading),
            Feature.PLACES: "top_target" in entry,
            Feature.LISTS: "list_target" in entry,
        }
        return {feature for feature, is_asked in asked.items() if is_asked}

    def downloads(self, name: str) -> tuple[str, ...]:
        if why := self.why_absent(name):
            raise mistake((name,), why)
        return () if self.given_files(name) else DATASETS[name].files

    def places(self, file: str) -> dict[str, Any]:
        """Where to look for a download, and how hard."""
        downloads = self._config["downloads"]
        urls = downloads["urls"].get(file, list(FILES[file][1:]))
        return downloads | {"urls": urls, "mirror": self._config["mirror"]}

    def generator(self, name: str) -> str:
        return f"{_BUILDERS}.{DATASETS[name].generator}"

    def builder_settings(self, name: str) -> dict[str, Any]:
        entry = DATASETS[name]
        section = self._config[entry.settings] if entry.settings else {}
        return {
            "module": f"{_BUILDERS}.{entry.module}",
            "supplied": list(map(str, self.given_files(name))),
            "options": {
                key: section[key] for key in section if key not in ("accept_licence", "zip")
            },
        }

    def settings(self, name: str) -> dict[str, Any]:
        """Those that shape its graph, for the report."""
        if name not in DATASETS:
            return self.reading_options(name)
        is_split = DATASETS[name].needs_metis
        return self._config["metis"] if is_split else self.builder_settings(name)["options"]

    @property
    def _seed(self) -> int:
        return self._config["metis"]["seed"]

    def _mind_zip(self) -> list[Path]:
        given = self._config["mind"]["zip"]
        if given and not Path(given).is_file():
            raise mistake(("mind", "zip"), f"there is no file {given}.")
        path = Path(given) if given else Path(self._config["mirror"]) / DATASETS["mind"].files[0]
        return [path] if path.is_file() else []


def checksums(paths: Iterable[Path]) -> dict[str, dict[str, str]]:
    """The parameter that makes a rule depend on these files' content."""
    return {"files": {str(path): _sha256(path) for path in paths}}


_sha256 = cache(file_sha256)
