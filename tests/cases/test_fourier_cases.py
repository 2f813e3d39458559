"""Pins the cases of the Fourier scheme, each against something independent."""

import numpy as np
import pytest

import compacton
from problems_with_answers import run
from program import CASES


def test_benjamin_ono_solitons_regain_their_heights():
    results = run(CASES / "benjamin-ono.toml")
    assert results.series["u_max"].min() < 3
    last = results.peaks.query("t == 160")
    assert last["height"].tolist() == pytest.approx([4, 1], rel=2e-3)
    assert last["position"].is_monotonic_decreasing


def test_each_whitham_wave_solves_the_steady_equation():
    results = compacton.waves(
        CASES / "whitham.toml", follow="height", until=0.3, steps=5, progress=False
    )
    k = np.arange(1, 65)
    symbol = np.r_[1, np.sqrt(np.tanh(k) / k)]
    assert results.waves["height"].iloc[-1] == pytest.approx(0.3)
    for wave in results.waves.itertuples():
        u = results.profiles.query(f"point == {wave.point}")["u"].to_numpy()
        assert np.ptp(0.75 * u**2 - wave.c * u + np.fft.irfft(symbol * np.fft.rfft(u))) < 1e-7


def test_rogue_waves_double_the_kurtosis():
    """A plane wave has 1, and Gaussian noise has 2."""
    results = run(CASES / "rogue-waves.toml")
    assert set(results.runs["quality"]) == {"good"}
    assert 2.8 < results.series.groupby("run_id")["tallest"].max().median() < 4
    assert results.series.query("t > 6")["kurtosis"].mean() == pytest.approx(2, abs=0.3)
