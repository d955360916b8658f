# For example: snakemake -c1 results/_jobs/solve/demo/karate/least-change/unbounded/phi0.3.parquet


rule check_goals:
    """Graph → whether all of the study's goals make sense on it. Solves wait for this."""
    input:
        graph="results/_jobs/graphs/{study}/{dataset}.parquet",
    output:
        "results/_jobs/check_goals/{study}/{dataset}/{target}.parquet",
    params:
        dataset=lambda wildcards: {"dataset": dataset_of(wildcards)},
        own=own_goal,
        # Untracked, as it takes `output`: a new goal gets a check of its own, and reruns no other.
        goals=lambda wildcards, output: {"goals": studies[wildcards.study].goals(wildcards.dataset)},
        code=code_of("check_goals"),
    log:
        "results/_jobs/logs/check_goals/{study}/{dataset}/{target}.log",
    resources:
        mem_mb=memory_for,
        runtime=minutes_for,
    conda:
        "../../environment.yml"
    shell:
        stage("check_goals")


rule solve:
    """Graph → one method's weights, with their PageRank and losses."""
    input:
        graph="results/_jobs/graphs/{study}/{dataset}.parquet",
        checked=goal_check,
    output:
        result="results/_jobs/solve/{study}/{dataset}/{method}/{bounds}/{target}.parquet",
    params:
        problem=problem_of,
        method=method_settings,
        code=lambda wildcards: code_of("solve", METHODS[wildcards.method].qualified_module),
    log:
        "results/_jobs/logs/solve/{study}/{dataset}/{method}/{bounds}/{target}.log",
    benchmark:
        "results/_jobs/benchmarks/solve/{study}/{dataset}/{method}/{bounds}/{target}.tsv"
    threads: threads_for
    resources:
        mem_mb=memory_for,
        runtime=minutes_for,
    group:
        group_for
    conda:
        "../../environment.yml"
    shell:
        stage("solve", inputs="input.graph")


rule metrics:
    """Graph and weights → one row of metrics.parquet."""
    input:
        graph="results/_jobs/graphs/{study}/{dataset}.parquet",
        result="results/_jobs/solve/{study}/{dataset}/{method}/{bounds}/{target}.parquet",
    output:
        row="results/_jobs/metrics/{study}/{dataset}/{method}/{bounds}/{target}.parquet",
    params:
        row=metrics_settings,
        code=code_of("metrics"),
    log:
        "results/_jobs/logs/metrics/{study}/{dataset}/{method}/{bounds}/{target}.log",
    resources:
        mem_mb=memory_for,
        runtime=minutes_for,
    group:
        group_for
    conda:
        "../../environment.yml"
    shell:
        stage("metrics")


rule match:
    """Graph and another method's loss → the least change that has this loss."""
    input:
        graph="results/_jobs/graphs/{study}/{dataset}.parquet",
        result="results/_jobs/solve/{study}/{dataset}/{method}/{bounds}/{target}.parquet",
    output:
        row="results/_jobs/match/{study}/{dataset}/{method}/{bounds}/{target}.parquet",
    params:
        problem=problem_of,
        loss=lambda wildcards: {"adapted": METHODS[wildcards.method].minimises == "adapted"},
        code=code_of("match"),
    log:
        "results/_jobs/logs/match/{study}/{dataset}/{method}/{bounds}/{target}.log",
    benchmark:
        "results/_jobs/benchmarks/match/{study}/{dataset}/{method}/{bounds}/{target}.tsv"
    threads: threads_for
    resources:
        mem_mb=memory_for,
        runtime=minutes_for,
    conda:
        "../../environment.yml"
    shell:
        stage("match")


rule frontier:
    """Graph → the curve of loss against change."""
    input:
        graph="results/_jobs/graphs/{study}/{dataset}.parquet",
        checked=goal_check,
    output:
        rows="results/_jobs/frontier/{study}/{dataset}/{method}/{bounds}/{target}.parquet",
    params:
        problem=problem_of,
        loss=lambda wildcards: {"adapted": METHODS[wildcards.method].minimises == "adapted"},
        code=code_of("frontier"),
    log:
        "results/_jobs/logs/frontier/{study}/{dataset}/{method}/{bounds}/{target}.log",
    benchmark:
        "results/_jobs/benchmarks/frontier/{study}/{dataset}/{method}/{bounds}/{target}.tsv"
    threads: threads_for
    resources:
        mem_mb=memory_for,
        runtime=minutes_for,
    conda:
        "../../environment.yml"
    shell:
        stage("frontier", inputs="input.graph")


rule probe:
    """Graph and FairWalk's weights → evidence on the published values."""
    input:
        graph="results/_jobs/graphs/{study}/{dataset}.parquet",
        result="results/_jobs/solve/{study}/{dataset}/{method}/{bounds}/{target}.parquet",
    output:
        row="results/_jobs/probe/{study}/{dataset}/{method}/{bounds}/{target}.parquet",
    params:
        problem=problem_of,
        code=code_of("probe"),
    log:
        "results/_jobs/logs/probe/{study}/{dataset}/{method}/{bounds}/{target}.log",
    resources:
        mem_mb=memory_for,
        runtime=minutes_for,
    conda:
        "../../environment.yml"
    shell:
        stage("probe")
