"""The columns of a study's tables."""

import pyarrow as pa

_TEXT, _NUMBER = pa.string(), pa.float64()


def _numbers(*names: str) -> dict[str, pa.DataType]:
    return dict.fromkeys(names, _NUMBER)


# These say which run a row is about.
_RUN = {"dataset": _TEXT, "method": _TEXT, **_numbers("delta", "epsilon", "phi")}
_COLUMNS = {
    "datasets": {
        "dataset": _TEXT,
        "nodes": pa.int64(),
        "edges": pa.int64(),
        "modularity": _NUMBER,
        "shares": pa.list_(_NUMBER),
        "groups": pa.list_(_TEXT),
    },
    "metrics": {
        **_RUN,
        **_numbers("loss", "adapted_loss", "delta_p", "rho_nodes", "rho_edges", "seconds"),
        **_numbers("loss_bound", "learning_rate", "iterations"),
        "stop": _TEXT,
        "shares": pa.list_(_NUMBER),
        "target": _TEXT,
        "result": _TEXT,
        **_numbers("divergence", "divergence_bound", "rerouted"),
        **_numbers("largest_rise", "largest_fall", "score_moved"),
        "top_before": pa.list_(_NUMBER),
        "top_after": pa.list_(_NUMBER),
        "top": pa.list_(pa.int64()),
        **dict.fromkeys(("list_before", "list_after", "list_error"), pa.list_(_NUMBER)),
        **_numbers("list_items_before", "list_items_after", "list_changed"),
    },
    "matches": {
        **_RUN,
        **_numbers("loss", "delta_p", "matched_loss", "matched_delta_p"),
        "stop": _TEXT,
        "target": _TEXT,
    },
    "frontiers": {**_RUN, **_numbers("loss", "delta_p", "loss_bound"), "target": _TEXT},
    "probes": {**_RUN, **_numbers("early_loss", "early_adapted_loss", "rho_of_orders")},
}
SCHEMAS = {table: pa.schema(columns) for table, columns in _COLUMNS.items()}
