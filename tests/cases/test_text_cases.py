"""Pins the cases whose equations are text, each against something independent."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import compacton
from program import CASES


def run(name, **keys):
    results = compacton.run(CASES / f"{name}.toml", progress=False, **keys)
    return results, [results.fields[run_id] for run_id in results.runs["run_id"]]


def test_forced_kdv_matches_a_spectral_solution():
    _, [field] = run("forced-kdv", define={"d": 0})
    x = field["x"].values[::3]
    k = 2 * np.pi * np.fft.rfftfreq(len(x), x[1] - x[0])

    def slope(t, turned):
        phase = np.exp(-1j * k**3 * t)
        u = np.fft.irfft(turned * phase)
        return 1j * k * np.fft.rfft(3 * u**2 + 0.5 / np.cosh(x / 2) ** 2) / phase

    end = solve_ivp(slope, (0, 30), 0j * k, "DOP853", [30], rtol=1e-7, atol=1e-6).y[:, 0]
    expected = np.fft.irfft(end * np.exp(-30j * k**3))
    assert expected[x < -10].max() > 0.7
    assert np.abs(field.values[-1, ::3] - expected).max() < 1e-4


def test_a_compacton_on_a_varying_medium_follows_the_adiabatic_law():
    results, _ = run("varying-medium")
    expected = 4 / 3 * (1 + results.runs["define.rise"]) ** (-1 / 3)
    assert results.runs["u_max"].tolist() == pytest.approx(expected.tolist(), rel=1e-3)
    assert set(results.runs["quality"]) == {"good"}
    assert results.peaks["phase_shift"].isna().all()


def test_peakons_follow_their_ordinary_differential_equations():
    def slope(_, state):
        q, p = state.reshape(2, 2)
        gaps = q[:, None] - q
        near = np.exp(-np.abs(gaps))
        return np.r_[near @ p, p * ((np.sign(gaps) * near) @ p)]

    *positions, fast, slow = solve_ivp(slope, (0, 15), [22, 15, 1, 2], rtol=1e-10).y[:, -1]
    results, _ = run("camassa-holm", dx=[0.01, 0.005], dt="0.4*dx")
    last = results.peaks[results.peaks["t"] == 15]
    coarse, fine = (rows.set_index("peak") for _, rows in last.groupby("run_id", sort=False))
    # A corner converges at first order.
    limit = {
        column: (2 * fine[column] - coarse[column]).tolist() for column in ["position", "height"]
    }
    assert limit["position"] == pytest.approx(positions, abs=0.02)
    assert limit["height"] == pytest.approx([fast, slow], rel=0.003)
    assert fine["phase_shift"].tolist() == pytest.approx([2 * np.log(2), 0], abs=0.05)


def test_a_thin_film_is_self_similar():
    _, fields = run("thin-film")
    x = fields[-1]["x"].values
    expected = 20**-0.2 * np.maximum(9 - x**2 * 20**-0.4, 0) ** 2 / 120
    assert np.abs(fields[-1].values[-1] - expected).max() < 2e-5


# The fastest waves of 446 soon come round the long ring too.
@pytest.mark.parametrize(("schemes", "end"), [(["644", "464", "444"], 175), (["446"], 30)])
def test_a_sponge_gives_the_radiation_of_a_long_ring(schemes, end):
    times = {"output": {"snapshots": [10, end / 2]}, "scheme": schemes, "t_end": end}
    _, short = run("sponge", **times)
    _, long = run("stability", dx=0.1, initial={"wave": {"x0": 60}}, **times)
    for ours, reference in zip(short, long, strict=True):
        clear = slice(200, 1000)
        radiation = np.abs(reference.values[:, np.r_[200:500, 700:1000]]).max()
        assert np.abs(ours.values[:, clear] - reference.values[:, clear]).max() < 0.003 * radiation
