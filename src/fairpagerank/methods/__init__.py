"""The table of methods. Each is a module here with `solve(problem, **settings) -> Solution`.

Modules load on first use: `--help` stays quick, and a job depends on its own method alone.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from fairpagerank.problem import Problem
    from fairpagerank.solution import Solution


@dataclass(frozen=True)
class Method:
    label: str
    module: str
    # The loss that it minimises. A baseline minimises neither, and takes no bounds.
    minimises: Literal["plain", "adapted"] | None = None

    def pose(self, plain: "Problem") -> "Problem":
        """The problem that this method solves and is judged by."""
        return plain.adapted() if self.minimises == "adapted" else plain

    def solve(self, posed: "Problem", **settings: Any) -> "Solution":
        return import_module(f"{__name__}.{self.module}").solve(posed, **settings)


METHODS = {
    "least-change": Method("Least change", "least_change", "plain"),
    "least-change-adapted": Method("Least change, adapted", "least_change", "adapted"),
    "fairgd": Method("FairGD", "gradient_descent", "plain"),
    "adaptgd": Method("AdaptGD", "gradient_descent", "adapted"),
    "fairwalk": Method("FairWalk", "fairwalk"),
    "crosswalk": Method("CrossWalk", "crosswalk"),
    "lfpr-u": Method("LFPR_U", "lfpr_u"),
    "lfpr-n": Method("LFPR_N", "lfpr_n"),
}
