"""The tables of the pages about one graph, other than that of the shares."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fairpagerank.metrics.boosts import from_logs
from fairpagerank.metrics.change import Change
from fairpagerank.metrics.order import rho_by_group
from fairpagerank.metrics.side_effects import score_factors
from fairpagerank.metrics.standing import Standing
from fairpagerank.model.graph import Floats
from fairpagerank.model.transitions import Chunk
from fairpagerank.read.paths import is_path
from fairpagerank.report.change.digits import factor_text, percent
from fairpagerank.report.sheet import Cell, Sheet, number
from fairpagerank.support.checksums import file_sha256

_LISTED = 10


def gains_sheet(change: Change) -> Sheet:
    rows = [
        [Cell(str(change.standing.groups[at]))]
        + [number(each, ",") for each in (gains.members, gains.gained, gains.lost)]
        + [Cell(percent(each)) for each in (gains.leaders_held, gains.leaders_got)]
        for at, gains in change.lifted(_LISTED).items()
    ]
    return Sheet(["group", "nodes", "gained", "lost", "leaders held", "leaders got"], rows)


def node_sheets(change: Change) -> dict[str, Sheet]:
    """By caption."""
    before, after = change.compared
    factors = np.nan_to_num(score_factors(before, after), nan=1)
    # Of nodes that fell to 0, those that had most come first.
    falls = 1 - factors + before * (factors == 0)
    listed = {
        "The largest rises": _largest(factors - 1, _LISTED // 2),
        "The largest falls": _largest(falls, _LISTED // 2),
        "The nodes that gained or lost most PageRank": _largest(np.abs(after - before), _LISTED),
    }
    header = ["node", "group", "factor", "rank before", "rank after", "score before", "score after"]
    return {
        caption: Sheet(
            header,
            [
                [*node_cells(change.standing, at), Cell(_signed(factors[at]))]
                + [number(rank, ",") for rank in change.ranks(at)]
                + [number(scores[at], ".3g") for scores in change.compared]
                for at in nodes
            ],
        )
        for caption, nodes in listed.items()
        if len(nodes)
    }


def leaders_sheet(standing: Standing) -> Sheet:
    graph, scores = standing.problem.graph, standing.scores[:, 0]
    shares = scores * graph.is_grouped / (scores[graph.is_grouped].sum() or 1)
    rows = [
        [*node_cells(standing, at), Cell(percent(shares[at]))] for at in _largest(shares, _LISTED)
    ]
    return Sheet(["node", "group", "share"], rows)


def edge_sheet(change: Change) -> Sheet:
    graph = change.posed.graph
    new = graph.with_weights(change.solution.transitions)

    def most_changed(chunk: Chunk) -> Floats:
        """One row an edge: its source, its target, and its weights before and after."""
        before, after = graph.transitions.weights_in(chunk), new.weights_in(chunk)
        edges = _largest(np.abs(after - before), _LISTED)
        columns = (chunk.sources(), graph.indices[chunk.edges], before, after)
        return np.column_stack([each[edges] for each in columns])

    found = np.concatenate(new.map_chunks(most_changed))
    rows = [
        [Cell(change.standing.node_name(int(node))) for node in edge[:2]]
        + [number(weight, ".4f") for weight in edge[2:]]
        for edge in found[_largest(np.abs(found[:, 3] - found[:, 2]), _LISTED)]
    ]
    return Sheet(["from", "to", "probability before", "probability after"], rows)


def boost_sheets(change: Change) -> dict[str, Sheet]:
    """By caption. The boost of a node that no edge enters has no effect, so it is left out."""
    graph = change.posed.graph
    logs = change.log_boosts * graph.transitions.is_entered()
    listed = {"The largest boosts": logs, "The smallest boosts": -logs}
    return {
        caption: Sheet(
            ["node", "group", "boost"],
            [
                [*node_cells(change.standing, at), Cell(_signed(float(from_logs(logs[at]))))]
                for at in nodes
            ],
        )
        for caption, values in listed.items()
        if len(nodes := _largest(values, _LISTED // 2))
    }


def order_sheet(change: Change) -> Sheet:
    layers = change.posed.graph.layers
    each = np.concatenate([rho_by_group(layer, *change.compared) for layer in layers])
    rows = [
        [Cell(str(name)), number(rho, ".3f")]
        for name, rho in zip(change.standing.groups, each, strict=True)
    ]
    return Sheet(["group", "Spearman's ρ"], rows)


def settings_sheet(standing: Standing, method_settings: dict[str, Any]) -> Sheet:
    defaults = {"bounds": "none", "damping": standing.problem.damping}
    defaults["tolerance"] = (
        standing.tolerance or "none for floors and caps; 1e-4 and 1% for targets"
    )
    settings = defaults | standing.options | method_settings
    rows = [[Cell(key.replace("_", " ")), Cell(_shown(value))] for key, value in settings.items()]
    return Sheet(["setting", "value"], rows)


def files_sheet(files: Sequence[tuple[str, Path]]) -> Sheet:
    rows = [[Cell(name), Cell(file_sha256(path))] for name, path in dict.fromkeys(files)]
    return Sheet(["file", "SHA-256"], rows)


def _largest(values: Floats, most: int) -> list[int]:
    """Positions, largest first, of values that are clearly above 0."""
    if not len(values):
        return []
    top = np.argpartition(-values, min(most, len(values)) - 1)[:most]
    # Of values that tie, the first is the one that the page's headline names.
    order = dict.fromkeys([int(values.argmax()), *top[np.argsort(-values[top])].tolist()])
    return [at for at in order if values[at] > 1e-9][:most]


def node_cells(standing: Standing, node: int) -> list[Cell]:
    """A node, and its groups in the first layer."""
    layer = standing.problem.graph.layers[0]
    groups = [layer.group_of[node], *layer.also[1, layer.also[0] == node]]
    names = [str(layer.groups[at]) for at in groups if at >= 0]
    return [Cell(standing.node_name(node)), Cell(", ".join(names) or "–")]


def _signed(factor: float) -> str:
    if factor == 0:
        return "to 0"
    return f"×{factor_text(factor)}" if factor >= 1 else f"÷{factor_text(1 / factor)}"


def _shown(value: Any) -> str:
    if isinstance(value, list | tuple):
        text = ", ".join(map(_shown, value[:50])) + ", …" * (len(value) > 50)
    else:
        text = f"{value:g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 400 or is_path(value) else f"{text[:400]}…"
