"""Equations as text, against exact and manufactured solutions."""

import re

import numpy as np
import pytest

import compacton
from manufactured import RULE_ORDERS, manufactured, toml_lines
from program import compacton as command

pytestmark = pytest.mark.filterwarnings("ignore::compacton.CaseWarning")


def stated_order(keys):
    with open("case.toml", "w") as file:
        file.writelines(toml_lines(keys))
    printed = command("run", "case.toml", "--dry-run").stdout
    return int(re.search(r"converges at order (\d)", printed)[1])


def run(**keys):
    results = compacton.run(progress=False, **keys)
    assert set(results.runs["status"]) == {"completed"}
    return results


def observed_order(keys):
    coarse, fine = run(**keys).series.groupby("run_id", sort=False)["error_max"].last()
    return np.log2(coarse / fine)


def solved(equation, exact, **keys):
    start = {"start": {"shape": "formula", "u": "w"}}
    keys["define"] = {**keys.get("define", {}), "w": exact}
    return {"equation": equation, "exact": "w", "initial": start, "rule": "esdirk4", **keys}


LINE = {"origin": -20, "length": 40, "dx": [0.1, 0.05], "dt": 0.002, "t_end": 1}
FORCING = "h*(d + 4*k^2)*sech(k*x)^2 + 3*h*(h - 2*k^2)*sech(k*x)^4"
EXACT = {
    "gausson": (solved("u_t + (u*log(abs(u)))_x + u_xxx = 0", "exp(1 - (x - t/2)^2/4)", **LINE), 4),
    "forced": (
        solved(
            "u_t + d*u_x + 6*u*u_x + u_xxx = f_x",
            "h*sech(k*x)^2",
            define={"h": 0.4, "k": 0.7, "d": -0.3, "f": FORCING},
            **LINE,
        ),
        4,
    ),
    "from rest": (
        solved(
            "u_t + u*u_x + 0.0025*u_xxx = sin(x)*cos(t) + sin(2*x)*sin(t)^2/2"
            " - 0.0025*cos(x)*sin(t)",
            "sin(x)*sin(t)",
            **{"length": "2*pi", "points": [64, 128], "dt": 0.002, "t_end": 1, "scheme": "444"},
        ),
        4,
    ),
}


@pytest.mark.parametrize("name", EXACT)
def test_an_exact_solution_converges_at_the_stated_order(name):
    keys, order = EXACT[name]
    assert stated_order(keys) == order
    assert order - 0.1 < observed_order(keys) < order + 0.7


def test_a_thin_film_spreads_over_dry_ground_at_the_stated_order():
    drop = "t^(-1/5)*max(9 - x^2*t^(-2/5), 0)^2/120"
    keys = solved("u_t + (u*u_xxx)_x = 0", drop, origin=-8, length=16, dx=[0.1, 0.0125])
    keys |= {"t_start": 1, "t_end": 2, "dt_tolerance": 1e-7}
    series = run(**keys).series
    coarse, fine = series.groupby("run_id", sort=False)["error_l2"].last()
    assert stated_order(keys) == 2
    assert np.log2(coarse / fine) / 3 == pytest.approx(2, abs=0.1)
    assert series["mass_drift"].abs().max() < 1e-12


@pytest.mark.parametrize("seeds", [range(first, first + 25) for first in range(0, 100, 25)])
def test_manufactured_solutions_converge_at_the_stated_order(seeds):
    gaps = []
    for seed in seeds:
        keys = manufactured(seed) | {"points": 64, "dt": 1e-3, "t_end": 0.2, "rule": "esdirk4"}
        order = stated_order(keys)
        # Fine enough for the lowest order to rule, and no finer than Newton's tolerance shows.
        keys["points"] = [192, 384] if order == 2 else [48, 96]
        gaps.append(observed_order(keys) - order)
        assert gaps[-1] > -0.25, keys["equation"]
    assert np.median(np.abs(gaps)) < 0.1


@pytest.mark.parametrize("seeds", [range(first, first + 25) for first in range(0, 100, 25)])
def test_every_rule_keeps_its_order_under_forcing(seeds):
    for seed in seeds:
        keys = manufactured(seed) | {"points": 8, "t_end": 0.2, "newton": {"tolerance": 1e-14}}
        for rule, order in RULE_ORDERS.items():
            # Errors must stay above rounding, and a step backwards must not meet stiff viscosity.
            is_stiff = re.search(r"xxxx|xxx\)_x", keys["equation"]) and rule == "midpoint4"
            dt = 0.04 if order == 4 and not is_stiff else 0.01
            results = run(**keys, rule=rule, dt=[dt, dt / 2, dt / 4])
            fields = [results.fields[run_id].values[-1] for run_id in results.runs["run_id"]]
            coarse, fine = np.abs(np.diff(fields, axis=0)).max(axis=1)
            assert np.log2(coarse / fine) == pytest.approx(order, abs=0.3), (seed, rule)
