import numpy as np
import pytest

import compacton
from problems_with_answers import formula, run


@pytest.mark.filterwarnings("ignore::compacton.CaseWarning")
@pytest.mark.parametrize(
    ("wave", "centre"),
    [
        ("tanh(x - 10) - tanh(x - 27.3) + 0.01*sin(3*x)*exp(-(x - 18.65)^2/9)", 18.65),
        ("exp(-(x - 20)^2) + exp(-(x - 21)^2/4)/2", 20.5),
        ("3 + exp(-(x - 39.9)^2) + exp(-(x + 0.1)^2)", 39.9),
    ],
)
def test_the_centre_of_a_flat_a_lopsided_and_a_wrapped_wave(wave, centre):
    keys = {"length": 40, "dx": 0.05, "dt": 0.01, "t_end": 0.01, "initial": formula(u=wave)}
    assert run(equation="u_t = u_xx/100 + sin(u)/1000", **keys).peaks["centre"][0] == pytest.approx(
        centre, abs=1e-3
    )


def toda(k, x0):
    """Its speed is sinh(k) / k, towards 0 from x0."""
    return f"log(1 + sinh({k})^2*sech({k}*(n - {x0}) + {np.sign(x0)}*t*sinh({k}))^2)"


def toda_answers(waves, every=0.05, **summaries):
    keys = {"equation": "u_tt = exp(u[n+1]) - 2*exp(u) + exp(u[n-1])", "rule": "rk4", "dt": 0.1}
    keys |= {"origin": -80, "points": 160, "t_end": 50, "initial": formula(u=" + ".join(waves))}
    keys |= {"output.every": every, "measure.g": "at(0)"}
    keys |= {f"summary.{name}": text for name, text in summaries.items()}
    return lambda *measure, to=1e-4: compacton.converge(
        measure=[*summaries, *measure], to=to, progress=False, **keys
    ).answers.set_index("quantity")


def test_the_centre_on_a_lattice_has_no_error_of_its_own():
    moved = "peak1.centre - value(peak1.centre, 0) - 50*sinh(1)"
    found = toda_answers([toda(1, -20), toda(1, 20)], moved=moved)(to=1e-8).loc["moved"]
    assert abs(found["value"] - np.log(np.cosh(1))) < found["error"] < 1e-7


@pytest.mark.parametrize("k", [0.3, 0.6, 1.5, 2.3])
def test_the_bar_covers_the_wobble_of_a_crest_on_a_lattice(k):
    speed, height = np.sinh(k) / k, 2 * np.log(np.cosh(k))
    exact = {"v": speed, "top": height, "steady": speed, "peak1.height": height}
    exact |= {"peak1.speed": speed, "peak1.position": 50 * speed - 40}
    found = toda_answers(
        [toda(k, -40)],
        v="slope(peak1.position, 35, 50)",
        top="average(peak1.height)",
        steady="slope(peak1.centre, 35, 50)",
    )(*list(exact)[3:])
    for name, value in exact.items():
        assert abs(found["value"][name] - value) < found["error"][name] < 0.6 * speed, name
    assert found["finding"]["steady"] == "converged"
    assert "wobble" in found["reason"]["peak1.position"]


@pytest.mark.parametrize(("k", "q"), [(1, 0.6), (1, 1), (2.3, 1.2)])
def test_toda_solitons_that_meet_head_on_have_their_phase_shifts(k, q):
    found = toda_answers([toda(k, -30), toda(q, 25)])("peak1.phase_shift", "peak2.phase_shift")
    jump = np.log(np.cosh((k + q) / 2) / np.cosh((k - q) / 2))
    assert all(abs(found["value"] - [jump / k, -jump / q]) < found["error"])
    assert all(found["finding"] == "converged")


def test_the_advice_on_a_lattice_names_the_wobble_only_where_it_counts():
    texts = {"v": "slope(peak1.position, 35, 50)", "passing": "when(g > 0.5)"}
    found = toda_answers([toda(1, -40)], every=0.5, **texts)(to=1e-8)
    assert "wobble" not in found["reason"]["passing"]
    assert "output.every" in found["reason"]["passing"]
    found = toda_answers([toda(1, -40)], **texts)(to=1e-8)
    assert "wobble" in found["reason"]["v"]


def test_the_bar_of_a_centre_holds_the_cut_of_its_tails():
    keys = {"equation": "u_t + 6*u*u_x + u_xxx = 0", "scheme": "fourier", "origin": -40}
    keys |= {"length": 80, "points": 384, "dt": 0.02, "t_end": 2.1}
    keys |= {"initial": formula(u="sech((x - t)/2)^2/2"), "summary.last": "peak1.centre"}
    names = ["peak1.centre", "last"]
    found = compacton.converge(measure=names, to=1e-9, progress=False, **keys).answers
    assert all(abs(found["value"] - 2.1) < found["error"])
    assert all(found["reason"].str.contains("tails"))


def train_on_a_lattice(sites, rate):
    """The keys, and the speed of its crests. One starts at 2.3."""
    k = 2 * np.pi / sites
    speed = -2 * rate * np.sin(k / 2) / k
    keys = {"equation": f"u_tt = {rate}^2*(u[n+1] - 2*u + u[n-1])", "rule": "rk4", "points": 48}
    keys |= {"dt": 0.01, "t_end": 100, "initial": formula(u=f"cos({k}*(n - 2.3 - {speed}*t))")}
    return keys, speed


@pytest.mark.parametrize("sites", [4, 8, 16])
def test_the_bars_cover_the_wobble_of_a_train_on_a_lattice(sites):
    keys, speed = train_on_a_lattice(sites, 1)
    measure = ["peak1.position", "peak1.centre", "peak1.speed"]
    found = compacton.converge(measure=measure, to=0.1, progress=False, **keys).answers
    misses = found["value"] - [2.3 + 100 * speed, 2.3 + 100 * speed, speed]
    assert all(abs((misses + sites / 2) % sites - sites / 2) < found["error"])


def test_a_train_on_a_lattice_is_followed_from_its_first_sample():
    keys, speed = train_on_a_lattice(8, 10)
    peaks = run(**keys, **{"output.every": 3}).peaks
    assert list(peaks["speed"]) == pytest.approx([speed] * len(peaks), abs=0.05)
