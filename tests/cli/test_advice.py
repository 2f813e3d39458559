"""Following the advice ends at a good run, or at the word that no setting will help."""

from pathlib import Path

import pytest

from advice import follow, survey
from problems import FIRST_TRY, SHOCK, SOLITON, run


def test_seeded_bad_starts_end_within_five_rounds():
    followed = survey(count=161, seed=500)
    assert len(followed) >= 100
    assert sum(len(one.advice) <= 5 and one.end != "endless" for one in followed) >= 0.95 * len(
        followed
    )
    assert {one.problem for one in followed if one.end == "no setting will help"} == {
        "blow-up",
        "chaos",
    }


def test_a_shock_needs_nu():
    Path("case.toml").write_text(SHOCK)
    advice, end = follow(Path())
    assert "nu=" in advice[0]
    assert (len(advice) <= 2, end) == (True, "good")
    assert "More nu alters the equation" in run(SHOCK)[1]


@pytest.mark.parametrize("overrides", [[], ["l=3", "p=2"]])
def test_the_odd_flux_cures_a_first_crash_and_is_said_to_alter_the_equation(overrides):
    (crash,), printed = run(FIRST_TRY, *overrides)
    assert (crash["status"], crash["quality"], crash["advice"]) == ("unstable", "", "flux=odd")
    assert "Try flux=odd\nThe odd flux alters the equation" in printed
    (cured,), _ = run(FIRST_TRY, *overrides, "flux=odd")
    assert cured["status"] == "completed"


def test_no_value_that_was_tried_is_named():
    tried = {"flux": ["power", "odd"], "mu": ["0", "0.001", "0.004"]}
    runs, _ = run(FIRST_TRY, *(f"{key}={','.join(values)}" for key, values in tried.items()))
    advised = [setting.split("=") for one in runs for setting in one["advice"].split()]
    assert advised
    assert not [key for key, value in advised if value in tried.get(key, [])]
    assert all(one["advice"] == "" for one in runs if one["quality"] == "good")


def test_a_step_far_too_long_gets_a_rule_of_higher_order():
    (coarse,), _ = run(SOLITON, "points=1200")
    assert "rule=esdirk4" in coarse["advice"]


def test_a_smooth_field_that_newton_cannot_follow_needs_a_shorter_step_and_no_finer_grid():
    Path("case.toml").write_text("""equation = "u_t + (u*u_xxx)_x = 0"\nrule = "esdirk4"
origin = -8\nlength = 16\npoints = 1300\ndt = 0.008\nt_end = 1
initial.drop = { shape = "formula", u = "max(9 - x^2, 0)^2/120" }""")
    advice, end = follow(Path())
    assert end == "good"
    assert {setting.split("=")[0] for setting in " ".join(advice).split()} == {"dt"}
