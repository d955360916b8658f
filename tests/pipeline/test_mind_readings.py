import re

from project import TINY, Project, make

from fairpagerank import audit
from fairpagerank.datasets import mind, synthetic_log


def test_one_command_finds_the_reading_that_matches_table_1(tmp_path):
    project, archive = Project.create(tmp_path, TINY), tmp_path / "my copy.zip"
    synthetic_log.write(archive, rows=2000)
    graph = mind.build(archive, current="shown")
    share = audit(graph.matrix(graph.weights), graph.layers[0].group_of).shares[0]
    groups = graph.layers[0].group_of
    ends = groups[graph.sources()], groups[graph.indices]
    expected = sum((ends[0] == each).mean() * (ends[1] == each).mean() for each in (0, 1))
    modularity = (ends[0] == ends[1]).mean() - expected
    row = f"{graph.node_count},{graph.edge_count},{modularity:.3f},{share:.2f} {1 - share:.2f}"
    table = tmp_path / "data/published/datasets.csv"
    table.write_text(re.sub("mind,.*", f"mind,{row}", table.read_text()))

    output = project.run(*make("mind-readings", f"MIND_ZIP={archive}"))
    assert output.endswith("current: shown, strongest: 5, weighted: false\n")
    assert (output.count(" yes\n"), output.count("a group is empty")) == (1, 1)
    assert re.search(rf"Table 1 +{graph.node_count:,} +{graph.edge_count:,} ", output)
