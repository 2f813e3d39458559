import json
import os
import signal
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr
from scipy.io import loadmat

import compacton as package
from compacton.exporting import matlab, netcdf, streams
from program import CASES, PROGRAM, compacton, start, wait_for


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


@pytest.mark.parametrize("lists_tables", [True, False], ids=["format 4", "format 3"])
def test_every_table_of_a_folder_is_exported(lists_tables):
    compacton("floquet", CASES / "floquet.toml", "scheme=644", "dx=0.2,0.25", "--out", "out")
    tables = {file.stem.replace("-", "_") for file in Path("out").glob("*.csv")}
    Path("out/lyapunov.csv").write_text("not,ours\n1,2\n")
    if not lists_tables:
        manifest = json.loads(Path("out/manifest.json").read_text())
        del manifest["tables"]
        Path("out/manifest.json").write_text(json.dumps(manifest))
    results = package.load("out")
    assert set(results.table_names) == tables
    matlab_file = loadmat(package.export("out", "sweep.mat"), simplify_cells=True)
    assert {name for name in matlab_file if name[0] != "_"} == tables | {"fields", "manifest"}
    netcdf_file = xr.load_dataset(package.export("out", "sweep.nc"))
    for shape in matlab_file["floquet_modes"]["mode_real"], netcdf_file["floquet_modes_mode_real"]:
        assert np.array_equal(shape, results.floquet_modes["mode_real"])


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
    assert "must end in" in compacton("export", "results/long", "sweep.csv", status=2).stderr


@pytest.mark.parametrize(("form", "piece"), [("csv", 2**18), ("npy", 150), ("csv", 900)])
def test_runs_that_share_a_grid_are_one_array_even_if_some_crash(form, piece, monkeypatch):
    for module in streams, netcdf:
        monkeypatch.setattr(module, "PIECE", piece)
    keys = [
        "length=40",
        "initial.blob.x0=15",
        "dt=0.01",
        "t_end=1,2",
        "mu=0,0.01",
        f"output.fields={form}",
    ]
    keys += [
        "output.snapshots=0,0.05,0.1,0.5",
        "output.spectra=0",
        "measure.m=max(u_x)",
        "study.average=scheme",
    ]
    compacton("run", "long.toml", *keys)
    package.export("results/long", "sweep.h5")
    results, sweep = package.load("results/long"), xr.load_dataset("sweep.h5")
    assert set(results.runs["status"]) == {"completed", "unstable"}
    assert sweep["u"].dims == ("run", "t", "x")
    assert list(sweep["t"]) == [0, 0.05, 0.1, 0.5, 1, 2]
    assert {"mu", "scheme", "t_end"} <= set(sweep.coords)
    for run in results.runs.to_dict("records"):
        own, field = sweep.sel(run=run["run_id"]), results.fields[run["run_id"]]
        assert (own["mu"], own["scheme"], own["m"]) == (run["mu"], run["scheme"], run["m"])
        assert np.array_equal(own["u"], field.reindex(t=sweep["t"]), equal_nan=True)
        assert np.array_equal(own["x"], field["x"])
        series = results.series[results.series["run_id"] == run["run_id"]].set_index("t")
        assert np.array_equal(
            own["series_m"], series["m"].reindex(sweep["t_series"].values), equal_nan=True
        )
        if run["status"] == "unstable":
            assert np.array_equal(own["u_last"], field[-3:])
            assert np.array_equal(own["t_last"], field["t"][-3:])
    assert np.array_equal(sweep["spectra_power"], results.spectra["power"])
    assert list(sweep["statistics_quantity"]) == list(results.statistics["quantity"])
    with h5py.File("sweep.h5") as plain:
        assert np.array_equal(plain["u"], sweep["u"], equal_nan=True)
        assert list(plain["mu"]) == list(results.runs["mu"])


def test_either_suffix_takes_either_layout_and_labels_hide_nothing():
    Path("t.csv").write_text("u,run,points\nfirst,1,400\nsecond,2,200\n")
    compacton("run", "small.toml", "table=t.csv", "labels=true", "mu=1e-3")
    compacton("export", "results/small", "sweep.nc", "--layout", "runs")
    sweep = xr.load_dataset("sweep.nc")
    assert sweep["u"].dims == ("run", "t", "point")
    assert list(sweep["u"].count("point")[:, 0]) == [400, 200]
    assert list(sweep["u_1"]) == ["first", "second"]
    compacton("export", "results/small", "sweep.h5", "--layout", "keys")
    assert xr.load_dataset("sweep.h5")["u"].dims == ("points", "t_snapshot", "point")


def peak_bytes(*arguments):
    command = ["/usr/bin/time", "--format", "%M", PROGRAM, *arguments]
    return 1024 * int(subprocess.run(command, capture_output=True, check=True).stderr)


# However fast the export is, the signal comes before its end.
NEVER_RENAME = """
import sys, time

def hold(event, arguments):
    if event == "os.rename" and "killed.h5" in str(arguments[1]):
        for _ in range(12000):
            time.sleep(0.01)

sys.addaudithook(hold)
"""


def test_a_large_export_needs_little_memory_and_a_killed_one_leaves_no_file():
    large = ["length=4000", "mu=1e-3", "t_end=3", "output.fields=npy"]
    compacton("run", "small.toml", *large, "--out", "few")
    compacton("run", "small.toml", *large, "output.snapshots={from=0,to=3,step=0.01}")
    growth = peak_bytes("export", "results/small", "a.h5") - peak_bytes("export", "few", "b.h5")
    assert growth < Path("a.h5").stat().st_size / 2
    Path("sitecustomize.py").write_text(NEVER_RENAME)
    for number in signal.SIGTERM, signal.SIGKILL:
        process = start(
            "export", "results/small", "killed.h5", env={**os.environ, "PYTHONPATH": "."}
        )
        wait_for(lambda: any(Path().glob("killed.h5*")))
        process.send_signal(number)
        process.communicate()
        left = [file.suffix.split("-")[0] for file in Path().glob("killed.h5*")]
        assert left == ([] if number == signal.SIGTERM else [".partial"])


def test_fields_too_large_for_matlab_are_refused(monkeypatch):
    monkeypatch.setattr(matlab, "LARGEST_VARIABLE", 1000)
    compacton("run", "small.toml")
    with pytest.raises(package.InputError, match=r"Export to \.h5"):
        package.export("results/small", "sweep.mat")
