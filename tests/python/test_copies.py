"""Many copies of a shape in one table, and the mean of an ensemble under `converge`."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import compacton
from problems_with_answers import formula, last_field, run
from program import CASES

pytestmark = pytest.mark.filterwarnings("ignore::compacton.CaseWarning")

BRIEF = {"length": 60, "dx": 0.1, "dt": 0.001, "t_end": 0.001}


def test_copies_are_the_tables_that_one_would_type():
    many = {"gas": {"shape": "compacton", "copies": 3, "c": "1 + j/2", "x0": "30*c - 20"}}
    typed = {f"w{j}": {"shape": "compacton", "c": 1 + j / 2, "x0": 10 + 15 * j} for j in range(3)}
    assert list(last_field(run(initial=many, **BRIEF))) == list(
        last_field(run(initial=typed, **BRIEF))
    )


@pytest.mark.parametrize(
    ("u", "is_lost"),
    [
        ("sech(x - 20 - 35*j)^2", True),
        ("abs(x - 20 + 90*j) < 2 ? cos(pi*(x - 20 + 90*j)/4)^2 : 0", True),
        ("sech(x - 15 - 15*j)^2", False),
        ("cos(2*pi*j*x/60)/1000^j", False),
    ],
)
def test_a_copy_beyond_the_ring_is_named(u, is_lost, recwarn):
    run(initial={"gas": {"shape": "formula", "u": u, "copies": 3}}, **BRIEF)
    assert any("beyond the grid, and is lost" in str(one.message) for one in recwarn) == is_lost


def heights(draw, copies=400, seed=1, **keys):
    gas = {
        "shape": "formula",
        "u": "h*exp(-(x - 5 - 10*j)^2)",
        "h": draw,
        "copies": copies,
        "seed": seed,
    }
    keys = BRIEF | {"equation": "u_t = u_xx/1e9", "length": 4000, "dx": 1} | keys
    u = last_field(run(initial={"gas": gas}, **keys))
    return u.to_numpy()[np.isclose(u.x % 10, 5)][:copies]


def test_draws_have_their_distribution_and_depend_on_the_seed_alone():
    uniform = heights("uniform(1, 3)")
    assert stats.kstest(uniform, stats.uniform(1, 2).cdf).pvalue > 0.01
    assert stats.kstest(heights("normal(5, 0.5)"), stats.norm(5, 0.5).cdf).pvalue > 0.01
    assert heights("uniform(1, 3)", copies=7, dx=0.5) == pytest.approx(uniform[:7])
    assert abs(np.corrcoef(heights("uniform(1, 3)", seed=2), uniform)[0, 1]) < 0.15


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"copies": 2, "c": "uniform(1, 2)"}, "needs initial.gas.seed"),
        ({"c": "uniform(1, 2)"}, "needs the keys copies and seed"),
        ({"copies": 2.5}, "whole number"),
        ({"copies": 2, "x00": 3}, "nothing uses initial.gas.x00"),
        ({"copies": 2, "c": "x0", "x0": "c"}, "c -> x0 -> c|x0 -> c -> x0"),
    ],
)
def test_a_mistake_is_named(keys, message):
    with pytest.raises(compacton.InputError, match=message):
        run(initial={"gas": {"shape": "compacton", "c": 1, "x0": 9} | keys}, **BRIEF)


def test_the_shift_through_a_gas_is_the_sum_of_the_pairs():
    keys = {"initial.gas.seed": [1, 2], "progress": False}
    results = compacton.converge(CASES / "soliton-gas.toml", measure="ahead", to=3e-3, **keys)
    start = compacton.run(CASES / "soliton-gas.toml", t_end=0.01, **keys).peaks.query(
        "t == 0 and peak > 1"
    )
    k = np.sqrt(start["height"] / 2)
    exact = (np.log((2 + k) / (2 - k)) / 2).groupby(start["run_id"]).sum()
    [mean] = results.means.itertuples()
    assert len(start) == 100
    assert mean.grid_error < 0.07
    # The heights at the start give each k only to about 1e-4, since the tails overlap.
    assert abs(mean.mean - exact.mean()) < mean.grid_error + 50 * 1e-4 * 0.6
    assert mean.sampling_error == pytest.approx(exact.sem(), abs=0.01)


def test_statistics_take_summaries_and_peaks():
    keys = BRIEF | {
        "t_end": 1,
        "dt": 0.01,
        "study.average": "initial.wave.c",
        "summary.speed": "slope(peak1.centre)",
    }
    results = run(initial={"wave": {"shape": "compacton", "c": [1, 2, 4], "x0": 20}}, **keys)
    table = results.statistics.set_index("quantity")
    assert pd.isna(table.loc["speed", "t"])
    assert list(table.loc["speed", ["mean", "median", "count"]]) == pytest.approx(
        [7 / 3, 2, 3], abs=1e-3
    )
    assert table.loc["peak1.position", "mean"].iloc[-1] == pytest.approx(20 + 7 / 3, abs=1e-2)


def test_a_mean_keeps_its_two_errors_apart():
    keys = {
        "equation": "u_t = nu0*u_xx",
        "define.nu0": [0.1, 0.2],
        "define.h": [1, 2, 6],
        "study.average": "define.h",
    }
    keys |= {
        "initial": formula(u="h*sin(x)"),
        "length": "2*pi",
        "points": 64,
        "dt": 0.05,
        "t_end": 1,
    }
    means = compacton.converge(measure="u_max", progress=False, **keys).means
    decay = np.exp(-means["define.nu0"])
    assert (np.abs(means["mean"] - 3 * decay) < means["grid_error"]).all()
    assert list(means["sampling_error"]) == pytest.approx(list(decay * np.sqrt(7 / 3)), rel=1e-4)


def test_a_mean_place_does_not_mind_the_seam():
    keys = BRIEF | {"dt": 0.01, "t_end": 0.1, "mu": 1e-4, "study.average": "initial.wave.x0"}
    keys["initial"] = {"wave": {"shape": "compacton", "c": 1, "x0": [1, 59.5]}}
    table = run(**keys).statistics.set_index("quantity")
    assert table.loc["peak1.centre", "mean"].iloc[-1] == pytest.approx(0.35, abs=1e-3)
    means = compacton.converge(measure="peak1.centre", progress=False, **keys).means
    assert means["mean"][0] == pytest.approx(0.35, abs=1e-3)


def test_chaotic_members_count_with_their_finest_runs():
    keys = {"equation": "u_t + u*u_x + u_xx + u_xxxx = 0", "scheme": "fourier", "length": 60}
    keys |= {"points": 128, "dt": 0.25, "t_end": 600, "study.average": "initial.start.seed"}
    keys["initial"] = {
        "start": {"shape": "random", "amplitude": 1, "wavelength": 8, "seed": list(range(1, 9))}
    }
    keys |= {"measure.power": "mean(u^2)", "summary.s": "average(power, 100, 600)"}
    results = compacton.converge(measure="s", progress=False, **keys)
    [mean] = results.means.itertuples()
    assert set(results.answers["finding"]) == {"chaotic"}
    assert (mean.finding, mean.count) == ("chaotic", 8)
    assert "8 of 8 members have not converged" in mean.reason
    finest = results.ladders.groupby("run_id")["value"].last()
    assert [mean.mean, mean.sampling_error] == pytest.approx([finest.mean(), finest.sem()])
    assert abs(mean.mean - mean_square_of_chaos(60)) < 3 * mean.sampling_error + mean.grid_error
    assert mean.sampling_error + mean.grid_error < 0.1 * mean.mean


def mean_square_of_chaos(length, points=128, dt=0.05, members=32):
    """Of Kuramoto-Sivashinsky, by Heun's rule with an integrating factor."""
    k = 2 * np.pi * np.fft.rfftfreq(points, length / points)
    growth = np.exp(dt * (k**2 - k**4))

    def rate(v):
        return -0.5j * k * np.fft.rfft(np.fft.irfft(v) ** 2)

    v = np.fft.rfft(np.random.default_rng(1).normal(size=(members, points))) * (k > 0) * (k < 1)
    squares = []
    for _ in range(round(400 / dt)):
        first = rate(v)
        v = growth * (v + dt / 2 * first) + dt / 2 * rate(growth * (v + dt * first))
        squares.append(np.mean(np.fft.irfft(v) ** 2))
    return np.mean(squares[round(100 / dt) :])


def test_places_all_around_the_ring_have_no_mean():
    keys = BRIEF | {"dt": 0.01, "t_end": 0.1, "mu": 1e-4, "study.average": "initial.wave.x0"}
    keys["initial"] = {"wave": {"shape": "compacton", "c": 1, "x0": [10, 25, 50]}}
    keys["summary.far"] = "peak1.centre"
    means = compacton.converge(measure=["peak1.centre", "far"], progress=False, **keys).means
    assert np.isnan(means["mean"][0])
    assert "around the ring" in means["reason"][0]
    assert means["mean"][1] == pytest.approx(85 / 3 + 0.1, abs=1e-3)
