"""The summary: as text for a terminal, or as HTML for a notebook."""

from typing import TYPE_CHECKING, NamedTuple

from fairpagerank.metrics.change import Change
from fairpagerank.metrics.standing import Standing
from fairpagerank.report.change.digits import counted
from fairpagerank.report.change.facts import Fact, audit_digest, change_digest
from fairpagerank.report.change.read_words import read_sentences
from fairpagerank.report.change.shares import ShareTable
from fairpagerank.report.sheet import Cell, Sheet
from fairpagerank.support.messages import option, printable

if TYPE_CHECKING:
    import pandas as pd


class Summary(NamedTuple):
    size: str
    lead: list[Fact]
    shares: Sheet
    rest: str  # how to see the rows that are left out
    close: list[Fact]

    @classmethod
    def of(cls, standing: Standing, change: Change | None) -> "Summary":
        graph, table = standing.problem.graph, ShareTable(standing, change, standing.all_groups)
        lead, close = change_digest(change) if change else audit_digest(standing)
        lead = [*read_facts(standing), *lead]
        rest = (
            f"These are the {len(table.sets)} of {table.total:,} {table.chosen()}. "
            f"See the rest with {option('all_groups', True)}."
        )
        size = f"{counted(graph.node_count, 'node')}, {counted(graph.edge_count, 'edge')}"
        return cls(
            size,
            lead,
            table.sheet(table.needs_ranges, with_places=True),
            rest * table.is_cut,
            close,
        )

    def text(self) -> str:
        shares = f"{self.shares.text()}\n{self.rest}".rstrip()
        return "\n\n".join(
            [self.size, fact_lines(self.lead), shares, fact_lines(self.close)]
        ).rstrip()

    def html(self) -> str:
        from fairpagerank.report.templates import render  # slow to import

        return render("notebook.html", summary=self)


def frontier_text(curve: "pd.DataFrame") -> str:
    points = zip(curve.loss, curve.delta_p, strict=True)
    rows = [[Cell(f"{loss:.4g}"), Cell(f"{delta_p:.4f}")] for loss, delta_p in points]
    table = Sheet(["loss", "change Δ_P"], rows).text()
    return f"{table}\n\nProven bound on the loss: {curve.loss_bound.iloc[0]:.4g}"


def read_facts(standing: Standing) -> list[Fact]:
    sentences = read_sentences(standing.account)
    return [Fact("Read" * (at == 0), text) for at, text in enumerate(sentences)]


def fact_lines(facts: list[Fact]) -> str:
    return "\n".join(f"{label:<9}{printable(text)}" for label, text in facts)
