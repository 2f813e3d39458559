import gc
import os
import signal
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import compacton
from program import checkpoints, outcome, rows, wait_for
from program import compacton as command

GRID = {"length": 40, "dt": 0.01, "t_end": 1, "c0": 1}


def test_python_and_the_command_line_give_identical_numbers():
    command("run", "small.toml", "--out", "theirs")
    ours = compacton.run(
        **GRID,
        dx=0.1,
        mu={"from": 1e-3, "to": 2e-3, "count": 2},
        initial={"wave": {"shape": "compacton", "c": 1, "x0": 20}},
    )
    assert outcome(ours.folder) == outcome("theirs")
    pd.testing.assert_frame_equal(ours.series, compacton.load("theirs").series, check_exact=True)
    assert list(ours.series["energy"]) == [
        float(row["energy"]) for row in rows("theirs/series.csv")
    ]


def test_keywords_and_overrides_change_a_case_file():
    results = compacton.run("small.toml", "scheme=644,444", mu=np.array([0.1]), output={"every": 1})
    assert list(results.runs["scheme"]) == ["644", "444"]
    assert list(results.series["t"]) == [0, 1, 0, 1]
    assert results.differences.empty


@pytest.mark.parametrize("form", ["csv", "npy"])
def test_an_array_starts_a_run_and_fields_come_back_as_xarray(form):
    x = np.arange(200) * 40 / 200
    u = 1 + 0.1 * np.sin(2 * np.pi * x / 40)
    output = {"snapshots": [0, 0.5], "fields": form}
    (field,) = compacton.run(**GRID, initial=u, output=output).fields.values()
    assert field.dims == ("t", "x")
    assert list(field.t) == [0, 0.5, 1]
    assert np.array_equal(field.x, x)
    assert np.array_equal(field.sel(t=0), u)

    (later,) = compacton.run(**GRID, initial=field.sel(t=0.5), output=output).fields.values()
    assert np.abs(later.sel(t=0.5).values - field.sel(t=1).values).max() < 1e-9


def test_errors_and_warnings_are_those_of_the_command_line():
    Path("bad.toml").write_text("lenght = 3")
    with pytest.raises(compacton.InputError) as raised:
        compacton.run("bad.toml")
    assert command("run", "bad.toml", status=2).stderr == f"error: {raised.value}\n"
    with pytest.raises(compacton.InputError, match="value 3 is not finite"):
        compacton.run(**GRID, initial=np.array([1, 1, 1, np.nan] * 4))
    with pytest.raises(compacton.InputError, match="real numbers"):
        compacton.run(**GRID, initial=np.ones(16) * 1j)
    with pytest.raises(compacton.MachineError, match="cannot create"):
        compacton.run("small.toml", out="small.toml/out")
    with pytest.warns(compacton.CaseWarning, match="does not divide"):
        compacton.run("small.toml", dx=0.3)


def test_ctrl_c_stops_a_run_that_has_released_the_gil(unbroken):
    def press_ctrl_c():
        wait_for(lambda: any(Path("out").glob("fields/*.csv")))
        os.kill(os.getpid(), signal.SIGINT)

    # A job in the background starts with SIGINT ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press_ctrl_c).start()
    with pytest.raises(KeyboardInterrupt):
        # The longest runs take minutes, so the sweep cannot end first.
        compacton.run("long.toml", out="out", t_end=[10, 20, 40, 2e4], threads=16)
    assert checkpoints("out")
    compacton.run("long.toml", out="out")
    assert unbroken.items() <= outcome("out").items()


def test_progress_shows_unless_it_is_turned_off(capsys):
    compacton.run("small.toml")
    assert "2/2 runs" in capsys.readouterr().err
    compacton.run("small.toml", progress=False)
    assert capsys.readouterr().err == ""


def test_labels_come_back_as_they_were_written():
    Path("t.csv").write_text("c0,name\n1,=1+1\n0.5,NA\n0.2,007\n0.1,'tis\n")
    results = compacton.run("small.toml", mu=0.1, table="t.csv", labels=True)
    assert list(results.runs["name"]) == ["=1+1", "NA", "007", "'tis"]


def test_a_temporary_folder_goes_with_its_results():
    folder = compacton.run("small.toml").folder
    gc.collect()
    assert not folder.exists()
