"""The Fourier scheme and nonlocal equations, against exact solutions and the Padé schemes."""

import numpy as np
import pytest

import compacton
from problems_with_answers import assert_converges_to, formula, last_field, run
from program import CASES, outcome, rows
from program import compacton as command

pytestmark = pytest.mark.filterwarnings("ignore::compacton.CaseWarning")

RING = {"length": "2*pi", "points": 128}
KDV = "u_t + 6*u*u_x + u_xxx = 0"
PATTERNS = {
    "equation": "u_t + u*u_x + u_xx + u_xxxx = 0",
    "initial": formula(u="cos(x/16)*(1 + sin(x/16))"),
    "length": "32*pi",
}
SOLITON = {"length": 60, "origin": -30, "points": 256}
EXACT = {
    "Benjamin-Ono": (
        "u_t + u*u_x - hilbert(u_xx) = 0",
        "2*sinh(1)/(cosh(1) - cos(x - t/tanh(1)))",
        RING,
    ),
    "blow-up": ("u_t = u*hilbert(u)", "4*cos(x)/((2 - t*sin(x))^2 + t^2*cos(x)^2)", RING),
    "KdV on a slow size": (KDV, "sech((x - t)/2)^2/2", SOLITON | {"points": 250}),
    "KdV on an odd number of rows": (KDV, "sech((x - t)/2)^2/2", SOLITON | {"points": 280}),
    "breather": (
        "i*u_t + u_xx + abs(u)^2*u = 0",
        "((2*cosh(t) + 2*i*sinh(t))/(2*cosh(t) - sqrt(2)*cos(x)) - 1)*exp(i*t)",
        RING,
    ),
    "sine-Gordon": (
        "u_tt - u_xx + sin(u) = 0",
        "4*atan(0.8/0.6*sin(0.6*t)*sech(0.8*x))",
        SOLITON | {"length": 70, "origin": -35, "points": 512},
    ),
    "Boussinesq": (
        "u_tt = u_xx - (u^2)_xx - u_xxxx",
        "1.125*sech(sqrt(0.75)*(x - t/2)/2)^2",
        SOLITON,
    ),
    "BBM": (
        "u_t + u_x + u*u_x - u_xxt = 0",
        "3*sech((x - 2*t)/sqrt(8))^2",
        SOLITON | {"length": 80, "origin": -40},
    ),
    "a ninth derivative": ("u_t + u_9x = 0", "sin(2*x - 512*t)", RING),
    "a symbol on a product": (
        "u_t + u*K(u^2) = cos(t)*sin(x) + sin(t)^3*sin(x)*(1 - cos(2*x)/5)/2",
        "sin(t)*sin(x)",
        RING | {"symbol.K": "1/(1 + k^2)"},
    ),
    "a symbol on a rate": (
        "u_t + K(u_t) + u_x = 0",
        "sin(3*x - 0.75*t)",
        RING | {"symbol.K": "abs(k)"},
    ),
    "a symbol that is not real": (
        "i*u_t = K(u)",
        "exp(-2*i*x + 8*i*t)",
        RING | {"symbol.K": "k^3"},
    ),
    "a limit at k = 0": (
        "u_t + K(u) = 0",
        "exp(-t) + exp(-t*sqrt(tanh(1)))*cos(x)",
        RING | {"symbol.K": "sqrt(tanh(k)/k)"},
    ),
    "a rate inside a derivative": ("u_xt = u", "sin(x - t)", RING),
}


@pytest.mark.parametrize("name", EXACT)
def test_an_exact_solution_comes_out(name):
    equation, exact, keys = EXACT[name]
    keys = {"equation": equation, "initial": formula(u=exact), "exact": exact, "t_end": 1, **keys}
    [fixed] = run(scheme="fourier", dt=0.002, **keys).runs.itertuples()
    assert (fixed.rule, fixed.quality) == ("etdrk4", "good")
    assert fixed.error_max < 2e-8
    [adaptive] = run(scheme="fourier", dt_tolerance=1e-8, **keys).runs.itertuples()
    assert adaptive.error_max < 1e-6
    assert adaptive.steps < 1500


def test_the_error_falls_as_the_fourth_power_of_the_step():
    equation, exact, keys = EXACT["breather"]
    errors = run(
        equation=equation,
        initial=formula(u=exact),
        exact=exact,
        t_end=1,
        scheme="fourier",
        dt=[0.01, 0.005],
        **keys,
    ).runs["error_max"]
    assert errors[0] / errors[1] == pytest.approx(16, rel=0.1)


def test_a_linear_constraint_is_kept():
    keys = RING | {
        "scheme": "fourier",
        "dt": 0.005,
        "t_end": 0.5,
        "initial": formula(u="2 + sin(x)/4"),
    }
    one = run(equation="u_t - u_xxt + 3*u*u_x = 2*u_x*u_xx + u*u_xxx", **keys)
    two = run(equation="m_t + u*m_x + 2*m*u_x = 0; m = u - u_xx", fields="m u", **keys)
    assert last_field(two)["u"].to_numpy() == pytest.approx(last_field(one).to_numpy(), abs=1e-10)


def answers(keys, schemes, to):
    keys = {"rule": "esdirk4", "measure.q": "integral(u^2*cos(2*pi*x/length + 1))", **keys}
    found = compacton.converge(scheme=schemes, measure="q", to=to, progress=False, **keys).answers
    assert set(found["finding"]) == {"converged"}
    assert abs(found["value"][0] - found["value"][1]) <= found["error"].sum()


def test_the_nikolaevskiy_equation_agrees_with_seven_points():
    keys = {"equation": "u_t = 0.1*u_xx + u_xxxx + u_6x - u*u_x", "length": "8*pi", "points": 96}
    answers(
        keys | {"initial": formula(u="cos(x/4) + sin(x/2)/3"), "dt": 0.1, "t_end": 4},
        ["fourier", "866"],
        1e-4,
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_random_smooth_problem_agrees_with_five_points(seed):
    rng = np.random.default_rng(seed)
    terms = [
        "u*u_x",
        "sin(u)",
        "u_x^2",
        "cos(x)*u_x",
        "u^3",
        "(u^2*sin(x))_x",
        "sin(x - t)",
        "exp(-u^2)",
    ]

    def some(field):
        chosen = rng.choice(terms, 3, replace=False)
        return " + ".join(f"({rng.uniform(-0.5, 0.5):.2f})*{term}" for term in chosen).replace(
            "u", field
        )

    equation = [
        f"u_t + 0.1*u_xxx - 0.05*u_xx + {some('u')} = 0",
        f"u_tt - u_xx + {some('u')} = 0",
        f"u_t + v_x - 0.2*u_xx + {some('v')} = 0; v_t + u_x - 0.1*v_xx + u*v + {some('u')} = 0",
    ][seed % 3]
    start = formula(u="0.5*sin(x) + 0.2*cos(2*x)", **({"v": "0.3*cos(x)"} if seed % 3 == 2 else {}))
    keys = {
        "equation": equation,
        "initial": start,
        "length": "2*pi",
        "points": 32,
        "dt": 0.05,
        "t_end": 1,
    }
    answers(keys, ["fourier", "644"], 1e-5)


def test_converge_refines_the_grid_only_until_it_is_resolved():
    equation, exact, keys = EXACT["Benjamin-Ono"]
    keys = {
        "equation": equation,
        "initial": formula(u=exact),
        "length": "2*pi",
        "points": 16,
        "dt": 0.02,
        "t_end": 1,
    }
    right = 2 * np.sinh(1) / (np.cosh(1) - np.cos(1 / np.tanh(1)))
    assert_converges_to(right, 1e-9, "at(0)", out="out", **keys)
    points = [int(row["points"]) for row in rows("out/runs.csv")]
    assert max(points) <= 128
    assert points[-1] == points[-2]


def test_the_grade_names_the_grid_or_the_step():
    keys = {"equation": KDV, "initial": formula(u="2*sech(x)^2"), "scheme": "fourier", "t_end": 2}
    for points, dt, reason in [(256, 0.002, None), (96, 0.001, "dx"), (256, 0.04, "dt")]:
        [row] = run(**SOLITON | {"points": points}, dt=dt, **keys).runs.itertuples()
        assert (row.quality_reason if row.quality != "good" else None) == reason
        assert reason is None or {"dx": "points=", "dt": "dt="}[reason] in row.advice


def test_the_advice_for_a_crash_shortens_the_step_more_than_the_cell():
    keys = {"equation": "u_t + (t < 5 ? 1 : 12)*u_x = 0", "scheme": "fourier", "length": "2*pi"}
    keys |= {"points": 128, "dt": 0.005, "t_end": 7, "initial": formula(u="cos(12*x)")}
    crashed = run(**keys).runs.iloc[0]
    assert crashed["status"] == "unstable"
    advice = dict(word.split("=") for word in crashed["advice"].split())
    grid = {"points": int(advice["points"]), "dt": float(advice["dt"])}
    assert run(**keys | grid).runs["status"][0] == "completed"


def test_the_exponents_of_kuramoto_sivashinsky():
    table = compacton.lyapunov(
        CASES / "lyapunov.toml", scheme="fourier", points=48, count=8, progress=False
    ).lyapunov
    assert table["exponent"][0] == pytest.approx(0.045, abs=0.01)
    assert list(table["exponent"][5:]) == pytest.approx([-0.185, -0.253, -0.296], abs=0.015)


def test_small_whitham_waves_turn_unstable_at_their_wave_number():
    keys = {"equation": "u_t + 1.5*u*u_x + K(u_x) = 0", "symbol.K": "sqrt(tanh(k)/k)", "points": 32}
    keys |= {
        "initial": formula(u="0.05*cos(q*x)"),
        "length": "2*pi/q",
        "define.q": [1.14, 1.15],
        "hold.mean": 0,
    }
    table = compacton.waves(bloch=20, modes=2, progress=False, **keys).waves
    assert table["c"].to_numpy() == pytest.approx(
        np.sqrt(np.tanh([1.14, 1.15]) / [1.14, 1.15]), abs=0.01
    )
    assert list(table["finding"]) == ["stable", "unstable"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"equation": "k"}, r'nonlinear.*scheme = "644"'),
        ({"equation": KDV, "ends": {"left": "held", "right": "held"}}, r'ring.*scheme = "644"'),
        ({"equation": "u_t = u[n+1] - u[n-1]", "length": 128}, "lattice"),
        ({"equation": "(1 + u^2)*u_t + u_xxt + u_x = 0"}, "time derivative has a coefficient"),
        ({"equation": "u_t = hilbert(u)", "scheme": "644"}, r'scheme = "fourier"'),
        ({"equation": KDV, "scheme": "644", "rule": "etdrk4"}, "goes only with"),
        ({"equation": "u_t + K(u) = 0", "symbol.K": "1/(k - 1)"}, "not finite at k = 1"),
        ({"equation": "u_t + K(u) = 0", "symbol.K": "k + k^1.5"}, r"abs\(k\)"),
        ({"equation": "K(u_t) + u_x = 0", "symbol.K": "1 + k^2"}, "outside an operator"),
        ({"equation": "u_t + K(u) = 0", "symbol.K": "k + q"}, "symbol.K"),
        ({"equation": "u_xt = u", "initial": formula(u="1 + sin(x)")}, "mean is zero"),
    ],
)
def test_what_it_cannot_take_is_refused(keys, message):
    with pytest.raises(compacton.InputError, match=message):
        run(
            **RING
            | {"scheme": "fourier", "initial": formula(u="sin(x)"), "dt": 0.1, "t_end": 1}
            | keys
        )


def test_notes_name_a_fast_size_and_a_faster_scheme():
    case = CASES / "kuramoto-sivashinsky.toml"
    assert "scheme=fourier" in command("run", case, "--dry-run").stderr
    assert "scheme=fourier" not in command("run", CASES / "collision.toml", "--dry-run").stderr
    assert (
        "points = 240 or 256"
        in command("run", case, "scheme=fourier", "points=250", "--dry-run").stderr
    )


@pytest.mark.parametrize("steps", ["dt=0.25", "dt_tolerance=1e-5"])
def test_the_bits_depend_on_neither_the_instructions_nor_the_pauses(steps):
    case = [
        CASES / "kuramoto-sivashinsky.toml",
        "scheme=fourier",
        "points=160",
        "b=0",
        "t_end=40",
        steps,
    ]
    command("run", *case, "--out", "plain")
    command(
        "run", *case, "--out", "other", "--instructions", "portable", "--checkpoint-every", "1e-9"
    )
    assert outcome("plain") == outcome("other")


@pytest.mark.parametrize(
    ("symbol", "limit"),
    [
        ("(k/tanh(0.01*k) - 100)/k^2*300", 1),
        ("(k/tanh(k) - 1)/k^2", 1 / 3),
        ("(1 - cos(1e-6*k))/(1e-6*k)^2", 0.5),
        ("tanh(4000*k)/(4000*k)", 1),
        ("(1 - exp(-sqrt(abs(k))))/sqrt(abs(k))", 1),
        ("k/tanh(k) - 1", 0),
        ("k^2*log(abs(k))^2", 0),
        ("1/k^2", 0),
        ("-log(abs(k)/100)", 0),
    ],
)
def test_a_symbol_takes_its_limit_at_any_scale(symbol, limit):
    keys = RING | {"symbol.K": symbol, "initial": formula(u="1"), "dt": 0.5, "t_end": 1}
    u = last_field(run(equation="u_t = -K(u)", **keys))
    assert u.to_numpy() == pytest.approx(np.exp(-limit), abs=1e-9)
