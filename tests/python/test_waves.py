"""Waves, their branches and their eigenvalues, against closed forms and published values."""

import warnings

import numpy as np
import pytest
from scipy.integrate import quad

import compacton
from compacton.report import write_report
from problems_with_answers import formula, run
from program import CASES

pytestmark = pytest.mark.filterwarnings("ignore::compacton.CaseWarning")

HELD = {"left": "held", "right": "held"}
KDV = "u_t + 6*u*u_x + u_xxx = 0"
COSINE = "u_t = (cos(u))_x + (cos(u))_xxx"
SCHRODINGER = "i*u_t + u_xx + abs(u)^2*u = 0"
KAWAHARA = "u_t + u*u_x + u_xxx - u_5x = 0"
CONDUIT = "u_t + (u^2)_x - (u^2*(u_t/u)_x)_x = 0"
SERRE = "h_t + (h*v)_x = 0; v_t + v*v_x + h_x = (h^3*(v_xt + v*v_xx - v_x^2))_x/(3*h)"
FIFTH = "u_t + (u^2)_x + (u^2)_xxx + (144/625)*(u^2)_5x = 0"


def waves(equation, guess, length, points, **keys):
    initial = formula(**guess) if isinstance(guess, dict) else formula(u=guess)
    keys = {"origin": -length / 2, "length": length, "points": points, **keys}
    return compacton.waves(equation=equation, initial=initial, progress=False, threads=1, **keys)


def only(results):
    [wave] = results.waves.itertuples()
    return wave


def assert_inside(value, error, right, largest_error):
    assert abs(value - right) <= error < largest_error


@pytest.mark.parametrize(("power", "rate"), [(4, 0), (5.5, 0.27108), (6, 0.63451)])
def test_the_growth_of_generalised_kdv(power, rate):
    results = waves("u_t + (u^l)_x + u_xxx = 0", "exp(-x^2)", 60, 600, l=power, hold={"c": 1})
    wave = only(results)
    assert wave.finding == ("unstable" if rate else "stable")
    assert_inside(wave.growth_rate, wave.growth_error, rate, 5e-3)
    assert_inside(wave.height, wave.height_error, ((power + 1) / 2) ** (1 / (power - 1)), 1e-3)
    neutral = results.eigenvalues.query("kind == 'neutral'")
    assert len(neutral) + (neutral["frequency"] > 0).sum() == 3


def test_following_the_power_finds_the_threshold():
    table = compacton.waves(
        CASES / "branch.toml", follow="l", until=6, steps=10, progress=False
    ).waves
    [event] = table[table["event"].notna()].itertuples()
    assert event.event == "instability"
    assert abs(event.l - 5) < min(0.05, event.event_error)
    assert set(table.loc[(table["l"] < 4.99) & table["event"].isna(), "finding"]) == {"stable"}
    assert set(table.loc[table["l"] > 5.1, "finding"]) == {"unstable"}
    assert table["l"].iloc[-1] == 6


def test_a_short_ring_does_not_pass_for_the_line():
    wave = only(waves("u_t + (u^5.08)_x + u_xxx = 0", "exp(-x^2)", 40, 400, hold={"c": 1}))
    assert wave.finding == "unresolved"
    assert "longer" in wave.warning


def test_the_branch_of_compactons_ends_in_the_kovaton():
    table = waves(COSINE, "2*exp(-x^2/9)", 40, 400, follow="height", until=3.5, steps=10).waves
    first, *_, last = table.itertuples()
    assert_inside(first.c, first.c_error + 5e-9, 0.57575853, 1e-6)
    assert (last.height, last.c) == pytest.approx((np.pi, 2 / np.pi), abs=1e-4)
    assert "top becomes flat" in last.warning


def test_an_isolated_front_has_its_own_speed():
    front = ("u_t = u_xx + u*(1 - u)*(u - 0.25)", "0.5 - 0.5*tanh(x)", 60, 601)
    results = waves(*front, ends=HELD)
    wave = only(results)
    assert_inside(wave.c, wave.c_error, 0.5 / np.sqrt(2), 1e-6)
    assert wave.finding == "stable"
    x, u = results.profiles["x"], results.profiles["u"]
    middle = np.interp(-0.5, -u, x)
    assert u.to_numpy() == pytest.approx(1 / (1 + np.exp((x - middle) / np.sqrt(2))), abs=1e-5)
    held = only(waves(*front, ends=HELD, hold={"c": 1}))
    assert held.finding == "no_wave"
    assert "isolated" in held.warning
    assert "0.35355" in held.warning


def test_a_steady_state_of_kuramoto_sivashinsky():
    guess = "-(0.8*sin(q) + 0.2*sin(2*q) + 0.4*sin(3*q) + 0.3*sin(4*q))"
    results = waves("u_t + u_xx + u_xxxx + u*u_x = 0", guess, 22, 256, define={"q": "2*pi*x/22"})
    mode = next(results.eigenvalues.itertuples())
    assert_inside(
        complex(mode.growth_rate, mode.frequency), mode.error + 7e-5, 0.1308 + 0.3341j, 1e-3
    )


def test_the_modulation_of_a_plane_wave():
    results = waves(SCHRODINGER, "1", 2, 32, bloch=8)
    assert (only(results).omega, only(results).finding) == (pytest.approx(1), "unstable")
    fastest = results.eigenvalues.query("bloch > 0").drop_duplicates("bloch")
    k = fastest["bloch"].to_numpy()
    assert len(k) == 8
    right = np.sqrt(np.maximum(0, k**2 * (2 - k**2)))
    assert (abs(fastest["growth_rate"] - right) <= fastest["error"]).all()
    assert fastest["error"].max() < 1e-4


@pytest.mark.parametrize("c", [0, 0.5])
def test_the_internal_mode_of_a_kink(c):
    results = waves("u_tt = u_xx + u - u^3", "tanh(x)", 40, 401, ends=HELD, hold={"c": c})
    mode = next(results.eigenvalues.query("kind == 'physical'").itertuples())
    assert_inside(mode.frequency, mode.error, np.sqrt(1.5 * (1 - c * c)), 1e-4)
    assert only(results).finding == "stable"


def test_a_branch_passes_a_fold_and_says_why_it_ends():
    keys = {"ends": {"left": "u = 0", "right": "u = 0"}, "define": {"f": 1}, "origin": 0}
    table = waves("u_t = u_xx + f*exp(u)", "0", 1, 101, follow="f", until=4, steps=10, **keys).waves
    [fold] = np.flatnonzero(table["event"].notna())
    assert table["event"][fold] == "fold"
    assert_inside(table["define.f"][fold], table["event_error"][fold] + 5e-8, 3.5138307, 1e-6)
    assert set(table["finding"][:fold]) == {"stable"}
    assert set(table["finding"][fold + 1 :]) == {"unstable"}
    assert table["height"].iloc[-1] == pytest.approx(4.0914672, abs=1e-6)
    assert "turned round" in table["warning"].iloc[-1]


def test_a_moving_soliton_turns_as_it_is_told():
    wave = only(waves(SCHRODINGER, "exp(-x^2)", 40, 400, hold={"omega": 1, "c": 0.5}))
    assert_inside(wave.height, wave.height_error, np.sqrt(2 * (1 - 0.25**2)), 1e-4)


def test_a_lattice_has_its_rotating_states():
    equation = "i*u_t + u[n+1] + u[n-1] + abs(u)^2*u = 0"
    keys = {"equation": equation, "points": 40, "hold": {"omega": 4}, "progress": False}
    on_site, on_bond = (
        only(compacton.waves(initial=formula(u=f"2*exp(-(n - {middle})^2)"), **keys))
        for middle in (20, 20.5)
    )
    assert (on_site.finding, on_bond.finding) == ("stable", "unstable")


def k_family(convection, dispersion):
    c = (dispersion + 1) / (dispersion + convection)

    def step(u):
        energy = c * u ** (dispersion + 1) / (dispersion + 1)
        energy -= u ** (dispersion + convection) / (dispersion + convection)
        return dispersion * u ** (dispersion - 1) / np.sqrt(2 * dispersion * energy)

    return "k", {"u": "bump"}, quad(step, 0.5, 1)[0], c, {"l": convection, "p": dispersion}


EXPONENTS = [
    (2, 2),
    (3, 3),
    (3, 2),
    (2, 3),
    (4, 2),
    (4, 4),
    (2, 1),
    (3, 1),
    (1.5, 1.5),
    (2.5, 1.5),
    (5, 3),
    (3, 4),
]
FAMILIES = {f"K{pair}": k_family(*pair) for pair in EXPONENTS} | {
    "Kawahara": (KAWAHARA, {"u": "105/169*bump"}, 4.37, 36 / 169, {}),
    "conduit": (CONDUIT, {"u": "1 + bump"}, 3.6, 8 * np.log(2) - 3, {}),
    "Serre": (SERRE, {"h": "1 + 0.5*bump", "v": "0"}, 1.76, np.sqrt(1.5), {}),
    "fifth order": (FIFTH, {"u": "48/35*bump"}, 2.745, 1, {}),
}


@pytest.mark.parametrize("name", FAMILIES)
def test_the_wave_is_found_from_a_gaussian_of_half_to_twice_its_width(name):
    equation, guess, half_width, c, keys = FAMILIES[name]
    widths = half_width * 2 ** np.random.default_rng(7).uniform(-1, 1, 20)
    define = {"w": widths, "bump": "2^(-((x - 0.37)/w)^2)"}
    table = waves(equation, guess, 24 * half_width, 400, define=define, modes=1, **keys).waves
    found = table[table["finding"] != "no_wave"]
    assert len(found) >= 19
    assert found["c"].to_numpy() == pytest.approx(c, rel=3e-4)
    assert "unstable" not in set(found["finding"])


@pytest.mark.parametrize(
    ("equation", "guess", "keys", "advice"),
    [
        ("u_t = u_xx - u", "exp(-x^2)", {}, "flat state"),
        (KDV, "-exp(-x^2)", {}, "sign"),
        (KDV, "exp(-x^2)", {"mu": 1e-3}, "viscosity"),
        (KDV, "exp(-x^2)", {"hold": {"c": 1, "height": 2}}, "Leave a hold out"),
        (COSINE, "2*exp(-x^2/9)", {"hold": {"height": 3.3}}, "that tall"),
        ("lagrangian", "2*exp(-x^2/9)", {"r": 4, "s": 2}, "where the wave ends"),
    ],
)
def test_no_wave_is_said_so(equation, guess, keys, advice):
    results = waves(equation, guess, 40, 400, **keys)
    assert only(results).finding == "no_wave"
    assert advice in only(results).warning
    assert results.profiles.empty


def test_a_rate_that_rounding_has_moved_is_not_given():
    keys = {"ends": {"left": "u = 0", "right": "u = 0"}, "modes": 1}
    short = only(waves("u_t + 2*u_x = u_xx + 0.8*u", "0", 12, 61, **keys))
    assert_inside(short.growth_rate, short.growth_error, -0.2 - (np.pi / 12) ** 2, 1e-3)
    long = only(waves("u_t + 2*u_x = u_xx + 0.8*u", "0", 200, 501, **keys))
    assert long.finding == "unresolved"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"follow": "c"}, "go together"),
        ({"follow": "dx", "until": 1}, "no number of the equation"),
        ({"follow": "mu", "until": -1}, "must not be negative"),
        ({"bloch": 2, "ends": HELD}, "needs a ring"),
    ],
)
def test_a_question_without_sense_is_refused(keys, message):
    with pytest.raises(compacton.InputError, match=message):
        waves(KDV, "exp(-x^2)", 40, 200, **keys)


def test_the_report_draws_a_branch():
    waves(KDV, "exp(-x^2)", 40, 200, follow="c", until=3, steps=4, out="out")
    page = write_report("out").read_text()
    assert all(title in page for title in ("The branch", "Profiles", "Eigenvalues"))


def started(equation, wave, **keys):
    keys = {"length": 80, "dx": 0.1, "dt": 0.02, "t_end": 1, "rule": "esdirk4", **keys}
    return run(equation=equation, initial={"wave": {"shape": "wave", "x0": 30, **wave}}, **keys)


def sech(z):
    return 1 / np.cosh(z)


@pytest.mark.parametrize(
    ("equation", "wave", "right", "error"),
    [
        (KDV, {"c": 4}, lambda z: 2 * sech(z) ** 2, 1e-8),
        ("u_t - 6*u*u_x + u_xxx = 0", {"c": 1}, lambda z: -0.5 * sech(z / 2) ** 2, 1e-6),
        ("k", {"c": 1}, lambda z: 4 / 3 * np.cos(np.minimum(abs(z), 2 * np.pi) / 4) ** 2, 1e-6),
        (
            SERRE,
            {"c": -1.2, "level": 1},
            lambda z: 1 + 0.44 * sech(z * np.sqrt(1.32 / 5.76)) ** 2,
            1e-7,
        ),
        (SCHRODINGER, {"c": 1, "omega": 1.25}, lambda z: 2**0.5 * sech(z) * np.cos(z / 2), 1e-7),
        (
            "u_tt = u_xx - (u^2)_xx - u_xxxx",
            {"c": 0.5},
            lambda z: 1.125 * sech(0.75**0.5 * z / 2) ** 2,
            1e-7,
        ),
    ],
)
def test_a_case_starts_from_the_wave(equation, wave, right, error):
    results = started(equation, wave, output={"snapshots": [0]})
    t, x, columns = results.saved_columns(results.runs["run_id"][0])
    z = (x - 30 + 40) % 80 - 40
    assert columns[0, 0] == pytest.approx(right(z), abs=error)
    [last] = results.peaks.query("t == 1").itertuples()
    assert last.position == pytest.approx(30 + wave["c"], abs=2e-3)
    assert abs(last.shift) < 2e-3


def test_a_lone_wave_has_its_error_and_its_radiation():
    [row] = started(COSINE, {"height": 2}, c0=0.3).runs.itertuples()
    assert 0 < row.error_max < 1e-3
    assert row.radiation_max_backward < 1e-3


def test_two_waves_share_their_level():
    initial = {
        name: {"shape": "wave", "height": 1, "level": 1, "x0": x0}
        for name, x0 in [("a", 40), ("b", 120)]
    }
    runs = run(equation=CONDUIT, initial=initial, length=160, dx=0.2, dt=0.01, t_end=0.01).runs
    assert (runs["u_min"][0], runs["u_max"][0]) == pytest.approx((1, 2), abs=1e-4)


def test_a_wave_that_does_not_exist_is_refused():
    with pytest.raises(compacton.InputError, match=r"no solitary wave .* c = -1"):
        started(KDV, {"c": -1})


def test_a_kovaton_and_a_compacton_both_have_their_shifts():
    quantities = ["peak1.shift", "peak2.shift"]
    answers = compacton.converge(
        CASES / "kovaton.toml", measure=quantities, to=1e-2, progress=False
    ).answers
    assert list(answers["finding"]) == ["converged"] * 2
    assert list(answers["value"]) == pytest.approx([4.035, -6.454], abs=0.01)


@pytest.mark.parametrize(("length", "rate"), [(16, 1.172e-3), (18, 2.849e-4)])
def test_slow_growth_is_not_taken_for_a_neutral_mode(length, rate):
    guess = "tanh(2*sin(2*pi*x/length))"
    wave = only(waves("u_t = u_xx + u - u^3", guess, length, 10 * length, hold={"mean": 0}))
    assert wave.finding == "unstable"
    assert wave.growth_rate == pytest.approx(rate, rel=1e-3)


@pytest.mark.parametrize(("power", "length"), [(5.04, 40), (5.1, 20), (5.02, 60)])
def test_growth_that_a_ring_holds_still_is_not_called_stable(power, length):
    equation = "u_t + (u^l)_x + u_xxx = 0"
    wave = only(waves(equation, "exp(-x^2)", length, 10 * length, l=power, hold={"c": 1}))
    assert wave.finding == "unresolved"


@pytest.mark.parametrize("coupling", [0.076, 0.078, 0.08, 0.083, 0.12])
def test_slow_growth_is_found_among_many_modes_that_turn(coupling):
    """A dark soliton on a lattice, against all the eigenvalues of a dense matrix."""
    u, inner = np.tanh(3.0 * np.arange(-200, 201)), slice(1, -1)
    spread = coupling * (np.eye(401, k=1) + np.eye(401, k=-1) - 2 * np.eye(401))
    for _ in range(8):
        along = (spread + np.diag(1 - 3 * u**2))[inner, inner]
        u[inner] -= np.linalg.solve(along, (spread @ u + u - u**3)[inner])
    across = (spread + np.diag(1 - u**2))[inner, inner]
    rate = max(np.sqrt(0j - np.linalg.eigvals(across @ along)).real)

    equation = f"i*u_t + {coupling}*(u[n+1] - 2*u + u[n-1]) + u - abs(u)^2*u = 0"
    keys = {"equation": equation, "ends": HELD, "points": 401, "origin": -200}
    wave = only(compacton.waves(initial=formula(u="tanh(3*n)"), progress=False, **keys))
    assert wave.finding == ("unstable" if coupling > 0.076 else "stable")
    assert wave.growth_rate == pytest.approx(rate, abs=1e-6)


def test_a_family_of_one_height_is_picked_by_its_speed():
    wave = only(waves("u_tt = u_xx - u + u^3", "1.4*sech(x)", 40, 400, hold={"c": 0.5}))
    assert wave.c == 0.5
    assert_inside(wave.height, wave.height_error, np.sqrt(2), 1e-3)
    assert_inside(wave.growth_rate, wave.growth_error, np.sqrt(3 * 0.75), 1e-3)


def test_a_complex_guess_at_rest_stays_at_rest():
    wave = only(waves("i*u_t + u_xx + 2*abs(u)^2*u - u = 0.065*conj(u)", "sech(x)", 40, 300))
    assert (wave.c, wave.finding) == (0, "unstable")
    assert_inside(wave.height, wave.height_error, np.sqrt(1.065), 1e-4)


def test_modes_beyond_a_gap_are_found():
    wave = only(
        waves("u_tt = u_xx - sin(u)", "4*atan(exp(2*x))", 40, 801, ends=HELD, hold={"c": 0.9})
    )
    assert wave.finding == "stable"


@pytest.mark.parametrize("c", [0.1, 0.5, 0.99, 0.999])
def test_a_wave_is_found_up_to_the_end_of_its_family(c):
    equation = "u_t + 6*u*u_x - 6*u^2*u_x + u_xxx = 0"
    results = started(
        equation, {"c": c, "x0": 70}, length=140, dx=0.2, t_end=0.02, output={"snapshots": [0]}
    )
    _, x, u = results.snapshots(results.runs["run_id"][0])
    assert u[0] == pytest.approx(
        c / (1 + np.sqrt(1 - c) * np.cosh(np.sqrt(c) * (x - 70))), abs=1e-6
    )


def test_a_whole_power_is_not_taken_for_a_root():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        run(
            equation="u_t = (u^3 - u - u_xx)_xx",
            initial=formula(u="sin(x)"),
            length="2*pi",
            points=64,
            dt=0.01,
            t_end=0.01,
        )
