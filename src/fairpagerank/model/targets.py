"""From a target as users write it to a floor and a cap for each group."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from fairpagerank.model.constraints import ROUNDING, Limits
from fairpagerank.model.graph import Layer
from fairpagerank.model.statements import Statement, statements_in
from fairpagerank.support.messages import InputError, first_few, notes, option
from fairpagerank.support.names import fold


def stated_limits(
    layers: Sequence[Layer], target: Any, keyword: str = "target"
) -> dict[str, Limits]:
    """By the name of each layer that has a target. `keyword` is the option that gave it."""
    stated = targets_by_layer(layers, target)
    return {
        layer.name: limits_of(layer, stated[layer.name], keyword)
        for layer in layers
        if layer.name in stated
    }


def targets_by_layer(layers: Sequence[Layer], target: Any) -> Mapping[str, Any]:
    """From one target for all layers, or one each: `{layer: target}` or `["layer:target", …]`."""
    if target is None:
        return {}
    names = [layer.name for layer in layers]
    if isinstance(target, str):
        target = [target]
    if isinstance(target, list | tuple) and all(isinstance(each, str) for each in target):
        target = _by_layer(names, target)
    elif not (isinstance(target, Mapping) and _names_layers(target, layers)):
        target = dict.fromkeys(names, target)
    if unknown := [name for name in target if name not in names]:
        raise InputError(
            f"The target of {first_few(unknown)} must be a number, or a pair (floor, cap) such as "
            f"(0.3, None). A key may also be a layer: {first_few(names, 20)}."
        )
    return target


def proportional(layer: Layer) -> Limits:
    return Limits.of(layer.sizes / layer.sizes.sum())


def _names_layers(target: Mapping[Any, Any], layers: Sequence[Layer]) -> bool:
    """Two numbers are a layer's shares if the key is a layer, and else a floor and a cap."""
    names = [layer.name for layer in layers]
    return all(
        hasattr(value, "__len__")
        and (key in names or not (isinstance(value, tuple | list) and len(value) == 2))
        for key, value in target.items()
    )


def _by_layer(names: list[str], texts: Sequence[str]) -> dict[str, str]:
    parts: dict[str, list[str]] = {}
    for text in texts:
        named = [name for name in names if text.startswith(f"{name}:")]
        if not named and len(names) > 1 and "=" in text:
            raise InputError(f"Start {text!r} with a layer and a colon: {first_few(names, 20)}.")
        for name in named or names:
            parts.setdefault(name, []).append(text.removeprefix(f"{name}:"))
    return {name: ",".join(each) for name, each in parts.items()}


def limits_of(layer: Layer, target: Any, keyword: str) -> Limits:
    count = len(layer.groups)
    if isinstance(target, str):
        if target == "proportional":
            return proportional(layer)
        if target == "equal":
            return Limits.of(np.full(count, 1 / count))
        if target == "free":
            return Limits.free(count)
    elif not hasattr(target, "items") and hasattr(target, "__len__") and len(target) == count:
        target = dict(zip(layer.groups, target, strict=True))
    try:
        statements = statements_in(target, layer.groups)
    except InputError as error:
        raise _refusal(layer, str(error)) from None
    if statements is None:
        forms = "proportional, equal, free, or name=share, name>=share and name<=share with commas"
        # A shell takes an unquoted > or < for a redirection, and passes on only the name.
        is_cut = isinstance(target, str) and fold(target) in map(fold, map(str, layer.groups))
        hint = " In a shell, put it in quotes." * is_cut
        raise _refusal(layer, f"The target must be {forms}, not {target!r}.{hint}")
    floors, caps = _floors_and_caps(layer, statements)
    if all(each.is_exact for each in statements):
        return _with_the_rest_shared(layer, floors, keyword)
    return Limits.between(floors, caps)


def _floors_and_caps(layer: Layer, statements: list[Statement]) -> np.ndarray:
    position = {fold(str(group)): at for at, group in enumerate(layer.groups)}
    floors, caps = both = np.repeat([[-np.inf], [np.inf]], len(layer.groups), axis=1)
    for name, floor, cap, _ in statements:
        at = layer.groups.index(name) if name in layer.groups else position.get(fold(str(name)))
        if at is None:
            raise _refusal(layer, f"The target names {str(name)!r}, which is not a group.")
        if np.isfinite([[floors[at], floor], [caps[at], cap]]).all(axis=1).any():
            raise _refusal(layer, f"The target names {str(name)!r} twice.")
        floors[at], caps[at] = max(floors[at], floor), min(caps[at], cap)
    return both


def _with_the_rest_shared(layer: Layer, shares: np.ndarray, keyword: str) -> Limits:
    unnamed = np.isinf(shares)
    rest = 1 - shares[~unnamed].sum()
    if rest < -ROUNDING or (rest > ROUNDING and not unnamed.any()):
        raise _refusal(layer, f"The target sums to {1 - rest:.7g}, and must sum to 1.")
    shares[unnamed] = max(rest, 0) / max(unnamed.sum(), 1)
    if 1 < unnamed.sum() < len(shares) and rest > ROUNDING:
        first = int(np.argmin(unnamed))
        name: Hashable = layer.groups[first]
        notes.warning(
            "The %d groups that the target does not name share the rest equally, %.4g each. To "
            "leave them free, give a floor or a cap, as in %s.",
            *(unnamed.sum(), rest / unnamed.sum(), option(keyword, f"{name}>={shares[first]:g}")),
        )
    return Limits.of(shares / shares.sum())


def _refusal(layer: Layer, complaint: str) -> InputError:
    return InputError(f"{complaint} The groups are {first_few(layer.groups, 50)}.")
