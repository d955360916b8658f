"""Whether any weights meet the goal."""

from typing import NamedTuple

from fairpagerank.kernels.threads import serial_blas
from fairpagerank.methods import METHODS
from fairpagerank.metrics.verdict import Verdict
from fairpagerank.model.problem import TOLERANCE
from fairpagerank.model.solution import Stop
from fairpagerank.solver.boost.ascent import DualAscent
from fairpagerank.solver.boost.goal import meet_goal
from fairpagerank.solver.certificate.frank_wolfe import Certificate
from fairpagerank.solver.stopping import MAX_ITERATIONS, Outcome
from fairpagerank.support.capacity import TooLargeError
from fairpagerank.support.messages import notes


class Reach(NamedTuple):
    is_reachable: bool | None  # None if there are neither weights that meet it nor a proof
    loss_bound: float


@serial_blas()
def reach_of(given: Verdict) -> Reach:
    """A goal is called reachable only once weights that meet it are in hand."""
    problem, tolerance = given.problem, given.tolerance
    certificate = Certificate(problem)
    certificate.tighten()
    is_met = given.is_met
    if not (is_met or (certificate.is_tight and certificate.bound > (tolerance or TOLERANCE))):
        try:
            is_met = _is_met_by_boosts(certificate, tolerance)
            if is_met and problem.has_goal_on_places:
                solution = METHODS["boost"].solve(problem, tolerance=tolerance)
                is_met = solution.stop is Stop.TARGET_MET
        except TooLargeError as error:
            notes.warning("The search for weights that meet the goal ended early. %s", error)
    is_proven = certificate.bound > (tolerance or 0)
    return Reach(True if is_met else False if is_proven else None, certificate.bound**2)


def _is_met_by_boosts(certificate: Certificate, tolerance: float | None) -> bool:
    """If not, the search has raised the certificate's bound, as many constraints need."""
    problem = certificate.problem
    ascent = DualAscent(problem, tolerance or TOLERANCE, MAX_ITERATIONS, certificate)
    if tolerance and ascent.advance(tolerance) is Outcome.REACHED:
        return True
    ascent.restart()
    meet_goal(ascent)
    return problem.is_met(ascent.shares(), tolerance)
