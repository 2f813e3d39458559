"""Pins the cases with systems, ends and lattices, each against something independent."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from problems_with_answers import last_field, run
from program import CASES, rows
from program import compacton as program


def shipped(name, **keys):
    return run(CASES / f"{name}.toml", **keys)


def test_kinks_part_above_the_published_speed():
    search = ["--key", "define.v", "--from", 0.259, "--to", 0.2606, "--precision", 4e-4]
    search += ["--require", "middle>0.9", "--scan", 9, "--out", "out"]
    program("threshold", CASES / "kinks.toml", *search)
    [found] = rows("out/thresholds.csv")
    for side in ("unstable_at", "stable_at"):
        assert float(found[side]) == pytest.approx(0.2598, abs=3e-4)


def test_the_oscillon_has_its_depth_and_stays_compact():
    results = shipped("oscillon")
    assert results.runs["middle"].tolist() == pytest.approx([-1 / 16] * 2, abs=1e-5)
    u = last_field(results, 1)["u"]
    assert np.abs(u.where((u.x < -0.05) | (u.x > 1.05), 0)).max() < 1e-5


@pytest.mark.parametrize(("name", "bound"), [("breather", 2e-4), ("serre", 1e-4)])
def test_waves_keep_their_closed_form(name, bound):
    runs = shipped(name).runs
    assert runs["error_max"].max() < bound
    assert set(runs["quality"]) == {"good"}


def test_fifth_order_compactons_need_hyperviscosity_and_then_match_a_spectral_solution():
    results = shipped("fifth-order", output={"snapshots": [0]})
    runs = results.runs
    assert list(runs["status"] == "completed") == list(runs["mu6"] >= 1e-3)
    ours = results.fields[runs["run_id"].iloc[-1]]
    k = 2 * np.pi * np.fft.rfftfreq(200, 0.4)
    dispersion = 1j * (k - k**3 + 144 / 625 * k**5)

    def slope(_, u):
        rates = (1j * k - 1e-2 * k**6) * np.fft.rfft(u, axis=0).T
        return np.fft.irfft(rates - dispersion * np.fft.rfft(u**2, axis=0).T).T

    start = ours.values[0, ::4]
    end = solve_ivp(slope, (0, 40), start, "BDF", [40], rtol=1e-5, atol=1e-5, vectorized=True)
    assert np.abs(ours.values[-1, ::4] - end.y[:, 0]).max() < 0.02 * start.max()


def test_the_wave_maker_makes_the_wave_of_linear_theory():
    results = shipped("wave-maker", define={"height": 0.001})
    k = min(root.real for root in np.roots([-1 / 6, 0, 1, -0.5]) if root.real > 0)
    u = last_field(results).sel(x=slice(0, 90))
    assert np.abs(u - 0.001 * np.sin(0.5 * 300 - k * u.x)).max() < 2e-5


def test_the_dispersive_shock_follows_whithams_theory():
    results = shipped("dispersive-shock")
    first = results.peaks.loc[results.peaks.groupby("t")["position"].idxmax()].set_index("t")
    assert first["height"][20] == pytest.approx(2, abs=0.04)
    assert (first["position"][20] - first["position"][15]) / 5 == pytest.approx(4, abs=0.08)
    u = last_field(results)
    assert np.abs(u.sel(x=slice(-260, -170)) - 1).max() < 0.01  # Its rear moves at the speed -6.


def test_a_kink_settles_on_the_compact_one():
    results = shipped("compact-kink")
    for row, width in enumerate(results.runs["define.width"]):
        u = last_field(results, row)["u"]
        assert np.abs(u - np.sin(np.clip(u.x / width, -np.pi / 2, np.pi / 2))).max() < 3e-4


def test_the_phase_lattice_matches_scipy():
    results = shipped("phase-lattice", define={"height": 1})
    u = results.fields[results.runs["run_id"][0]].values

    def slope(_, u):
        return np.cos(np.roll(u, -1)) - np.cos(np.roll(u, 1))

    end = solve_ivp(slope, (0, 200), u[0], "DOP853", rtol=1e-10, atol=1e-12).y[:, -1]
    assert np.abs(u[-1] - end).max() < 1e-4
    assert np.ptp(results.series["kept"]) < 1e-6 * results.series["kept"][0]


def test_the_wave_in_a_chain_of_beads_matches_scipy_and_scales_with_the_blow():
    def slope(_, state):
        u, rate = state.reshape(2, -1)
        return np.r_[rate, 0, -np.diff(np.maximum(-np.diff(u), 0) ** 1.5), 0]

    start = np.r_[np.zeros(120), np.arange(120) == 10]
    end = solve_ivp(slope, (0, 60), start, "DOP853", rtol=1e-9, atol=1e-9).y[:120, -1]
    results = shipped("beads")
    assert np.abs(last_field(results)["u"] - end).max() < 1e-3
    speeds = []
    for run_id in results.runs["run_id"]:
        rate = results.fields[run_id]["u_t"].sel(t=slice(30, 60), x=slice(20, None))
        speeds.append(np.polyfit(rate.t, (rate**2 * rate.x).sum("x") / (rate**2).sum("x"), 1)[0])
    assert speeds[1] / speeds[0] == pytest.approx(8**0.2, rel=1e-3)
    assert results.runs["total"].tolist() == pytest.approx([0.5, 32], rel=1e-4)
