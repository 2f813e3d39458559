"""The grade, the advice and --verify, against errors that are known."""

import re
import signal
from pathlib import Path

import pytest

from grades import survey
from program import checkpoints, compacton, outcome, rows, start, wait_for

KDV = "l = 2\np = 1\na = 3\n"
SOLITON = f"""{KDV}length = 60\npoints = 429\ndt = 0.14\nt_end = 30
initial.wave = {{ shape = "compacton", c = 4, x0 = 15 }}"""
STEP_AND_PULSE = f"""{KDV}origin = -300\nlength = 600\npoints = 1500\ndt = 0.01\nt_end = 10
initial.start = {{ shape = "formula", u = "(erf(x + 250) - erf(x))/2 + 5*sech(x - 1)" }}"""
FIRST_TRY = """length = 60\ndx = 0.1\ndt = 0.01\nt_end = 20
initial.wave = { shape = "compacton", c = 1, x0 = 15 }"""
COLLISION = """flux = "odd"\nrule = "midpoint"\nlength = 50\npoints = 1000\ndt = 0.01\nt_end = 40
c0 = 1
initial.fast = { shape = "compacton", c = 2, x0 = 10 }
initial.slow = { shape = "compacton", c = 1, x0 = 25 }"""


def run(case, *arguments):
    """The runs, and what was printed."""
    Path("case.toml").write_text(case)
    printed = compacton("run", "case.toml", *arguments).stdout
    return rows("results/case/runs.csv"), printed


def cures_in(printed):
    """Each as a list of overrides."""
    (advice,) = re.findall(r"[Tt]ry (.*)\.\n", printed)
    settings = [re.findall(r'(\w+) = "?([\w.+-]+)', cure) for cure in advice.split(", or ")]
    return [[f"{key}={value}" for key, value in cure] for cure in settings]


def test_no_wrong_run_is_good_and_accurate_ones_are():
    graded = survey(count=8, seed=3)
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
    for cure in cures_in(printed):
        assert float(run(COLLISION, *cure)[0][0]["u_max"]) == pytest.approx(8 / 3, rel=0.02)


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
    (coarse,), printed = run(case, *overrides)
    assert coarse["quality"] != "good"
    assert coarse["quality_reason"] in reasons
    assert [setting.split("=")[0] for setting in cures_in(printed)[0]] == cure


def test_losing_energy_or_initial_noise_to_viscosity_is_good():
    noise = ["initial.n.shape=noise", "initial.n.amplitude=0.005", "initial.n.seed=1"]
    for extra in ([], noise):
        (viscous,), _ = run(SOLITON, "nu=0.3", "dt=0.005", "t_end=10", *extra)
        assert float(viscous["energy_drift"]) < -0.5
        assert viscous["quality"] == "good"
    (negative,), _ = run(FIRST_TRY, "initial.wave.c=-1", "c0=-1", "mu=0.1")
    assert float(negative["energy_drift"]) > 0.02
    assert negative["quality"] == "good"


@pytest.mark.parametrize("overrides", [[], ["l=3", "p=2"]])
def test_the_first_advice_for_a_crash_cures_it(overrides):
    (crash,), printed = run(FIRST_TRY, *overrides)
    assert (crash["status"], crash["quality"]) == ("unstable", "")
    cures = cures_in(printed)
    assert cures[0] == ["flux=odd"]
    for cure in cures[:1] if overrides else cures:
        assert run(FIRST_TRY, *overrides, *cure)[0][0]["status"] == "completed"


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


def test_verify_resumes_and_merges():
    sweep = ["run", "long.toml", "t_end=10", "--verify"]
    compacton(*sweep, "--out", "whole")
    process = start(*sweep, "--out", "broken", "--checkpoint-every", 0.01)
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
