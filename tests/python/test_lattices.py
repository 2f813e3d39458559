"""Lattices, against exact solutions and SciPy's integrator."""

import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import jv

import compacton
from problems_with_answers import assert_converges_to, formula, last_field, run

HELD = {"left": "held", "right": "held"}


@pytest.mark.parametrize("more", [{}, {"ends": HELD, "rule": "rk4"}], ids=["ring", "held"])
def test_the_toda_soliton(more):
    assert_converges_to(
        np.log(1 + (np.sinh(1) / np.cosh(12 - 10 * np.sinh(1))) ** 2),
        1e-8,
        "at(12)",
        equation="u_tt = exp(u[n+1]) - 2*exp(u) + exp(u[n-1])",
        initial=formula(u="log(1 + sinh(1)^2*sech(n - t*sinh(1))^2)"),
        origin=-30,
        points=80,
        dt=0.1,
        t_end=10,
        **more,
    )


def test_a_complex_lattice_spreads_as_bessels_functions():
    results = run(
        equation="i*u_t + u[n+1] + u[n-1] = 0",
        initial=formula(u="n == 0"),
        origin=-40,
        points=81,
        rule="esdirk4",
        dt=0.01,
        t_end=5,
    )
    n = np.arange(-40, 41)
    assert last_field(results).values == pytest.approx(1j**n * jv(n, 10), abs=1e-8)
    assert results.series["mass"].tolist() == pytest.approx([1] * len(results.series), abs=1e-8)


@pytest.mark.parametrize("points", [7, 9, 20, 131])
@pytest.mark.parametrize("rule", ["esdirk4", "midpoint4", "rk4"])
@pytest.mark.parametrize("is_held", [False, True])
def test_a_system_with_far_neighbours_matches_scipy(points, rule, is_held):
    n = np.arange(points)
    is_free = (n >= 3) & (n < points - 3) if is_held else 1

    def slope(t, state):
        a, b = state.reshape(2, -1)
        rates = [np.roll(b, -3) - a * np.roll(a, 1), np.sin(np.roll(a, 2) + t) - b * n / 99]
        return (is_free * np.array(rates)).ravel()

    start = np.r_[1 + np.cos(n) / 2, np.sin(n * n)]
    expected = solve_ivp(slope, (0, 1), start, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    results = run(
        equation="a_t = b[n+3] - a*a[n-1]; b_t = sin(a[n-2] + t) - b*n/99",
        initial=formula(a="1 + cos(n)/2", b="sin(n^2)"),
        points=points,
        rule=rule,
        dt=0.005,
        t_end=1,
        **({"ends": HELD} if is_held else {}),
    )
    found = last_field(results)
    assert np.r_[found["a"], found["b"]] == pytest.approx(expected, abs=1e-7)


LATTICE = {"equation": "u_tt = u[n+1] - 2*u + u[n-1] - u^3", "points": 32, "dt": 0.1, "t_end": 20}


def test_advice_changes_only_the_step():
    runs = run(**LATTICE | {"dt": 0.8}, initial=formula(u="2*(n == 9)")).runs
    assert runs["quality"][0] != "good"
    assert {word.split("=")[0] for word in runs["advice"][0].split()} <= {"dt", "rule"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"equation": "u_t = u[n+4]"}, "the limit is 3"),
        ({"equation": "u_t = u[n+1] + u_x"}, "lattice"),
        ({"length": 5}, "contradicts the lattice"),
        ({"mu": 0.1}, "a lattice has none"),
        ({"ends": HELD | {"left": "u = 0"}}, 'must be "held"'),
        ({"ends": HELD, "points": 2}, "leaves no site free"),
    ],
)
def test_what_a_lattice_cannot_take_is_named(keys, message):
    with pytest.raises(compacton.InputError, match=re.escape(message)):
        run(**LATTICE | keys, initial=formula(u="1"))


def test_a_profile_is_not_stretched_over_other_sites():
    with pytest.raises(compacton.InputError, match="has 12 values, and the lattice has 32 sites"):
        run(**LATTICE, initial=np.ones(12))
    start = run(**LATTICE, initial=([3, 4, 6, 9], [1, 2, 3, 4])).series.iloc[0]
    assert start["mass"] == 10


def test_a_sponge_spares_the_end_that_is_driven():
    """A force F on the first free site of a long chain makes a wave of height F."""
    results = run(
        equation="u_tt = u[n+1] - 2*u + u[n-1] + (n == 1)*0.01*sin(t)*tanh(t/20)",
        ends=HELD,
        sponge={"width": 160},
        initial=formula(u="0"),
        rule="rk4",
        points=200,
        dt=0.1,
        t_end=600,
    )
    assert last_field(results)["u"][10:100].std() == pytest.approx(0.01 / np.sqrt(2), rel=0.02)
