"""Each option is defined once, as a field of a `TypedDict`, for the call, the flag and the config.

A field is `Annotated[type, form, help]`, where the `Form` says how the option is written outside
Python. `options_in` collects these for `help()`, `--help` and the config's schema.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any, get_args

_JSON_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string"}


@dataclass(frozen=True)
class Form:
    metavar: str | None = None
    kind: Any = str  # what the flag takes: bool, int, float, str or list[str]; None for no flag
    default: object = None
    choices: tuple[str, ...] = ()  # listed after the help
    negatable: bool = False  # whether there is also a --no- flag
    schema: dict[str, Any] | None = None  # of the config's value, where `kind` does not say it all


SWITCH = Form(kind=bool, default=False)
EITHER = Form(kind=bool, negatable=True)
PYTHON_ONLY = Form(kind=None)


@dataclass(frozen=True)
class Option:
    annotation: Any
    help: str
    form: Form

    @property
    def schema(self) -> dict[str, Any]:
        """The JSON schema of its value in the config."""
        if self.form.schema is not None:
            return self.form.schema
        return {"type": _JSON_TYPES[self.form.kind]} | (
            {"minLength": 1} if self.form.kind is str else {}
        )


@cache
def options_in(table: type) -> dict[str, Option]:
    """The fields of a `TypedDict` in order, starting with those that it inherits."""
    options = {}
    for name, field in table.__annotations__.items():
        annotation, form, text = get_args(field)
        if form.choices:
            text += f" One of {', '.join(form.choices)}."
        options[name] = Option(annotation, text, form)
    return options
