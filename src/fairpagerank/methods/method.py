"""One row of the table of methods."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

from fairpagerank.model.features import Feature
from fairpagerank.support.messages import InputError

if TYPE_CHECKING:
    from fairpagerank.model.problem import Problem
    from fairpagerank.model.solution import Solution


@dataclass(frozen=True)
class Method:
    label: str
    module: str  # in this package, with `solve(problem, **settings) -> Solution`
    # The loss that it minimises. A fixed rule minimises neither.
    minimises: Literal["plain", "adapted"] | None = None
    takes: tuple[Feature, ...] = ()
    # Whether it proves a bound on the loss. Such a method takes the three stopping rules, and its
    # module also has `frontier(problem, points)`.
    proves: bool = False

    @property
    def qualified_module(self) -> str:
        return f"{__package__}.{self.module}"

    @property
    def is_least_change(self) -> bool:
        return self.module == "least_change"

    def pose(self, plain: "Problem") -> "Problem":
        """The problem that this method solves and is judged by."""
        if refused := [each for each in Feature if each in plain.features - {*self.takes}]:
            # By name, so that a job does not depend on the table.
            table = import_module(__package__).METHODS
            able = [name for name, each in table.items() if plain.features <= {*each.takes}]
            raise InputError(
                f"{self.label} takes no {' and no '.join(refused)}. "
                f"These methods do: {', '.join(able)}."
            )
        return plain.adapted() if self.minimises == "adapted" else plain

    def require_room(self, posed: "Problem") -> None:
        """Raise `TooLargeError` if the method would not fit in the free memory."""
        from fairpagerank.solver.memory import require_room_for_method  # loads numpy

        require_room_for_method(posed, self.module, self.label)

    def solve(self, posed: "Problem", **settings: Any) -> "Solution":
        """Run the method. Its result is checked here, before any front end sees it."""
        from fairpagerank.methods.checks import check  # loads the kernels, which --help must not

        self.require_room(posed)
        solution = import_module(self.qualified_module).solve(posed, **settings)
        check(posed, solution, settings)
        return solution
