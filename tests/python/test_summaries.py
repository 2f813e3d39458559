"""Numbers that are made from a run's whole history, against exact ones."""

import signal

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.optimize import brentq
from scipy.special import jv

import compacton
from problems_with_answers import formula, run
from program import CASES, checkpoints, outcome, rows, start_held, wait_for
from program import compacton as command

pytestmark = pytest.mark.filterwarnings("ignore::compacton.CaseWarning")

# Its value at x = 0 is exp(-t/4) cos(2t).
WAVE = {
    "equation": "u_t + 2*u_x = u_xx/4",
    "initial": formula(u="cos(x)"),
    "length": "2*pi",
    "points": 64,
    "rule": "esdirk4",
    "dt": 0.01,
    "t_end": 5,
    "measure.here": "at(0)",
    "measure.size": "sqrt(2*mean(u^2))",
}
TROUGH = (np.pi - np.arctan(1 / 8)) / 2
EXACT = {
    "slope(log(size), 1, 4)": -0.25,
    "slope(t^2)": 5,
    "average(size)": (1 - np.exp(-1.25)) / 1.25,
    "average(here*exp(t/4), 0.33, 2.77)": (np.sin(5.54) - np.sin(0.66)) / 4.88,
    "highest(size, 1.234, 4)": np.exp(-1.234 / 4),
    "lowest(here)": np.exp(-TROUGH / 4) * np.cos(2 * TROUGH),
    "when_highest(size, 1.234, 4)": 1.234,
    "when_lowest(abs(here), 0.5, 1)": np.pi / 4,
    "value(here, 1.2345)": np.exp(-1.2345 / 4) * np.cos(2.469),
    "when(here < 0)": np.pi / 4,
    "when(here > 0 && t > 1)": 3 * np.pi / 4,
    "when(size < value(size, 0)/2)": 4 * np.log(2),
    "average(size, 0, when(here < 0))": 16 / np.pi * (1 - np.exp(-np.pi / 16)),
    "size/value(size, t_end/2)": np.exp(-0.625),
    "highest(t > 2.02)": 1,
    "lowest(abs(here), 0.5, 1)": 0,
    "value(here < 0, 0.79)": 1,
    "when(-1e-6 < here < 0)": np.pi / 4,
    "when(abs(here) < 1e-6)": np.pi / 4 - 5e-7 * np.exp(np.pi / 16),
}
SUMMARIES = {f"summary.s{k}": text for k, text in enumerate(EXACT)}


@pytest.mark.parametrize("steps", [{}, {"dt_tolerance": 1e-8}])
def test_each_function_gives_the_exact_value(steps):
    row = run(**WAVE | SUMMARIES | steps).runs.iloc[0]
    assert [row[f"s{k}"] for k in range(len(EXACT))] == pytest.approx(
        list(EXACT.values()), abs=2e-5
    )


@pytest.mark.parametrize("every", [{}, {"output.every": 0.5}])
def test_the_bar_of_converge_covers_the_sampling(every):
    names = [f"s{k}" for k in range(len(EXACT))]
    keys = WAVE | SUMMARIES | every
    answers = compacton.converge(measure=names, to=1e-6, progress=False, **keys).answers
    assert (np.abs(answers["value"] - list(EXACT.values())) <= answers["error"] + 1e-14).all()
    if every:
        assert answers["reason"].str.contains("smaller output.every").any()
    else:
        assert set(answers["finding"]) == {"converged"}


@pytest.mark.parametrize(("every", "to"), [({}, 1e-3), ({"output.every": 0.01}, 1e-2)])
def test_the_bar_of_a_changing_speed_covers_the_sampling(every, to):
    """An Ablowitz-Ladik soliton swings to and fro under a steady force."""
    keys = {"equation": "i*u_t + (1 + abs(u)^2)*(u[n+1] + u[n-1]) = n*u/2", "rule": "rk4"}
    keys |= {"origin": -60, "points": 121, "dt": 0.01, "t_end": 25}
    keys |= {"initial": formula(u="sinh(0.4)*sech(0.4*n)"), "summary.top": "highest(peak1.speed)"}
    keys |= {"summary.first": "value(peak1.speed, 0)"} | every
    top = 2 * np.sinh(0.4) / 0.4
    exact = {"top": top, "first": 0, "peak1.speed": -top * np.sin(12.5)}
    found = compacton.converge(measure=list(exact), to=to, progress=False, **keys).answers
    assert all(abs(found["value"] - list(exact.values())) < found["error"])
    assert all(found["error"] < (to if every else 0.2))


def test_the_speed_of_a_steady_wave_converges_without_more_samples():
    keys = {"equation": "u_t + 6*u*u_x + u_xxx = 0", "rule": "esdirk4", "length": 40, "dx": 0.2}
    keys |= {"dt": 0.05, "t_end": 10}
    keys["initial"] = {"wave": {"shape": "compacton", "c": [0.8, 1, 1.3, 1.7], "x0": 7.03}}
    found = compacton.converge(measure="peak1.speed", progress=False, **keys).answers
    assert set(found["finding"]) == {"converged"}
    assert all(abs(found["value"] - found["initial.wave.c"]) < found["error"])


def test_the_bar_covers_an_extreme_at_a_corner():
    keys = {"equation": "u_t = u_xx/2 + (t < T)*cos(x)", "rule": "esdirk4", "length": "2*pi"}
    keys |= {"points": 32, "dt": 0.05, "t_end": 10, "measure.g": "at(0)"}
    keys |= {"define.T": list(np.linspace(1.003, 2.9, 12)), "summary.top": "highest(g)"}
    found = compacton.converge(measure="top", to=1e-2, progress=False, **keys).answers
    assert all(abs(found["value"] - 2 + 2 * np.exp(-found["define.T"] / 2)) < found["error"])


def test_the_time_of_a_smooth_extreme_is_inside_its_bar():
    found = compacton.converge(
        measure="dip", to=1e-3, progress=False, **WAVE | {"summary.dip": "when_lowest(here)"}
    ).answers.iloc[0]
    assert abs(found["value"] - TROUGH) < found["error"] < 2e-3


@pytest.mark.parametrize("t0", [1.003, 1.006, 1.009, 1.012])
def test_a_pulse_that_the_samples_barely_show_widens_the_bar(t0):
    keys = WAVE | {"dt": 0.002, "summary.top": "highest(gauge)"}
    keys["measure.gauge"] = f"at(0, exp(-((t - {t0})/0.003)^2) + exp(-(t - 4)^2)*0.9)"
    found = compacton.converge(measure="top", progress=False, **keys).answers.iloc[0]
    assert abs(found["value"] - 1 - 0.9 * np.exp(-((t0 - 4) ** 2))) < found["error"]
    assert "output.every" in found["reason"]


@pytest.mark.parametrize("rate", [600, 628, 640])
def test_a_fast_factor_in_t_is_not_aliased(rate):
    keys = WAVE | {"dt": 0.002, "summary.part": f"average(size*sin({rate}*t))"}
    found = compacton.converge(measure="part", progress=False, **keys).answers.iloc[0]
    s = -0.25 + 1j * rate
    assert abs(found["value"] - ((np.exp(5 * s) - 1) / s).imag / 5) < min(found["error"], 0.01)


def test_the_bar_covers_an_average_with_many_corners():
    keys = {"equation": "i*u_t + u[n+1] + u[n-1] = 0", "rule": "rk4", "origin": -100, "points": 201}
    keys |= {
        "dt": 0.1,
        "t_end": 30,
        "initial": formula(u="n == 0"),
        "summary.top": "average(u_max)",
    }
    found = compacton.converge(measure="top", to=1e-6, progress=False, **keys).answers.iloc[0]
    t = np.linspace(0, 30, 12001)
    exact = trapezoid(abs(jv(np.arange(62)[:, None], 2 * t)).max(axis=0), t) / 30
    assert abs(found["value"] - exact) < found["error"] < 2e-4


def test_a_period_of_a_round_time_does_not_hide_between_samples():
    keys = WAVE | {"output.every": 1, "summary.s": "average(cos(2*pi*t))"}
    [answer] = compacton.converge(measure="s", progress=False, **keys).answers.itertuples()
    assert abs(answer.value) <= answer.error


def test_a_period_near_that_of_the_samples_does_not_pass_for_a_slow_wave():
    keys = {"equation": "u_tt = u[n+1] - 2*u + u[n-1] - w^2*u", "rule": "rk4", "points": 4}
    keys |= {"dt": 0.02, "t_end": 1000, "initial": formula(u="1"), "measure.g": "at(0)"}
    keys["define.w"] = [2.5, 2.8, 2.9, 3.05, 3.1, np.pi, 3.2, 3.6, 2 * np.pi]
    exact = {
        "lowest(g, 0, 20)": lambda w: -1,
        "average(g, 0, 20)": lambda w: np.sin(20 * w) / (20 * w),
        "average(g^2)": lambda w: 0.5 + np.sin(2000 * w) / (4000 * w),
        "when(g < 0)": lambda w: np.pi / 2 / w,
        "value(g, 333)": lambda w: np.cos(333 * w),
    }
    keys |= {f"summary.s{k}": text for k, text in enumerate(exact)}
    names = [f"s{k}" for k in range(len(exact))]
    found = compacton.converge(measure=names, to=1e-2, largest_run=2e6, progress=False, **keys)
    for k, value_at in enumerate(exact.values()):
        own = found.answers.query(f"quantity == 's{k}'")
        assert "converged" not in set(own["finding"])
        assert own["value"].notna().sum() >= 5, k
        assert not any(abs(own["value"] - value_at(own["define.w"])) > own["error"]), k


def test_a_place_does_not_wrap_and_a_missing_value_is_empty():
    keys = {"length": 30, "dx": 0.1, "dt": 0.02, "t_end": 50, "mu": 1e-5, "flux": "odd"}
    keys["initial"] = {"wave": {"shape": "compacton", "c": 1.5, "x0": 10}}
    texts = ["slope(peak1.position)", "slope(peak1.centre)", "average(peak2.height)"]
    texts += ["when(u_max > 3)", "value(u_max, 51)"]
    row = run(**keys, **{f"summary.s{k}": text for k, text in enumerate(texts)}).runs.iloc[0]
    assert [row["s0"], row["s1"]] == pytest.approx([1.5, 1.5], abs=2e-3)
    assert row[["s2", "s3", "s4"]].isna().all()


@pytest.mark.parametrize("steps", [{}, {"dt_tolerance": 1e-8}])
@pytest.mark.parametrize(("every", "speed"), [(6, 4), (11, 4), (20, -4), (5, 0.4)])
def test_a_wave_without_a_law_keeps_the_laps_between_its_samples(every, speed, steps):
    keys = {"equation": "i*u_t + u_xx + 2*abs(u)^2*u = 0", "scheme": "fourier", "points": 256}
    keys |= {"length": "10*pi", "dt": 0.004, "t_end": 40, "output.every": every}
    keys["initial"] = formula(u=f"sech(x - 15)*exp({speed / 2}*i*x)")
    results = run(**keys | steps, **{"summary.s": "slope(peak1.position)"})
    assert results.runs["s"][0] == pytest.approx(speed, abs=1e-3)
    assert list(results.peaks["speed"]) == pytest.approx([speed] * len(results.peaks), abs=1e-3)


def on_a_short_ring(speed, dt, t_end):
    """The wave is too wide for its ring to count as free."""
    keys = {"equation": f"u_t + {speed}*u_x = 0", "scheme": "fourier", "length": 10, "points": 64}
    keys |= {"dt": dt, "t_end": t_end, "initial": formula(u="exp(-(x - 5)^2)")}
    return keys | {"summary.s": "slope(peak1.position)"}


@pytest.mark.parametrize(("speed", "dt", "t_end"), [(23, 0.005, 50), (-7, 0.002, 2000)])
def test_a_crest_that_is_never_free_keeps_its_laps_from_the_start(speed, dt, t_end):
    results = run(**on_a_short_ring(speed, dt, t_end))
    assert list(results.peaks["speed"]) == pytest.approx([speed] * 101, abs=0.01)


@pytest.mark.parametrize("steps", [{"dt": 0.01}, {"dt": 0.1}, {"dt": 0.1, "dt_tolerance": 1e-6}])
@pytest.mark.parametrize("start", ["exp(-(x - 5)^2)", "sin(pi*x/3)"])
def test_a_crest_keeps_its_laps_though_one_exact_step_takes_it_far(start, steps):
    keys = {"equation": "u_t + V*u_x = 0", "scheme": "fourier", "length": 30, "points": 192}
    keys |= {"t_end": 20, "initial": formula(u=start), "define.V": [61, -250, 400]}
    runs = run(**keys | steps, **{"summary.s": "slope(peak1.position)"}).runs
    assert list(runs["s"]) == pytest.approx(list(runs["define.V"]), abs=1e-3)


def test_the_speed_of_a_wave_that_laps_its_ring_converges():
    keys = on_a_short_ring(30, 0.00667, 100)
    found = compacton.converge(measure=["s", "peak1.speed"], progress=False, **keys).answers
    assert all(found["finding"] == "converged")
    assert all(abs(found["value"] - 30) < found["error"])


@pytest.mark.parametrize(
    ("rate", "start", "crests"),
    [
        ("2*cos(t)", "exp(-(x - 5)^2)", 1),
        ("3*cos(t)", "sin(pi*x/5)", 4),
        ("cos(t)*cos(pi*(x - t - 5)/20)", "exp(-(x - 5)^2) + exp(-(x - 25)^2)", 2),
    ],
)
def test_a_crest_keeps_its_number_while_it_swells_and_shrinks(rate, start, crests):
    keys = {"equation": f"u_t + u_x = {rate}*u", "scheme": "fourier", "length": 40, "points": 256}
    keys |= {"dt": 0.01, "t_end": 40, "initial": formula(u=start)}
    peaks = run(**keys).peaks
    assert peaks["peak"].max() == crests
    assert list(peaks["speed"]) == pytest.approx([1] * 101 * crests, abs=0.01)


def test_a_hump_that_spreads_fast_is_followed_back_to_its_start():
    keys = {"equation": "u_t + u_x/2 = u_xx", "scheme": "fourier", "length": 200, "points": 800}
    keys |= {"dt": 0.05, "t_end": 100, "initial": formula(u="exp(-(x - 20)^2)")}
    keys |= {"summary.top": "highest(peak1.height)", "summary.speed": "slope(peak1.position)"}
    row = run(**keys).runs.iloc[0]
    assert [row["top"], row["speed"]] == pytest.approx([1, 0.5], abs=1e-4)


def test_the_crest_of_a_breather_comes_back_as_the_same_peak():
    keys = {"equation": "u_tt - u_xx + sin(u) = 0", "origin": -25, "length": 50, "dx": 0.2}
    keys["initial"] = formula(u="4*atan(4/3*sin(0.6*t + 1)*sech(0.8*(x - 0.37)))")
    keys |= {"rule": "esdirk4", "dt": 0.05, "t_end": 20, "summary.top": "highest(peak1.height)"}
    assert run(**keys).runs["top"][0] == pytest.approx(4 * np.arctan(4 / 3), abs=1e-3)


def test_a_history_does_not_swing_before_it_blows_up():
    keys = {"equation": "u_t = u^2", "length": 10, "points": 16, "rule": "esdirk4", "t_end": 2}
    keys |= {"dt_tolerance": 1e-7, "output.every": 0.25, "initial": formula(u="0.7786")}
    keys |= {"summary.low": "lowest(u_max)", "summary.middle": "value(u_max, 1.1)"}
    row = run(**keys).runs.iloc[0]
    assert row["status"] == "unstable"
    assert row["low"] == pytest.approx(0.7786)
    assert 1 / (1 / 0.7786 - 1) - 1e-4 < row["middle"] < 1 / (1 / 0.7786 - 1.25)


def test_rungs_that_differ_only_by_rounding_converge():
    keys = {"equation": "u_t = u_xx - k*u", "length": "2*pi", "points": 32, "rule": "esdirk4"}
    keys |= {"dt": 0.01, "t_end": 2, "initial": formula(u="1 + cos(x)/2"), "define.k": [0.1, 0.2]}
    keys["summary.rate"] = "-slope(log(mass))"
    found = compacton.converge(measure=["rate", "mass"], progress=False, **keys).answers
    k = found["define.k"]
    exact = np.where(found["quantity"] == "rate", k, 2 * np.pi * np.exp(-2 * k))
    assert all(found["finding"] == "converged")
    assert all(abs(found["value"] - exact) < found["error"])


def test_a_quantity_far_below_the_field_may_still_diverge():
    keys = {"equation": "u_t = -u", "length": 4, "points": 16, "dt": 0.1, "t_end": 0.2}
    keys |= {"initial": formula(u="abs(x - 2) < 1"), "measure.steepest": "1e-13*max(abs(u_x))"}
    found = compacton.converge(measure=["steepest"], progress=False, **keys).answers
    assert found["finding"][0] == "diverges"


@pytest.mark.parametrize(("k", "t_end", "largest_run"), [(8, 500, 2e7), (4, 2000, 1.2e7)])
def test_a_faint_wave_that_adaptive_steps_damp_away_gets_no_bar(k, t_end, largest_run):
    keys = {"equation": "u_tt = u_xx", "rule": "esdirk4", "dt_tolerance": 1e-4, "points": 64}
    keys |= {"length": "2*pi", "t_end": t_end, "initial": formula(u=f"1 + 1e-6*cos({k}*x)")}
    keys |= {"measure.E": "integral(u_t^2 + u_x^2)", "summary.kept": "E/value(E, 0)"}
    answers = compacton.converge(measure=["kept"], largest_run=largest_run, progress=False, **keys)
    found = answers.answers.iloc[0]
    assert found["finding"] == "budget"
    assert np.isnan(found["value"])
    assert "dt_tolerance" in found["reason"]


TWINS = {"equation": "i*u_t + u_xx + 2*abs(u)^2*u = 0", "scheme": "fourier", "points": 400}
TWINS |= {"length": "16*pi", "dt": 0.01, "t_end": 60}
TWINS["initial"] = formula(u="sech(x - 12)*exp(2*i*x) + sech(x - 37)*exp(-i*x)")
# Zakharov and Shabat: a collision moves each wave on by this much.
TWIN_SHIFT = np.log(1 + (2 / 3) ** 2)


@pytest.mark.parametrize("every", [0.5, 3, 4, 5, 6, 7.5, 10, 12])
@pytest.mark.parametrize("scheme", ["fourier", "644"])
def test_waves_of_one_height_keep_their_numbers_through_collisions(scheme, every):
    peaks = run(**TWINS | {"scheme": scheme, "output.every": every}).peaks
    for start, speed in ((12, 4), (37, -2)):
        number = peaks["peak"][abs(peaks["position"][:2] - start).idxmin()]
        own = peaks[(peaks["peak"] == number) & (abs(peaks["height"] - 1) < 0.02)]
        collisions = np.floor((own["t"] * 6 - 25) / (16 * np.pi - 2 * TWIN_SHIFT)) + 1
        course = start + speed * own["t"] + np.sign(speed) * TWIN_SHIFT * collisions
        miss = (own["position"] - course + 8 * np.pi) % (16 * np.pi) - 8 * np.pi
        assert len(own) > 0.6 * 60 / every
        assert max(abs(miss)) < 0.5


@pytest.mark.parametrize("speed", [0.7, 1, 2])
@pytest.mark.parametrize("phase", [0, 0.1])
def test_the_one_hump_of_a_collision_in_phase_is_no_free_wave(speed, phase):
    waves = (
        f"sech(x - 13)*exp({speed / 2}*i*x) + sech(x - 37)*exp(i*({phase} + {speed / 2}*(50 - x)))"
    )
    keys = TWINS | {"initial": formula(u=waves), "t_end": 20 / speed, "output.every": 0.02}
    row = run(**keys, **{"summary.far": "peak1.position", "summary.by": "peak1.phase_shift"}).runs
    shift = np.log(1 + 4 / speed**2)
    assert [row["far"][0], row["by"][0]] == pytest.approx([33 + shift, shift], abs=0.01)


@pytest.mark.parametrize("every", [0.05, 0.9, 2, 4])
def test_a_wave_at_rest_is_found_again_after_two_have_met_on_it(every):
    waves = "sech(x - 30)*exp(i*x/2) + sech(x - 50) + sech(x - 70)*exp(-i*(x - 100)/2)"
    keys = TWINS | {"initial": formula(u=waves), "length": 100, "points": 768, "t_end": 40}
    keys |= {f"summary.x{k}": f"peak{k}.position - value(peak{k}.position, 0)" for k in (1, 2, 3)}
    row = run(**keys, **{"output.every": every}).runs.iloc[0]
    far = 40 + np.log(1 + 4) + np.log(1 + 4**2)
    assert [row["x1"], row["x2"], row["x3"]] == pytest.approx([far, 0, -far], abs=0.01)


@pytest.mark.parametrize("every", [0.2, 4])
@pytest.mark.parametrize("e", [0.01, 0.02, 0.03, 0.04])
def test_waves_that_trade_their_heights_are_known_by_them(e, every):
    keys = {"equation": "u_t + 6*u*u_x + u_xxx = 0", "scheme": "fourier", "c0": 4, "length": 80}
    keys |= {"points": 512, "dt": 0.005, "t_end": round(2 / e), "output.every": every}
    # The taller one starts just before the seam.
    waves = [(1 + e, 77), (1 - e, 13)]
    keys["initial"] = {
        f"w{x0}": {"shape": "compacton", "c": 4 * k * k, "x0": x0} for k, x0 in waves
    }
    peaks = run(**keys).peaks
    for number, (k, _) in enumerate(waves, 1):
        last = peaks[peaks["peak"] == number].iloc[-1]
        shift = np.sign(k - 1) * np.log(1 / e) / k
        assert last["height"] == pytest.approx(2 * k * k, abs=2e-3)
        assert abs(last["phase_shift"] - shift) < min(0.02, last["phase_shift_error"] + 2e-3)


@pytest.mark.parametrize("every", [0.1, 1, 7, 11])
def test_a_crest_of_a_train_is_followed_past_the_others(every):
    keys = {"equation": "u_t + 6*u*u_x + u_xxx = 0", "scheme": "fourier", "length": "8*ellipk(0.9)"}
    keys |= {"points": 128, "dt": 0.002, "t_end": 50, "output.every": every}
    keys |= {"initial": formula(u="1.8*cn(x - 1, 0.9)^2"), "summary.v": "slope(peak1.position)"}
    assert run(**keys).runs["v"][0] == pytest.approx(4 * (2 * 0.9 - 1), abs=1e-3)


def test_damped_compactons_keep_their_numbers():
    """Damping only rescales their heights and their time, so the taller stays the taller."""
    keys = {"flux": "odd", "rule": "esdirk4", "length": 200, "dx": 0.1, "dt": 0.1, "mu": 1e-3}
    keys |= {"damping": 0.01, "t_end": 100, "c0": 0.5}
    keys["initial"] = {
        name: {"shape": "compacton", "c": c, "x0": x0}
        for name, c, x0 in (("tall", 1.5, 45), ("short", 1, 60))
    }
    last = run(**keys).peaks.query("t == 100")
    assert list(last["peak"]) == [1, 2]
    assert list(last["height"]) == pytest.approx([2 / np.e, 4 / 3 / np.e], rel=0.02)


def test_damped_schrodinger_solitons_keep_their_numbers():
    keys = {"equation": "i*u_t + u_xx/2 + abs(u)^2*u = 0", "scheme": "fourier", "points": 512}
    keys |= {"origin": -40, "length": 80, "dt": 0.005, "t_end": 20, "damping": 0.02}
    keys["initial"] = formula(u="1.2*sech(1.2*(x + 20))*exp(2*i*x) + sech(x - 20)*exp(-2*i*x)")
    keys |= {
        "summary.a": "slope(peak1.position, 0, 5)",
        "summary.b": "slope(peak1.position, 15, 20)",
    }
    row = run(**keys).runs.iloc[0]
    assert [row["a"], row["b"]] == pytest.approx([2, 2], abs=0.01)


@pytest.mark.parametrize("every", [100, 225, 300, 450])
@pytest.mark.parametrize("x0", [38, 90])
def test_a_collision_that_no_sample_shows_has_its_phase_shift(x0, every):
    keys = {"equation": "u_t + 6*u*u_x + u_xxx = 0", "rule": "esdirk4", "length": 100, "dx": 0.2}
    keys |= {"dt": 0.2, "t_end": 900, "c0": 1.025, "output.every": every}
    keys["initial"] = {
        name: {"shape": "compacton", "c": c, "x0": place % 100}
        for name, c, place in (("tall", 1.05, x0), ("short", 1, x0 + 22))
    }
    last = run(**keys).peaks.query("t == 900")
    k, q = np.sqrt(1.05) / 2, 0.5
    shifts = np.log((k + q) / (k - q)) * np.array([1 / k, -1 / q])
    assert all(abs(last["phase_shift"] - shifts) < last["phase_shift_error"] + 0.01)
    assert list(last["phase_shift"]) == pytest.approx(shifts, rel=0.1)


def kdv_solitons(*waves, **keys):
    initial = {f"w{x0}": {"shape": "compacton", "c": c, "x0": x0} for c, x0 in waves}
    keys |= {"equation": "u_t + 6*u*u_x + u_xxx = 0", "rule": "esdirk4", "initial": initial}
    return run(**keys).peaks


@pytest.mark.parametrize("level", [0.2, -0.2])
def test_a_soliton_on_a_level_shows_that_level_and_no_shift(level):
    keys = {"equation": "u_t + 6*u*u_x + u_xxx = 0", "rule": "esdirk4", "length": 60, "dx": 0.1}
    keys |= {"dt": 0.02, "t_end": 7, "initial": formula(u=f"{level} + 2*sech(x - 10)^2")}
    names = ["peak1.background", "peak1.shift"]
    found = compacton.converge(measure=names, to=1e-3, progress=False, **keys).answers
    assert all(abs(found["value"] - [level, 0]) < found["error"])
    assert all(found["error"] < 2e-3)


def test_flights_of_one_sample_have_an_error_of_speed():
    keys = {"length": 40, "dx": 0.2, "dt": 0.02, "t_end": 72, "output.every": 8}
    last = kdv_solitons((3, 10), (1, 30), **keys).query("t == 72").iloc[0]
    exact = 4 * 2 / np.sqrt(3) * np.log(2 + np.sqrt(3))
    assert abs(last["phase_shift"] - exact) < last["phase_shift_error"] < 0.1


@pytest.mark.parametrize(("c", "t_end"), [(1, 300), (1, 3000), (1.002, 300)])
def test_waves_that_turn_each_other_aside_from_afar_have_no_phase_shift(c, t_end):
    peaks = kdv_solitons((c, 43), (1, 57), length=100, dx=0.2, dt=0.2, t_end=t_end, c0=1)
    assert all(peaks["free"] == 1)
    assert peaks.query(f"t == {t_end}")["phase_shift"].isna().all()
    early = peaks.query("20 < t < 100")
    assert all(abs(early["shift"] - early["phase_shift"]) < early["phase_shift_error"])


def test_a_track_that_only_damping_bends_has_a_phase_shift_of_zero():
    keys = {"length": 100, "dx": 0.2, "dt": 0.2, "t_end": 100, "c0": 1, "damping": 1e-4}
    last = kdv_solitons((1, 20), (1, 70), **keys).query("t == 100")
    assert list(last["phase_shift"]) == [0, 0]
    assert all(last["phase_shift_error"] < 1e-6)


def test_of_two_waves_of_one_height_peak1_is_the_same_on_every_grid():
    keys = TWINS | {"t_end": 8, "summary.far": "peak1.position - value(peak1.position, 0)"}
    speeds = run(**keys | {"points": [384, 400, 450, 480, 500, 512]}).runs["far"]
    assert list(speeds) == pytest.approx([32 + TWIN_SHIFT] * 6, abs=2e-3)


def test_converge_means_the_same_wave_by_peak1_as_a_summary_does():
    keys = TWINS | {"t_end": 8, "points": [384, 400, 450, 480], "summary.end": "peak1.position"}
    answers = compacton.converge(measure=["end", "peak1.position"], progress=False, **keys).answers
    assert list(answers["value"]) == pytest.approx([44 + TWIN_SHIFT] * 8, abs=2e-3)


@pytest.mark.parametrize("scheme", ["644", "fourier"])
@pytest.mark.parametrize("x0", [0.004, 0.3])
def test_a_summary_of_an_extreme_sees_a_crest_between_the_points(scheme, x0):
    keys = {"equation": "u_t = u_xx", "origin": -10, "length": 20, "points": 200, "dt": 0.01}
    keys |= {"t_end": 1, "scheme": scheme, "initial": formula(u=f"exp(-(x - {x0})^2)")}
    keys |= {"summary.half": "when(u_max < 0.5)"}
    (answer,) = compacton.converge(measure="half", progress=False, **keys).answers.itertuples()
    assert answer.finding == "converged"
    assert abs(answer.value - 0.75) <= answer.error


PULSE = {"scheme": "fourier", "length": 20, "initial": formula(u="exp(-(x - 10)^2)")}


def test_a_crest_that_a_fourier_grid_resolves_is_never_lost():
    keys = PULSE | {"equation": "u_t + 20*exp(-t/5)*u_x = 0", "points": 64, "dt": 0.002}
    keys |= {"t_end": 10, "summary.s": "when(peak1.position > 60)"}
    results = run(**keys)
    assert set(results.series["peaks"]) == {1}
    assert results.runs["s"][0] == pytest.approx(5 * np.log(2), abs=2e-3)


@pytest.mark.parametrize("scheme", ["644", "fourier"])
@pytest.mark.parametrize("terms", ["u_x", "u_x - u_xx/10", "u_x + u*u_x/1e6 - u_xx/10"])
def test_an_equation_without_solitary_waves_has_peaks(terms, scheme):
    keys = PULSE | {"equation": f"u_t + {terms} = 0", "scheme": scheme, "points": 256}
    keys |= {"dt": 0.005, "t_end": 15, "summary.s": "slope(peak1.position)"}
    assert run(**keys).runs["s"][0] == pytest.approx(1, abs=1e-3)


def test_the_closing_summary_counts_the_runs_where_a_summary_is_empty():
    keys = ["mu=0", "t_end=0.1,0.2,0.4", "summary.late=when(t > 0.3)", "summary.all=average(t)"]
    warned = command("run", "small.toml", *keys).stderr
    assert "summary.late is empty for 2 of the completed runs" in warned
    assert "summary.all" not in warned


def test_an_event_in_a_gap_has_no_time():
    keys = WAVE | {"measure.gappy": "t + 0*sqrt((t - 1)*(t - 2))"}
    texts = ["when(gappy > 1.5)", "when(gappy > 2.5)", "when(gappy > 0.5)"]
    row = run(**keys, **{f"summary.s{k}": text for k, text in enumerate(texts)}).runs.iloc[0]
    assert [row["s0"], row["s1"], row["s2"]] == pytest.approx([np.nan, 2.5, 0.5], nan_ok=True)


def test_a_summary_that_wanders_within_its_sampling_error_has_a_value():
    keys = PULSE | {"equation": "u_t + (1 + cos(t)/2)*u_x = 0", "points": 128, "dt": 0.01}
    keys |= {"t_end": 20, "summary.s": "when(peak1.position > 15)"}
    [answer] = compacton.converge(measure="s", progress=False, **keys).answers.itertuples()
    assert abs(answer.value - brentq(lambda t: t + np.sin(t) / 2 - 5, 0, 9)) < answer.error < 1e-3


def test_a_fourier_ladder_that_ends_on_a_new_grid_does_not_diverge():
    keys = {"equation": "u_t + 6*u*u_x + u_xxx = 0", "scheme": "fourier", "length": 120}
    keys |= {"origin": -40, "points": 512, "dt": 0.005, "t_end": 14}
    keys["initial"] = {
        f"c{c}": {"shape": "compacton", "c": c, "x0": x0} for c, x0 in ((4, -25), (1, -5))
    }
    keys["summary.v"] = "slope(peak1.position, 12, 14)"
    found = compacton.converge(
        measure=["v", "peak1.speed"], to=1e-6, largest_run=1e8, progress=False, **keys
    ).answers.iloc[0]
    assert abs(found["value"] - 4) < found["error"] < 1e-5


def test_they_are_the_same_after_an_interruption_and_across_shards_and_need_no_new_run():
    case = [CASES / "decay.toml", "mu=0.01,0.03,0.1", "dx=0.2"]
    command("run", *case, "--out", "whole")
    for shard in (0, 1):
        command("run", *case, "--shard", f"{shard}/2", "--out", f"part{shard}")
    command("merge", "part0", "part1", "--out", "merged")
    command("run", *case, "t_end=30", "output.every=0.6", "--out", "resumed")
    command("run", *case, "output.every=0.6", "--out", "resumed")
    rates = [
        [row["rate"] for row in rows(f"{name}/runs.csv")] for name in ("whole", "merged", "resumed")
    ]
    assert rates[0] == rates[1] == rates[2]
    assert "Computed 0" in command("run", *case, "summary.twice=2*rate", "--out", "whole").stdout
    assert float(rows("whole/runs.csv")[0]["twice"]) == 2 * float(rates[0][0])


@pytest.mark.parametrize("steps", [[], ["dt_tolerance=1e-6"]])
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_they_are_the_same_after_a_kill(number, steps):
    case = ["run", CASES / "decay.toml", "mu=0.01,0.1", *steps, "summary.v=slope(peak1.centre)"]
    command(*case, "--out", "whole")
    held = start_held(*case, "--out", "killed", "--checkpoint-every", 0.005)
    wait_for(lambda: checkpoints("killed"))
    held.send_signal(number)
    held.communicate()
    assert held.returncode != 0
    assert checkpoints("killed")
    command(*case, "--out", "killed")
    assert all(row["rate"] and row["v"] for row in rows("killed/runs.csv"))
    assert outcome("killed") == outcome("whole")


def test_an_earlier_run_that_lacks_their_key_has_none():
    case = ["run", CASES / "decay.toml", "mu=0.1", "dx=0.2", "--out", "out"]
    command(*case)
    command(*case, "mu=0.2", "define.unit=2", "summary.scaled=rate/unit")
    assert rows("out/runs.csv")[0]["scaled"]
    assert not rows("out/earlier/runs.csv")[0]["scaled"]


def test_a_threshold_may_require_one():
    search = ["--key", "mu", "--from", 0.01, "--to", 0.1, "--require", "summary.rate>0.001"]
    command("threshold", CASES / "decay.toml", "mu=0.01", "dx=0.2", *search, "--out", "out")
    assert float(rows("out/thresholds.csv")[0]["stable_at"]) == pytest.approx(0.04, rel=0.1)


def test_the_decay_rate_tends_to_that_of_adiabatic_theory():
    answers = compacton.converge(
        CASES / "decay.toml", mu=[0.01, 0.1], measure="rate_over_mu", progress=False
    ).answers
    assert set(answers["finding"]) == {"converged"}
    assert answers["value"][0] == pytest.approx(1 / 40, abs=2e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("slope(u_max, 1)", r"as in slope\("),
        ("when(u_max)", r"as in when\(u_max < "),
        ("value(u_max, u_min)", "times must be numbers"),
        ("average(u_max, 3, 2)", "must be later"),
        ("max(u_max)", "write highest"),
        ("slope(peak1.hight)", r'mean "height"'),
    ],
)
def test_a_mistake_is_named(text, message):
    with pytest.raises(compacton.InputError, match=message):
        run(**WAVE | {"summary.s": text})


def test_a_name_is_taken_once():
    with pytest.raises(compacton.InputError, match="already have a column size"):
        run(**WAVE | {"summary.size": "average(u_max)"})
