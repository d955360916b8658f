"""python -m benchmarks [NAME …]. Without names: all but the opt-in ones, which are long."""

import argparse
import os
import platform
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks import (
    commands,
    files,
    headlines,
    kinds,
    large_files,
    links,
    lists,
    paper_algorithm,
    scaling,
    side_effects,
    slashdot,
)

DEFAULT = {
    "slashdot": slashdot.run,
    "goals": slashdot.goals,
    "places": slashdot.places,
    "lists": lists.movielens,
    "hopeless-caps": slashdot.hopeless_caps,
    "scaling": scaling.by_edges,
    "kinds": kinds.run,
    "groups": scaling.by_groups,
    "hub": scaling.with_hub,
    "csv": files.large_csv,
    "start": files.start_up,
    "commands": commands.run,
    "links": links.time,
    "links-memory": links.memory,
    "side-effects": side_effects.run,
}
OPT_IN = {
    "headlines": headlines.run,
    "large-log": lists.large_log,
    "huge": scaling.to_100_million,
    "paper-algorithm": paper_algorithm.run,
    "large-files": large_files.from_parquet_and_csv,
    "large-weighted": large_files.weighted,
    "billion": large_files.billion,
    "scratch": large_files.with_scratch,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog=", ".join(DEFAULT | OPT_IN))
    parser.add_argument("names", nargs="*", metavar="NAME")
    names = parser.parse_args().names or DEFAULT
    if unknown := set(names) - DEFAULT.keys() - OPT_IN.keys():
        parser.error(f"no benchmark {unknown.pop()}; choose from {parser.epilog}")
    Path("results/bench").mkdir(parents=True, exist_ok=True)
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for name in names:
        print(f"\n{name}", flush=True)
        # A fresh process each, so that no benchmark inherits another's memory.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            pool.submit((DEFAULT | OPT_IN)[name]).result()


if __name__ == "__main__":
    main()
