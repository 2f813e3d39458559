from pathlib import Path

import numpy as np
import pytest

import compacton as package
from program import compacton, outcome, rows

# Without hyperviscosity every run crashes, each at its own time.
ENSEMBLE = """
mu = [0, 0.01]
length = 50
dx = 0.2
dt = 0.01
t_end = 1
c0 = 1
initial.blob = { shape = "blob", c = 1, x0 = 20, width = 10 }
measure.slope = "max(abs(u_x))"
output = { every = 0.02, fields = "none" }
study.average = ["initial.r.seed"]

[initial.r]
shape = "random"
amplitude = 0.01
wavelength = 5
seed = { from = 1, to = 9, step = 1 }
"""


@pytest.fixture(autouse=True)
def _ensemble():
    Path("ensemble.toml").write_text(ENSEMBLE)


def by_pandas(values):
    spread = [values.mean(), values.std(), values.sem()]
    return [values.count(), *spread, *values.quantile([0.05, 0.5, 0.95])]


@pytest.mark.parametrize(
    "steps", [[], ["rule=tr-bdf2", "dt_tolerance=1e-3", "t_start=-1", "blowup_factor=1.3"]]
)
def test_they_agree_with_pandas_and_count_the_failed(steps):
    shown = compacton("run", "ensemble.toml", *steps).stdout
    results = package.load("results/ensemble")
    runs, found = results.runs, results.statistics
    assert " ".join(found) == "mu t quantity count failed mean std error q05 median q95 runs"
    assert {"slope", "u_max", "mass", "t_failure"} <= set(found["quantity"])
    assert found[found["quantity"] == "slope"]["failed"].nunique() > 2
    assert "median" in shown
    series = results.series.merge(runs[["run_id", "mu"]]).groupby(["mu", "t"])
    for row in found[
        found["quantity"].isin(["slope", "mass", "shock_height", "t_failure", "t_reached"])
    ].to_dict("records"):
        own = runs[runs["mu"] == row["mu"]]
        failed = own[own["status"] == "unstable"]
        if not np.isnan(row["t"]):
            failed = failed[failed["t_reached"] < row["t"]]
            own = series.get_group((row["mu"], row["t"])) if len(failed) < 9 else results.series[:0]
            assert len(own) + len(failed) == 9
        assert (row["failed"], row["runs"]) == (len(failed), 9)
        ours = [row[name] for name in ["count", "mean", "std", "error", "q05", "median", "q95"]]
        np.testing.assert_allclose(ours, by_pandas(own[row["quantity"]]), rtol=1e-12, atol=1e-14)
    for _, own in found[found["quantity"] == "slope"].groupby("mu"):
        assert np.allclose(own["t"], np.arange(own["t"].min(), 1.01, 0.02))


def test_threads_shards_and_more_seeds_later_give_the_same_bytes():
    compacton("run", "ensemble.toml", "--threads", 1, "--out", "one")
    compacton("run", "ensemble.toml", "initial.r.seed=7,2", "--out", "grown")
    assert (
        "Computed 14" in compacton("run", "ensemble.toml", "--threads", 3, "--out", "grown").stdout
    )
    for shard in range(3):
        compacton("run", "ensemble.toml", "--shard", f"{shard}/3", "--out", f"part{shard}")
    assert not Path("part0/statistics.csv").exists()
    compacton("merge", "part0", "part1", "part2", "--out", "merged")
    assert "statistics.csv" in outcome("one")
    assert outcome("one") == outcome("grown") == outcome("merged")
    compacton("run", "ensemble.toml", "study.average=[]", "--out", "one")
    assert not Path("one/statistics.csv").exists()


def test_keys_that_are_drawn_together_are_averaged_together():
    draw = "={from=1,to=1.2,count=5,spacing='random'}"
    compacton("run", "small.toml", "c0" + draw, "initial.wave.c" + draw, "study.average=c0")
    first = rows("results/small/statistics.csv")[0]
    assert (list(first)[:2], first["count"]) == (["mu", "t"], "5")


def test_a_key_that_the_case_lacks_is_refused():
    refusal = compacton("run", "ensemble.toml", "study.average=seed", status=2).stderr
    assert "swept keys are mu, initial.r.seed" in refusal
