"""Problems with ends, against exact solutions and an independent eigenvalue solver."""

import random
import re
import warnings

import numpy as np
import pytest
import scipy.linalg

import compacton
from problems_with_answers import assert_converges_to, formula, last_field, run

CLAMPED = {"left": "u = 0", "right": "u = 0; u_x = 0"}


def test_the_slowest_mode_of_a_third_derivative_decays_at_its_rate():
    assert_converges_to(
        75.85926,
        1e-6,
        "at(0.5, u_xxx)/at(0.5)",
        slack=1e-5,
        equation="u_t + u_xxx = 0",
        ends=CLAMPED,
        initial=formula(u="x*(1 - x)^2"),
        length=1,
        dx=1 / 32,
        dt=1e-3,
        t_end=0.05,
    )


def test_a_wave_between_walls_stays_for_ever():
    keys = {"equation": "u_t + u_x + u_xxx = 0", "length": "2*pi", "points": 33, "dt": 0.5}
    assert_converges_to(
        1 - np.cos(2),
        1e-7,
        "at(2)",
        ends=CLAMPED,
        initial=formula(u="1 - cos(x)"),
        t_end=50,
        **keys,
    )


@pytest.mark.filterwarnings("ignore:.*misses the condition")
@pytest.mark.parametrize(("t_end", "value"), [(0.4, 0.139531253), (0.425, 0.144151899)])
def test_a_driven_end_makes_its_periodic_wave(t_end, value):
    assert_converges_to(
        value,
        1e-7,
        "at(0.5)",
        slack=1e-9,
        equation="u_t + u_x + u_xxx = 0",
        ends=CLAMPED | {"left": "u = cos(20*pi*t)"},
        initial=formula(u="0"),
        length=1,
        dx=1 / 32,
        dt=0.0025,
        t_end=t_end,
    )


# The solution and its derivatives by x, and then its rate.
KNOWN = {f"w{k}": f"{2 * (k == 0)} + 0.5*1.3^{k}*sin(1.3*x - t + 0.4 + {k}*pi/2)" for k in range(7)}
KNOWN["r0"] = "-(w1/1.3)"


def known(text):
    """The same terms, for the known solution."""
    text = re.sub(
        r"\bu_(x+)(t?)\b", lambda m: f"(-w{len(m[1]) + 1}/1.3)" if m[2] else f"w{len(m[1])}", text
    )
    return re.sub(r"\bu\b", "w0", text.replace("u_tt", "(w2/1.69)").replace("u_t", "r0"))


@pytest.mark.parametrize(
    ("terms", "left", "right", "more"),
    [
        ("u_t + u_x", "u", "", {}),
        ("u_t - u*u_x", "", "u^3 + u", {}),
        ("u_t - u_xx", "u", "u", {}),
        ("u_t - u_xx", "u", "u_x", {"rule": "esdirk47"}),
        ("u_tt - u_xx", "u_x", "u", {"rule": "midpoint4", "dt": "0.1*dx"}),
        ("u_t + u*u_x - u_xx", "u_x", "u_x + 2*u", {}),
        ("u_t - u*u_xx", "u_x - u^4/9", "u_t + u_x", {}),
        ("u_tt - u_xx", "u", "u_x", {}),
        ("u_tt - u_xx + sin(u)", "u_x - u", "u_t + u_x", {"rule": "rk4", "dt": "0.2*dx"}),
        ("u_t + u_x - u_xxt", "u", "u_x", {}),
        ("u_t + u*u_x + u_xxx", "u", "u; u_x", {}),
        ("u_t + u_xxx", "u", "u_x; u_xx", {"rule": "esdirk47"}),
        ("u_t - u_xxx", "u; u_x", "u_xx + u + u^3", {}),
        ("u_t + u_xxxx", "u; u_x", "u; u_xx", {"scheme": "442"}),
        ("u_t + u_xxxx", "u_x; u_xxx", "u_xx; u_xxx", {"scheme": "442"}),
        ("u_t + u_xxxxx", "u; u_x; u_xx", "u; u_x", {}),
        ("u_t - u_xxxxxx", "u; u_x; u_xx", "u; u_x; u_xx", {}),
    ],
)
def test_manufactured_solutions_converge_as_on_a_ring(terms, left, right, more):
    def stated(texts):
        return "; ".join(f"{one} = {known(one)}" for one in texts.split("; ") if one) or "none"

    keys = {"rule": "esdirk4", "dt": "0.01*dx", "length": 3, "t_end": 0.3, **more}
    results = run(
        equation=stated(terms),
        ends={"left": stated(left), "right": stated(right)},
        define=KNOWN,
        exact="w0",
        initial=formula(u="w0"),
        points=[13, 49, 97],
        **keys,
    )
    assert set(results.runs["status"]) == {"completed"}
    _, coarse, fine = results.runs["error_max"]
    on_a_ring = 2 if "u_xxxxxx" in terms else 4
    assert np.log2(coarse / fine) > on_a_ring - 0.3, (coarse, fine)
    assert fine < 1e-4


def chebyshev_growth(coefficients, left, right, length):
    """Of u_t + the sum of c_k D^k u = 0. A condition is a sum of weights times derivatives."""
    n = 36
    x = np.cos(np.pi * np.arange(n + 1) / n)[::-1] * length / 2
    weights = (-1.0) ** np.arange(n + 1) * np.r_[0.5, np.ones(n - 1), 0.5]
    d = np.outer(1 / weights, weights) / (x[:, None] - x + np.eye(n + 1)) * (1 - np.eye(n + 1))
    d -= np.diag(d.sum(axis=1))

    def operator(by_order):
        return sum(c * np.linalg.matrix_power(d, k) for k, c in by_order.items())

    a, b = -operator(coefficients), np.eye(n + 1)
    rows = [(k, 0, one) for k, one in enumerate(left)]
    for row, end, one in rows + [(n - k, n, one) for k, one in enumerate(right)]:
        a[row], b[row] = operator(one)[end], 0
    rates = scipy.linalg.eigvals(a, b)
    return rates[np.abs(rates) < 300].real.max()


def linear_problem(seed):
    draw = random.Random(seed)
    robin = {1: 1, 0: round(draw.uniform(-1, 1), 2)}
    value, slope, bend, third = ({order: 1} for order in range(4))
    order = draw.choice([2, 3, 3, 4])
    choices = {
        2: [[[value], [slope], [robin]]] * 2,
        3: [[[value], [bend]], [[value, slope], [slope, bend]]],
        4: [[[value, slope], [value, bend], [slope, third], [bend, third]]] * 2,
    }[order]
    lower = {k: round(draw.uniform(-1, 1), 2) for k in range(min(order, 3))}
    if order == 3:
        lower[2] = -abs(lower[2]) * draw.choice([0, 0.3])
    return lower | {order: -1 if order == 2 else 1}, *map(draw.choice, choices), draw


def sum_text(by_order):
    return " + ".join(f"({c})*u{'_' * (k > 0)}{'x' * k}" for k, c in by_order.items())


def growth_and_warning(coefficients, left, right, **grid):
    keys = {
        "equation": f"u_t + {sum_text(coefficients)} = 0",
        "ends.left": "; ".join(f"{sum_text(one)} = 0" for one in left),
        "ends.right": "; ".join(f"{sum_text(one)} = 0" for one in right),
        "initial": formula(u="0"),
        "rule": "midpoint",
        **grid,
    }
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        run(dt=100, t_end=100, **keys)
        is_warned = any("a wave grows at the ends" in str(one.message) for one in said)
        modes = compacton.floquet(dt=1e-3, modes=60, progress=False, **keys).floquet
    factors = modes["multiplier_real"] + 1j * modes["multiplier_imag"]
    rates = (2e3 * (factors - 1) / (factors + 1)).dropna().to_numpy().real
    return np.nanmax([*rates, modes["neutral_growth_rate"][0]]), is_warned


@pytest.mark.parametrize("seeds", np.arange(60).reshape(4, 15), ids=lambda seeds: seeds[0])
def test_the_discrete_problem_grows_as_the_true_one_does(seeds):
    for seed in map(int, seeds):
        coefficients, left, right, draw = linear_problem(seed)
        grid = {"length": draw.choice([3, 5, 8]), "points": draw.choice([33, 45, 58])}
        grid["scheme"] = draw.choice(["644", "442", "444"])
        true = chebyshev_growth(coefficients, left, right, grid["length"])
        found, is_warned = growth_and_warning(coefficients, left, right, **grid)
        about = (seed, coefficients, left, right, grid, found, true)
        assert found == pytest.approx(true, rel=0.03, abs=0.01), about
        assert not is_warned, about


@pytest.mark.parametrize("points", [41, 61])
def test_growth_that_a_coarse_grid_makes_gets_a_warning(points):
    """The energy of this problem can only fall."""
    problem = ({1: 1, 3: 1}, [{0: 1}], [{0: 1}, {1: 1}])
    seen = [
        growth_and_warning(*problem, length=dx * (points - 1), points=points)
        for dx in (0.2, 0.5, 1, 2, 4, 8)
    ]
    assert all(is_warned for rate, is_warned in seen if rate * 100 > 0.1), seen
    assert not any(is_warned for rate, is_warned in seen if rate <= 0), seen
    assert {is_warned for _, is_warned in seen} == {True, False}, seen


HEAT = {"equation": "u_t = u_xx", "length": 1, "dx": 0.02, "dt": 0.01, "t_end": 0.1}


@pytest.mark.parametrize(
    ("equation", "ends", "message"),
    [
        ("u_t + u_xxx = 0", {"left": "u = 0", "right": "u = 0"}, 'ends.right = "u = 0; u_x = 0"'),
        ("u_t - u_xxx = 0", CLAMPED, "two ends exchanged"),
        ("u_t + u_x = 0", {"left": "u = 0", "right": "u = 0"}, 'ends.right = "none"'),
        ("u_t = u_xx", CLAMPED, "has 2 conditions, and the equation needs 1"),
        ("u_t = u_xx", {"left": "u = 0"}, "needs ends.right too"),
        ("u_t = u_xx", {"left": "free", "right": "held"}, "is no condition"),
        ("u_t + u_xxxx = 0", {"left": "u = 0; 2*u = 0", "right": "held"}, "leave a wave free"),
    ],
)
def test_conditions_that_cannot_do_get_a_set_that_can(equation, ends, message):
    with pytest.raises(compacton.InputError, match=re.escape(message)):
        run(**HEAT | {"equation": equation}, ends=ends, initial=formula(u="sin(pi*x)^4"))


def test_an_initial_state_that_contradicts_a_condition_gets_a_warning():
    with pytest.warns(compacton.CaseWarning, match="at the right end.*u_x = 0 by 2"):
        run(**HEAT, ends={"left": "u = 0", "right": "u_x = 0"}, initial=formula(u="x^2"))


def test_nothing_wraps_around():
    measures = {
        "whole": ("integral(u)", np.e - 1),
        "part": ("integral((x < 0.31)*u)", np.exp(0.31) - 1),
        "slope": ("at(0.003, u_x)", np.exp(0.003)),
        "bend": ("max(u_xx)", np.e),
        "crest": ("max(u*exp(-x)*cos(x - 0.006))", 1),
        "outside": ("at(1.5)", np.nan),
    }
    results = run(
        **HEAT,
        ends={"left": "u_x = u", "right": "u_x = u"},
        initial=formula(u="exp(x)"),
        measure={name: text for name, (text, _) in measures.items()},
        output={"spectra": [0]},
    )
    first = results.series.iloc[0]
    for name, (_, value) in measures.items():
        assert first[name] == pytest.approx(
            value, rel=2e-4 if name == "part" else 1e-5, nan_ok=True
        )
    assert first["mass"] == pytest.approx(np.e - 1, rel=1e-9)
    assert first["short_wave_share"] < 1e-14
    assert results.series["mass_drift"].isna().all()
    assert results.peaks.empty
    assert list(results.runs["quality"]) == ["good"]
    assert last_field(results)["x"].values == pytest.approx(np.linspace(0, 1, 51))
    waves = np.arange(1, 4)
    cosines = 2 * (np.e * (-1.0) ** waves - 1) / (1 + (np.pi * waves) ** 2)
    assert results.spectra["k"][1:4].tolist() == pytest.approx(np.pi * waves)
    assert results.spectra["power"][1:4].tolist() == pytest.approx(cosines**2 / 2, rel=0.01)


def test_a_profile_between_ends_is_not_closed_into_a_ring():
    x = np.linspace(0, 1, 30)
    keys = HEAT | {"ends": {"left": "held", "right": "held"}, "points": 51}
    for initial in ((x, 3 * x), 3 * x):
        u = last_field(run(initial=initial, **keys))
        assert u.values == pytest.approx(3 * u["x"].values, abs=1e-12)


def test_a_soliton_that_leaves_is_not_taken_for_one_that_enters():
    wave = "2*sech(x - 4*t - 30)^2 + 2*sech(x - 4*t + 10)^2"
    results = run(
        equation="u_t + 6*u*u_x + u_xxx = 0",
        ends={"left": "u = w", "right": "u = w; u_x = (w)_x"},
        define={"w": wave},
        initial=formula(u="w"),
        rule="esdirk4",
        length=40,
        dx=0.1,
        dt=0.01,
        t_end=5,
    )
    tracks = results.peaks.groupby("peak")["position"]
    assert [track.is_monotonic_increasing for _, track in tracks] == [True, True]
    assert tracks.last()[2] == pytest.approx(10, abs=0.01)


def test_a_sponge_at_an_end_absorbs_what_a_wall_would_reflect():
    keys = {"equation": "u_tt = u_xx", "length": 60, "dx": 0.1, "dt": 0.05, "t_end": 70}
    keys |= {"ends": {"left": "held", "right": "held"}, "rule": "rk4"}
    pulse = formula(u="1 + exp(-(x - 30 - t)^2/4)*sin(3*(x - 30 - t))")
    bare, lined = (
        last_field(run(initial=pulse, sponge={"width": w}, **keys))["u"] for w in (0, 30)
    )
    assert np.abs(bare - 1).max() > 0.8
    assert np.abs(lined - 1).max() < 1e-3
    longer = run(initial=pulse, sponge={"width": 30}, **keys | {"t_end": [70, 300]}).runs
    assert longer["sponge.strength"].tolist() == [2, 2]


@pytest.mark.parametrize("rule", ["trapezoidal", "midpoint", "esdirk4", "rk4"])
def test_exponents_between_ends_are_those_of_the_sines(rule):
    keys = {"equation": "u_t = 0.01*u_xx", "length": 1, "points": 25, "dt": 0.02, "t_end": 60}
    ends = {"left": "u = 0", "right": "u_x = 0"}
    found = compacton.lyapunov(
        count=2,
        after=40,
        rule=rule,
        ends=ends,
        initial=formula(u="sin(pi*x/2)"),
        progress=False,
        **keys,
    )
    expected = -0.01 * (np.pi * np.array([0.5, 1.5])) ** 2
    assert found.lyapunov["exponent"].tolist() == pytest.approx(expected, rel=2e-3)


WALLS = {"rule": "esdirk4", "length": "pi", "dt": 0.05}


@pytest.mark.parametrize("scheme", ["644", "446", "fd4"])
@pytest.mark.parametrize("second", ["v_t + n_x = 0", "(2*v)_t + (n + n)_x = 0"])
def test_sound_between_walls_does_not_grow(scheme, second):
    runs = run(
        equation=f"n_t + v_x = 0; {second}",
        ends={"left": "v = 0", "right": "v = 0"},
        initial=formula(n="cos(2*x)"),
        exact="cos(2*x)*cos(2*t)",
        scheme=scheme,
        points=[41, 81],
        t_end=100,
        **WALLS | {"dt": "dx/2"},
    ).runs
    coarse, fine = runs["error_max"]
    assert fine < min(coarse / 10, 1e-3)


def test_short_waves_that_grow_alike_on_every_grid_get_a_warning():
    """Beside a dispersive field, the sound's speed is not known, and it goes undamped."""
    with pytest.warns(compacton.CaseWarning, match="a wave grows at the ends"):
        run(
            equation="n_t + v_x = 0; v_t + n_x = 0; i*w_t + w_xx = 0",
            ends={"left": "v = 0; w = 0", "right": "v = 0; w = 0"},
            initial=formula(n="cos(2*x)"),
            points=81,
            t_end=5,
            **WALLS,
        )


@pytest.mark.parametrize("ends", ["phi = 0", "held"])
def test_poissons_equation_takes_a_condition_at_each_end(ends):
    results = run(
        equation="n_t + (n*v)_x = 0; v_t + v*v_x + phi_x = 0; phi_xx = 1 - n",
        fields="n v phi",
        ends={"left": ends, "right": ends},
        initial=formula(n="1 + 0.001*cos(2*x)"),
        exact="1 + 0.001*cos(2*x)*cos(t)",
        points=41,
        t_end=3,
        **WALLS,
    )
    assert results.runs["error_max"][0] < 1e-5


def test_a_pulse_at_an_end_may_start_from_next_to_nothing():
    ends = {"left": "u = 0", "right": "u = exp(-100*(t - 3)^2)"}
    runs = run(**HEAT | {"t_end": 3}, rule="esdirk4", ends=ends, initial=formula(u="0")).runs
    assert runs["u_max"][0] == pytest.approx(1)


def leading_mode(**keys):
    found = compacton.floquet(initial=formula(u="0"), modes=1, progress=False, **keys)
    return next(found.floquet.itertuples())


def test_a_rate_that_rounding_has_moved_is_not_given():
    keys = {"equation": "u_t + 2*u_x = u_xx + 0.8*u", "dx": 0.4, "dt": 0.05, "rule": "esdirk4"}
    keys["ends"] = {"left": "u = 0", "right": "u = 0"}
    short = leading_mode(length=12, **keys)
    assert short.growth_rate == pytest.approx(-0.2 - (np.pi / 12) ** 2, abs=2e-3)
    for length in (80, 200):
        long = leading_mode(length=length, **keys)
        assert (long.finding, long.warning[:14]) == ("unresolved", "Rounding alone")


def test_a_leading_mode_of_the_closure_is_called_so():
    ends = {"left": "u = 0", "right": "u_t + u_x = 0"}
    mode = leading_mode(equation="u_tt = u_xx", ends=ends, length=1, dx=0.02, dt=0.001)
    assert "probably the grid's" in mode.warning
