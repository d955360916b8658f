"""A result's row in `metrics.parquet`."""

from fairpagerank.metrics.order import rho_edges, rho_nodes
from fairpagerank.metrics.side_effects import SideEffects
from fairpagerank.metrics.top import top_places
from fairpagerank.model.places import tops_in
from fairpagerank.pipeline.columns import SCHEMAS
from fairpagerank.pipeline.stored import read_result
from fairpagerank.pipeline.task import Task
from fairpagerank.read.stored import read_graph


def run(task: Task, result: str, top: int | list[int] | None) -> None:
    graph_file, result_file = task.inputs
    (graph, _), (solution, scores, row) = read_graph(graph_file), read_result(result_file)
    row |= {
        "delta_p": solution.delta_p(graph),
        "rho_nodes": rho_nodes(graph.layers[0], *scores),
        "rho_edges": rho_edges(graph, solution),
        "result": result,
        **SideEffects(graph, solution, *scores).summary(),
    }
    if tops := tops_in(top):
        row["top"] = tops
        row["top_before"], row["top_after"] = (
            [
                places
                for count in tops
                for places in top_places(graph.layers[0], each, count).tolist()
            ]
            for each in scores
        )
    task.store_rows([row], SCHEMAS["metrics"])
