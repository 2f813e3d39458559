"""`compacton converge`, against limits that are known."""

import math
import signal
import statistics
from pathlib import Path

import pytest

from answers import survey
from problems import (
    BISTABLE,
    CHAOS,
    CLOSE_COLLISIONS,
    FISHER_FRONTS,
    KICK,
    SHOCK,
    SOLITON,
    THIN_BAND,
    TIED_VISCOSITY,
    WINDOW,
)
from program import checkpoints, compacton, rows, start_held, wait_for

FOLDER = Path("results/case.converge")


def converge(case, *arguments):
    """The answers by quantity, and what was printed."""
    Path("case.toml").write_text(case)
    printed = compacton("converge", "case.toml", *arguments).stdout
    return {row["quantity"]: row for row in rows(FOLDER / "answers.csv")}, printed


def assert_holds(answer, limit, slack=0):
    assert answer["finding"] == "converged"
    assert abs(float(answer["value"]) - limit) <= float(answer["error"]) + slack


def test_the_true_error_lies_inside_a_bar_that_is_not_too_wide():
    checked = survey(count=78, seed=5000)
    ratios = [one.error / one.bar for one in checked if not math.isnan(one.error)]
    assert len(ratios) > 90
    assert sum(ratio <= 1 for ratio in ratios) >= 0.97 * len(ratios)
    assert statistics.median(ratios) >= 0.1
    assert max(ratios) < 3


def test_a_phase_shift_after_close_collisions_lies_inside_its_bar():
    found, _ = converge(CLOSE_COLLISIONS, "--measure", "peak1.phase_shift")
    assert_holds(found["peak1.phase_shift"], 3 * math.log(3))


@pytest.mark.parametrize("t_end", [4, 8])
def test_fronts_that_invade_an_unstable_state_have_a_limit(t_end):
    found, _ = converge(FISHER_FRONTS, f"t_end={t_end}", "--measure", "area")
    assert_holds(found["area"], 18 + 10 * t_end)


def test_the_edge_of_a_window_may_stand_anywhere():
    converge(WINDOW, "define.edge={from=3.1,to=7,step=0.1}", "--measure", "part")
    answers = rows(FOLDER / "answers.csv")
    assert [answer["finding"] for answer in answers] == ["converged"] * 40
    k, misses = math.pi / 5, {}
    for answer in answers:
        edge = float(answer["define.edge"])
        limit = 2 * edge + (math.cos(0.1 * k) - math.cos((edge - 0.1) * k)) / k
        misses[edge] = abs(float(answer["value"]) - limit) / float(answer["error"])
    assert misses[3.3] <= 1
    assert sum(miss <= 1 for miss in misses.values()) >= 38
    assert max(misses.values()) < 3


@pytest.mark.parametrize("steps", [[], ["dt_tolerance=1e-8"]])
def test_a_brief_kick_is_not_skipped(steps):
    found, _ = converge(KICK, *steps, "--measure", "u_max")
    assert_holds(found["u_max"], 2)
    assert {run["quality"] for run in rows(FOLDER / "runs.csv")} == {"good"}


@pytest.mark.parametrize("steps", [["rule=midpoint"], ["dt_tolerance=1e-2"]])
@pytest.mark.parametrize("rate", ["1000*(0.53 < t < 0.531)", "2*(mod(t, 0.02) < 0.01)"])
def test_steps_that_switches_cut_short_do_not_hide_their_error(rate, steps):
    overrides = [f"equation=u_t = {rate}*u", "t_end=1", "dt=0.1", "points=256", *steps]
    found, _ = converge(KICK, *overrides, "--measure", "u_max", "--to=1e-5")
    assert_holds(found["u_max"], math.e)


def test_rungs_that_hold_the_field_on_an_unstable_level_do_not_count():
    steps = ["define.rate=1e4", "dt=0.5", "rule=tr-bdf2"]
    found, _ = converge(BISTABLE, *steps, "--measure", "u_max", "--largest-run=1e7")
    answer = found["u_max"]
    assert not answer["value"] or abs(float(answer["value"]) - 1) <= float(answer["error"])


@pytest.mark.parametrize("steps", [[], ["rule=esdirk4", "dt_tolerance=1e-6"]])
def test_rungs_that_jump_a_thin_band_of_u_do_not_count(steps):
    found, _ = converge(THIN_BAND, *steps, "--measure", "m", "--to=1e-6", "--largest-run=1e7")
    answer = found["m"]
    limit = 2 * math.pi * (0.2137 - 1e-4 * (1 - 1 / 1001))
    if answer["value"]:
        assert abs(float(answer["value"]) - limit) <= float(answer["error"])
    else:
        assert answer["finding"] != "converged"


def test_rungs_that_resolve_a_band_of_u_count():
    wide = "equation=u_t = 0.1*u_xx - 1 - (0.5 < u < 0.7)"
    found, _ = converge(THIN_BAND, wide, "--measure", "m", "--to=1e-2")
    assert_holds(found["m"], 2 * math.pi * 0.1137)


def test_heat_that_has_all_but_gone_is_not_chaotic():
    heat = ["equation=u_t = u_xx", "initial.start.u=sin(x)", "t_end=30", "rule=esdirk4", "dt=0.1"]
    found, _ = converge(THIN_BAND, *heat, "--measure", "u_max", "--to=1e-14")
    assert found["u_max"]["finding"] != "chaotic"
    assert abs(float(found["u_max"]["value"]) - math.exp(-30)) <= float(found["u_max"]["error"])


def test_rungs_that_agree_to_rounding_climb_on_while_they_are_cheap():
    """The crest rises above the level over a seventh of the case's dx."""
    case = """equation = "u_t = u_xx"\nlength = "2*pi"\npoints = 64\ndt = 0.02\nt_end = 1
measure.above = "integral(u > 0.36787)"
initial.start = { shape = "formula", u = "sin(x - 0.0371)" }"""
    found, _ = converge(case, "--measure", "above", "--largest-run=1e7")
    answer = found["above"]
    width = 2 * math.acos(0.36787 * math.e)
    assert not answer["value"] or abs(float(answer["value"]) - width) <= float(answer["error"])


def test_grids_that_agree_only_because_they_share_points_are_not_believed():
    """The ripple has 1024 waves, so it is 1 at each point of the first five grids."""
    aliased = "measure.part=integral(u*cos(2*pi*1024*x/10))"
    found, _ = converge(WINDOW, aliased, "--measure", "part")
    answer = found["part"]
    assert not answer["value"] or abs(float(answer["value"])) <= float(answer["error"])


def test_a_tied_viscosity_goes_to_zero_with_the_grid_on_few_runs():
    found, printed = converge(TIED_VISCOSITY, "--measure", "peak1.position", "--to", "1e-7")
    assert_holds(found["peak1.position"], 61.414832, slack=5e-7)
    assert float(found["peak1.position"]["error"]) < 61.4e-7
    assert float(found["peak1.position"]["order"]) == pytest.approx(2, abs=0.05)
    assert "61.41483" in printed
    assert min(float(run["dx"]) for run in rows(FOLDER / "runs.csv")) >= 0.0125
    assert not (FOLDER / "earlier").exists()


def test_a_fixed_viscosity_stays_unless_it_is_the_limit():
    kept, _ = converge(TIED_VISCOSITY, "mu=2.5e-4")
    assert abs(float(kept["peak1.position"]["value"]) - 61.4058) < 1e-3
    assert {"u_min", "u_max", "peak2.height", "peak2.phase_shift"} <= set(kept)
    gone, _ = converge(TIED_VISCOSITY, "mu=2.5e-4", "--limit", "mu")
    assert_holds(gone["peak1.position"], 61.414832, slack=5e-7)


def test_each_run_of_a_sweep_has_its_answers_across_the_seam():
    Path("case.toml").write_text(SOLITON)
    sweep = ["initial.wave.c=1,4", "t_end=11.25", "dt=0.025", "rule=esdirk4", "points=600"]
    compacton("converge", "case.toml", "--measure", "peak1.position", "energy", *sweep, "--to=1e-6")
    answers = rows("results/case/answers.csv")
    assert list(answers[0])[:3] == ["run_id", "initial.wave.c", "quantity"]
    assert {one["run_id"] for one in answers} <= {
        one["run_id"] for one in rows(FOLDER / "runs.csv")
    }
    assert_holds(answers[0], 26.25)
    assert_holds(answers[1], 2 / 3, slack=1e-12)
    assert abs(math.remainder(float(answers[2]["value"]), 60)) <= float(answers[2]["error"])
    assert_holds(answers[3], 16 / 3, slack=1e-12)


@pytest.mark.parametrize(
    ("case", "arguments", "finding", "reason"),
    [
        (SHOCK, ["u_max"], "unstable", "crashes at t = 1."),
        (CHAOS, ["u_max"], "chaotic", "a disturbance"),
        (SOLITON, ["steps", "t_end=0.5", "dt=0.01"], "diverges", "do not shrink"),
        (SOLITON, ["peak2.height", "t_end=0.5", "dt=0.01"], "diverges", "no such value"),
    ],
)
def test_without_a_limit_there_is_a_reason_and_no_number(case, arguments, finding, reason):
    found, printed = converge(case, "--measure", *arguments)
    answer = found[arguments[0]]
    assert (answer["finding"], answer["value"], answer["error"]) == (finding, "", "")
    assert reason in answer["reason"]
    assert reason in printed


def test_the_floor_of_rounding_is_in_the_bar():
    found, _ = converge(SOLITON, "t_end=0.5", "dt=0.01", "--measure", "mass", "--to", "1e-14")
    assert found["mass"]["finding"] == "budget"
    assert "rounding" in found["mass"]["reason"]
    assert abs(float(found["mass"]["value"]) - 4) <= float(found["mass"]["error"]) < 1e-9


def test_a_budget_ends_it_and_a_larger_one_goes_on():
    goal = ["--measure", "peak1.position", "--to", "1e-13"]
    found, _ = converge(TIED_VISCOSITY, *goal, "--budget", "0.001s")
    assert found["peak1.position"]["finding"] == "budget"
    for seconds in (3, 12, 48):  # A slow machine needs more.
        found, _ = converge(TIED_VISCOSITY, *goal, "--budget", f"{seconds}s")
        if found["peak1.position"]["value"]:
            break
    assert found["peak1.position"]["finding"] == "budget"
    assert float(found["peak1.position"]["value"]) == pytest.approx(61.4148, abs=0.02)


@pytest.mark.parametrize("largest", [3e6, 1e7])
def test_a_ladder_ends_at_the_largest_run_that_is_allowed(largest):
    goal = ["--measure", "peak1.position", "--to", "1e-13", "--largest-run", largest]
    found, _ = converge(TIED_VISCOSITY, *goal)
    assert found["peak1.position"]["finding"] == "budget"
    assert found["peak1.position"]["reason"] == "a finer run would not fit --largest-run"
    sizes = [int(run["points"]) * int(run["steps"]) for run in rows(FOLDER / "runs.csv")]
    assert largest / 4 < max(sizes) <= largest


def test_an_interrupted_ladder_resumes_to_the_same_answers():
    Path("case.toml").write_text(TIED_VISCOSITY)
    command = ["converge", "case.toml", "scheme=644,444", "--to=1e-6", "--measure=peak1.height"]
    compacton(*command, "--out", "whole")
    process = start_held(*command, "--out", "broken", "--checkpoint-every", 0.001)
    wait_for(lambda: checkpoints("broken"))
    process.send_signal(signal.SIGTERM)
    assert "The same command continues" in process.communicate()[1]
    assert not Path("broken/answers.csv").exists()
    compacton(*command, "--out", "broken")
    assert rows("broken/answers.csv") == rows("whole/answers.csv")
    assert "Computed 0 runs" in compacton(*command, "--out", "broken").stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--measure", "umax"], 'Did you mean "u_max"'),
        (["--measure", "peak1.hight"], 'Did you mean "height"'),
        (["--measure", "status"], "is a word"),
        (["--budget", "soon"], "such as 90s"),
        (["--largest-run", "0"], "--largest-run: must be positive"),
        (["--to", "0"], "--to: must lie between"),
        (["--limit", "dx"], "in any case"),
        (["--limit", "rule"], "is not a number"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(arguments, cause):
    assert cause in compacton("converge", "small.toml", *arguments, status=2).stderr
    assert not Path("results").exists()


def test_verify_is_not_offered_and_not_ignored_in_silence():
    assert "--verify" in compacton("run", "--help").stdout
    help_text = compacton("converge", "--help").stdout
    assert "--verify" not in help_text
    assert "results/<case name>.converge" in " ".join(help_text.split())
    done = compacton("converge", "small.toml", "t_end=0.1", "--to", 0.1, "--verify")
    assert "--verify has no effect" in done.stderr
