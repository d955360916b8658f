"""Whether any weights meet the goal."""

from typing import Any, NamedTuple

from fairpagerank.kernels.threads import serial_blas
from fairpagerank.methods import least_change
from fairpagerank.metrics.verdict import Verdict
from fairpagerank.model.problem import TOLERANCE
from fairpagerank.solver.boost.ascent import DualAscent
from fairpagerank.solver.certificate.frank_wolfe import Certificate
from fairpagerank.solver.pagerank.scores import scores_of
from fairpagerank.solver.stopping import Outcome
from fairpagerank.support.capacity import TooLargeError
from fairpagerank.support.messages import notes

# Boost meets most goals in a third of these steps.
_BOOST_STEPS = 30


class Reach(NamedTuple):
    is_reachable: bool | None  # None if there are neither weights that meet it nor a proof
    loss_bound: float


def reach_of(given: Verdict) -> Reach:
    """A goal is called reachable only once weights that meet it are in hand."""
    problem, tolerance = given.problem, given.tolerance
    certificate = Certificate(problem)
    with serial_blas():
        certificate.tighten()
    bound = certificate.bound**2
    if given.is_met:
        return Reach(True, bound)
    if certificate.is_tight and certificate.bound > (tolerance or TOLERANCE):
        return Reach(False, bound)
    rule: dict[str, Any] = {"tolerance": tolerance} if tolerance else {}
    try:
        if not bound and _is_met_by_boosts(certificate, tolerance):
            return Reach(True, bound)
        # Among many groups the proof, too, needs the direction that solving finds.
        solution = least_change.solve(problem, **rule)
    except TooLargeError as error:
        notes.warning("The search for weights that meet the goal ended early. %s", error)
        return Reach(False if certificate.bound > (tolerance or TOLERANCE) else None, bound)
    bound = max(bound, solution.loss_bound or 0.0)
    scores = scores_of(problem, solution) if solution.scores is None else solution.scores
    if problem.is_met(problem.shares(scores), tolerance):
        return Reach(True, bound)
    return Reach(False if bound > 0 else None, bound)


@serial_blas()
def _is_met_by_boosts(certificate: Certificate, tolerance: float | None) -> bool:
    """Among many groups boost finds such weights far sooner than least change does."""
    ascent = DualAscent(certificate.problem, tolerance or TOLERANCE, _BOOST_STEPS, certificate)
    return ascent.advance(tolerance) is Outcome.REACHED
