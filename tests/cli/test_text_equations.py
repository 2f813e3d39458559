"""The commands, on equations that are text."""

import math
import signal
import subprocess
from pathlib import Path

import pytest

from problems import KICK
from program import ROOT, checkpoints, compacton, outcome, rows, start_held, wait_for

GAUSSON = """equation = "u_t + (u*log(abs(u)))_x + u_xxx = 0"
origin = -20\nlength = 40\ndx = 0.2\ndt = 0.1\nt_end = 4\nrule = "esdirk4"\nexact = "wave"
define = { c = 0.5, wave = "exp(c + 1/2 - (x - c*t)^2/4)" }
initial.start = { shape = "formula", u = "wave" }"""
FORCED = """equation = "u_t + (h*u^2)_x + u_xxx = f*sin(x - t)"
length = "2*pi"\npoints = 500\ndt = 1e-4\nt_end = 20\nmu = 1e-3
define = { f = [0.1, 0.2], h = "1 + 0.2*cos(x)" }"""


def test_converge_and_verify_find_the_true_error():
    Path("case.toml").write_text(GAUSSON)
    compacton("converge", "case.toml", "--measure", "peak1.position", "--out", "ladder")
    [answer] = rows("ladder/answers.csv")
    assert answer["finding"] == "converged"
    assert abs(float(answer["value"]) - 2) <= float(answer["error"]) <= 2e-4
    compacton("run", "case.toml", "dt=0.02", "--verify")
    [run] = rows("results/case/runs.csv")
    true = float(run["error_max"]) / float(run["u_max"])
    assert float(run["error_dx"]) == pytest.approx(true, rel=0.5)


def test_a_threshold_in_a_defined_number():
    """u_t = r u^2 from u = 1 reaches 50 at t = 0.98 / r."""
    Path("case.toml").write_text(
        """equation = "u_t = u_xx + r*u^2"\nlength = 1\npoints = 16\ndt = 1e-4\nt_end = 1
        define.r = 1\ninitial.start = { shape = "formula", u = "1" }"""
    )
    compacton("threshold", "case.toml", "--key", "define.r", "--from", "0.5", "--to", "2")
    [found] = rows("results/case/thresholds.csv")
    assert float(found["stable_at"]) <= 0.98 <= float(found["unstable_at"])


@pytest.mark.parametrize("rule", [["rule=trapezoidal"], ["rule=tr-bdf2", "dt_tolerance=1e-13"]])
def test_a_run_forced_from_rest_resumes_to_the_same_bytes(rule):
    Path("case.toml").write_text(FORCED)
    compacton("run", "case.toml", *rule, "--out", "whole")
    process = start_held("run", "case.toml", *rule, "--checkpoint-every", "0.01")
    wait_for(lambda: checkpoints("results/case"))
    process.send_signal(signal.SIGTERM)
    assert process.wait() == 128 + signal.SIGTERM
    compacton("run", "case.toml", *rule)
    assert outcome("results/case") == outcome("whole")
    assert {run["quality"] for run in rows("whole/runs.csv")} == {"good"}


@pytest.mark.parametrize("steps", [[], ["dt_tolerance=1e-11"]])
def test_a_run_with_switches_resumes_to_the_same_bytes(steps):
    Path("case.toml").write_text(KICK)
    command = ["run", "case.toml", "equation=u_t + sign(sin(40*t))*u_x = 0", "points=2000", *steps]
    compacton(*command, "--out", "whole")
    process = start_held(*command, "--checkpoint-every", "0.01")
    wait_for(lambda: checkpoints("results/case"))
    process.send_signal(signal.SIGTERM)
    assert process.wait() == 128 + signal.SIGTERM
    compacton(*command)
    assert outcome("results/case") == outcome("whole")


def test_the_report_shows_the_equation_as_text():
    Path("case.toml").write_text(FORCED)
    compacton("run", "case.toml", "t_end=0.1", "define.h=x<3 ? 1 : 1", "--report")
    page = Path("results/case/report.html").read_text()
    assert "u<sub>t</sub> + (h*u^2)<sub>x</sub> + u<sub>xxx</sub> = f*sin(x - t)" in page
    assert "+ 0.001 u<sub>xxxx</sub> beside u<sub>t</sub>, where h = x&lt;3" in page


def test_the_report_gives_only_the_definitions_that_the_equation_uses():
    keys = ["define.outer=2*inner*sin(x)", "define.inner=cos(x)/9", "define.start=exp(cos(x))"]
    keys += ["equation=u_t + outer*u_x = 0", "length=2*pi", "points=64", "dt=0.01", "t_end=0.1"]
    Path("own.toml").write_text('initial.a = { shape = "formula", u = "start" }')
    compacton("run", "own.toml", *keys, "--report")
    page = Path("results/own/report.html").read_text()
    line = page.split("+ outer*u<sub>x</sub> = 0, where ")[1].split("<")[0]
    assert sorted(line.split(", ")) == ["inner = cos(x)/9", "outer = 2*inner*sin(x)"]


def test_advice_offers_smoothing_for_a_power_below_one():
    Path("case.toml").write_text(
        """equation = "u_t - 0.5*abs(u)^(-0.5)*u_x + u_xxx = 0"
        length = 20\ndx = 0.05\ndt = 0.001\nt_end = 0.5\nexact = "wave"
        define.wave = "abs(x - 12 + 16*t) < pi/2 ? cos(x - 12 + 16*t)^4/144 : 0"
        initial.start = { shape = "formula", u = "wave" }"""
    )
    advice = {}
    for attempt in range(4):
        compacton("run", "case.toml", *map("=".join, advice.items()), "--out", attempt)
        [run] = rows(f"{attempt}/runs.csv")
        advice |= dict(word.split("=") for word in run["advice"].split())
    assert "smoothing" in advice
    assert run["quality"] == "good"
    assert float(run["error_max"]) < 1e-4


def test_converge_takes_smoothing_to_zero():
    """u = (1 - t/2)^2 solves u_t = -sqrt(u)."""
    Path("case.toml").write_text(
        """equation = "u_t = -sqrt(u)"\nlength = 1\npoints = 16\ndt = 0.1\nt_end = 1
        smoothing = 0.05\ninitial.start = { shape = "formula", u = "1" }"""
    )
    compacton("converge", "case.toml", "--measure", "u_max", "--limit", "smoothing")
    [answer] = rows("results/case/answers.csv")
    assert abs(float(answer["value"]) - 0.25) <= float(answer["error"]) <= 1e-4


def test_a_field_keeps_its_name_in_its_file_and_is_read_back():
    keys = 'equation = "h_t = h_xx"\nlength = "2*pi"\npoints = 32\ndt = 0.01\nt_end = 0.5\n'
    Path("case.toml").write_text(keys + 'initial.start = { shape = "formula", h = "sin(x)" }')
    compacton("run", "case.toml", "--report")
    [field] = Path("results/case/fields").iterdir()
    assert list(rows(field)[0]) == ["t", "x", "h"]
    assert "h<sub>t</sub> = h<sub>xx</sub>" in Path("results/case/report.html").read_text()
    Path("more.toml").write_text(keys + f'initial.start = {{ shape = "file", path = "{field}" }}')
    compacton("run", "more.toml")
    assert float(rows("results/more/runs.csv")[0]["u_max"]) == pytest.approx(math.exp(-1), 1e-4)


@pytest.mark.parametrize(
    ("fault", "equation"),
    [
        ("chain", "u_t + u*(sin(u)^3)_x = 0"),
        ("slope", "u_t + u*(tanh(u))_x = 0"),
        ("power", "u_t = sqrt(u^2)"),
    ],
)
def test_a_wrong_rule_in_the_algebra_stops_the_run(fault, equation):
    """See tests/host/planted_algebra.cmake."""
    Path("case.toml").write_text(
        f"""equation = "{equation}"\nlength = "2*pi"\npoints = 32\ndt = 0.01\nt_end = 0.1
        initial.start = {{ shape = "formula", u = "sin(x)" }}"""
    )
    command = [ROOT / "build/tests/planted_program", "run", "case.toml"]
    done = subprocess.run(command, capture_output=True, text=True, env={"PLANTED": fault})
    assert done.returncode == 2
    assert "fault" in done.stderr
    assert not Path("results").exists()
    subprocess.run(command, capture_output=True, check=True, env={"PLANTED": "none"})
