"""The four calls. The command line is a thin front end to them."""

import math
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack, cast

from fairpagerank.api.audit import Audit
from fairpagerank.api.inputs import (
    GraphInput,
    GroupsInput,
    among,
    link_limits,
    link_problem,
    standing_of,
)
from fairpagerank.api.keywords import in_our_words, with_keywords
from fairpagerank.api.options import (
    AUDIT,
    FRONTIER,
    FRONTIER_POINTS,
    REWEIGHT,
    SUGGEST,
    AuditOptions,
    BoostsInput,
    FrontierOptions,
    ReweightOptions,
    Showing,
    SuggestOptions,
)
from fairpagerank.api.result import Result
from fairpagerank.api.suggestion import Suggestion
from fairpagerank.methods import METHODS
from fairpagerank.methods.frontier import frontier_of
from fairpagerank.methods.list_search import refuse_unfillable
from fairpagerank.methods.method import Method
from fairpagerank.methods.options import DEFAULT_METHOD, Stopping, method_in
from fairpagerank.metrics.boosts import boosted
from fairpagerank.metrics.change import Change
from fairpagerank.metrics.links import Additions
from fairpagerank.metrics.standing import Standing
from fairpagerank.model.places import tops_in
from fairpagerank.model.solution import Stop
from fairpagerank.read.boosts import read_log_boosts
from fairpagerank.read.options import Reading
from fairpagerank.read.paths import is_path
from fairpagerank.report.change.goal_words import link_advice, stop_text, verdict_text
from fairpagerank.report.links.text import outcome_text, reach_text
from fairpagerank.solver.links.search import find_links
from fairpagerank.support.messages import InputError, TargetWarning, option
from fairpagerank.write.outputs import require_room_for_weights

if TYPE_CHECKING:
    import pandas as pd


@with_keywords(AUDIT)
def audit(graph: GraphInput, groups: GroupsInput = None, **options: Unpack[AuditOptions]) -> Audit:
    """Each group's share of PageRank, and what reweighting could reach.

    >>> import networkx as nx
    >>> report = audit(nx.karate_club_graph(), "club", bounds=(0.1, 0.1))
    >>> round(report.shares["Mr. Hi"], 2), round(report.ranges["Mr. Hi"][0], 2)
    (0.52, 0.22)
    """
    given = in_our_words(options)
    standing = _standing(graph, groups, given)
    if "boosts" in given:
        standing = _with_boosts(standing, given["boosts"])
    refuse_unfillable(standing.problem)
    if given.get("check") and not standing.verdict.is_met:
        warnings.warn(verdict_text(standing, standing.verdict), TargetWarning, stacklevel=3)
    return Audit(standing)


@with_keywords(REWEIGHT)
def reweight(
    graph: GraphInput, groups: GroupsInput = None, **options: Unpack[ReweightOptions]
) -> Result:
    """Reweight the existing edges, as little as possible, until PageRank meets the target.

    The loss is the mean squared distance of the shares from their goal. A goal out of reach gives a
    `TargetWarning` and the closest weights. Bad input raises `InputError`. Inputs are not modified.

    >>> import networkx as nx
    >>> result = reweight(nx.karate_club_graph(), "club", target={"Mr. Hi": 0.4})
    >>> round(result.shares["Officer"], 3), result.stop.value
    (0.6, 'target-met')
    """
    return reweight_for(None, graph, groups, **options)


def reweight_for(
    out: Path | None, graph: GraphInput, groups: GroupsInput = None, **options: Any
) -> Result:
    """`reweight`, which first makes sure that the disk has room for the weights at `out`."""
    given = in_our_words(options)
    method = method_in(given)
    chosen = _method(method, given)
    settings = _settings(chosen, among(Stopping, given))
    standing = _standing(graph, groups, given)
    posed = chosen.pose(standing.problem)
    if out:
        require_room_for_weights(posed.graph, out)
    change = Change(standing, method, settings, posed, chosen.solve(posed, **settings))
    _warn_if_short(change)
    return Result(change)


@with_keywords(FRONTIER)
def frontier(
    graph: GraphInput, groups: GroupsInput = None, **options: Unpack[FrontierOptions]
) -> "pd.DataFrame":
    """The change that each loss costs: a DataFrame with `loss`, `delta_p` and `loss_bound`.

    It has at most `points` rows, from the graph as it is to the lowest loss that was reached.

    >>> import networkx as nx
    >>> curve = frontier(nx.karate_club_graph(), "club", target={"Mr. Hi": 0.3})
    >>> curve.loss.is_monotonic_decreasing, curve.delta_p.is_monotonic_increasing
    (True, True)
    """
    import pandas as pd

    given = in_our_words(options)
    points = given.get("points", FRONTIER_POINTS)
    if not 2 <= points <= 1000:
        raise InputError(f"A frontier needs from 2 to 1,000 points, not {points}.")
    chosen = _method(given.get("method", DEFAULT_METHOD), given)
    posed = chosen.pose(standing_of(graph, groups, given).problem)
    curve, bound = frontier_of(chosen, posed, points)
    return pd.DataFrame(curve, columns=["loss", "delta_p"]).assign(loss_bound=bound)


@with_keywords(SUGGEST)
def suggest(
    graph: GraphInput, groups: GroupsInput = None, **options: Unpack[SuggestOptions]
) -> Suggestion:
    """A short, ranked list of links to add, with which PageRank meets the target.

    The number of links is found by search, and is not proven to be the fewest. Falling short of the
    goal gives a `TargetWarning`, which says so if no number of links can meet it.

    >>> import networkx as nx
    >>> result = suggest(nx.karate_club_graph(), "club", target="Officer>=0.5")
    >>> result.met, list(result.links.columns)
    (True, ['source', 'target', 'weight', 'gain'])
    """
    given = in_our_words(options)
    limits, candidates = link_limits(given), given.get("candidates")
    standing = _standing(graph, groups, given)
    posed = link_problem(standing, limits, candidates)
    if candidates is not None:
        standing.options["candidates"] = candidates if is_path(candidates) else "given in Python"
    found = Additions(standing, posed, find_links(posed))
    if reach := reach_text(found):
        warnings.warn(f"{outcome_text(found)} {reach}", TargetWarning, stacklevel=3)
    return Suggestion(found)


def _method(name: str, options: dict[str, Any]) -> Method:
    if name not in METHODS:
        raise InputError(f"There is no method {name!r}. Choose from {', '.join(METHODS)}.")
    has_restarts = options.get("personalization") is not None or "personalization_column" in options
    if METHODS[name].minimises == "adapted" and has_restarts:
        raise InputError(f"{name} restarts inside each group. Leave out the personalization.")
    return METHODS[name]


def _settings(method: Method, stopping: dict[str, Any]) -> dict[str, Any]:
    rules = stopping.keys() - {"max_iterations"}
    if len(rules) > 1 or (rules and not method.proves):
        able = ", ".join(name for name, each in METHODS.items() if each.proves)
        raise InputError(
            f"Give at most one of {option('tolerance')}, {option('max_loss')} and "
            f"{option('max_change')}, and only with {able}."
        )
    if "max_iterations" in stopping and (stopping["max_iterations"] < 1 or not method.minimises):
        raise InputError(
            f"{option('max_iterations')} must be at least 1, for a method that iterates."
        )
    return stopping


def _standing(graph: GraphInput, groups: GroupsInput, given: dict[str, Any]) -> Standing:
    tops, tolerance = tops_in(given.get("top")), given.get("tolerance")
    if not (tolerance is None or (0 < tolerance < math.inf)):
        raise InputError(f"{option('tolerance')} must be a number above 0, not {tolerance!r}.")
    standing = standing_of(graph, groups, given)
    return replace(standing, tolerance=tolerance, tops=tops, **among(Showing, given))


def _with_boosts(standing: Standing, boosts: BoostsInput) -> Standing:
    problem = standing.problem
    log_boosts = read_log_boosts(boosts, problem.graph, cast(Reading, standing.options))
    return replace(
        standing,
        problem=replace(problem, graph=boosted(problem, log_boosts)),
        options=standing.options | {"boosts": boosts if is_path(boosts) else "given in Python"},
    )


def _warn_if_short(change: Change) -> None:
    stop = change.solution.stop
    is_stuck = stop is Stop.STATIONARY and METHODS[change.method].proves
    if not (change.fell_short or is_stuck or stop is Stop.ITERATION_LIMIT):
        return
    verdict = verdict_text(change.standing, change.verdict)
    reached = f"The loss is {change.loss:.6g}; the proven bound is {change.loss_bound:.6g}."
    message = f"{stop.explanation} {verdict} {reached} {link_advice(change) or ''}"
    if change.verdict.shares_are_met and change.verdict.place_misses:
        message = f"{verdict} {stop_text(change)}"
    warnings.warn(message.rstrip(), TargetWarning, stacklevel=5)
