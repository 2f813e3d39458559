"""Written against commit 2207d92. It must pass unchanged with every later release."""

import warnings
from pathlib import Path

import numpy as np

import compacton
from compacton.report import write_report

x = np.arange(200) * 0.2
results = compacton.run(
    initial=(x, np.exp(-(((x - 20) / 4) ** 2))),
    length=40,
    dt=[0.02, 0.01],
    t_end=1,
    mu={"from": 1e-3, "to": 2e-3, "count": 2},
    flux="odd",
    output={"snapshots": [0, 0.5]},
    out="bump",
    backend="cpu",
    threads=1,
    progress=False,
    recompute=True,
)
assert list(results.runs["status"]) == ["completed"] * 4
assert np.allclose(results.runs["mass"], 4 * np.sqrt(np.pi))
assert {"run_id", "t", "u_max", "energy_drift", "short_wave_share"} <= set(results.series)
assert not results.convergence.empty
assert results.autopsy.empty
assert results.thresholds.empty
assert results.differences.empty

again = compacton.load(results.folder)
assert again.manifest["status"] == "complete"
field = again.fields[again.runs["run_id"][0]]
assert field.sel(t=0).idxmax("x") == 20
assert write_report("bump") == Path("bump/report.html")

# These names were the user's own in that release, as labels and as constants.
Path("t.csv").write_text("c0,m,r,alpha,kappa,quality,numerics\n0,1,2,3,4,best,mine\n")
Path("own.toml").write_text("""
table = "t.csv"
labels = true
length = 40
dx = 0.2
dt = 0.01
t_end = 0.1
[initial.f]
shape = "formula"
u = "m*r*alpha*kappa*cn"
m = 2
r = 3
alpha = 0.5
kappa = 4
cn = 1
""")
with warnings.catch_warnings():
    warnings.simplefilter("ignore", compacton.CaseWarning)
    (own,) = compacton.run("own.toml", "scheme=444", progress=False).runs.to_dict("records")
assert [own[name] for name in ("m", "kappa", "quality", "numerics")] == ["1", "4", "best", "mine"]
assert abs(own["u_max"] - 12) < 1e-9

try:
    compacton.run("own.toml", dt=-1)
except compacton.InputError as error:
    refusal = error
assert isinstance(refusal, compacton.Error)
