# `snakemake STUDY` fills results/STUDY/.
for study, final in plan.studies.items():
    folder = plan.results / study

    rule:
        name:
            study
        localrule: True
        input:
            lambda _, study=study: ancient(plainly(plan.study_inputs, study)),
        output:
            made=folder / f".{final.name}",
            report=folder / "report.html",
            metrics=folder / "metrics.parquet",
            datasets=folder / "datasets.parquet",
            figures=directory(folder / "figures"),
            tables=directory(folder / "tables"),
        log:
            JOBS / "logs" / f"{study}.log",
        benchmark:
            JOBS / "benchmarks" / f"{study}.tsv"
        conda:
            "../../environment.yml"
        params:
            spec=lambda _, final=final: final.spec,
        message:
            "publish {rule}"
        shell:
            "python -m fairpagerank.pipeline.run"
            " {params.spec:q} {output.made:q} {input:q} > {log:q} 2>&1"
