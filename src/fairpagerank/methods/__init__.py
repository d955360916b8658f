"""The table of methods. Each is a module here with `solve(problem, **settings) -> Solution`.

Modules load on first use. So `--help` stays quick, and a pipeline job depends only on its own
method's module and on what that imports, which may be another method.
"""

from fairpagerank.methods.method import Method
from fairpagerank.model.features import Feature

_ANY_SHARES = tuple(each for each in Feature if each not in (Feature.PLACES, Feature.LISTS))
_EXACT_TARGETS = (Feature.BOUNDS, Feature.LAYERS, Feature.NODE_TARGETS)
_ONE_LAYER = (Feature.RANGES, Feature.FREE_NODES, Feature.OVERLAP)

METHODS = {
    "least-change": Method("Least change", "least_change", "plain", _ANY_SHARES, proves=True),
    "least-change-adapted": Method(
        "Least change, adapted", "least_change", "adapted", _EXACT_TARGETS, proves=True
    ),
    "boost": Method("Boost", "boost", "plain", tuple(Feature), proves=True),
    "group-boost": Method("Group boost", "group_boost", "plain", _ONE_LAYER),
    "fairgd": Method("FairGD", "gradient_descent", "plain", _ANY_SHARES),
    "adaptgd": Method("AdaptGD", "gradient_descent", "adapted", _EXACT_TARGETS),
    "fairwalk": Method("FairWalk", "fairwalk"),
    "crosswalk": Method("CrossWalk", "crosswalk"),
    "lfpr-u": Method("LFPR_U", "lfpr_u"),
    "lfpr-n": Method("LFPR_N", "lfpr_n"),
}
