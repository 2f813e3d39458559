"""What `floquet` and `lyapunov` claim holds by a second route, or they say that it may not."""

from pathlib import Path

import numpy as np
import pytest

import compacton
from program import CASES, rows
from program import compacton as command

KDV = {"equation": "u_t + 6*u*u_x + u_xxx = 0", "length": 40, "points": 200, "dt": 0.01}
SOLITON = "2*sech(x - 10)^2"
RING = {"length": "2*pi", "points": 64}
FLAME = {"equation": "u_t + u*u_x + u_xx + u_xxxx = 0", "scheme": "442", "length": 22, "dt": 0.1}
NAGUMO = {"equation": "u_t = u_xx + u*(1 - u)*(u - 0.25)", "length": 10, "points": 32, "dt": 0.01}
SUPERCRITICAL = {"p": 1, "l": 5.5, "length": 40, "dt": 0.01, "scheme": "446", "c0": 1}

pytestmark = pytest.mark.filterwarnings("ignore::compacton.CaseWarning")


def analysed(study, u, **keys):
    """`u` is a formula, or else the initial state as Python takes it."""
    initial = {"start": {"shape": "formula", "u": u}} if isinstance(u, str) else u
    results = study(initial=initial, progress=False, threads=1, **{"rule": "esdirk4", **keys})
    return getattr(results, study.__name__).astype({"warning": object}).fillna({"warning": ""})


def floquet(u, **keys):
    return analysed(compacton.floquet, u, **keys)


def leading(u, **keys):
    return floquet(u, modes=1, **keys).iloc[0]


def soliton(x0=20):
    return {"wave": {"shape": "compacton", "c": 1, "x0": x0}}


def test_a_growing_mode_that_resembles_a_shift_is_not_hidden():
    """A Fourier method gives 0.27104 on this ring. 256 points are 0.6% off."""
    table = floquet(soliton(), points=[256, 512], modes=1, critical="damping", **SUPERCRITICAL)
    coarse, fine = table["growth_rate"]
    assert (coarse, fine) == (pytest.approx(0.27104, rel=0.01), pytest.approx(0.27104, rel=5e-4))
    assert table["critical_damping"].tolist() == pytest.approx([coarse, fine], rel=1e-3)


def test_a_wave_that_the_grid_pins_keeps_its_growth_and_says_what_it_may_be():
    """On so coarse a grid a soliton has one stable place in a cell, and one unstable."""
    keys = {**SUPERCRITICAL, "l": 4, "points": 128}
    table = floquet(soliton(x0=[20, 20.15]), modes=1, **keys).sort_values("growth_rate")
    stable, unstable = table.to_dict("records")
    assert stable["growth_rate"] < 1e-8 < 1e-2 < unstable["growth_rate"]
    assert "Mode 1 may be a neutral one" in unstable["warning"]


def test_an_equation_with_x_has_no_neutral_shift():
    """0.0205 is the rate at which a plain run grows."""
    pinned = "u_t = 0.2*u - u - 2*u_xx - u_xxxx - u^3 + 0.01*cos(x)"
    found = leading("-0.49*cos(x)", equation=pinned, dt=0.1, **RING)
    assert (found.growth_rate, found.neutral_modes) == (pytest.approx(0.0205, abs=1e-4), 0)


@pytest.mark.parametrize("points", [256, 300])
def test_repeated_multipliers_are_found_as_often_as_they_occur(points):
    table = floquet("0.2", equation="u_t = (u^3 - u - u_xx)_xx", length=100, points=points, dt=0.1)
    k = 2 * np.pi * np.array([11, 11, 10, 10]) / 100
    assert table["wavelength"].tolist() == pytest.approx(2 * np.pi / k)
    assert table["growth_rate"].tolist() == pytest.approx(0.88 * k**2 - k**4, rel=0.01)
    assert table["multiplier"][::2].tolist() == pytest.approx(table["multiplier"][1::2], abs=1e-9)


def test_the_equation_is_tried_as_typed():
    found = leading("1", **NAGUMO)
    assert (found.growth_rate, found.distance, found.warning) == (pytest.approx(-0.75), 0, "")
    # Here the wave of the equation without its viscosity is also near.
    forced = "u_t + (u^2)_x + u_xxx = 0.5*u_xx - u + sin(x)/100"
    assert (
        "as typed"
        not in leading("(1.5*sin(x) + cos(x))/325", equation=forced, dt=0.01, **RING).warning
    )


@pytest.mark.parametrize("mu", [1e-14, 1e-5])
def test_viscosity_is_dropped_only_with_a_warning(mu):
    found = leading(SOLITON, mu=mu, **KDV)
    assert (found.steps, found.neutral_modes) == (5, 3)
    assert found.warning.startswith("The equation as typed has no such wave")
    assert found.growth_rate < 1e-6


def test_a_wave_far_from_the_initial_state_gets_a_warning():
    alone, paired = (leading(u, **KDV) for u in (SOLITON, f"{SOLITON} + 0.5*sech((x - 25)/2)^2"))
    assert (alone.warning, alone.speed) == ("", pytest.approx(4, rel=0.03))
    assert "differs from the initial state by 24%" in paired.warning


def test_python_warns_if_it_prints_nothing():
    with pytest.warns(compacton.CaseWarning, match="differs from the initial state by 11%"):
        leading("0.9", **NAGUMO)


def test_a_wave_that_the_rule_wears_down_is_analysed_in_its_own_frame():
    found = leading(soliton(), **{**SUPERCRITICAL, "c0": 0, "dt": 0.1}, points=400, rule="tr-bdf2")
    assert (found.growth_rate, found.speed) == pytest.approx((0.271, 1), rel=0.01)
    assert "in its own frame" in found.warning


def test_a_faint_ripple_has_the_multipliers_of_its_level():
    assert leading("1e-9*cos(2*pi*x/10)", **NAGUMO).growth_rate == pytest.approx(-0.25)


@pytest.mark.parametrize("points", [64, 2048])
def test_a_published_steady_state_of_kuramoto_sivashinsky(points):
    """Cvitanović, Davidchack and Siminos, SIAM J. Appl. Dyn. Syst. 9 (2010)."""
    rough = "+".join(f"{-a}*sin({n}*pi*x/11)" for n, a in enumerate([0.8, 0.2, 0.4, 0.3], 1))
    found = leading(rough, points=points, **FLAME)
    value = np.log(found.multiplier_real + 1j * found.multiplier_imag) / found.period
    assert value == pytest.approx(0.1308 + 0.3341j, abs=2e-4)


def test_an_exact_travelling_pulse_of_kuramoto_sivashinsky_has_its_own_speed():
    pulse = "15*sech((x - 20.1)/2)^2*(1 - tanh((x - 20.1)/2))"
    keys = {**FLAME, "equation": "u_t + u*u_x + u_xx + 4*u_xxx + u_xxxx = 0", "length": 50}
    found = leading(pulse, **{**keys, "points": 250, "dt": 0.01, "scheme": "446"})
    assert (found.speed, found.neutral_modes, found.warning) == (pytest.approx(6, rel=0.01), 2, "")


def test_the_critical_value_follows_a_wave_that_lasts_under_viscosity():
    """Damping calms u = 0. The pinned pattern and the pulse are unstable as long as they last."""
    pinned = "u_t = 0.2*u - u - 2*u_xx - u_xxxx - u^3"
    keys = {"dt": 0.1, "critical": "damping", **RING}
    assert leading("0", equation=pinned, **keys).critical_damping == pytest.approx(0.2, rel=0.01)
    lost = leading("-0.49*cos(x)", equation=f"{pinned} + 0.01*cos(x)", **keys)
    assert np.isnan(lost.critical_damping)
    assert "No value of damping" in lost.warning
    pulse = {"equation": "u_t + u_x = u_xx - u + u^3", "length": 30, "points": 300, "dt": 0.01}
    narrowing = leading("2^0.5*sech(x - 15)", critical="damping", **pulse)
    assert (narrowing.growth_rate, narrowing.speed) == pytest.approx((3, 1), rel=1e-3)
    assert np.isnan(narrowing.critical_damping)


def test_a_step_too_long_for_a_mode_is_told():
    hidden = leading("0", equation="u_t = u_xx + 30*u - u^3", length=0.5, points=16, dt=2)
    assert hidden.finding == "unresolved"
    assert "A mode grows at the rate 30," in hidden.warning
    stiff = leading("1", **{**NAGUMO, "points": 200, "dt": 0.5}, rule="trapezoidal")
    assert "dt is too long for mode 1" in stiff.warning


def test_warnings_reach_the_terminal_and_the_report():
    arguments = ["floquet", CASES / "lyapunov.toml", "equation=u_t = 1 + u_xx", "points=32,64"]
    for _ in ("computed", "stored"):
        said = command(*arguments, "--out", "out").stderr
        assert "warning: points=32 and 1 more: No steady or travelling state" in said
        assert "use lyapunov" in said
    assert {row["finding"] for row in rows("out/floquet.csv")} == {"no_orbit"}
    command("report", "out")
    assert "(points = 32; points = 64): No steady" in Path("out/report.html").read_text()


def test_lyapunov_tells_of_a_run_that_is_not_good_and_of_a_long_step():
    keys = {"equation": "u_t = u_xx - 30*u + sin(x)", "t_end": 50, **RING}
    table = analysed(compacton.lyapunov, "sin(x)", dt=[0.5, 0.005], **keys)
    long, short = table.to_dict("records")
    assert long["warning"].startswith(("The run is suspect (dt)", "The run is spoiled (dt)"))
    assert "dt is too long for exponent 1" in long["warning"]
    assert (short["exponent"], short["warning"]) == (pytest.approx(-30, abs=1e-3), "")


def test_lyapunov_tells_of_a_long_step_that_the_run_does_not_feel():
    keys = {"equation": "u_t = u_xx - 30*u + 30", "t_end": 50, "dt": 0.5, **RING}
    [warning] = analysed(compacton.lyapunov, "1", **keys)["warning"]
    assert warning.startswith("dt is too long for exponent 1")


# Waves of number 7 grow at 0.0999, and turn at the frequency 343.
FAST = {"equation": "u_t + u_xxx + 0.01*u_xx + 0.0001*u_xxxx + 0.15*u = 0", "length": "2*pi"}
# Waves of number 1 grow at 0.01, and the default scheme gives them -0.003.
ROLLS = {"equation": "u_t = 0.01*u - u - 2*u_xx - u_xxxx - u^3", "length": "8*pi", "points": 64}


@pytest.mark.parametrize("points", [128, 300, 1100])
def test_growth_that_a_long_step_hides_is_told_on_any_ring(points):
    hidden = leading("0", points=points, dt=0.2, critical="damping", **FAST)
    assert hidden.finding == "unresolved"
    assert np.isnan(hidden.critical_damping)
    assert float(hidden.warning.split("rate ")[1].split(",")[0]) == pytest.approx(0.0999, rel=0.03)


def test_a_rate_that_is_the_grids_is_told():
    plain, sharp = floquet("0", dt=0.05, modes=1, scheme=["644", "442"], **ROLLS).itertuples()
    assert "the grid may put it off by 0.01" in plain.warning
    assert sharp.growth_rate == pytest.approx(0.01, rel=0.03)
    assert leading("0", dt=0.05, scheme="442", **{**ROLLS, "points": 96}).warning == ""


@pytest.mark.parametrize(
    "steps", [{"rule": "tr-bdf2", "dt": 0.05}, {"dt": 0.2}, {"dt_tolerance": 1e-6}]
)
def test_lyapunov_tells_of_growing_waves_that_the_steps_damp(steps):
    [warning] = analysed(compacton.lyapunov, "0", points=128, t_end=100, **FAST, **steps)["warning"]
    assert "grow at the rate 0.0999, but they turn too fast" in warning


def test_lyapunov_tells_of_a_rate_that_is_the_grids():
    table = analysed(compacton.lyapunov, "0", dt=0.1, t_end=500, scheme=["644", "442"], **ROLLS)
    assert "on this grid it is -0.00288" in table["warning"][0]
    assert table["warning"][1] == ""


def test_a_folder_of_floquet_is_named_as_such():
    command("floquet", "small.toml", "dx=0.4", "mu=1e-3", "--out", "results/small")
    assert "made with the command floquet" in command("run", "small.toml", status=2).stderr
