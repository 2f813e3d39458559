"""Studies, files and figures of systems."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import xarray as xr
from scipy.integrate import solve_ivp

import compacton
from problems_with_answers import assert_converges_to, formula, last_field, run

MIXED = {
    "equation": "i*E_t + E_xx = n*E; n_tt - n_xx = (abs(E)^2)_xx",
    "origin": -10,
    "length": 20,
    "points": 80,
    "dt": 0.05,
    "t_end": 2,
    "rule": "esdirk4",
}
START = formula(E="exp(i*x - x^2/4)", n="-exp(-x^2/4)")


def multipliers(**keys):
    return compacton.floquet(progress=False, **{"rule": "midpoint", "dt": 0.01, **keys}).floquet


def test_a_plane_wave_has_the_rates_of_modulational_instability():
    found = multipliers(
        equation="i*u_t + u_xx + 2*abs(u)^2*u = 0",
        initial=formula(u="1"),
        length=10,
        points=96,
        modes=3,
    )
    k = 2 * np.pi / 10 * np.array([2, 2, 3])
    assert found["growth_rate"].tolist() == pytest.approx(k * np.sqrt(4 - k * k), rel=1e-4)
    assert found["omega"][0] == pytest.approx(2)


@pytest.mark.parametrize(("power", "grows"), [(2, False), (6, True)])
def test_a_moving_soliton_is_found_with_its_speed_and_frequency(power, grows):
    wave = f"((1 + {power}/2)*sech({power}/2*x)^2)^(1/{power})*exp(i*pi/8*x)"
    grid = {"origin": -16, "length": 32, "points": 400 if grows else 128, "modes": 1}
    [mode] = multipliers(
        equation=f"i*u_t + u_xx + abs(u)^{power}*u = 0", initial=formula(u=wave), **grid
    ).itertuples()
    assert (mode.speed, mode.omega) == pytest.approx((np.pi / 4, 1 + (np.pi / 8) ** 2), rel=5e-3)
    if grows:  # The product of its two linearised operators, by a Fourier method.
        x, k = np.linspace(-16, 16, 512, endpoint=False), np.fft.fftfreq(512, 1 / 32 / np.pi)
        free = np.fft.ifft((1 + k * k)[:, None] * np.fft.fft(np.eye(512), axis=0), axis=0).real
        well = np.diag(4 / np.cosh(3 * x) ** 2)
        squares = np.linalg.eigvals((free - well) @ (free - 7 * well)).real
        assert mode.growth_rate == pytest.approx(np.sqrt(-squares.min()), rel=0.01)
    else:
        assert (abs(mode.growth_rate) < 1e-6, mode.neutral_modes) == (True, 4)


def test_a_lump_of_second_order_in_time_grows_at_its_rate():
    keys = {"equation": "u_tt = u_xx - u + u^3", "origin": -15, "length": 30, "points": 121}
    ends = {"left": "held", "right": "held"}
    found = multipliers(initial=formula(u="1.4*sech(x)"), ends=ends, rule="rk4", **keys)
    assert found["growth_rate"][0] == pytest.approx(np.sqrt(3), rel=1e-3)


def test_the_critical_damping_of_a_system():
    keys = {"equation": "a_t = a_xx + a + b; b_t = b_xx - 2*a", "length": 5, "points": 24}
    found = multipliers(initial=formula(a="0"), critical="damping", **keys)
    assert found["critical_damping"][0] == pytest.approx(0.5, rel=0.03)


@pytest.mark.parametrize("rule", ["trapezoidal", "tr-bdf2", "midpoint4", "esdirk4", "rk4"])
def test_exponents_add_up_to_the_mean_divergence(rule):
    """The weights of the rates change with the state, and so does the divergence."""

    def slope(t, state):
        u, other = state[:4], np.roll(state[:4], -1)
        force = other - u**3 + np.cos(t)
        divergence = -3 * u**2 / (1 + u**2) - 2 * u * force / (1 + u**2) ** 2
        return [*force / (1 + u**2), divergence.sum()]

    expected = solve_ivp(slope, (0, 4), [*np.cos(range(4)), 0], rtol=1e-9).y[-1, -1] / 4
    found = compacton.lyapunov(
        equation="(1 + u^2)*u_t = u[n+1] - u^3 + cos(t)",
        initial=formula(u="cos(n)"),
        points=4,
        dt=0.01,
        t_end=4,
        rule=rule,
        count=4,
        after=0,
        progress=False,
    )
    assert found.lyapunov["exponent"].sum() == pytest.approx(expected, rel=1e-4)


def test_a_constraint_has_no_exponent_of_its_own():
    keys = {"equation": "u_t = v; v - v_xx = -u", "fields": "u v", "length": "2*pi", "points": 16}
    keys |= {"dt": 0.1, "t_end": 5, "initial": formula(u="cos(x)"), "progress": False, "after": 1}
    exponents = compacton.lyapunov(count=16, **keys).lyapunov["exponent"]
    assert -1.01 < exponents.min() < exponents.max() < 0
    with pytest.raises(compacton.InputError, match="free values, 16"):
        compacton.lyapunov(count=17, **keys)


@pytest.mark.parametrize("form", ["csv", "npy"])
def test_a_system_goes_on_from_its_saved_fields(form):
    whole = last_field(run(**MIXED | {"t_end": 4}, initial=START))
    half = run(**MIXED, initial=START, output={"fields": form})
    assert (list(whole), whole["E"].dtype.kind) == (["E", "n", "n_t"], "c")
    file = {"saved": {"shape": "file", "path": half.field_file(half.runs["run_id"][0])}}
    arrays = {name: field.values for name, field in last_field(half).items()}
    for initial in (last_field(half), arrays, file):
        rest = last_field(run(**MIXED, initial=initial))
        assert np.abs(rest - whole).to_array().max() < 1e-9


@pytest.mark.parametrize("form", ["csv", "npy"])
def test_exports_hold_every_field_and_both_ends(form):
    ends = {"left": "held", "right": "held"}
    results = run(**MIXED, initial=START, ends=ends, output={"fields": form}, out="out")
    fields = results.fields[results.runs["run_id"][0]]
    with xr.open_dataset(compacton.export("out", "out.h5"), engine="h5netcdf") as saved:
        assert np.array_equal(saved["E_real"][0] + 1j * saved["E_imag"][0], fields["E"])
        assert np.array_equal(saved["n_t"][0], fields["n_t"])
        assert saved["x"].values == pytest.approx(np.linspace(-10, 10, 80))
    matlab = scipy.io.loadmat(compacton.export("out", "out.mat"), simplify_cells=True)["fields"]
    assert np.array_equal(matlab["E"], fields["E"].values.squeeze())


def test_the_report_draws_each_field_and_a_complex_one_as_modulus_and_phase():
    from compacton.report import write_movie, write_report

    run(**MIXED, initial=START, out="out")
    page = write_report("out").read_text()
    drawn = {file.stem for file in Path("out/figures").glob("*.png")}
    assert drawn >= {"snapshots", "snapshots-E-phase", "snapshots-n", "space-time-n_t"}
    data = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])
    assert [list(one["films"]) for one in data["details"].values()] == [
        ["|E|", "arg E", "n", "n_t"]
    ]
    assert write_movie("out", "out.gif").stat().st_size > 10_000


RING = {"length": "2*pi", "points": 64, "dt": 0.02, "t_end": 1}


def test_a_disturbance_leaves_the_field_that_a_constraint_gives():
    keys = {"equation": "u_t = v; v = -u", "fields": "u v", "initial": formula(v="cos(x)")}
    assert_converges_to(-np.exp(-1), 1e-8, "at(0)", **keys, **RING)
    verified = run(study={"verify": True}, **keys, **RING).runs
    assert (verified["quality"][0], verified["sensitivity"][0]) == (
        "good",
        pytest.approx(0.4, abs=0.3),
    )


def test_verification_sees_a_later_field_that_is_faint_or_unstable():
    keys = RING | {"t_end": 20, "study": {"verify": True}}
    faint = formula(u="cos(x)", v="1e-4*cos(10*x)")
    runs = run(equation="u_t + u_x = 0; v_t + v_x = 0", initial=faint, **keys).runs
    assert runs["quality"][0] != "good"
    runs = run(
        equation="u_t = 0; v_t = v*(1 - v^2)/2", initial=formula(u="1", v="cos(x)"), **keys
    ).runs
    assert runs["sensitivity"][0] > 1e3


@pytest.mark.parametrize("rule", ["trapezoidal", "esdirk4"])
def test_a_constraint_follows_its_jump_in_time(rule):
    keys = {"equation": "u_t = v - u; v = (t > 0.33)", "fields": "u v", "initial": formula(u="1")}
    value = 1 + np.exp(-1) - np.exp(-0.67)
    assert_converges_to(value, 1e-7, "at(0)", rule=rule, **keys, **RING | {"dt": 0.1})
