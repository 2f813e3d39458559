"""Systems and wide stencils with a solution in closed form."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from problems_with_answers import assert_converges_to, formula, run

SERRE = "h_t + (h*v)_x = 0; v_t + v*v_x + h_x = (h^3*(v_xt + v*v_xx - v_x^2))_x/(3*h)"
AKHMEDIEV = "((2*cosh(t) + 2*i*sinh(t))/(2*cosh(t) - sqrt(2)*cos(x)) - 1)*exp(i*t)"


@pytest.mark.parametrize(
    ("equation", "wave", "length", "points", "more"),
    [
        ("i*u_t + u_xx + abs(u)^2*u = 0", AKHMEDIEV, 2 * np.pi, 96, {"dt": "dx/8"}),
        ("u_tt - u_xx + sin(u) = 0", "4*atan(4/3*sin(0.6*t)*sech(0.8*x))", 64, 256, {}),
        (SERRE, "1 + 0.44*sech((x - 1.2*t)*sqrt(1.32/5.76))^2", 80, 256, {"scheme": "866"}),
        ("u_t + u*u_x + u_xxx - u_5x = 0", "105/169*sech((x - 36/169*t)/sqrt(52))^4", 160, 128, {}),
    ],
    ids=["schrodinger", "breather", "serre", "kawahara"],
)
def test_smooth_waves_converge_at_fourth_order(equation, wave, length, points, more):
    start = formula(h="w", v="1.2*(1 - 1/w)") if equation == SERRE else formula(u="w")
    keys = {"rule": "esdirk4", "dt": "dx/4", "t_end": 4, "define": {"w": wave}, **more}
    grid = {"origin": -length / 2, "length": length, "points": [points, 2 * points]}
    coarse, fine = run(equation=equation, exact="w", initial=start, **grid, **keys).runs[
        "error_max"
    ]
    assert np.log2(coarse / fine) > 3.7
    assert fine < 1e-4


def test_the_conduit_wave_has_its_speed():
    c = 8 * np.log(2) - 3

    def bend(_, state):
        u, slope = state
        return [slope, (c * (u - 1) - u * u + 1 + c * slope**2) / (c * u)]

    x = np.linspace(0, 30, 3001)
    flank = solve_ivp(bend, (0, 30), [2, 0], "DOP853", x, rtol=1e-13, atol=1e-13).y[0]
    assert flank[-1] == pytest.approx(1, abs=1e-4)
    results = run(
        equation="u_t + (u^2)_x - (u^2*(u_t/u)_x)_x = 0",
        initial=np.r_[flank[:0:-1], flank[:-1]][::10],
        rule="esdirk4",
        origin=-30,
        length=60,
        dt=0.05,
        t_end=5,
    )
    crest = results.peaks.iloc[-1]
    assert (crest["height"], crest["position"]) == pytest.approx((2, 5 * c), abs=1e-3)


def test_the_fifth_order_compacton_travels_unchanged():
    assert_converges_to(
        48 / 35 * np.cos(5 / 24) ** 4,
        1e-4,
        "at(3)",
        equation="u_t + (u^2)_x + (u^2)_xxx + 144/625*(u^2)_5x = 0",
        initial=formula(u="48/35*cos(5*x/24)^4*(abs(x) < 12*pi/5)"),
        rule="tr-bdf2",
        origin=-16,
        length=32,
        dx=0.25,
        dt=0.05,
        t_end=2,
        mu6="dx^2/10",
    )


def manakov_collision(b, angle, speed, **more):
    """The last peaks, leftmost first, and their exact shifts. The waves have sizes 1 and b."""
    right = f"{b}*sech({b}*(x - 15))*exp(-{speed}*i*x)"
    keys = {"scheme": "fourier", "origin": -48, "length": 96, "points": 576, "dt": 0.025}
    keys["equation"] = "; ".join(
        f"i*{f}_t + {f}_xx/2 + (abs(u)^2 + abs(v)^2)*{f} = 0" for f in "uv"
    )
    keys["initial"] = formula(
        u=f"sech(x + 15)*exp({speed}*i*x) + cos({angle})*{right}", v=f"sin({angle})*{right}"
    )
    peaks = run(**keys, t_end=36 / speed, **more).peaks
    ratio = ((1 + b) ** 2 + 4 * speed**2) / ((1 - b) ** 2 + 4 * speed**2)
    jump = np.log(ratio * (1 + (ratio - 1) * np.cos(angle) ** 2)) / 2
    return peaks[peaks["t"] == peaks["t"].max()].sort_values("position"), [-jump / b, jump]


@pytest.mark.parametrize(("b", "angle", "speed"), [(0.8, 1.2, 0.8), (1.4, 1, 0.5), (2, 1.2, 0.5)])
def test_vector_solitons_keep_their_numbers_though_their_heights_change(b, angle, speed):
    last, shifts = manakov_collision(b, angle, speed)
    assert list(last["peak"]) == [2, 1]
    assert list(last["phase_shift"]) == pytest.approx(shifts, abs=5e-3)


def test_a_wave_that_was_not_recognised_after_a_collision_has_no_phase_shift():
    last, shifts = manakov_collision(1.4, 1.4, 0.2, **{"output.every": 0.1})
    assert list(last["peak"] > 2) == [False, True]
    assert last["phase_shift"].iloc[0] == pytest.approx(shifts[0], abs=0.03)
    assert np.isnan(last["phase_shift"].iloc[1])
