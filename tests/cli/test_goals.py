import json

from running import INPUT, run


def test_a_maximum_score_may_be_a_percentage():
    found = json.loads(run("audit", *INPUT, "--max-score", "5%", "--json").stdout)
    assert found["max_score"]["cap"] == 0.05
    assert "0.05 or 5%" in run("audit", *INPUT, "--max-score", "few", status=2).output


def test_summaries_say_what_was_missed_and_what_was_applied(here):
    goal = [*INPUT, "--target", "design>=30%"]
    flags = ["--method", "boost", "--max-change", "0.05", "--out", "w.csv", "--boosts", "b.csv"]
    assert (
        "Binding or missed: the floor" in run("reweight", *goal, *flags, "--scores", "s.csv").stdout
    )
    assert "boosts applied" in run("audit", *goal, "--boosts", "b.csv").stdout
    assert "no column boost" in run("audit", *goal, "--boosts", "s.csv", status=2).output


def test_contradictions_end_with_status_2_and_no_file(here, tmp_path):
    done = run("reweight", *INPUT, "--target", "design>=0.6,sales>=0.5", "--out", "w.csv", status=2)
    assert "sum to 1.1" in done.output and not list(tmp_path.iterdir())
