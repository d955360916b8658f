# Graph → weights, PageRank and losses.
use rule job as solve with:
    output:
        made=JOBS / "solve" / "{job}",
    group:
        lambda wildcards: plan.group(wildcards.job)


# Graph and weights → one row of metrics.
use rule job as metrics with:
    output:
        made=JOBS / "metrics" / "{job}",
    group:
        lambda wildcards: plan.group(wildcards.job)


# Graph and another method's loss → the least change with that loss.
use rule job as match with:
    output:
        made=JOBS / "match" / "{job}",
    group:
        lambda wildcards: plan.group(wildcards.job)


# Graph → the curve of loss against change.
use rule job as frontier with:
    output:
        made=JOBS / "frontier" / "{job}",
    group:
        lambda wildcards: plan.group(wildcards.job)


# Graph and FairWalk's weights → evidence on the published values.
use rule job as probe with:
    output:
        made=JOBS / "probe" / "{job}",
    group:
        lambda wildcards: plan.group(wildcards.job)
