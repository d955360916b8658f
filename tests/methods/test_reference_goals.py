"""Real graphs and goals, where least change must need less Δ_P than the least divergence does."""

import json
import shlex

import pytest
from methods.test_boost_reference import inputs_of
from real_data import reference
from running import run


@pytest.mark.parametrize("at", range(-6, 0))
def test_the_goal_is_met_with_less_change_than_boost(mirror, here, at):
    row = reference("boost").iloc[at]
    inputs = inputs_of(row.graph, mirror)
    flags = shlex.split(f"{row.goal} --drop-isolated --json --out w.parquet")
    done = run("reweight", *inputs, *flags)
    found = json.loads(done.stdout)
    assert found["stop"] == "target-met"
    assert found["delta_p"] < row.delta_p
