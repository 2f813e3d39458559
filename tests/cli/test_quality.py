"""The grade and --verify, against errors that are known."""

import re
import signal
from pathlib import Path

import pytest

from grades import problems, survey, text_problems
from problems import (
    BISTABLE,
    CHAOS,
    COLLISION,
    FIRST_TRY,
    FISHER_FRONTS,
    FRONT_HEIGHT,
    KDV,
    NEARLY_DRY_FILM,
    SOLITON,
    SPREADING_PATTERN,
    THIN_BAND,
    TIED_VISCOSITY,
    UNSTABLE_PULSE,
    VISCOUS_BLOB,
    run,
)
from program import checkpoints, compacton, outcome, rows, start_held, wait_for

STEP_AND_PULSE = f"""{KDV}origin = -300\nlength = 600\npoints = 1500\ndt = 0.01\nt_end = 10
initial.start = {{ shape = "formula", u = "(erf(x + 250) - erf(x))/2 + 5*sech(x - 1)" }}"""


@pytest.mark.parametrize(("drawn", "count"), [(problems, 8), (text_problems, 24)])
def test_no_wrong_run_is_good_and_accurate_ones_are(drawn, count):
    graded = survey(count, 3, drawn())
    doubtful = [one.run["quality"] for one in graded if one.error > 0.03]
    assert doubtful.count("good") <= len(doubtful) / 20
    wrong = [one.run["quality"] for one in graded if one.error > 0.1]
    accurate = [one.run["quality"] for one in graded if one.error < 1e-3]
    assert len(wrong) > 4
    assert "good" not in wrong
    assert accurate.count("good") >= 0.95 * len(accurate) > 20


def test_a_collision_that_turns_to_noise_is_spoiled_and_the_advice_cures_it():
    (noisy,), printed = run(COLLISION)
    assert (noisy["status"], noisy["quality"]) == ("completed", "spoiled")
    assert noisy["quality_reason"] in ("energy", "grid_noise")
    assert 5 < float(noisy["t_quality"]) < 15
    assert "1 spoiled" in printed
    (cured,), _ = run(COLLISION, *noisy["advice"].split())
    assert float(cured["u_max"]) == pytest.approx(8 / 3, rel=0.02)


@pytest.mark.parametrize(
    ("case", "overrides", "reasons", "cure"),
    [
        (SOLITON, ["points=1200"], ["dt"], ["dt"]),
        (SOLITON, ["dt=0.002", "points=150"], ["dx"], ["points"]),
        (SOLITON, ["t_end=0.28", "points=1200", "dt=0.28"], ["dt"], ["dt"]),
        (STEP_AND_PULSE, [], ["dx", "dt"], ["points", "dt"]),
    ],
)
def test_a_smooth_but_wrong_run_names_what_to_refine(case, overrides, reasons, cure):
    (coarse,), _ = run(case, *overrides)
    assert coarse["quality"] != "good"
    assert coarse["quality_reason"] in reasons
    assert re.findall(r"(points|dt)=", coarse["advice"]) == cure


def test_losing_energy_or_initial_noise_to_viscosity_is_good():
    noise = ["initial.n.shape=noise", "initial.n.amplitude=0.005", "initial.n.seed=1"]
    for extra in ([], noise):
        (viscous,), _ = run(SOLITON, "nu=0.3", "dt=0.005", "t_end=10", *extra)
        assert float(viscous["energy_drift"]) < -0.5
        assert viscous["quality"] == "good"
    (negative,), _ = run(FIRST_TRY, "initial.wave.c=-1", "c0=-1", "mu=0.1")
    assert float(negative["energy_drift"]) > 0.02
    assert negative["quality"] == "good"


def test_a_run_whose_errors_the_equation_multiplies_is_not_good():
    (wrong,), _ = run(SPREADING_PATTERN)
    assert (wrong["quality"], wrong["quality_reason"]) == ("suspect", "dx")
    assert "scheme=fourier" in wrong["advice"]
    (right,), _ = run(SPREADING_PATTERN, *wrong["advice"].split(), "rule=esdirk4", "dt=0.05")
    assert right["quality"] == "good"
    assert [float(right[end]) for end in ("u_min", "u_max")] == pytest.approx(
        [-2.53, 2.47], abs=0.01
    )


def test_chaos_shows_without_verifying():
    (chaotic,), printed = run(CHAOS, "points=2048")
    assert (chaotic["quality"], chaotic["quality_reason"], chaotic["advice"]) == (
        "suspect",
        "chaos",
        "",
    )
    assert "No setting will help: it is chaotic" in printed


def test_chaos_in_a_text_equation_is_not_blamed_on_the_grid():
    runs, _ = run(FRONT_HEIGHT, "points=256,1024")
    assert [(one["quality_reason"], one["advice"]) for one in runs] == [("chaos", "")] * 2


@pytest.mark.parametrize("equation", [["l=7", "p=1"], ["equation=u_t + (u^7)_x + u_xxx = 0"]])
def test_an_unstable_soliton_is_good_only_until_its_error_has_grown(equation):
    case = """rule = "esdirk4"\nlength = 60\ndx = 0.025\ndt = "dx/2"\nc0 = 1\nt_end = [1, 6, 6.5, 7]
initial.wave = { shape = "compacton", c = 1, x0 = 20 }"""
    runs, _ = run(case, *equation)
    assert float(runs[-1]["error_max"]) > 0.1
    assert runs[0]["quality"] == "good"
    for one in runs:
        assert one["quality"] != "good" or float(one["error_max"]) < 0.03


def test_growth_from_an_unstable_state_is_not_chaos():
    mirrored = [
        "equation=u_t = u_xx - 6*u*(1 - u)",
        "initial.start.u=1 - 1/(1 + exp(abs(x) - 10))^2",
    ]
    for overrides in ([], mirrored):
        (verified,), _ = run(FISHER_FRONTS, *overrides, "--verify")
        assert verified["quality"] == "good"
        (coarse,), _ = run(FISHER_FRONTS, *overrides, "dt=0.1", "rule=tr-bdf2")
        assert coarse["quality_reason"] == "dt"


def test_a_nearly_dry_film_is_good_only_when_it_is_right():
    coarse, _ = run(NEARLY_DRY_FILM, "points={from=40,to=300,step=4}")
    assert {one["quality"] for one in coarse} == {"suspect"}
    (fine,), _ = run(NEARLY_DRY_FILM, "points=2000")
    assert fine["quality"] == "good"
    assert [float(fine["u_min"]), float(fine["u_max"])] == pytest.approx([0.9445, 1.0561], abs=1e-3)


@pytest.mark.parametrize("exact", [[], ["exact=sqrt(2)*sech(x - 20)"]])
def test_a_pulse_that_leaves_its_unstable_state_is_not_good(exact):
    (left,), _ = run(UNSTABLE_PULSE, *exact)
    assert left["quality"] != "good"
    assert left["quality_reason"] == "dx"


@pytest.mark.parametrize("verify", [[], ["--verify"]])
def test_the_users_exact_solution_decides_the_grade(verify):
    overrides = ["t_end=10", "dt=0.002", "points=260", *verify]
    (right,), _ = run(SOLITON, *overrides, "exact=2*sech(x - 15 - 4*t + 60*(x < 25))^2")
    assert right["quality"] == "good"
    (other,), printed = run(SOLITON, *overrides, "points=600", "exact=2*sech(x - 15 - 3*t)^2")
    assert (other["quality"], other["quality_reason"], other["advice"]) == ("suspect", "exact", "")
    assert "Check that formula" in printed


def test_a_text_equation_stops_and_resumes_with_its_companions():
    Path("case.toml").write_text(NEARLY_DRY_FILM)
    command = ["run", "case.toml", "points=20000", "dt=0.002", "t_end=3", "output.every=3"]
    compacton(*command, "--out", "whole")
    process = start_held(*command, "--out", "broken", "--checkpoint-every", 0.3)
    wait_for(lambda: checkpoints("broken") or process.poll() is not None)
    process.send_signal(signal.SIGTERM)
    process.communicate()
    compacton(*command, "--out", "broken")
    assert outcome("broken") == outcome("whole")


@pytest.mark.parametrize(
    ("case", "ends"), [(SPREADING_PATTERN, (75, 100)), (FISHER_FRONTS, (2, 4))]
)
def test_the_companion_run_resumes_to_the_bit(case, ends):
    Path("case.toml").write_text(case)
    compacton("run", "case.toml", "output.every=1", "--out", "whole")
    for t_end in ends:
        said = compacton("run", "case.toml", "output.every=1", f"t_end={t_end}", "--out", "parts")
    assert "go on from the stored ends" in said.stderr
    assert outcome("parts")["series.csv"] == outcome("whole")["series.csv"]


def test_a_shock_is_not_charged_for_errors_that_viscosity_has_taken():
    (resolved,), _ = run(VISCOUS_BLOB)
    assert resolved["quality"] == "good"
    heights = [
        float(peak["height"]) for peak in rows("results/case/peaks.csv") if peak["t"] == "70"
    ]
    assert heights[:2] == pytest.approx([0.902736, 0.541149], abs=1e-6)
    (ringing,), _ = run(VISCOUS_BLOB, "mu=1.5e-4", "dx=0.02", "dt=0.004", "t_end=10")
    assert ringing["quality"] == "suspect"


def test_verify_lets_tied_keys_follow_and_reports_what_mu_costs():
    (tied,), printed = run(TIED_VISCOSITY, "--verify")
    assert float(tied["error_dx"]) == pytest.approx(2.4e-3, rel=0.2)
    assert float(tied["error_mu"]) == pytest.approx(2.4e-3, rel=0.2)
    assert "Against mu = 0" in printed
    (fixed,), _ = run(TIED_VISCOSITY, "mu=2.5e-4", "--verify")
    assert fixed["run_id"] == tied["run_id"]
    assert float(fixed["error_dx"]) < 1e-4


def test_a_measured_error_overrules_the_estimate():
    overrides = ["t_end=10", "dt=0.002", "points=260"]
    assert run(SOLITON, *overrides)[0][0]["quality"] == "suspect"
    (measured,), _ = run(SOLITON, *overrides, "--verify")
    assert float(measured["error_max"]) / 2 < 0.03
    assert measured["quality"] == "good"


def test_verify_says_when_errors_are_multiplied():
    _, printed = run(SPREADING_PATTERN, "--verify")
    assert re.search(r"1 multiplies small errors, by up to \de\+05", printed)


@pytest.mark.parametrize("rule", ["esdirk4", "tr-bdf2", "avf"])
def test_a_plain_collision_is_not_chaos(rule):
    (plain,), _ = run(COLLISION, f"rule={rule}", "dt=0.02", "--verify")
    assert float(plain["sensitivity"]) < 1e4
    assert plain["quality"] == "good"


def test_the_closing_grid_shows_the_grade():
    _, printed = run(SOLITON, "dt=0.002,0.14", "points=600,1200", "t_end=10")
    assert re.search(r"0.002 +ok +ok\n0.14 +spoiled \(dt\)", printed)


@pytest.mark.parametrize("fields", ["csv", "none"])
@pytest.mark.parametrize(
    ("overrides", "column"),
    [
        (["points=300,500", "dt=2e-4", "scheme=644,444,fd2"], "error_dx"),
        (["points=3000", "dt=0.01,0.02", "rule=trapezoidal,tr-bdf2"], "error_dt"),
    ],
)
def test_verify_finds_the_true_error_of_a_soliton(overrides, column, fields):
    runs, printed = run(SOLITON, "t_end=1", f"output.fields={fields}", *overrides, "--verify")
    for one in runs:
        assert 0.5 < float(one[column]) / (float(one["error_max"]) / 2) < 2
        assert float(one["sensitivity"]) < 1000
    assert "none is chaotic" in printed
    assert not Path("results/case/state/reruns").exists()
    assert run(SOLITON, "t_end=1", f"output.fields={fields}", *overrides)[0] == runs


def test_verify_names_a_chaotic_run():
    (noisy,), printed = run(COLLISION, "study.verify=true")
    assert float(noisy["sensitivity"]) > 1e10
    assert "1 is chaotic" in printed
    assert "mu=" in noisy["advice"]


def test_verify_resumes_and_merges():
    sweep = ["run", "long.toml", "t_end=10", "--verify"]
    compacton(*sweep, "--out", "whole")
    process = start_held(
        *sweep, "--out", "broken", "--checkpoint-every", 0.01, hold="reruns/state/checkpoints/"
    )
    wait_for(lambda: checkpoints("broken/state/reruns"))
    process.send_signal(signal.SIGTERM)
    assert "The same command continues" in process.communicate()[1]
    compacton(*sweep, "--out", "broken")
    for shard in (0, 1):
        compacton(*sweep, "--shard", f"{shard}/2", "--out", f"part-{shard}")
    compacton("merge", "part-0", "part-1", "--out", "merged")
    assert outcome("broken") == outcome("merged") == outcome("whole")


@pytest.mark.parametrize(
    ("requirement", "column", "limit"),
    [("error_max<1e-2", "error_max", 1e-2), ("error_dt <= 1e-2", "error_dt", 1e-2)],
)
def test_a_search_brackets_a_requirement(requirement, column, limit):
    Path("case.toml").write_text(SOLITON)
    search = ["--key", "dt", "--from", "1e-3", "--to", "0.1", "--require", requirement]
    compacton("threshold", "case.toml", "t_end=1", "points=1200", *search)
    (found,) = rows("results/case.threshold-dt/thresholds.csv")
    errors = {one["dt"]: float(one[column]) for one in rows("results/case.threshold-dt/runs.csv")}
    assert errors[found["stable_at"]] < limit < errors[found["unstable_at"]]


def test_a_search_on_the_grade_leaves_the_folder_of_run_alone():
    Path("case.toml").write_text(SOLITON)
    search = ["threshold", "case.toml", "t_end=2", "--key", "dt", "--from", "1e-3", "--to", "0.1"]
    compacton(*search, "--require", "quality=good")
    searched = outcome("results/case.threshold-dt")
    assert rows("results/case/thresholds.csv")[0]["finding"] == "threshold"
    run(SOLITON)
    swept = outcome("results/case")
    compacton(*search, "--require", "quality=good")
    assert outcome("results/case") == swept
    assert outcome("results/case.threshold-dt") == searched
    for requirement, cause in [
        ("qualty=good", "Did you mean"),
        ("quality=fine", "is not a quality"),
        ("quality<good", "is a word"),
        ("error_max", "write a comparison"),
    ]:
        assert cause in compacton(*search, "--require", requirement, status=2).stderr


def test_a_negative_soliton_is_found():
    case = KDV + 'initial.wave = { shape = "formula", u = "-2*sech(x)^2" }'
    (one,), _ = run(case, "a=-3", "origin=-20", "length=40", "points=800", "dt=0.002", "t_end=2")
    peak = rows("results/case/peaks.csv")[-1]
    assert one["quality"] == "good"
    assert (float(peak["height"]), float(peak["position"])) == pytest.approx((-2, 8), abs=2e-3)


def test_a_companion_that_strays_into_endless_steps_gives_up():
    """The companion falls off the unstable level towards 0, which a relative tolerance follows."""
    steps = ["rule=esdirk4", "dt_tolerance=1e-6", "t_end=4000"]
    (one,), _ = run(BISTABLE, "define.excess=1e-8", *steps)
    assert one["quality"] != "good" or float(one["u_max"]) == pytest.approx(1)


@pytest.mark.parametrize("rule", ["tr-bdf2", "esdirk4"])
def test_long_steps_that_hold_the_field_on_an_unstable_level_are_not_good(rule):
    (held,), _ = run(BISTABLE, "define.rate=1e4", "dt=0.5", f"rule={rule}")
    assert float(held["u_max"]) == pytest.approx(0.5, abs=0.02)
    assert held["quality"] != "good"
    assert held["quality_reason"] == "dt"
    (risen,), _ = run(BISTABLE, "define.rate=100", "dt=0.005", f"rule={rule}")
    assert (float(risen["u_max"]), risen["quality"]) == (pytest.approx(1), "good")


@pytest.mark.parametrize(
    "how", [[], ["--verify"], ["rule=esdirk4", "dt_tolerance=1e-6"], ["t_start=5", "t_end=6"]]
)
@pytest.mark.parametrize(
    "terms",
    [
        "-1 - 1000*(0.5 < u < 0.5001)",
        "-1 + 2*(u > 0.5) - 2*(u > 0.5001)",
        "-1 + 3*max(0, 1 - 1e4*abs(u - 0.5))",
        "-1/(1 + 1e4*(abs(u - 0.5 - t/1000) < 1e-5))",
    ],
)
def test_steps_that_jump_a_thin_band_of_u_are_not_good(terms, how):
    (one,), _ = run(THIN_BAND, f"equation=u_t = 0.1*u_xx + {terms}", *how)
    assert one["quality"] != "good"
    assert one["advice"]


def test_cells_that_jump_a_thin_band_of_u_are_not_good():
    latent_heat = "equation=u_t = u_xx/(1 + 1e7*(0.5 < u < 0.5 + 1e-8))"
    (one,), _ = run(THIN_BAND, latent_heat, "initial.start.u=sin(x)", "t_end=0.01", "dt=1e-3")
    assert one["quality"] != "good"
    assert "points=" in one["advice"]


@pytest.mark.parametrize(
    "terms",
    [
        "0.01*(u > 0.5) + 0.01*(u > 0.5001)",
        "0.1*(max(abs(u), 1e-9)*u_x)_x",
        "0.01*((abs(u) < 1e-9 ? 0 : u*log(abs(u))))_x",
        "1000*(5 < u < 5.0001)",
    ],
)
def test_close_switches_that_hide_nothing_are_good(terms):
    start = "initial.start.u=sin(x + 0.01)"
    (one,), _ = run(THIN_BAND, f"equation=u_t = 0.1*u_xx + {terms}", start, "points=256")
    assert one["quality"] == "good"


@pytest.mark.parametrize("checks", [[], ["--verify"], ["exact=level + sin(2*x + 6*t)"]])
@pytest.mark.parametrize("nonlinear", ["", "+ 1e-12*u*u_x", "+ 1e-9*sin(u)"])
def test_a_small_wave_on_a_level_is_judged_by_its_own_size(nonlinear, checks):
    Path("level.toml").write_text(f"""
equation = "u_t + u_x + u_xxx {nonlinear} = 0"
define.level = [30, 1e4]
length = "2*pi"
points = 96
dt = [0.002, 0.03]
t_end = 20
initial.wave = {{ shape = "formula", u = "level + sin(2*x)" }}
""")
    compacton("run", "level.toml", *checks)
    # The longer step lags by 20 * 6 * (6 dt)^2 / 12 = 0.3 radians, and the shorter by 0.001.
    for row in rows("results/level/runs.csv"):
        is_coarse = row["dt"] == "0.03"
        assert row["quality_reason"] == ("dt" if is_coarse else "")
        assert ("dt=" in row["advice"]) == is_coarse


@pytest.mark.parametrize("checks", [[], ["--verify"], ["exact=1 + 1e-4*cos(x - t)"]])
@pytest.mark.parametrize(
    ("equation", "start"),
    [
        ("u_tt = u_xx", 'u = "1 + 1e-4*cos(x - t)"'),
        ("u_t + v_x = 0; v_t + u_x = 0", 'u = "1 + 1e-4*cos(x)", v = "1 + 1e-4*cos(x)"'),
    ],
)
def test_a_small_wave_on_the_levels_of_a_system_is_too(equation, start, checks):
    Path("level.toml").write_text(f"""
equation = "{equation}"
length = "2*pi"
points = 64
dt = [0.01, 0.2]
t_end = 100
initial.wave = {{ shape = "formula", {start} }}
""")
    compacton("run", "level.toml", *checks)
    # The longer step lags by 100 dt^2 / 12 = 0.33 radians.
    assert [row["quality_reason"] for row in rows("results/level/runs.csv")] == ["", "dt"]


ON_A_LEVEL = """
dt = 0.02
length = "2*pi"
points = 64
t_end = 100
initial.wave.shape = "formula"
"""


@pytest.mark.parametrize("check", ["", "--verify", "exact"])
@pytest.mark.parametrize(
    ("equation", "solution"),
    [
        ("i*u_t + u_xx = 0", "1 + 1e-3*exp(i*(x - t))"),
        ("i*u_t + u_xx + 0.01*u = 0", "(0.6 - 0.8*i + 1e-4*exp(i*(x - t)))*exp(0.01*i*t)"),
        ("u_t + u_x = 0.02", "1 + 0.02*t + 0.01*cos(x - t)"),
        ("u_t + u_x = 0.0005", "1 + 0.0005*t + 1e-3*cos(x - t)"),
        ("u_t + u_x = 0.05*cos(t/20)", "sin(t/20) - 3 + 1e-3*cos(x - t)"),
        ("u_t + u_x + 0.003*u = 0", "exp(-0.003*t)*(1 + 1e-3*cos(x - t))"),
        ("u_tt = u_xx + 1e-4", "1 + 5e-5*t^2 + 1e-3*cos(x - t)"),
        ("u_tt = 1 - u", "1 + 1e-3*cos(t)"),
    ],
)
def test_so_is_one_on_a_level_that_is_complex_or_moves(equation, solution, check):
    Path("level.toml").write_text(ON_A_LEVEL)
    keys = [f"equation={equation}", f"initial.wave.u={solution}", "dt=0.01,0.2"]
    keys += {"": [], "exact": [f"exact={solution}"]}.get(check, [check])
    compacton("run", "level.toml", *keys)
    found = rows("results/level/runs.csv")
    # The longer step lags by 100 dt^2 / 12 = 0.33 radians.
    assert [row["quality_reason"] for row in found] == ["", "dt"]
    assert "dt=" in found[1]["advice"]


@pytest.mark.parametrize("checks", [[], ["--verify"]])
@pytest.mark.parametrize(
    ("equation", "start", "more"),
    [
        ("u_t = u_xx + u*(1 - u)", "0.1 + 1e-6*cos(x)", ["t_end=4"]),
        ("u_t = u_xx + u*(1 - u)", "0.1", ["t_end=4"]),
        ("u_t + u_x = 10*cos(5*t)", "3 + 1e-5*cos(x)", ["t_end=2*pi", "dt=0.005"]),
        ("u_tt = u_xx", "1 + 1e-4*cos(x)", ["t_end=2.5*pi"]),
        ("u_t = u_xx", "-5 + 1e-3*cos(x)", []),
        ("u_t = u_xx - 0.3*u", "2 + 1e-5*cos(x)", ["t_end=10"]),
        ("u_t + u_x = v; v_t = -9*v", "cos(x)", ["t_end=10", "initial.wave.v=1"]),
        ("u_t + u_x = 0; v_t + v_x = 0", "cos(x)", ["t_end=10", "initial.wave.v=1e-10*cos(20*x)"]),
        ("u_t = (u^3 - u - 0.5*u_xx)_xx", "0.2 + 1e-4*cos(x)", ["t_end=10"]),
        ("i*u_t + u_xx - abs(u)^2*u = 0", "1", ["t_end=10"]),
        ("i*u_t + u_xx - abs(u)^2*u = 0", "1 + 1e-5*cos(x)", ["t_end=3"]),
        ("i*u_t + u_xx - abs(u)^2*u = 0", "0.5*exp(i*x)", ["t_end=3"]),
    ],
)
def test_the_error_of_a_level_is_not_held_against_its_small_wave(equation, start, more, checks):
    Path("level.toml").write_text(ON_A_LEVEL)
    keys = [f"equation={equation}", f"initial.wave.u={start}", *more]
    compacton("run", "level.toml", *keys, *checks)
    assert [row["quality"] for row in rows("results/level/runs.csv")] == ["good"]


@pytest.mark.parametrize("checks", [[], ["--verify"], ["exact=level + exp(-1.6*t)*cos(4*x)/10"]])
def test_a_wave_that_decays_is_judged_alike_on_any_level(checks):
    Path("level.toml").write_text(ON_A_LEVEL)
    keys = ["equation=u_t = 0.1*u_xx", "initial.wave.u=level + cos(4*x)/10", "define.level=0,300"]
    keys += ["scheme=fd2", "points=32,256", "dt=0.01", "t_end=3"]
    compacton("run", "level.toml", *keys, *checks)
    # On 32 points the rate is 5% too low, so the wave ends 27% too high.
    for row in rows("results/level/runs.csv"):
        assert row["quality_reason"] == ("dx" if row["points"] == "32" else "")


@pytest.mark.parametrize("level", [1, -1])
@pytest.mark.parametrize("equation", ["u_t + u_x = 0", "u_tt = u_xx"])
def test_noise_is_no_small_wave_but_hides_none(equation, level):
    Path("level.toml").write_text(ON_A_LEVEL + 'initial.noise = { shape = "noise", seed = 1 }')
    keys = [f"equation={equation}", f"initial.wave.u={level} + size*cos(x - t)", "dt=0.2"]
    compacton("run", "level.toml", *keys, "initial.noise.amplitude=1e-7", "define.size=0,1e-3")
    assert [row["quality_reason"] for row in rows("results/level/runs.csv")] == ["", "dt"]


@pytest.mark.parametrize("checks", [[], ["--verify"]])
@pytest.mark.parametrize(
    ("equation", "times"),
    [("u_t = (u*u_x)_x - 1", [0.4, 0.6]), ("u_tt = (u*u_x)_x - 2", [0.6, 1.2])],
)
def test_an_equation_that_becomes_ill_posed_is_not_good(equation, times, checks):
    Path("sinks.toml").write_text(f"""
equation = "{equation}"
length = "2*pi"
points = 32
dt = 0.005
t_end = {times}
initial.wave = {{ shape = "formula", u = "0.5 + 0.01*cos(x)" }}
""")
    assert "has become ill-posed" in compacton("run", "sinks.toml", *checks).stdout
    assert [row["quality_reason"] for row in rows("results/sinks/runs.csv")] == ["", "ill_posed"]
    compacton("converge", "sinks.toml", "--measure", "u_max", "--out", "limit")
    before, after = rows("limit/answers.csv")
    assert (before["finding"], after["value"]) == ("converged", "")
    assert "ill-posed" in after["reason"]
