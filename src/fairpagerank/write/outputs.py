"""The files that a reweighting is saved as."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairpagerank.metrics.boosts import LARGEST_LOG, from_logs
from fairpagerank.metrics.change import Change
from fairpagerank.metrics.lists import Recommendations
from fairpagerank.metrics.standing import Standing
from fairpagerank.model.graph import Graph, Layer
from fairpagerank.support.atomic import replacing
from fairpagerank.support.messages import InputError, notes, option, progress
from fairpagerank.write.edges import EdgeList
from fairpagerank.write.graphml import write_graphml
from fairpagerank.write.serving import warn_of_left_out_nodes
from fairpagerank.write.tables import names_at, require_table_room, write_rows, write_table

_GROUP_SEPARATOR = "|"
_GRAPHML = ".graphml"
_TABLE_SUFFIXES = (".csv", ".tsv", ".parquet")
_SUFFIXES: dict[str, tuple[str, ...]] = {
    "report": (".html", ".htm"),
    "plot": (".png", ".pdf", ".svg"),
}


def check_outputs(
    outputs: Mapping[str, Path], inputs: Iterable[Path], is_graph: bool = False
) -> None:
    """Refuse what would fail or lose data, before any work is done.

    `is_graph` says that `out` is the reweighted graph, which need not be a table.
    """
    taken = dict.fromkeys(inputs, "an input")
    for role, path in outputs.items():
        for other, use in taken.items():
            is_link = path.exists() and other.exists() and path.samefile(other)
            if is_link or path.resolve() == other.resolve():
                raise InputError(f"{path} is also {use}. Give {option(role)} another path.")
        suffixes = _SUFFIXES.get(role, _TABLE_SUFFIXES)
        suffixes += (_GRAPHML,) * (is_graph and role == "out")
        if path.is_dir() or path.suffix.lower() not in suffixes:
            raise InputError(
                f"{option(role)} needs a file that ends in {', '.join(suffixes)}: {path}"
            )
        taken[path] = f"the {option(role)} file"


def require_room_for_weights(graph: Graph, out: Path) -> None:
    """Before the solve, refuse an `out` that the disk could not hold even with the old weights."""
    edges = EdgeList(graph, graph.transitions, graph.transitions)
    require_table_room(edges.rows, edges.chunks, out)


@contextmanager
def writing(outputs: Mapping[str, Path]) -> Iterator[dict[str, Path]]:
    """Yield a temporary path for each output, and put them in place once all are complete."""
    try:
        with ExitStack() as stack:
            yield {role: stack.enter_context(replacing(path)) for role, path in outputs.items()}
    except OSError as error:
        names = ", ".join(map(str, outputs.values()))
        reason = error.strerror or error
        raise InputError(f"Cannot write {names}: {reason}. Choose another place.") from None


def save_outputs(change: Change, outputs: Mapping[str, Path]) -> None:
    check_outputs(outputs, change.standing.files.values(), is_graph=True)
    with writing(outputs) as temporary:
        progress.info("Writing")
        if "out" in outputs:
            _write_weights(change, "spread" not in outputs, temporary["out"])
        if "scores" in outputs:
            write_table(_scores(change), temporary["scores"])
        if "spread" in outputs:
            write_table(_spread(change), temporary["spread"])
        if "boosts" in outputs:
            write_table(_boosts(change), temporary["boosts"])
        if "lists" in outputs:
            write_table(_lists(change.lists), temporary["lists"])
        if "report" in outputs:
            from fairpagerank.report.change.page import change_page  # slow to import

            page = change_page(change, _files(change.standing, outputs, temporary))
            temporary["report"].write_text(page, encoding="utf-8")


def save_audit(standing: Standing, outputs: Mapping[str, Path]) -> None:
    check_outputs(outputs, standing.files.values())
    with writing(outputs) as temporary:
        if "lists" in outputs:
            write_table(_lists(standing.lists), temporary["lists"])
        if "report" in outputs:
            from fairpagerank.report.change.page import audit_page  # slow to import

            page = audit_page(standing, _files(standing, outputs, temporary))
            temporary["report"].write_text(page, encoding="utf-8")


def _files(
    standing: Standing, outputs: Mapping[str, Path], temporary: Mapping[str, Path]
) -> list[tuple[str, Path]]:
    """Those that a report lists: each one's name, and where its content is now."""
    files = [(path.name, path) for path in standing.files.values()]
    return files + [(outputs[role].name, temporary[role]) for role in outputs if role != "report"]


def _lists(lists: Recommendations) -> dict[str, Any]:
    rows: dict[str, Any] = lists.rows()
    rows["node"], rows["item"] = names_at(lists.problem.graph.nodes, rows["node"], rows["item"])
    return rows


def _write_weights(change: Change, with_spread: bool, path: Path) -> None:
    problem, edges = change.standing.problem, EdgeList.of(change, with_spread)
    if path.suffix.lower() == _GRAPHML:
        write_graphml(_scores(change), edges, problem, path)
        return
    write_rows(edges.rows, edges.chunks, path)
    if with_spread:
        warn_of_left_out_nodes(problem, change.scores, edges.after)


def _scores(change: Change) -> dict[str, Any]:
    graph = change.posed.graph
    groups = [_group_column(layer) for layer in graph.layers]
    others = zip(graph.layers[1:], groups[1:], strict=True)
    return {
        "node": names_at(graph.nodes, np.arange(graph.node_count))[0],
        "group": groups[0],
        "score_before": change.standing.scores[:, 0],
        "score": change.scores[:, 0],
        **{f"group_{layer.name}": column for layer, column in others},
    }


def _group_column(layer: Layer) -> pa.DictionaryArray:
    """Empty for a node without a group, and `a|b` for one in several."""
    if layer.is_partition:
        return names_at(layer.groups, layer.group_of)[0]
    nodes, groups, _ = layer.memberships()
    ends = np.append(0, np.bincount(nodes, minlength=len(layer.group_of)).cumsum())
    names = pa.array(map(str, layer.groups), pa.string()).take(groups[nodes.argsort(stable=True)])
    lists = pa.ListArray.from_arrays(ends, names, mask=pa.array(~layer.is_grouped))
    return pc.binary_join(lists, _GROUP_SEPARATOR).dictionary_encode()


def _boosts(change: Change) -> dict[str, Any]:
    graph, log_boosts = change.posed.graph, change.log_boosts
    if np.abs(log_boosts).max() > LARGEST_LOG / 2:
        notes.warning("Some boosts are too far apart to multiply by. Work with log_boost.")
    return {
        "node": names_at(graph.nodes, np.arange(graph.node_count))[0],
        "boost": from_logs(log_boosts),
        "log_boost": log_boosts,
    }


def _spread(change: Change) -> dict[str, Any]:
    graph, spread = change.posed.graph, change.solution.spread
    if spread is None:
        raise InputError(f"{change.method} adds no edges. Leave out {option('spread')}.")
    nodes, groups = np.nonzero(spread)
    return {
        "source": names_at(graph.nodes, nodes)[0],
        "group": names_at(graph.layers[0].groups, groups)[0],
        "weight": spread[nodes, groups],
    }
