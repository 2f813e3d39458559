"""Users' own columns, through every command that reads a column, and spectra."""

import signal
from pathlib import Path

import numpy as np
import pytest

import compacton as package
from program import checkpoints, compacton, outcome, rows, start_held, wait_for

# The soliton of KdV, 2 sech^2(x - 4t - 15), for which the integral of u_x^2 is 64/15.
SOLITON = """
equation = "u_t + 6*u*u_x + u_xxx = 0"
length = 30
dx = 0.1
dt = 0.004
t_end = 0.4
initial.w = { shape = "formula", u = "2*sech(x - 15)^2" }
measure = { Slope = "integral(u_x^2)", gauge = "at(16.23)" }
"""


@pytest.fixture(autouse=True)
def _soliton():
    Path("soliton.toml").write_text(SOLITON)


def test_they_are_columns_of_both_tables_with_any_steps():
    compacton("run", "soliton.toml", "rule=esdirk4", "dt_tolerance=0,1e-7")
    results = package.load("results/soliton")
    series = results.series
    assert list(series.columns[-2:]) == list(results.runs.columns[-2:]) == ["Slope", "gauge"]
    assert np.allclose(series["Slope"], 64 / 15, rtol=1e-4)
    assert np.allclose(series["gauge"], 2 / np.cosh(1.23 - 4 * series["t"]) ** 2, atol=2e-4)
    assert list(results.runs["gauge"]) == list(series.groupby("run_id", sort=False).last()["gauge"])
    assert series["dt"].isna().sum() == 101


def test_converge_brackets_their_exact_values():
    compacton(
        "converge",
        "soliton.toml",
        "--measure",
        "slope",
        "measure.gauge",
        "--to",
        1e-6,
        "--out",
        "out",
    )
    slope, gauge = rows("out/answers.csv")
    assert (slope["quantity"], gauge["quantity"]) == ("Slope", "gauge")
    for answer, exact in (slope, 64 / 15), (gauge, 2 / np.cosh(0.37) ** 2):
        assert abs(float(answer["value"]) - exact) <= float(answer["error"]) < 5e-6


def test_a_threshold_may_require_one():
    search = ["--key", "t_end", "--from", 0.04, "--to", 0.3, "--precision", 0.01]
    compacton("threshold", "soliton.toml", *search, "--require", "gauge>1", "--out", "out")
    (found,) = rows("out/thresholds.csv")
    assert float(found["stable_at"]) == pytest.approx((1.23 - np.arccosh(2**0.5)) / 4, rel=0.02)


def test_compare_sees_them_and_a_folder_keeps_to_its_own():
    compacton("run", "soliton.toml", "--out", "a")
    refusal = compacton("run", "soliton.toml", "measure.gauge=at(16)", "--out", "a", status=2)
    assert "other measurements" in refusal.stderr
    compacton("run", "soliton.toml", "measure.gauge=at(16)", "--out", "b")
    compacton("compare", "a", "b", "--ignore", "gauge")
    assert "runs.csv: gauge was" in compacton("compare", "a", "b", status=1).stdout


def test_an_interrupted_sweep_keeps_them():
    sweep = ["run", "long.toml", "measure.m=max(u_x)", "output.spectra=0,1,9"]
    compacton(*sweep, "--out", "whole")
    process = start_held(*sweep, "--checkpoint-every", 0.01, "--out", "broken")
    wait_for(lambda: checkpoints("broken"))
    process.send_signal(signal.SIGINT)
    process.communicate()
    assert "damaged" not in compacton(*sweep, "--out", "broken").stderr
    assert outcome("broken") == outcome("whole")


def test_a_label_of_such_a_name_stays_a_label():
    Path("t.csv").write_text("measure.kind,c0\nold,1\n")
    compacton("run", "small.toml", "table=t.csv", "labels=measure.kind")
    assert rows("results/small/runs.csv")[0]["measure.kind"] == "old"


@pytest.mark.parametrize(
    "steps", [["dt=0.004"], ["rule=esdirk4", "dt_tolerance=1e-6", "t_start=-0.1"]]
)
def test_spectra_are_numpys_at_the_times_asked_for(steps):
    times = "0,0.132,t_end"
    compacton(
        "run",
        "soliton.toml",
        *steps,
        "points=300,307",
        f"output.spectra={times}",
        f"output.snapshots={times}",
    )
    results = package.load("results/soliton")
    assert list(results.spectra.columns) == ["run_id", "t", "k", "power"]
    for run_id in results.runs["run_id"]:
        own = results.spectra[results.spectra["run_id"] == run_id]
        assert list(own["t"].unique()) == [0, 0.132, 0.4]
        saved = results.snapshots(run_id)
        for t, u in zip(saved.t, saved.u, strict=True):
            spectrum = own[own["t"] == t]
            power = np.abs(np.fft.rfft(u) / len(u)) ** 2
            power[1 : (len(u) + 1) // 2] *= 2
            assert np.allclose(spectrum["k"], 2 * np.pi * np.fft.rfftfreq(len(u), 30 / len(u)))
            assert np.allclose(np.sqrt(spectrum["power"]), np.sqrt(power), rtol=0, atol=1e-15)
            assert spectrum["power"].sum() == pytest.approx(np.mean(u**2))


def test_spectra_need_no_fields_and_move_no_result():
    compacton("run", "small.toml", "output.fields=none", "--out", "plain")
    late = compacton(
        "run", "small.toml", "output.fields=none", "output.spectra=0.5,7", "--out", "out"
    )
    assert "output.spectra from 7 on lie past" in late.stderr
    found = outcome("out")
    assert found.pop("spectra.csv").count(b"\n") == 1 + 2 * 201
    assert found == outcome("plain")
