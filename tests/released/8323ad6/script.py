"""Written against commit 8323ad6. It must pass unchanged with every later release."""

import warnings
from pathlib import Path

import numpy as np
import scipy.io

import compacton
from compacton.report import write_movie, write_report

results = compacton.run(
    initial={"wave": {"shape": "compacton", "c": 1, "x0": 20}},
    p=1,
    l=2,
    length=60,
    points=[300, 600],
    t_end=1,
    rule="esdirk4",
    dt_tolerance=1e-7,
    study={"verify": True},
    out="soliton",
    progress=False,
)
runs = results.runs
assert list(runs["quality"]) == ["good"] * 2
assert (runs[["error_dx", "error_dt"]] < 1e-3).all(axis=None)
assert (runs["sensitivity"] < 100).all()
assert (runs["dt_min"] <= runs["dt_max"]).all()
assert {"estimate_dx", "estimate_dt", "momentum", "dt"} <= set(results.series)
assert np.allclose(results.peaks["height"], 1.5, atol=1e-3)
assert (results.peaks["background"] == 0).all()
assert results.manifest["partition"] in ("cpu", "device")

compacton.export("soliton", "soliton.mat")
assert {"runs", "series", "peaks", "fields"} <= set(scipy.io.loadmat("soliton.mat"))
compacton.export("soliton", "soliton.nc")
assert write_report("soliton", ["points=300"]) == Path("soliton/report.html")
write_movie("soliton", "soliton.gif", ["points=300"])
assert Path("soliton.gif").stat().st_size > 0

# These names were the user's own in that release, as labels and as constants.
Path("t.csv").write_text(
    "c0,advice,error_mu,t_start,define,measure,sponge\n0,one,two,three,four,five,six\n"
)
Path("own.toml").write_text("""
table = "t.csv"
labels = true
length = 40
dx = 0.2
dt = 0.01
t_end = 0.1
[initial.f]
shape = "formula"
u = "t_start*wavelength"
t_start = 2
wavelength = 3
""")
with warnings.catch_warnings():
    warnings.simplefilter("ignore", compacton.CaseWarning)
    (own,) = compacton.run("own.toml", progress=False).runs.to_dict("records")
assert [own[name] for name in ("advice", "error_mu", "t_start", "measure")] == [
    "one",
    "two",
    "three",
    "five",
]
assert abs(own["u_max"] - 6) < 1e-9
