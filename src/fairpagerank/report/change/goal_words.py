"""The goal in words, and how shares stand to it. Warnings, summaries and pages share these."""

import numpy as np

from fairpagerank.metrics.change import Change
from fairpagerank.metrics.standing import Standing
from fairpagerank.metrics.verdict import Miss, Verdict
from fairpagerank.model.features import Feature
from fairpagerank.model.graph import Layer
from fairpagerank.model.solution import Stop
from fairpagerank.report.change import place_words
from fairpagerank.report.change.digits import NAMED, counted, listed, share_text

_TRY_LINKS = "New links may reach it: `suggest` lists the best ones to add."


def goal_text(standing: Standing, in_percent: bool = False) -> str:
    problem, layers = standing.problem, standing.problem.graph.layers
    clauses, start = [], 0
    for layer in layers:
        sets = range(start, start := start + len(layer.groups))
        if clause := _rule(standing, layer, sets):
            clauses.append(f"by {layer.name}, {clause}" if len(layers) > 1 else clause)
        else:
            clauses.append(_stated(standing, sets, in_percent))
    clauses.append(_stated(standing, range(start, problem.named_count), in_percent))
    if standing.max_score is not None:
        clauses.append(f"no node gets over {share_text(standing.max_score, in_percent)}")
    clauses += place_words.goal_clauses(standing, in_percent)
    text = "; ".join(filter(None, clauses)) or "any shares will do"
    among = " Shares are among the nodes that have a group." * (
        Feature.FREE_NODES in problem.features and not standing.is_only_on_places
    )
    return f"{text[0].upper()}{text[1:]}.{among}"


def verdict_text(standing: Standing, verdict: Verdict, in_percent: bool = False) -> str:
    if not verdict.is_met:
        sentences = ["The goal is not met."]
        if not verdict.shares_are_met:
            sentences.append(misses_text(standing, verdict, in_percent))
        if missed := verdict.place_misses:
            sentences.append(place_words.misses_text(standing, missed, in_percent))
        return " ".join(sentences)
    if verdict.tolerance is None:
        return "The goal is met."
    misses = f" {misses_text(standing, verdict, in_percent)}" if verdict.miss_count else ""
    return f"The goal is met within the tolerance of {verdict.tolerance:g}.{misses}"


def stop_text(change: Change) -> str:
    """Why the method stopped. The usual words speak of the loss, which places do not have."""
    stop, verdict = change.solution.stop, change.verdict
    if stop is Stop.TARGET_MET and change.standing.is_only_on_places:
        return "The goal is met."
    if stop is Stop.STATIONARY and verdict.shares_are_met and verdict.place_misses:
        return (
            "These are the closest weights that the search found. That is no proof that none meet "
            "the goal."
        )
    return stop.explanation


def misses_text(standing: Standing, verdict: Verdict, in_percent: bool = False) -> str:
    misses = [_miss(standing, verdict, each, in_percent) for each in verdict.worst_misses(NAMED)]
    problem = verdict.problem
    limited = np.count_nonzero((problem.floors > 0) | (problem.caps < 1))
    has_others = problem.has_inequalities and 0 < verdict.miss_count < limited
    others = " The other limits hold." * bool(has_others)
    return f"Furthest from it: {listed(misses, verdict.miss_count, '; ')}.{others}"


def reach_text(standing: Standing) -> str:
    is_reachable, bound = standing.reach
    if is_reachable is None:
        return "No weights were found that meet the goal, and no proof that there are none."
    if is_reachable:
        return "The goal is within reach: there are weights that meet it."
    return f"The goal is out of reach: no weights have a loss under {bound:.4g}. {_TRY_LINKS}"


def link_advice(change: Change) -> str | None:
    """What to try next, if the goal on shares is proven to be out of reach."""
    return _TRY_LINKS if change.shares_fell_short and change.loss_bound else None


def binding_text(change: Change, in_percent: bool = False) -> str | None:
    """None if the goal has no floor or cap."""
    standing, problem = change.standing, change.posed
    has_limit = (problem.floors < problem.caps) & ((problem.floors > 0) | (problem.caps < 1))
    sentences = []
    if has_limit[: problem.named_count].any():
        binding = [(at, side) for at, side in enumerate(change.binds) if side]
        named = [f"the {side} of {set_name(standing, at)}" for at, side in binding[:NAMED]]
        label = "Binding" if change.verdict.is_met else "Binding or missed"
        sentences.append(
            f"{label}: {listed(named, len(binding))}."
            if binding
            else "No floor or cap of a group or a named node binds."
        )
    if standing.max_score is not None:
        sentences.append(max_score_text(standing, change.shares, in_percent))
    return " ".join(sentences) or None


def max_score_text(standing: Standing, shares: np.ndarray, in_percent: bool = False) -> str:
    found = standing.against_max_score(shares)
    return (
        f"At the maximum score, or up to 1% under it: {counted(found['at'], 'node')}. "
        f"Over it: {found['over']:,}. The highest has {share_text(found['highest'], in_percent)}."
    )


def set_name(standing: Standing, position: int) -> str:
    if position < len(standing.groups):
        return repr(str(standing.groups[position]))
    return f"node {str(standing.node_of(position))!r}"


def _rule(standing: Standing, layer: Layer, sets: range) -> str | None:
    """One clause for all the layer's groups, if one rule gives their limits."""
    problem = standing.problem
    targets, floors, caps = (each[sets] for each in (problem.targets, problem.floors, problem.caps))
    if np.allclose(targets, 1 / len(sets), rtol=1e-9, atol=0):
        due = "an equal share"
    elif np.allclose(targets, layer.sizes / layer.sizes.sum(), rtol=1e-9, atol=0):
        due = "a share in proportion to its size"
    else:
        return None
    if (floors == caps).all():
        return f"each group gets {due}"
    ratio = standing.options.get("at_least")
    is_plain = ratio and np.allclose(floors, ratio * targets) and np.isinf(caps).all()
    return f"each group gets at least {ratio:g} times {due}" if is_plain else None


def _stated(standing: Standing, sets: range, in_percent: bool) -> str:
    floors, caps = standing.problem.floors, standing.problem.caps
    stated = [at for at in sets if floors[at] > 0 or caps[at] < np.inf]
    # Many equal targets are what the user left unnamed, so the others come first.
    _, kind, repeats = np.unique(floors[stated], return_inverse=True, return_counts=True)
    clauses = []
    for at in np.array(stated, int)[np.argsort(repeats[kind], stable=True)][:NAMED]:
        floor, cap = (
            share_text(float(np.clip(each[at], 0, 1)), in_percent) for each in (floors, caps)
        )
        sides = [f"at least {floor}"] * bool(floors[at] > 0) + [f"at most {cap}"] * bool(
            caps[at] < np.inf
        )
        share = floor if floors[at] == caps[at] else " and ".join(sides)
        clauses.append(f"{set_name(standing, at)} gets {share}")
    return listed(clauses, len(stated))


def _miss(standing: Standing, verdict: Verdict, miss: Miss, in_percent: bool) -> str:
    kind = {"max_score": "maximum score"}.get(verdict.kind(miss), verdict.kind(miss))
    text = (
        f"{set_name(standing, miss.set)} has {share_text(miss.share, in_percent, miss.limit)} "
        f"for a {kind} of {share_text(miss.limit, in_percent, miss.share)}"
    )
    if len(verdict.shares) > 1:
        text += f" when walks restart in {set_name(standing, miss.restart)}"
    return text
