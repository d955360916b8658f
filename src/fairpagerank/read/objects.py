"""Edges from Python objects. Matrices are read here, and the rest handed on."""

import numpy as np
import scipy.sparse as sp

from fairpagerank.read.adjacency import Adjacency
from fairpagerank.read.libraries import NAME, edges_of_graph, is_a
from fairpagerank.read.network import Edges, Network, check_weights
from fairpagerank.read.options import Reading
from fairpagerank.support.messages import InputError, option


def edges_of_object(graph: object, reading: Reading) -> Edges | Network:
    if sp.issparse(graph) or isinstance(graph, np.ndarray):
        return _of_matrix(_as_floats(graph, reading), reading)
    if is_a(graph, "igraph", "Graph") or is_a(graph, "networkx", "Graph"):
        return edges_of_graph(graph, reading)
    raise InputError(
        "The graph must be a matrix, a networkx or igraph graph, a pandas, polars or pyarrow table "
        f"of edges, or a path, not a {type(graph).__name__}."
    )


def _as_floats(matrix: np.ndarray | sp.sparray, reading: Reading) -> sp.csr_array:
    """Converted before repeats add up, which could overflow a small type."""
    is_square = matrix.ndim == 2 and (
        matrix.shape[0] == matrix.shape[1] or reading.get("bipartite")
    )
    if not is_square or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"The matrix must be real and square, not {matrix.dtype} {matrix.shape}. Give a list "
            f"of edges as a DataFrame, and rows and columns of two kinds with "
            f"{option('bipartite', True)}."
        )
    if isinstance(matrix, np.ndarray):
        return sp.csr_array(np.ma.filled(matrix, 0).astype(np.float64, copy=False))
    if matrix.dtype == bool:
        return sp.csr_array(matrix.copy() != 0, dtype=np.float64)
    if matrix.format == "csr":
        data = matrix.data.astype(np.float64, copy=False)
        return sp.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
    cells = matrix.tocoo(copy=False)
    return sp.csr_array((cells.data.astype(np.float64, copy=False), cells.coords), matrix.shape)


def _of_matrix(matrix: sp.csr_array, reading: Reading) -> Edges | Network:
    rows, columns = matrix.shape
    if reading.get("unweighted"):
        matrix = matrix.copy() != 0
    if not (reading.get("undirected") or reading.get("bipartite")):
        return Network(NAME, Adjacency.of_matrix(matrix), {"id": np.arange(rows)})
    cells = matrix.tocoo()
    check_weights(NAME, cells.data, lambda at: f"{cells.row[at]} → {cells.col[at]}")
    weights = cells.data.astype(np.float64)
    if not reading.get("bipartite"):
        return Edges(NAME, {"id": np.arange(rows)}, cells.row, cells.col, weights).of_matrix(
            reading
        )
    nodes = np.append(np.arange(rows), np.arange(columns))
    is_target = np.arange(len(nodes)) >= rows
    return Edges(NAME, {"id": nodes}, cells.row, rows + cells.col, weights, is_target=is_target)
