"""Floquet multipliers and Lyapunov exponents, against published values and plain runs."""

import re
import signal
from pathlib import Path

import numpy as np
import pytest

import compacton
from dense_floquet import leading_multiplier
from program import CASES, rows, start_held, wait_for
from program import compacton as command

FLOQUET, LYAPUNOV = CASES / "floquet.toml", CASES / "lyapunov.toml"


def floquet(case=FLOQUET, **keys):
    return compacton.floquet(case, progress=False, **{"scheme": "644", "modes": 1, **keys})


def leading(**keys):
    return floquet(**keys).floquet.iloc[0]


# From FrancisRVillatoro/nyquist-compacton-shedding (CC BY 4.0).
@pytest.mark.parametrize(
    ("dx", "steps", "multiplier", "critical"),
    [
        (0.02, 20, -1.1309521, 3.056e-8),
        (0.02, 10, -1.1187530, None),
        (0.01, 10, -1.073891 + 0.138965j, None),
        (0.01, 5, -1.0566092, 3.69e-9),
    ],
)
def test_published_multipliers(dx, steps, multiplier, critical):
    found = leading(dx=dx, dt=dx / steps, critical=critical and "mu")
    assert abs(found.multiplier_real + 1j * found.multiplier_imag - multiplier) < 2e-4
    assert found.growth_rate == pytest.approx(np.log(found.multiplier) / dx)
    assert found.wavelength == pytest.approx(2 * dx, rel=0.05)
    assert found.orbit_residual < 1e-11
    assert not critical or found.critical_mu == pytest.approx(critical, rel=0.05)


@pytest.mark.parametrize("dx", [0.1, 0.04])
def test_a_dense_script_finds_the_same_in_either_direction(dx):
    table = floquet(dx=dx, initial={"wave": {"c": [1, -1]}}, b=1).floquet
    assert table["multiplier"].tolist() == pytest.approx([abs(leading_multiplier(dx, 10))] * 2)


def test_every_rule_finds_the_same_growth():
    rules = ["trapezoidal", "midpoint", "tr-bdf2", "esdirk4", "esdirk47", "midpoint4", "avf"]
    rates = floquet(dx=0.05, rule=rules).floquet["growth_rate"]
    assert rates.tolist() == pytest.approx([rates[1]] * len(rules), rel=2e-3)


def test_a_true_instability_is_the_same_at_rest_and_in_motion_and_from_a_formula():
    soliton = {"p": 1, "l": 6, "length": 40, "dx": 0.1, "dt": 0.01}
    rates = floquet(c0=[0, 1, 2], **soliton).floquet["growth_rate"].tolist()
    typed = {"start": {"shape": "formula", "u": "(3.5*sech(2.5*(x - 17.03))^2)^0.2"}}
    text = {"equation": "u_t + 6*u^5*u_x + u_xxx = 0", "length": 40, "dx": 0.1, "dt": 0.01}
    rates += floquet(None, initial=typed, **text).floquet["growth_rate"].tolist()
    assert rates == pytest.approx([rates[1]] * 4, rel=0.01)
    assert rates[1] > 0.5
    stable = leading(**{**soliton, "l": 2, "dx": 0.2}, critical="mu")
    assert (stable.multiplier, stable.critical_mu) == (pytest.approx(1, abs=1e-9), 0)


def test_a_plain_run_grows_as_predicted_and_stops_above_the_critical_mu():
    dx = 0.05
    grid = {"scheme": "644", "dx": dx, "dt": dx / 10, "newton": {"tolerance": 1e-14}}

    def measured_rate(shapes, mu, periods):
        def fields(size):
            u = (shapes["u"] + size * shapes["mode_real"]).to_numpy()
            times = {"t_end": 2 * periods * dx, "output": {"snapshots": [periods * dx]}}
            results = compacton.run(FLOQUET, initial=u, mu=mu, progress=False, **grid, **times)
            return results.fields[results.runs["run_id"][0]].values

        middle, end = np.linalg.norm(fields(1e-11) - fields(-1e-11), axis=1)
        return np.log(end / middle) / (periods * dx)

    results = floquet(critical="mu", **grid)
    found = results.floquet.iloc[0]
    assert measured_rate(results.floquet_modes, 0, 20) == pytest.approx(found.growth_rate, rel=0.01)
    shapes = floquet(mu=0.9 * found.critical_mu, **grid).floquet_modes
    below, above = (measured_rate(shapes, share * found.critical_mu, 20) for share in (0.8, 1.1))
    assert below > 0 > above


def test_the_schemes_compared():
    table = compacton.floquet(FLOQUET, dx=0.02, modes=1, critical="mu", progress=False).floquet
    assert table["growth_rate"].tolist() == pytest.approx([5.615, 4.946, 6.931, 4.182], abs=2e-3)
    # The last mode of 464 to grow is one that viscosity hardly touches.
    expected = [2.52e-8, 2.38e-8, 2.89e-8, 1.09e-7]
    assert table["critical_mu"].tolist() == pytest.approx(expected, rel=0.03)


def test_dt_is_adjusted_and_says_so():
    said = command("floquet", FLOQUET, "scheme=644", "dx=0.1", "dt=0.015", "--out", "out").stderr
    assert "dt = 0.015 becomes 0.0142857, so that the wave crosses a cell in 7 steps" in said
    assert [(row["mode"], row["steps"]) for row in rows("out/floquet.csv")][-1] == ("4", "7")


def test_what_did_not_converge_has_no_number():
    pair = {"wave": {"x0": 7}, "other": {"shape": "compacton", "c": 3, "x0": 23}}
    [lost] = floquet(dx=0.2, length=32, initial=pair).floquet.to_dict("records")
    [hidden] = floquet(dx=0.015625, dt=0.003125, mu=1e-5).floquet.to_dict("records")
    assert (lost["finding"], hidden["finding"]) == ("no_orbit", "unresolved")
    assert np.isnan(
        [row[name] for row in (lost, hidden) for name in ("multiplier", "growth_rate")]
    ).all()
    assert lost["orbit_residual"] > 1e-10 > hidden["orbit_residual"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["floquet", FLOQUET, "--modes", "0"], "--modes"),
        (["floquet", FLOQUET, "--critical", "dx"], "takes mu, mu6, nu or damping"),
        (["floquet", FLOQUET, "dt=1e-8"], "Raise dt"),
        (["floquet", FLOQUET, "sponge.width=1"], "must rest"),
        (["floquet", LYAPUNOV, "equation=u_t + sin(t)*u_x = u_xx"], "depends on t"),
        (["lyapunov", LYAPUNOV, "--count", "65"], "the number of points"),
        (["lyapunov", LYAPUNOV, "--after", "1e9"], "--after"),
    ],
)
def test_refusals(arguments, cause):
    assert cause in command(*arguments, status=2).stderr
    assert not Path("results").exists()


def test_the_published_exponents_of_kuramoto_sivashinsky():
    table = compacton.lyapunov(LYAPUNOV, count=10, progress=False).lyapunov
    published = [0.0455, 0, 0, 0, 0, -0.19, -0.25, -0.29, -0.31, -1.96]
    assert table["exponent"].tolist() == pytest.approx(published, abs=0.01)
    assert table["error"].between(0, 0.01).all()


@pytest.mark.parametrize("steps", [{"dt": 0.05}, {"dt_tolerance": 1e-8}])
def test_exponents_at_a_state_of_rest_are_the_rates_of_its_waves(steps):
    heat = {"equation": "u_t = u_xx - u/2 + 1", "length": "2*pi", "points": 64, "t_end": 20}
    start = {"start": {"shape": "formula", "u": "sin(x) + sin(2*x)"}}
    keys = {"count": 3, "after": 10, "rule": "esdirk4", "initial": start, "progress": False}
    table = compacton.lyapunov(**heat, **steps, **keys).lyapunov
    assert table["exponent"].tolist() == pytest.approx([-0.5, -1.5, -1.5], abs=1e-3)


def test_exponents_of_the_rule_itself_get_a_warning_and_a_crash_gets_none():
    said = command("lyapunov", LYAPUNOV, "rule=trapezoidal", "t_end=500", "--count", "8").stderr
    assert "the rule's and not the equation's" in said
    command("lyapunov", "long.toml", "scheme=444", "mu=1e-4", "t_end=10")
    [row] = rows("results/long/lyapunov.csv")
    assert (row["finding"], row["exponent"]) == ("unstable", "")


@pytest.mark.parametrize("steps", ["dt=0.25", "dt_tolerance=1e-6"])
def test_lyapunov_resumes_to_the_same_bytes(steps):
    arguments = ["lyapunov", LYAPUNOV, steps, "t_end=4000", "--count", "2", "--out"]
    command(*arguments, "whole")
    process = start_held(*arguments, "broken", "--checkpoint-every", "0.01", hold="analyses/")
    wait_for(lambda: any(not file.suffix for file in Path("broken").glob("state/analyses/*")))
    process.send_signal(signal.SIGTERM)
    assert process.wait() == 128 + signal.SIGTERM
    assert not Path("broken/lyapunov.csv").exists()
    assert "Analysed 1 run" in command(*arguments, "broken").stdout
    assert Path("broken/lyapunov.csv").read_bytes() == Path("whole/lyapunov.csv").read_bytes()
    assert "Analysed 0 runs" in command(*arguments, "broken").stdout


def test_floquet_keeps_what_it_has_and_the_report_draws_it():
    arguments = ["floquet", FLOQUET, "dx=0.2,0.1", "--critical", "mu", "--out", "out"]
    command(*arguments, "scheme=644")
    assert "Analysed 2 runs" in command(*arguments, "scheme=644,446").stdout
    command("report", "out")
    drawn = {file.stem for file in Path("out/figures").glob("*.png")}
    assert drawn == {"growth-rates", "multipliers", "leading-modes"}
    assert re.search("<h2>Multipliers</h2>.*?1.18269", Path("out/report.html").read_text(), re.S)
    command("lyapunov", LYAPUNOV, "t_end=100", "--count", "3")
    command("report", "results/lyapunov")
    assert Path("results/lyapunov/figures/lyapunov-exponents.png").exists()
