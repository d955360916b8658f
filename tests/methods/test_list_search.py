"""Goals on users' lists. Each result is judged by a dense solve of its own."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from dense_lists import dense_lists, log_of, parts_of

import fairpagerank as fpr

SIZE = 10


def dense_parts(result, groups):
    names, matrix = result.scores.index, result.matrix.toarray()
    named = groups.rename(lambda item: f"item:{item}").reindex(names)
    memberships = pd.get_dummies(named).astype(float)
    users = np.flatnonzero(names.str.startswith("user:"))
    items = dense_lists(matrix, matrix > 0, named.notna().to_numpy(), users, SIZE)[0]
    return dict(zip(memberships, parts_of(items, memberships.to_numpy()), strict=True))


def reweighted(seed, goal, **options):
    likes, groups = log_of(seed)
    result = fpr.reweight(
        likes, groups, bipartite=True, list_size=SIZE, list_target=goal, **options
    )
    parts = dense_parts(result, groups)
    assert result.list_after == pytest.approx(parts)
    return result, parts


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("c>=20%", {"c": (0.2, 0.205)}),
        ("a<=40%", {"a": (0.395, 0.4)}),
        ("b>=45%,c>=25%", {"b": (0.45, 0.456), "c": (0.25, 0.256)}),
        ("a<=30%,c>=10%,c<=11%", {"a": (0.294, 0.3), "c": (0.1, 0.11)}),
        ("c>=20%,a>=5%", {"c": (0.2, 0.205), "a": (0.4, 1)}),
        ("equal", dict.fromkeys("abc", (0.33, 0.3367))),
    ],
)
def test_floors_and_caps_hold_with_little_to_spare(seed, goal, expected):
    result, parts = reweighted(seed, goal)
    assert (result.met, result.stop, result.method) == (True, "target-met", "boost")
    for group, (lowest, highest) in expected.items():
        assert lowest - 1e-12 <= parts[group] <= highest + 1e-12
    assert not result.binds and result.divergence_bound >= 0.98 * result.divergence


def test_the_result_is_the_least_for_its_share():
    result, _ = reweighted(0, "c>=20%")
    goal = {"c": (result.shares["c"], None)}
    plain = fpr.reweight(*log_of(0), bipartite=True, target=goal, method="boost")
    assert result.divergence == pytest.approx(plain.divergence, rel=0.01)


def test_a_goal_that_is_met_changes_nothing():
    result, _ = reweighted(0, "a>=10%")
    assert result.met and result.divergence == 0


@pytest.mark.parametrize(
    "other",
    [
        {"target": "b>=40%"},
        {"target": "b>=40%", "tolerance": 0.002},
        {"max_score": 0.03},
        {"bounds": (0.9, 0.05)},
        {"top": 10, "top_target": "b>=50%"},
    ],
)
def test_it_combines_with_other_goals(other):
    result, parts = reweighted(0, "c>=15%", **other)
    assert result.met and 0.15 <= parts["c"] < 0.157
    assert result.shares["b"] > 0.396 or "target" not in other
    assert "top" not in other or result.top_after["b"] >= 5


@pytest.mark.parametrize("hindrance", [{"bounds": (0.1, 0)}, {"target": "c<=30%"}])
def test_a_goal_out_of_reach_gets_the_closest_result_and_a_warning(hindrance):
    with pytest.warns(fpr.TargetWarning, match="of the lists for a floor of 0.5.*closest"):
        result, parts = reweighted(0, "c>=50%", **hindrance)
    assert (result.met, result.stop) == (False, "stationary")
    assert result.list_before["c"] < parts["c"] < 0.5
    assert "bounds" in hindrance or result.shares["c"] <= 0.3


def test_each_layer_s_parts_are_of_the_places_that_its_groups_hold():
    likes, kinds = log_of(0)
    ages = pd.Series(np.where(kinds.index % 3, "old", "new"), kinds.index).where(
        kinds.index % 5 > 0
    )
    goal = {"list_size": SIZE, "list_target": ["kind:c>=25%", "age:new>=55%"], "ungrouped": "free"}
    result = fpr.reweight(likes, pd.DataFrame({"kind": kinds, "age": ages}), bipartite=True, **goal)
    items = result.lists["item"].str[5:].astype(int)
    assert result.met and 0.25 <= dense_parts(result, kinds)["c"] < 0.256
    assert 0.55 <= (ages[items].dropna() == "new").mean() < 0.556


def test_no_list_rests_on_scores_under_pagerank_s_error():
    """Most of these short lists hold every node that their user can reach."""
    random = np.random.default_rng(11)
    matrix = (random.random((12, 12)) < 0.35) * random.uniform(0.2, 2, (12, 12))
    groups = np.arange(12) % 2
    with pytest.warns(fpr.TargetWarning):
        result = fpr.reweight(
            sp.csr_array(matrix + matrix.T), groups, list_size=5, list_target="0>=95%"
        )
    assert result.lists.score.min() > 1e-8
    assert len(result.lists) == len(
        fpr.audit(sp.csr_array(matrix + matrix.T), groups, list_size=5).lists
    )


def test_a_sample_is_judged_by_users_that_the_search_did_not_see():
    likes, groups = log_of(0, users=900, rows=12_000)
    goal = {"list_size": SIZE, "list_target": "c>=20%", "list_sample": 300}
    result = fpr.reweight(likes, groups, bipartite=True, **goal)
    lists = result._standing.problem.lists
    assert len(lists.judged) == len(lists.searched) == 300 and not {*lists.judged} & {
        *lists.searched
    }
    found, true = result.to_dict()["groups"]["c"], dense_parts(result, groups)["c"]
    assert result.met and 0.2 <= true < 0.2 + 6 * found["list_error_after"]
    is_c = groups[result.lists["item"].str[5:].astype(int)].to_numpy() == "c"
    by_user = pd.Series(is_c).groupby(result.lists.node).mean()
    judged = by_user[result.scores.index[lists.judged]]
    assert len(by_user) == 900 and found["list_after"] == pytest.approx(judged.mean())
    assert found["list_error_after"] == pytest.approx(judged.sem() * (2 / 3) ** 0.5)


@pytest.mark.parametrize("call", [fpr.audit, fpr.reweight])
def test_a_group_with_too_few_members_is_refused(call):
    likes, groups = log_of(0)
    groups.iloc[:2] = "d"
    with pytest.raises(fpr.InputError, match=r"'d' needs 0.3 .* only 2 places in a list of 10"):
        call(likes, groups, bipartite=True, list_size=SIZE, list_target="d>=30%")


@pytest.mark.parametrize(
    ("genre", "floor", "divergence"), [("Documentary", 0.04, 0.0094), ("Horror", 0.08, 0.0026)]
)
def test_movielens(samples, genre, floor, divergence):
    """Two steps lead from user to user, so one small dense inverse gives every user's scores."""
    inputs = samples / "movielens/ratings.csv", samples / "movielens/movies.csv"
    reading = {"bipartite": True, "weight_column": "rating", "group_column": "genres"}
    goal = {"list_size": 20, "list_target": {genre: (floor, None)}}
    result = fpr.reweight(*inputs, group_separator="|", **reading, **goal)
    names = result.scores.index
    users, films = (np.flatnonzero(names.str.startswith(each)) for each in ("userId", "movieId"))
    to_films, to_users = result.matrix[users][:, films], result.matrix[films][:, users]
    visits = np.linalg.inv(np.eye(len(users)) - 0.85**2 * (to_films @ to_users).toarray())
    scores = 0.15 * 0.85 * (visits @ to_films) * (to_films.toarray() == 0)
    best = np.argsort(-scores, axis=1)[:, :20]
    genres = pd.read_csv(inputs[1], index_col="movieId").genres.str.split("|")
    genres = genres[names[films].str[8:].astype(int)]
    part = genres.map(lambda each: (genre in each) / len(each)).to_numpy()[best].mean()
    assert result.met and floor <= part < floor + 0.003
    assert result.divergence <= 1.05 * divergence
    listed = names[films].get_indexer(result.lists["item"]).reshape(-1, 20)
    highest = np.take_along_axis(scores, best, 1)
    assert np.take_along_axis(scores, listed, 1) == pytest.approx(highest, rel=2e-7)
    assert result.lists.score.to_numpy() == pytest.approx(highest.ravel(), abs=1e-9)
