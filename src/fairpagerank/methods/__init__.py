"""The table of methods. Each is a module here with `solve(problem, **settings) -> Solution`.

Modules load on first use: `--help` stays quick, and a job depends on its own method alone.
"""

from fairpagerank.methods.method import Method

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
