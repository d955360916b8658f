"""The four commands."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import fairpagerank as fpr
from fairpagerank.api.options import AUDIT, FRONTIER, REWEIGHT, SUGGEST
from fairpagerank.cli.options import flag, keywords, with_flags
from fairpagerank.cli.terminal import speaking
from fairpagerank.methods import METHODS
from fairpagerank.methods.options import DEFAULT_METHOD, method_in
from fairpagerank.support.messages import notes

# The weights are written, but they are not what was asked for.
_UNFINISHED = 3
# `audit --check` found that the goal is not met.
_NOT_MET = 4

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_Json: Any = flag(bool, None, "Print one JSON object.", "--json")
_Out: Any = flag(Path, "FILE", "Where to write, as .csv, .tsv or .parquet.")
_Weights: Any = flag(Path | None, "FILE", "Write the weights, as .csv, .tsv, .parquet or .graphml.")
_Scores: Any = flag(Path | None, "FILE", "Write each node's PageRank, before and after.")
_Report: Any = flag(Path | None, "FILE", "Write an HTML page for whoever approves the change.")
_Findings: Any = flag(Path | None, "FILE", "Also write an HTML page of the findings.")
_Boosts: Any = flag(Path | None, "FILE", "For boost and group-boost: write each node's boost.")
_Lists: Any = flag(Path | None, "FILE", "With --list-size: also write every user's list.")
_Spread: Any = flag(Path | None, "FILE", "For the LFPRs: list added edges here, by group.")
_Links: Any = flag(Path | None, "FILE", "Write the links, best first, as .csv, .tsv or .parquet.")
_Plot: Any = flag(Path | None, "FILE", "Also draw it, as .png, .pdf or .svg.")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fairpagerank {fpr.__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Reweight a graph's edges, as little as possible, until PageRank gives each group its share.

    \b
    Examples:
      fairpagerank audit edges.csv --groups groups.csv
      fairpagerank reweight edges.csv --groups groups.csv --target equal --out weights.csv
      fairpagerank frontier graph.gml --group-column party --out frontier.csv
      fairpagerank suggest edges.csv --groups groups.csv --target 'small>=20%' --out links.csv
    """


@app.command()
@with_flags(AUDIT)
def audit(
    *, lists: _Lists = None, report: _Findings = None, as_json: _Json = False, **options: Any
) -> None:
    """Show each group's share, and what reweighting could reach.

    \b
    Examples:
      fairpagerank audit edges.csv --groups groups.csv
      fairpagerank audit graph.gexf --group-column party --bounds 0.1,0.1 --json
      fairpagerank audit edges.csv --groups groups.csv --at-least 0.8 --boosts boosts.csv --check
    """
    with speaking():
        given = keywords(options)
        _checked(given, lists=lists, report=report)
        found = fpr.audit(**given)
        shown = _json(found.to_dict()) if as_json else found.summary()
        found.save(report, lists=lists)
    print(shown)
    if given.get("check") and not found.met:
        raise typer.Exit(_NOT_MET)


@app.command()
@with_flags(REWEIGHT)
def reweight(
    *,
    out: _Weights = None,
    scores: _Scores = None,
    boosts: _Boosts = None,
    lists: _Lists = None,
    report: _Report = None,
    spread: _Spread = None,
    as_json: _Json = False,
    **options: Any,
) -> None:
    """Find edge weights under which PageRank meets the target.

    \b
    Examples:
      fairpagerank reweight edges.csv --groups groups.csv --out weights.csv
      fairpagerank reweight graph.gml --group-column party --target left=0.5 \\
          --bounds 0.5,0.1 --out weights.csv --report report.html
      fairpagerank reweight edges.csv --groups groups.csv --target 'small>=20%' \\
          --method boost --out weights.csv --boosts boosts.csv
      fairpagerank reweight edges.csv --groups groups.csv --top 100 --top-target 'small>=30%' \\
          --out weights.csv
      fairpagerank reweight ratings.csv --bipartite --groups items.csv --list-size 20 \\
          --list-target 'new>=10%' --lists lists.csv
      fairpagerank reweight edges.csv --metis 4 --max-change 0.1 --out weights.parquet
    """
    from fairpagerank.api.calls import reweight_for
    from fairpagerank.metrics.boosts import check_has_boosts

    with speaking():
        given = keywords(options)
        others = {"scores": scores, "boosts": boosts, "spread": spread}
        others |= {"lists": lists, "report": report}
        if not _checked(given, is_graph=True, out=out, **others):
            notes.info("Nothing will be saved. To keep the result, add --out or --boosts.")
        if boosts:
            is_bounded = not given.keys().isdisjoint({"bounds", "node_bounds", "freeze"})
            check_has_boosts(method_in(given), is_bounded)
        result = reweight_for(out, **given)
        shown = _json(result.to_dict(result.stop == "bound-met")) if as_json else result.summary()
        result.save(out, **others)
    print(shown)
    gave_up = result.stop == "iteration-limit" or (
        result.stop == "stationary" and given.get("max_loss")
    )
    if gave_up and METHODS[result.method].proves:
        raise typer.Exit(_UNFINISHED)


@app.command()
@with_flags(FRONTIER)
def frontier(
    *,
    out: _Out,
    plot: _Plot = None,
    as_json: _Json = False,
    **options: Any,
) -> None:
    """Write how much change each loss costs.

    \b
    Examples:
      fairpagerank frontier edges.csv --groups groups.csv --out frontier.csv --plot frontier.png
    """
    from fairpagerank.report.change.text import frontier_text
    from fairpagerank.write.outputs import writing
    from fairpagerank.write.tables import write_table

    with speaking():
        given = keywords(options)
        outputs = _checked(given, out=out, plot=plot)
        curve = fpr.frontier(**given)
        with writing(outputs) as temporary:
            write_table(dict(curve.items()), temporary["out"])
            if plot:
                from fairpagerank.report.frontiers import save_frontier

                save_frontier(curve, given.get("method", DEFAULT_METHOD), temporary["plot"])
    print(_json(curve.to_dict("list")) if as_json else frontier_text(curve))


@app.command()
@with_flags(SUGGEST)
def suggest(
    *, out: _Links = None, report: _Report = None, as_json: _Json = False, **options: Any
) -> None:
    """Suggest a short, ranked list of links to add, with which PageRank meets the target.

    The number of links is found by search, and is not proven to be the fewest.

    \b
    Examples:
      fairpagerank suggest edges.csv --groups groups.csv --target 'small>=20%' --out links.csv
      fairpagerank suggest edges.csv --max-score 2% --candidates allowed.csv --per-source 1 \\
          --out links.csv --report report.html
    """
    with speaking():
        given = keywords(options)
        _checked(given, out=out, report=report)
        result = fpr.suggest(**given)
        shown = _json(result.to_dict()) if as_json else result.summary()
        result.save(out, report=report)
    print(shown)


def _json(content: dict[str, Any]) -> str:
    """JSON has no NaN or Infinity. Python would write them, and other programs would choke."""
    return json.dumps(content, allow_nan=False)


def _checked(
    given: dict[str, Any], is_graph: bool = False, **paths: Path | None
) -> dict[str, Path]:
    from fairpagerank.metrics.lists import check_has_lists
    from fairpagerank.read.paths import input_files
    from fairpagerank.write.outputs import check_outputs

    outputs = {role: path for role, path in paths.items() if path}
    check_outputs(outputs, input_files(given).values(), is_graph)
    if "lists" in outputs:
        check_has_lists("list_size" in given)
    return outputs


def main() -> None:
    app(prog_name="fairpagerank")
