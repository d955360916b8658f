"""What is said of suggested links, in a terminal, in a notebook and on the page."""

import numpy as np

from fairpagerank.metrics.links import Additions
from fairpagerank.report.change import goal_words
from fairpagerank.report.change.digits import Digits, counted, percent, share_text
from fairpagerank.report.change.facts import Fact
from fairpagerank.report.change.shares import ShareTable
from fairpagerank.report.change.text import fact_lines, read_facts
from fairpagerank.report.sheet import Cell, Sheet, number
from fairpagerank.support.messages import option

SEARCHED = "The number of links is found by search, and is not proven to be the fewest."
_LINKS_SHOWN, _LOSERS_NAMED = 10, 3


def nothing_to_do(found: Additions) -> str | None:
    """The one sentence that says it all, if there was nothing to search for."""
    if found.standing.verdict.is_met:
        return "The goal is met already, so no link is needed."
    if found.posed.listed is not None and not len(found.posed.listed):
        return "There are no candidates, so no link is suggested."
    return None


def outcome_text(found: Additions, in_percent: bool = False) -> str:
    if sentence := nothing_to_do(found):
        return sentence
    count, verdict = counted(len(found.plan.links), "link"), found.verdict
    said = goal_words.verdict_text(found.standing, verdict, in_percent)
    return f"With {count}, {said[0].lower()}{said[1:]}"


def reach_text(found: Additions, in_percent: bool = False) -> str | None:
    """Why the links fall short, and what to try. None if they do not."""
    if found.verdict.is_met or nothing_to_do(found):
        return None
    limits = f"{option('per_source')} or {option('per_target')}"
    if (proof := found.proof) is None:
        if found.stop == "max-links":
            return f"More links may meet it: raise {option('max_links')}, and perhaps {limits}."
        return (
            "The search found no further link that helps, and no proof that the goal is out of "
            f"reach. Try other {option('candidates')}, or raise {limits}."
        )
    if proof.constraint is None:
        fact = f"bring the loss under {proof.bound**2:.4g}"
    else:
        limit = found.posed.problem.nearest(found.shares)[proof.constraint]
        is_ceiling, decimals = proof.bound < limit, Digits.to_show([proof.bound]).decimals
        shown = _outward(proof.bound, decimals, is_ceiling)
        shown = shown if (shown < limit) == is_ceiling else proof.bound
        fact = (
            f"give {goal_words.set_name(found.standing, proof.constraint)} "
            f"{'more' if is_ceiling else 'less'} than "
            f"{share_text(shown, in_percent, limit)}"
        )
    each = f"with {found.posed.per_source:,} a source"
    if found.posed.both_ways:
        each += f" and {found.posed.per_target:,} a target"
    return (
        f"It is proven out of reach: no number of links from these candidates, {each}, can {fact}. "
        f"Try other {option('candidates')}, or raise "
        f"{limits if found.posed.both_ways else option('per_source')}."
    )


def gain_text(found: Additions) -> str:
    """What a link's gain measures."""
    if (at := found.plan.only_share) is None:
        return "how far it lowers √loss, the distance of the shares from the goal"
    way = "raises" if found.standing.shares[at] < found.posed.problem.floors[at] else "lowers"
    return f"how far it {way} the share of {goal_words.set_name(found.standing, at)}"


def share_sheet(found: Additions, table: ShareTable) -> Sheet:
    """The audit's table, with the shares after the links, and the most that any links can do."""
    sheet, digits = table.sheet(with_ranges=False), table.digits
    columns = {"after": [digits(found.shares[at]) for at in table.sets]}
    if not np.isnan(ranges := found.ranges[table.sets]).all():
        columns["with any links"] = [_range_text(low, high, digits) for low, high in ranges]
    header = ["before" if title == "share" else title for title in sheet.header]
    rows = zip(sheet.rows, *columns.values(), strict=True)
    return Sheet([*header, *columns], [[*row, *map(Cell, more)] for row, *more in rows])


def _range_text(low: float, high: float, digits: Digits) -> str:
    if not np.isnan(high):
        return f"≤ {digits(_outward(high, digits.decimals, is_ceiling=True))}"
    return "" if np.isnan(low) else f"≥ {digits(_outward(low, digits.decimals, is_ceiling=False))}"


def _outward(bound: float, decimals: int, is_ceiling: bool) -> float:
    """Rounded so that the bound still holds."""
    return float((np.ceil if is_ceiling else np.floor)(bound * 10**decimals) / 10**decimals)


def link_sheet(found: Additions, most: int | None = None) -> Sheet:
    links, name = found.plan.links[:most], found.standing.node_name
    form = f".{Digits.to_show(found.gains[:1]).decimals + 1}f"
    columns = [map(name, links.sources), map(name, links.targets), links.weights, found.gains]
    rows = [
        [
            Cell(source),
            Cell(target),
            number(weight, ".4g"),
            number(gain, form),
            number(total, form),
        ]
        for source, target, weight, gain, total in zip(*columns, found.gains.cumsum(), strict=False)
    ]
    return Sheet(["source", "target", "weight", "gain", "gain so far"], rows)


def lead_facts(found: Additions) -> list[Fact]:
    standing = found.standing
    facts = read_facts(standing)
    facts += [Fact("Goal", goal_words.goal_text(standing)), Fact("", outcome_text(found))]
    if reach := reach_text(found):
        facts.append(Fact("", reach))
    if standing.max_score is not None:
        facts.append(Fact("Limits", goal_words.max_score_text(standing, found.shares)))
    return facts


def closing_facts(found: Additions) -> list[Fact]:
    count, totals = len(found.plan.links), found.gains.cumsum()
    if not count:
        return [Fact("Loss", f"{found.verdict.loss:.4g}")]
    firsts = sorted({1, count, *(-(-count * part // 4) for part in (1, 2))})
    steps = ", ".join(f"{totals[each - 1]:.4g} with {each:,}" for each in firsts)
    facts = [
        Fact("Gain", f"A link's gain is {gain_text(found)}, after the links above it."),
        Fact("", f"In all, by the number of links: {steps}."),
    ]
    before, after = found.standing.scores[:, 0], found.plan.scores[:, 0]
    losers = [
        f"{found.standing.node_name(at)!r} ({percent(1 - after[at] / before[at])})"
        for at in found.losers[:_LOSERS_NAMED]
    ]
    if losers:
        text = f"These lose most PageRank, with the part of their score: {', '.join(losers)}."
        facts.append(Fact("Losers", text))
    loss = f"{found.standing.verdict.loss:.4g} → {found.verdict.loss:.4g}"
    return [*facts, Fact("Loss", loss), Fact("Method", SEARCHED)]


def summary_parts(found: Additions) -> list[str | list[Fact] | Sheet]:
    if sentence := nothing_to_do(found):
        return [sentence]
    standing, graph = found.standing, found.posed.problem.graph
    table, count = ShareTable(standing, is_whole=standing.all_groups), len(found.plan.links)
    size = f"{counted(graph.node_count, 'node')}, {counted(graph.edge_count, 'edge')}"
    parts: list[str | list[Fact] | Sheet] = [size, lead_facts(found), share_sheet(found, table)]
    if table.is_cut:
        parts.append(
            f"These are the {len(table.sets)} of {table.total:,} {table.chosen(is_past=True)}. "
            f"See the rest with {option('all_groups', True)}."
        )
    if count:
        parts.append(link_sheet(found, _LINKS_SHOWN))
    if count > _LINKS_SHOWN:
        parts.append(f"These are the first {_LINKS_SHOWN} of {count:,} links.")
    return [*parts, closing_facts(found)]


def summary_text(found: Additions) -> str:
    return "\n\n".join(
        part
        if isinstance(part, str)
        else part.text()
        if isinstance(part, Sheet)
        else fact_lines(part)
        for part in summary_parts(found)
    )
