"""Check the config, and fill in its defaults. Every complaint names its key."""

import difflib
import json
import os
import pkgutil
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from fairpagerank.datasets.catalog import DATASETS, FILES
from fairpagerank.methods import METHODS
from fairpagerank.methods.options import Stopping
from fairpagerank.model.options import AnyGoal
from fairpagerank.pipeline import stages
from fairpagerank.read.options import Reading
from fairpagerank.support.messages import InputError
from fairpagerank.support.options import Option, options_in

Config = dict[str, Any]
# The keys of a goal that a dataset sets. A study sweeps over the target and the bounds.
DATASET_GOAL = {
    name: each
    for name, each in options_in(AnyGoal).items()
    if name not in ("target", "bounds", "damping")
}
_RULES = {"all", *(module.name for module in pkgutil.iter_modules(stages.__path__))}


def mistake(path: Iterable[object], complaint: str) -> InputError:
    return InputError(f"In the config, {'.'.join(map(str, path)) or 'at the top'}: {complaint}")


def checked(raw: dict[str, Any], schema_file: Path) -> dict[str, Any]:
    schema = _with_options(yaml.safe_load(schema_file.read_text(encoding="utf-8")))
    config = json.loads(json.dumps(raw, default=str))  # keys such as a group named 0 become text
    validator = jsonschema.Draft202012Validator(schema)
    _read_exponents(config, validator.iter_errors(config))
    if error := jsonschema.exceptions.best_match(validator.iter_errors(config)):
        raise _explained(error)
    _fill(config, schema)
    config["mirror"] = os.environ.get("MIRROR") or config["mirror"]
    if given := os.environ.get("MIND_ZIP"):
        config["mind"]["zip"] = str(Path(given).expanduser())  # not every shell expands it there
    _check_names(config)
    return config


def _with_options(schema: dict[str, Any]) -> dict[str, Any]:
    """Add the keys that are also flags and keywords, from their one definition."""
    dataset = schema["properties"]["datasets"]["additionalProperties"]["properties"]
    dataset |= _schemas(options_in(Reading) | DATASET_GOAL)
    stopping = schema["$defs"]["no_settings"] | {"properties": _schemas(options_in(Stopping))}
    # YAML's anchors make this one dict for the whole config and for each dataset.
    methods = schema["$defs"]["methods"]["properties"]
    methods |= {name: stopping for name, method in METHODS.items() if method.proves}
    return schema


def _schemas(options: dict[str, Option]) -> dict[str, Any]:
    return {name: each.schema for name, each in options.items() if each.form.kind is not None}


def _read_exponents(config: dict[str, Any], errors: Iterable[jsonschema.ValidationError]) -> None:
    """YAML takes 1e-3 for text."""
    for error in list(errors):
        _read_exponents(config, error.context or [])
        if error.validator == "type" and isinstance(error.instance, str) and not error.context:
            *parents, key = error.absolute_path
            holder = config
            for parent in parents:
                holder = holder[parent]
            if {"number", "integer"} & set(map(str, _listed(error.validator_value))):
                try:
                    number = float(error.instance)
                except ValueError:
                    continue
                holder[key] = int(number) if number.is_integer() else number


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _explained(error: Any) -> InputError:
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        key = next(key for key in error.instance if key not in known)
        return _unknown([*error.absolute_path, key], key, "key", known)
    return mistake(error.absolute_path, f"{error.message}.")


def _unknown(path: Iterable[object], name: str, kind: str, known: Collection[str]) -> InputError:
    close = difflib.get_close_matches(name, known, 1)
    hint = f"Did you mean {close[0]}?" if close else f"Choose from: {', '.join(known)}."
    return mistake(path, f"there is no {kind} {name!r}. {hint}")


def _fill(config: dict[str, Any], schema: dict[str, Any]) -> None:
    listed = schema.get("properties", {})
    for key, inner in listed.items():
        if "default" in inner:
            config.setdefault(key, inner["default"])
    for key, value in config.items():
        inner = listed.get(key, schema.get("additionalProperties"))
        if isinstance(value, dict) and isinstance(inner, dict):
            _fill(value, inner)


def _check_names(config: dict[str, Any]) -> None:
    def check(
        path: tuple[str, ...], names: Iterable[str], kind: str, known: Collection[str]
    ) -> None:
        for name in names:
            if name not in known:
                raise _unknown(path, name, kind, known)

    check(("methods",), config["methods"], "method", METHODS)
    check(("downloads", "urls"), config["downloads"]["urls"], "file", FILES)
    for name, entry in config["datasets"].items():
        check(("datasets", name, "methods"), entry.get("methods", []), "method", METHODS)
        if name in DATASETS:
            keys = ("methods", "targets", *DATASET_GOAL)
            check(("datasets", name), entry, "key for a built-in dataset", keys)
        elif "graph" not in entry:
            raise mistake(("datasets", name), "a dataset of your own needs a `graph` file.")
    datasets = [*DATASETS, *config["datasets"]]
    for name, study in config["studies"].items():
        at, drawn = ("studies", name), study.get("drawings")
        if name in _RULES:
            raise mistake(at, "a rule has this name. Choose another.")
        check((*at, "methods"), study["methods"], "method", METHODS)
        check((*at, "datasets"), study["datasets"], "dataset", datasets)
        check((*at, "drawings", "methods"), (drawn or {}).get("methods", []), "method", METHODS)
        check((*at, "listed"), study["listed"], "dataset", datasets)
        check(
            (*at, "drawings", "dataset"), [drawn["dataset"]] if drawn else [], "dataset", datasets
        )
