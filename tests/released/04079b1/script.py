"""Written against commit 04079b1. It must pass unchanged with every later release."""

import h5py
import numpy as np

import compacton

soliton = {
    "initial": {"wave": {"shape": "compacton", "c": 1, "x0": 15}},
    "p": 1,
    "l": 6,
    "length": 30,
    "points": 200,
    "dt": 0.02,
    "t_end": 0.2,
    "c0": 1,
    "progress": False,
}
results = compacton.converge(measure="u_max", to=1e-3, budget="1m", out="answers", **soliton)
(answer,) = results.answers.to_dict("records")
assert answer["finding"] == "converged"
assert abs(answer["value"] - 3.5**0.2) < 3 * answer["error"]
assert {"rung_id", "dx", "dt", "value", "used"} <= set(results.ladders)

results = compacton.floquet(modes=1, critical=None, **soliton)
assert abs(results.floquet["growth_rate"][0] - 0.6345) < 0.05
assert {"x", "u", "mode_real", "mode_imag"} <= set(results.floquet_modes)

heat = {
    "equation": "u_t = u_xx - rate*u",
    "define": {"rate": 0.5},
    "rule": "esdirk4",
    "length": "2*pi",
    "points": 32,
    "dt": 0.1,
    "t_end": 20,
    "initial": {"start": {"shape": "random", "amplitude": 1, "wavelength": 3, "seed": [1, 2]}},
    "progress": False,
}
table = compacton.lyapunov(count=1, after=10, **heat).lyapunov
assert np.allclose(table["exponent"], -0.5, atol=1e-3)

results = compacton.run(
    measure={"slope": "max(u_x)"},
    output={"spectra": [0]},
    study={"average": ["initial.start.seed"]},
    out="heat",
    **heat,
)
assert "slope" in set(results.statistics["quantity"])
assert len(results.spectra) > 0
assert "advice" in results.runs
assert sum(len(piece) for piece in results.pieces("series", 50)) == len(results.series)
with h5py.File(compacton.export("heat", "heat.h5", layout="runs")) as file:
    assert {"u", "series_slope", "statistics_mean"} <= set(file)
