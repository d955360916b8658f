SPLIT_BY_METIS = {name for name, entry in DATASETS.items() if entry.needs_metis}


rule download:
    """From the mirror, or else the pinned URLs. Cluster nodes often have no network."""
    output:
        "results/_jobs/download/{file}",
    params:
        file=lambda wildcards: {"name": wildcards.file, "sha256": FILES[wildcards.file][0]},
        # Snakemake does not track a parameter that takes `output`: a new mirror reruns nothing.
        places=lambda wildcards, output: datasets.places(wildcards.file),
    wildcard_constraints:
        file=one_of(FILES),
    log:
        "results/_jobs/logs/download/{file}.log",
    localrule: True
    conda:
        "../../environment.yml"
    shell:
        stage("download")


rule synthesize:
    """A synthetic file in place of a download."""
    output:
        "results/_jobs/synthesize/{dataset}.zip",
    params:
        generator=lambda wildcards: {"module": datasets.generator(wildcards.dataset)},
        code=lambda wildcards: code_of("synthesize", datasets.generator(wildcards.dataset)),
    log:
        "results/_jobs/logs/synthesize/{dataset}.log",
    localrule: True
    conda:
        "../../environment.yml"
    shell:
        stage("synthesize")


rule preprocess:
    """A built-in dataset's files → CSR graph."""
    input:
        fetched=source_files,
        supplied=given_files,
    output:
        graph="results/_jobs/graphs/{study}/{dataset}{ungrouped}.parquet",
    params:
        builder=builder_settings,
        files=given_checksums,
        code=lambda wildcards: code_of("preprocess", builder_settings(wildcards)["module"]),
    wildcard_constraints:
        # A graph that `partition` will give its groups is DATASET.ungrouped.parquet.
        dataset=rf"{one_of(DATASETS.keys() - SPLIT_BY_METIS)}|({one_of(SPLIT_BY_METIS)})(?=\.ungrouped)",
        ungrouped=r"(\.ungrouped)?",
    log:
        "results/_jobs/logs/preprocess/{study}/{dataset}{ungrouped}.log",
    benchmark:
        "results/_jobs/benchmarks/preprocess/{study}/{dataset}{ungrouped}.tsv"
    resources:
        mem_mb=memory_for,
        runtime=minutes_for,
    conda:
        "../../environment.yml"
    shell:
        stage("preprocess")


rule partition:
    """A built-in graph without groups → the same with groups from METIS."""
    input:
        graph="results/_jobs/graphs/{study}/{dataset}.ungrouped.parquet",
    output:
        graph="results/_jobs/graphs/{study}/{dataset}.parquet",
    params:
        metis=config["metis"],
        code=code_of("partition"),
    wildcard_constraints:
        dataset=one_of(SPLIT_BY_METIS),
    log:
        "results/_jobs/logs/partition/{study}/{dataset}.log",
    benchmark:
        "results/_jobs/benchmarks/partition/{study}/{dataset}.tsv"
    resources:
        mem_mb=memory_for,
        runtime=minutes_for,
    conda:
        "../../environment.yml"
    shell:
        stage("partition")


rule load:
    """A user's own files → CSR graph."""
    input:
        given_files,
    output:
        graph="results/_jobs/graphs/{study}/{dataset}.parquet",
    params:
        options=reading_options,
        files=given_checksums,
        code=code_of("load"),
    wildcard_constraints:
        dataset=one_of(datasets.by_slug.keys() - DATASETS.keys()),
    log:
        "results/_jobs/logs/load/{study}/{dataset}.log",
    benchmark:
        "results/_jobs/benchmarks/load/{study}/{dataset}.tsv"
    resources:
        mem_mb=memory_for,
        runtime=minutes_for,
    conda:
        "../../environment.yml"
    shell:
        stage("load")


rule describe:
    """CSR graph → its size, modularity and shares."""
    input:
        graph="results/_jobs/graphs/{study}/{dataset}.parquet",
    output:
        row="results/_jobs/describe/{study}/{dataset}.parquet",
    params:
        dataset=lambda wildcards: {"dataset": dataset_of(wildcards), "damping": config["damping"]},
        code=code_of("describe"),
    log:
        "results/_jobs/logs/describe/{study}/{dataset}.log",
    threads: threads_for
    resources:
        mem_mb=memory_for,
        runtime=minutes_for,
    conda:
        "../../environment.yml"
    shell:
        stage("describe")


rule mind_readings:
    """MIND's zip → its graph's figures under each sensible reading, beside the paper's."""
    input:
        fetched=source_files,
        supplied=given_files,
    output:
        "results/{dataset}-readings.txt",
    params:
        settings=mind_readings_settings,
        code=code_of("mind_readings"),
    wildcard_constraints:
        dataset="mind",
    log:
        "results/_jobs/logs/mind_readings/{dataset}.log",
    resources:
        mem_mb=memory_for,
        runtime=minutes_for,
    conda:
        "../../environment.yml"
    shell:
        stage("mind_readings")
