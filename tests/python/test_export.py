from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from scipy.io import loadmat

import compacton as package
from program import compacton


def test_a_product_reads_back_exactly_over_its_keys():
    compacton("run", "small.toml", "scheme=644,444", "initial.wave.c=1,2", "output.snapshots=0")
    compacton("export", "results/small", "sweep.nc")
    results, sweep = package.load("results/small"), xr.load_dataset("sweep.nc")
    assert set(sweep["u"].dims) == {"mu", "scheme", "initial_wave_c", "t_snapshot", "x"}
    for run in results.runs.to_dict("records"):
        own = sweep.sel(mu=run["mu"], scheme=run["scheme"], initial_wave_c=run["initial.wave.c"])
        series = results.series[results.series["run_id"] == run["run_id"]]
        assert (own["run_id"], own["quality"]) == (run["run_id"], run["quality"])
        assert np.array_equal(own["series_energy"], series["energy"])
        assert np.array_equal(own["u"], results.snapshots(run["run_id"]).u)


@pytest.mark.parametrize("form", ["nc", "mat"])
def test_a_table_with_crashes_and_several_grids_reads_back_exactly(form):
    Path("t.csv").write_text("who?,dx,mu\nJürgen,0.1,1e-4\n=b,0.2,0.01\n")
    compacton("run", "long.toml", "t_end=1", "scheme=644", "table=t.csv", "labels=true", "mu=1e-4")
    compacton("export", "results/long", f"sweep.{form}")
    results = package.load("results/long")
    for index, run_id in enumerate(results.runs["run_id"]):
        t, x, u = results.snapshots(run_id)
        if form == "mat":
            sweep = loadmat("sweep.mat", simplify_cells=True)
            own, label = sweep["fields"][index], sweep["runs"]["who_"][index]
        else:
            own = xr.load_dataset("sweep.nc").sel(dx=results.runs["dx"][index])
            label = own["who_"]
        assert label == results.runs["who?"][index]
        assert np.array_equal(own["x"][: len(x)], x)
        assert np.array_equal(own["u"][: len(t), : len(x)], u)
    assert "must end in" in compacton("export", "results/long", "sweep.h5", status=2).stderr
