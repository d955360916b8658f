"""What a reader is told first, as labelled sentences for the terminal and the notebook."""

from typing import NamedTuple

from fairpagerank.methods import METHODS
from fairpagerank.metrics.change import EASIER, Change
from fairpagerank.metrics.standing import Standing
from fairpagerank.report.change import goal_words, place_words
from fairpagerank.report.change.digits import counted, factor_text, percent
from fairpagerank.support.messages import option

# A score that grows more than this many times is worth a second look.
_ALARMING_RISE = 10
# So is this part of the edges being as good as deleted.
_ALARMING_PART = 0.001
_LIFTED_NAMED = 3


class Fact(NamedTuple):
    label: str  # empty where it goes on from the last
    text: str


class Digest(NamedTuple):
    lead: list[Fact]  # what anyone can judge
    close: list[Fact]  # the solver's own figures


def audit_digest(standing: Standing) -> Digest:
    lead = [
        Fact("Goal", goal_words.goal_text(standing)),
        Fact("", goal_words.verdict_text(standing, standing.verdict)),
    ]
    if "boosts" in standing.options:
        lead.insert(0, Fact("Boosts", "These figures are with the given boosts applied."))
    if not standing.verdict.is_met:
        lead.append(Fact("", goal_words.reach_text(standing)))
    if standing.max_score is not None:
        lead.append(Fact("Limits", goal_words.max_score_text(standing, standing.shares)))
    loss = Fact("Loss", f"{standing.verdict.loss:.4g}")
    return Digest(lead + _lists(standing, None), [] if standing.is_only_on_places else [loss])


def change_digest(change: Change) -> Digest:
    standing = change.standing
    lead = [
        Fact("Goal", goal_words.goal_text(standing)),
        Fact("", goal_words.verdict_text(standing, change.verdict)),
    ]
    if advice := goal_words.link_advice(change):
        lead.append(Fact("", advice))
    if binding := goal_words.binding_text(change):
        lead.append(Fact("Limits", binding))
    lead += _lists(standing, change)
    lead += _effects(change) if change.effects.is_a_change else [Fact("Edges", "None changed.")]
    if caution := caution_text(change):
        lead.append(Fact("Caution", caution))
    return Digest(lead, _figures(change))


def caution_text(change: Change) -> str | None:
    """Side effects that whoever did not look for them should hear of."""
    if change.method == "least-change":
        return _least_change_caution(change)
    count = change.effects.negligible_edges
    if count < _ALARMING_PART * change.posed.graph.edge_count or not count:
        return None
    part = percent(count / change.posed.graph.edge_count)
    text = (
        f"{part} of the edges keep under a millionth of their weight, and are as good as deleted. "
        "The goal is at the edge of what weights can do."
    )
    if easier := change.easier:
        text += (
            f" Stopping {EASIER:.0%} of the way short, with "
            f"{option('max_loss', easier.settings['max_loss'])}, leaves "
            f"{counted(easier.effects.negligible_edges, 'such edge')}, and reroutes "
            f"{percent(easier.effects.rerouted)} of all steps."
        )
    return text


def _least_change_caution(change: Change) -> str | None:
    deleted, rise = change.effects.edge_counts[1], change.effects.rise.factor or 1
    harms = [f"deleted {counted(deleted, 'edge')}"] * (deleted > 0)
    harms += [f"multiplied a score by {factor_text(rise)}"] * (rise > _ALARMING_RISE)
    if not harms:
        return None
    return (
        f"Least change {' and '.join(harms)}. Try {option('method', 'boost')}, which keeps every "
        "edge and usually moves single scores less."
    )


def _lists(standing: Standing, change: Change | None) -> list[Fact]:
    sentences = place_words.lists_sentences(standing, change) if standing.problem.lists else []
    return [Fact("Lists" * (index == 0), text) for index, text in enumerate(sentences)]


def _effects(change: Change) -> list[Fact]:
    changed, deleted = change.effects.edge_counts
    added = "" if change.solution.spread is None else " New edges are added."
    if negligible := change.effects.negligible_edges:
        added += f" {negligible:,} more fell under a millionth of their weight."
    facts = [
        Fact("Steps", f"{percent(change.effects.rerouted)} of all steps go elsewhere."),
        Fact("Edges", f"{changed:,} changed, {deleted:,} deleted (fell to zero).{added}"),
    ]
    for label, sign, (factor, node) in (
        ("rise", "×", change.effects.rise),
        ("fall", "÷", change.effects.fall),
    ):
        if node is not None:
            before, after = change.ranks(node)
            moved = "to 0" if factor is None else f"{sign}{factor_text(factor)}"
            name = change.standing.node_name(node)
            text = f"Largest {label} {moved}: node {name!r}, from rank {before:,} to {after:,}."
            facts.append(Fact("Scores" * (len(facts) == 2), text))
    for index, (at, gains) in enumerate(change.lifted(_LIFTED_NAMED).items()):
        text = (
            f"In {goal_words.set_name(change.standing, at)}, {gains.gained:,} of "
            f"{counted(gains.members, 'node')} gained and {gains.lost:,} lost."
        )
        if gains.members > 1:
            text += (
                f" Its top {gains.leaders:,} held {percent(gains.leaders_held)} and got "
                f"{percent(gains.leaders_got)} of the gain."
            )
        facts.append(Fact("Gains" * (index == 0), text))
    return facts


def _figures(change: Change) -> list[Fact]:
    solution = change.solution
    loss = f"{change.loss_before:.4g} → {change.loss:.4g}"
    if not change.verdict.is_met and change.loss_bound:
        loss += f" (proven bound {change.loss_bound:.4g})"
    facts = [] if change.standing.is_only_on_places else [Fact("Loss", loss)]
    if change.is_adapted:
        facts.append(Fact("", "This is the adapted loss, whose bound may not be reachable."))
    size = f"Δ_P = {change.delta_p:.4g}"
    if change.effects.divergence is not None:
        size += f"; divergence {change.effects.divergence:.4g}"
    if solution.divergence_bound is not None:
        size += f" (proven bound {solution.divergence_bound:.4g})"
    stop = f"{METHODS[change.method].label}: {goal_words.stop_text(change)}"
    facts.append(Fact("Change", size))
    if proof := place_words.proof_text(change):
        facts.append(Fact("", proof))
    return [*facts, Fact("Method", stop)]
