"""What users' lists give each group: its part of them, and how that is spread over the users."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from fairpagerank.model.features import Feature
from fairpagerank.model.graph import Floats
from fairpagerank.model.lists import Lists, Parts, UserLists
from fairpagerank.model.places import DECIMALS, PlaceMiss
from fairpagerank.model.problem import Problem
from fairpagerank.model.solution import Solution
from fairpagerank.solver.pagerank.personalized import judged_lists, user_lists
from fairpagerank.support.messages import InputError, option


def check_has_lists(has_size: bool) -> None:
    if not has_size:
        raise InputError(f"For users' lists, give their length, as in {option('list_size', 20)}.")


@dataclass(frozen=True, eq=False)
class Recommendations:
    """The lists under a solution's weights, or for None in the graph as given.

    All figures are from the users that judge the goal, who are a sample if there are many. Arrays
    have an entry for each group of each layer.
    """

    problem: Problem
    solution: Solution | None = None

    @property
    def goal(self) -> Lists:
        check_has_lists(self.problem.lists is not None)
        assert self.problem.lists is not None
        return self.problem.lists

    @cached_property
    def judged(self) -> UserLists:
        check_has_lists(self.problem.lists is not None)
        known = self.solution.lists if self.solution else None
        return known or judged_lists(self.problem, self.solution)

    @cached_property
    def everyone(self) -> UserLists:
        if not self.goal.is_sampled:
            return self.judged
        return user_lists(self.problem, self.solution, self.goal.users)

    @cached_property
    def found(self) -> Parts:
        return self.goal.parts(self.problem.graph, self.judged)

    @property
    def misses(self) -> list[PlaceMiss]:
        return self.goal.misses(self.found) if Feature.LISTS in self.problem.features else []

    def places(self, group: int) -> Floats:
        """One a user: the group's places in that user's list."""
        return self._places[:, [group]].toarray()[:, 0].round(DECIMALS)

    @cached_property
    def _places(self) -> sp.csc_array:
        layers = self.problem.graph.layers
        return sp.hstack([self.judged.places(layer) for layer in layers], format="csc")

    @property
    def users_reached(self) -> Floats:
        """The part of the users whose list has a member of the group."""
        return np.diff(self._places.indptr) / max(len(self.judged.users), 1)

    @cached_property
    def median_places(self) -> Floats:
        medians = np.zeros(len(self.goal.floors))
        for group in np.flatnonzero(self.users_reached >= 0.5).tolist():
            medians[group] = np.median(self.places(group))
        return medians

    @cached_property
    def shown(self) -> np.ndarray:
        """The nodes that are in any list."""
        return np.unique(self.judged.items[self.judged.items >= 0])

    @property
    def members_shown(self) -> np.ndarray:
        members = self.problem.members[: len(self.goal.floors)]
        return np.diff(members[:, self.shown].tocsr().indptr)

    def changed_since(self, before: "Recommendations") -> Floats:
        """One a user: the part of its list that is new."""
        items = self.judged.items
        # With the row in their upper bits, all lists' items can be looked up at once.
        rows = np.arange(len(items), dtype=np.int64)[:, None] << 32
        is_new = ~np.isin(rows + items, rows + before.judged.items) & (items >= 0)
        return is_new.sum(axis=1) / np.maximum((items >= 0).sum(axis=1), 1)

    def by_group(self, stage: str) -> dict[str, Any]:
        """Columns for `--json`. The `stage` is before or after."""
        return {
            f"list_{stage}": self.found.parts,
            f"list_error_{stage}": self.found.errors,
            f"list_users_{stage}": self.users_reached,
            f"list_median_{stage}": self.median_places,
            f"list_items_{stage}": self.members_shown,
        }

    def summary(self, after: "Recommendations | None" = None) -> dict[str, Any]:
        """What `--json` says of the lists as a whole."""
        summary: dict[str, Any] = {
            "size": self.goal.size,
            "users": len(self.goal.users),
            "users_judged": len(self.goal.judged),
            "items_before": len(self.shown),
        }
        if after is None:
            return summary
        changed = after.changed_since(self)
        return summary | {
            "items_after": len(after.shown),
            "changed": float(changed.mean()),
            "changed_median": float(np.median(changed)),
            "changed_most": float(changed.max()),
            "users_changed": float((changed > 0).mean()),
        }

    def rows(self) -> dict[str, np.ndarray]:
        """Every user's list as a table, with positions for the nodes."""
        lists = self.everyone
        rows, ranks = np.nonzero(lists.items >= 0)
        return {
            "node": lists.users[rows],
            "rank": ranks + 1,
            "item": lists.items[rows, ranks],
            "score": lists.scores[rows, ranks],
        }
