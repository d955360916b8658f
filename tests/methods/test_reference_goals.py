"""Real graphs and goals, where least change must need less Δ_P than the least divergence does."""

import json
import shlex

import pandas as pd
import pytest
from methods.test_boost_reference import inputs_of
from running import run


@pytest.mark.parametrize("at", range(-6, 0))
def test_the_goal_is_met_with_less_change_than_boost(mirror, samples, reference, here, at):
    row = pd.read_csv(reference / "boost.csv").iloc[at]
    inputs = inputs_of(row.graph, mirror, samples)
    flags = shlex.split(f"{row.goal} --drop-isolated --json --out w.parquet")
    done = run("reweight", *inputs, *flags)
    found = json.loads(done.stdout)
    assert found["stop"] == "target-met"
    assert found["delta_p"] < row.delta_p
