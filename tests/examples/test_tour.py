"""The tour runs in a real kernel, which fails the test at the first cell that raises."""

import nbformat
from nbclient import NotebookClient
from project import ROOT

TOUR = ROOT / "examples/tour.ipynb"
# What the tour's prose says of its results.
CLAIMS = """
assert result.met and scores.groupby(members.side).sum()["Officer"] >= 0.6
assert not check.met
assert places.top_after["Officer"] == result.top_after["Officer"] == 7
assert places.rerouted < result.rerouted
assert lifted.list_before["small"] < 0.1 and lifted.list_after["small"] >= 0.25
assert suggestion.met
"""


def test_the_tour_runs_and_shows_its_figures(tmp_path):
    tour = nbformat.read(TOUR, as_version=4)
    cells = [cell for cell in tour.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells), "Clear the outputs before you commit."
    tour.cells.append(nbformat.v4.new_code_cell(CLAIMS))
    NotebookClient(tour, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    plots = [cell for cell in cells if cell.source.endswith(".plot()")]
    assert plots and all("image/png" in cell.outputs[-1].data for cell in plots)
