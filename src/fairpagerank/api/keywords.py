"""Show a call's keywords to `help()` and to notebooks, and refuse those that it does not have."""

import difflib
import functools
import inspect
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypeVar

from fairpagerank.support.messages import InputError
from fairpagerank.support.options import Option

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")

_INPUTS = """\
graph: A scipy sparse matrix, a networkx or igraph graph, a DataFrame of edges, or a path.
groups: An array in node order, a mapping, a Series, a node attribute's name, or a path. A list
    of attributes, a DataFrame or `{layer: groups}` gives several layers.
"""
# The flags that are no keywords.
_OUTPUT_FLAGS = ("out", "scores", "spread", "lists", "report", "plot")


class UnknownKeywordError(InputError, TypeError):
    """A TypeError, as from any Python function, and bad input like any other."""


def with_keywords(
    options: Mapping[str, Option],
) -> Callable[[Callable[Parameters, Returned]], Callable[Parameters, Returned]]:
    """Spell out a call's `**options` in its signature and its docstring."""

    def decorate(call: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
        @functools.wraps(call)
        def checked(*inputs: Parameters.args, **given: Parameters.kwargs) -> Returned:
            _refuse_unknown(call.__name__, given, ["graph", "groups", *options])
            return call(*inputs, **given)

        checked.__signature__ = _signature(call, options)  # type: ignore[attr-defined]
        checked.__doc__ = f"{inspect.getdoc(call)}\n\nParameters:\n{_documented(options)}"
        return checked

    return decorate


def in_our_words(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are given, with networkx's names replaced by ours."""
    given = {key: value for key, value in options.items() if value is not None}
    if "weight" in options and options["weight"] is None:
        given["unweighted"] = True
    # networkx's default names an attribute that a graph need not have.
    if given.get("weight") == "weight":
        del given["weight"]
    for theirs, ours in (("alpha", "damping"), ("weight", "weight_column")):
        if theirs in given:
            if ours in given:
                raise InputError(f"{theirs} is another name for {ours}. Give one of them.")
            given[ours] = given.pop(theirs)
    return given


def _refuse_unknown(call: str, given: Mapping[str, object], known: list[str]) -> None:
    for name in given:
        if name in _OUTPUT_FLAGS:
            raise UnknownKeywordError(
                f"{call}() has no keyword {name!r}, and writes no files. Save what it returns."
            )
        if name not in known:
            [nearest] = difflib.get_close_matches(name, known, 1, cutoff=0)
            raise UnknownKeywordError(f"{call}() has no keyword {name!r}. Did you mean {nearest}?")


def _signature(call: Callable[..., object], options: Mapping[str, Option]) -> inspect.Signature:
    signature = inspect.signature(call)
    *inputs, _ = signature.parameters.values()
    keywords = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=each.form.default,
            annotation=each.annotation,
        )
        for name, each in options.items()
    ]
    return signature.replace(parameters=[*inputs, *keywords])


def _documented(options: Mapping[str, Option]) -> str:
    entries = [
        textwrap.fill(f"{name}: {each.help}", 96, subsequent_indent="    ")
        for name, each in options.items()
    ]
    return textwrap.indent(_INPUTS + "\n".join(entries), "    ")
