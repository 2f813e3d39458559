"""A discretisation needs only its file and an entry in the table of schemes."""

import signal
from pathlib import Path

import numpy as np
import pytest

import compacton as package
from program import ROOT, checkpoints, outcome, rows, start, wait_for, with_faults

TOY = ROOT / "build/tests/upwind_program"
DRIFT = """
scheme = "upwind"
a = 0
b = 0
c0 = -1
length = "2*pi"
points = 64
dt = "dx/10"
t_end = 1
exact = "sin(x - t)"
initial.start = { shape = "formula", u = "sin(x)" }
"""
BURGERS = """
scheme = "upwind"
equation = "u_t + u*u_x = 0"
length = "2*pi"
points = 128
dt = "dx/20"
t_end = 0.5
measure.middle = "integral(u*cos(x))"
initial.start = { shape = "formula", u = "2 + sin(x)" }
"""


def begin(command, case, *arguments, backend="cpu", **options):
    Path("toy.toml").write_text(case)
    return start(command, "toy.toml", *arguments, "--backend", backend, program=TOY, **options)


def toy(*arguments, status=0, **options):
    process = begin(*arguments, **options)
    said = "".join(process.communicate())
    assert process.returncode == status, said
    return said


def test_a_run_is_that_of_upwind_differences_under_each_rule():
    toy("run", DRIFT, "rule=trapezoidal,midpoint,tr-bdf2,esdirk4,midpoint4", "--out", "fixed")
    toy("run", DRIFT, "rule=esdirk4", "dt_tolerance=1e-7", "--out", "adaptive")
    for results in map(package.load, ("fixed", "adaptive")):
        for run in results.runs.itertuples():
            _, x, u = results.snapshots(run.run_id)
            rate = (np.exp(-1j * run.dx) - 1) / run.dx
            assert u[-1] == pytest.approx(np.exp(1j * x + rate).imag, abs=2e-5), run.rule


def test_the_grade_is_measured_and_not_that_of_centred_differences():
    toy("run", DRIFT.replace("exact =", "# "), "points=64,512", "t_end=2", "--out", "out")
    coarse, fine = rows("out/runs.csv")
    assert (coarse["quality"], fine["quality"]) == ("suspect", "good")
    for run in coarse, fine:
        error = -np.expm1(-float(run["dx"]))  # The wave decays at the rate dx/2.
        assert 1 < (float(run["estimate_dx"]) + float(run["estimate_dt"])) / error < 3


def test_a_run_resumes_to_the_same_bytes():
    sweep = ["run", BURGERS, "points=512", "t_end=4", "--out"]
    toy(*sweep, "whole")
    process = begin(*sweep, "broken", "--checkpoint-every", 0, env=with_faults(hold="checkpoints/"))
    wait_for(lambda: checkpoints("broken"))
    process.terminate()
    assert process.wait() == 128 + signal.SIGTERM
    assert "damaged" not in toy(*sweep, "broken")
    assert outcome("broken") == outcome("whole")


def test_converge_finds_the_limit_and_the_first_order():
    toy("converge", BURGERS, "--measure", "middle", "--to", "1e-3", "--out", "out")
    (answer,) = rows("out/answers.csv")
    # Along characteristics, which start at s.
    s = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    u = 2 + np.sin(s)
    exact = 2 * np.pi * np.mean(u * np.cos(s + u / 2) * (1 + np.cos(s) / 2))
    assert answer["finding"] == "converged"
    assert abs(float(answer["value"]) - exact) < float(answer["error"]) < 2e-3
    assert float(answer["order"]) == pytest.approx(1, abs=0.1)


def test_what_it_cannot_do_is_said():
    assert "takes only u_t + f(u)_x = 0" in toy("run", DRIFT, "b=1", status=2)
    assert "has no Jacobian" in toy("lyapunov", DRIFT, status=2)
    toy("run", DRIFT, "dt=0.5", "--out", "long")
    assert rows("long/runs.csv")[0]["cause"] == "newton"


def test_gpus_leave_its_runs_to_the_cpu():
    assert "no GPU kernels" in toy("run", DRIFT, "--out", "asked", backend="cuda")
    toy("run", DRIFT, "--out", "plain")
    assert outcome("asked") == outcome("plain")
