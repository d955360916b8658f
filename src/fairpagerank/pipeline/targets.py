"""A dataset's own target: its text for tables and paths, and what it asks of a method."""

from collections.abc import Collection, Mapping

from fairpagerank.model.statements import statements_in


def target_text(target: object) -> str:
    if not isinstance(target, Mapping):
        return str(target)
    return ", ".join(_statement(name, value) for name, value in target.items())


def _statement(name: str, value: object) -> str:
    if isinstance(value, int | float):
        return f"{name}={value}"
    if isinstance(value, list):
        sides = zip((">=", "<="), value, strict=True)
        limits = [f"{name}{sign}{limit}" for sign, limit in sides if limit is not None]
        return ", ".join(limits) or f"{name}: free"
    return f"{name}: {target_text(value)}"


def has_floor_or_cap(target: object, layers: Collection[str]) -> bool:
    """Whether a target, or that of one of these layers, leaves a share room to move."""
    if isinstance(target, Mapping) and any(
        isinstance(each, str | Mapping) for each in target.values()
    ):
        return any(has_floor_or_cap(each, ()) for each in target.values())
    if isinstance(target, Mapping):  # a layer's name may stand before the list of its shares
        target = {name: value for name, value in target.items() if name not in layers}
    return any(each.floor < each.cap for each in statements_in(target) or [])
