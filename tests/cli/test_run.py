import json
import os
import pty
import re
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

from program import PROGRAM, ROOT, SMALL, compacton, rows


def test_a_sweep_ends_in_the_documented_tables():
    done = compacton("run", "small.toml", "scheme=644,444", "output.snapshots=0,0.5,9")
    assert re.search(r"644 +ok +ok\n444 +ok +ok", done.stdout)
    runs = rows("results/small/runs.csv")
    assert [(run["mu"], run["scheme"]) for run in runs] == [
        (mu, scheme) for mu in ("0.001", "0.002") for scheme in ("644", "444")
    ]
    run = runs[0]
    assert (run["status"], run["cause"], run["x_failure"]) == ("completed", "", "")
    assert (run["t_reached"], run["steps"], run["initial.wave.c"]) == ("1", "100", "1")

    series = [row for row in rows("results/small/series.csv") if row["run_id"] == run["run_id"]]
    assert [float(row["t"]) for row in series] == [step / 100 for step in range(101)]
    assert series[-1].items() <= run.items()
    field = rows(f"results/small/fields/{run['run_id']}.csv")
    assert [row["t"] for row in field] == ["0"] * 400 + ["0.5"] * 400 + ["1"] * 400
    assert max(float(row["u"]) for row in field[800:]) == float(run["u_max"])

    manifest = json.loads(Path("results/small/manifest.json").read_text())
    assert (manifest["format"], manifest["status"]) == (4, "complete")
    assert manifest["case"]["scheme"] == ["644", "444"]


def test_both_field_formats_hold_the_same_numbers_and_start_another_run():
    for form in ("csv", "npy", "none"):
        compacton("run", "small.toml", "mu=0", f"output.fields={form}", "--out", form)
    (as_csv,), (as_npy,) = Path("csv/fields").iterdir(), Path("npy/fields").iterdir()
    assert np.array_equal(np.loadtxt(as_csv, delimiter=",", skiprows=1), np.load(as_npy))
    assert not Path("none/fields").exists()

    Path("next.toml").write_text(SMALL.split("initial")[0] + "initial.saved.shape = 'file'")
    for saved in (as_csv, as_npy):
        compacton("run", "next.toml", f"initial.saved.path={saved}")
        assert rows("results/next/series.csv")[0]["u_max"] == rows("csv/runs.csv")[0]["u_max"]
    assert not Path("results/next/earlier").exists()


def test_a_dry_run_estimates_and_writes_nothing():
    done = compacton("run", "small.toml", "t_end=50", "--dry-run")
    for part in ("2, over mu", "400 a run", "time    about", "memory  about"):
        assert part in done.stdout
    assert "use length = 330 or more" in done.stderr
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "absent.toml"], "absent.toml: cannot be read"),
        (["run", "."], "is a folder"),
        (["run", "small.toml", "dt=1,-1"], "must be positive"),
        (["run", "small.toml", "--shard", "2/2"], "shards count from 0"),
        (["run", "small.toml", "--shard", "two"], "write I/N"),
        (["run", "small.toml", "--backend", "gpu"], "auto,cpu,cuda"),
        (["run", "small.toml", "--out", "small.toml"], "is a file"),
        (["threshold", "small.toml", "--from", "2", "--to", "1"], "must be below"),
        (["rnu"], "is not a command"),
        (["scheme", "645x"], "The choices are"),
        (["report", "."], "not a result folder"),
    ],
)
def test_bad_input_exits_2_before_anything_runs(arguments, message):
    assert message in compacton(*arguments, status=2).stderr
    assert not Path("results").exists()


def test_a_file_past_the_limit_is_refused_unread():
    with open("huge.toml", "wb") as file:
        file.truncate(1 << 30)
    assert "limit of 16 MiB" in compacton("run", "huge.toml", status=2).stderr


def test_without_a_gpu_auto_uses_the_cpu_and_cuda_exits_3():
    hidden = {**os.environ, "CUDA_VISIBLE_DEVICES": ""}
    has_driver = Path("/dev/nvidiactl").exists()
    assert "because" in compacton("run", "small.toml", env=hidden).stderr or not has_driver
    done = compacton("run", "small.toml", "--backend", "cuda", status=3, env=hidden)
    assert "no usable GPU" in done.stderr
    assert "self-test passed" in compacton("selftest", env=hidden).stdout
    libraries = subprocess.check_output(["readelf", "-d", PROGRAM], text=True)
    assert not re.search(r"\[lib(cuda|cusparse|nv)", libraries)


def test_a_terminal_gets_a_bar_and_a_pipe_does_not():
    ours, theirs = pty.openpty()
    subprocess.run([PROGRAM, "run", "small.toml"], stderr=theirs, check=True)
    assert b"#] 100%  2/2 runs  ETA" in os.read(ours, 65536)
    assert "\x1b" not in compacton("run", "small.toml", "--recompute").stderr
    assert compacton("run", "small.toml", "--quiet").stderr == ""


def test_it_keeps_to_the_cores_it_is_allowed():
    one_core = {min(os.sched_getaffinity(0))}
    done = compacton(
        "run", "small.toml", "--backend=cpu", preexec_fn=lambda: os.sched_setaffinity(0, one_core)
    )
    assert "on 1 CPU thread " in done.stdout


def test_labels_and_formulas_stay_text_in_a_spreadsheet():
    labels = ["=1+1", "+a", "-b", "@c", 'say "so", twice', "Jürgen"]
    cells = ['"' + label.replace('"', '""') + '"' for label in labels]
    Path("t.csv").write_text("c0,=who\n" + "".join(f"{-i},{c}\n" for i, c in enumerate(cells)))
    overrides = ["table=t.csv", "labels=true", "initial.f.shape=formula", "initial.f.u=-0*x"]
    compacton("run", "small.toml", "mu=0.01", *overrides)
    runs = rows("results/small/runs.csv")
    assert [run["'=who"] for run in runs] == ["'" + text for text in labels[:4]] + labels[4:]
    assert (runs[1]["initial.f.u"], runs[1]["c0"]) == ("'-0*x", "-1")


def test_a_large_sweep_ends_in_an_overview():
    sweep = ["scheme=644", "t_end=0.3", "mu={from=1e-6,to=0.1,count=60,spacing='log'}"]
    printed = compacton("run", "long.toml", *sweep).stdout
    assert re.search(r"mu +1e-06 to \S+ +- +- +- +10\n", printed)
    assert len(printed.splitlines()) < 30


def test_libraries_in_the_current_folder_are_not_loaded():
    Path("libz.so.1").write_text("another program's")
    assert compacton("--version").stdout.startswith("compacton ")


@pytest.mark.skipif(" avx2 " not in Path("/proc/cpuinfo").read_text(), reason="needs AVX2")
def test_the_choice_of_instructions_reaches_steps_to_the_side_and_diagnostics():
    command = [ROOT / "build/tests/trapped_program", "run", "small.toml", "--backend", "cpu"]
    command += ["p=5/3", "rule=esdirk4", "dt_tolerance=1e-5", "--recompute", "--instructions"]
    assert subprocess.run([*command, "portable"]).returncode == 0
    assert subprocess.run([*command, "avx2"]).returncode == -signal.SIGABRT


@pytest.mark.skipif(" avx2 " not in Path("/proc/cpuinfo").read_text(), reason="needs AVX2")
def test_the_choice_of_instructions_reaches_systems():
    command = [ROOT / "build/tests/trapped_program", "run", "small.toml", "ends.left=held"]
    command += ["ends.right=held", "--recompute", "--instructions"]
    assert subprocess.run([*command, "portable"]).returncode == 0
    assert subprocess.run([*command, "avx2"]).returncode == -signal.SIGSEGV


def test_a_label_that_is_a_signed_number_stays_one():
    labels = ["-0.5", "+2", "-1e-3", "-0.5+A1", "-"]
    Path("t.csv").write_text("mu,shift\n" + "".join(f"{i},{x}\n" for i, x in enumerate(labels)))
    Path("t.toml").write_text('table = "t.csv"\nlabels = true\n' + re.sub("mu = .*", "", SMALL))
    compacton("run", "t.toml")
    assert [run["shift"] for run in rows("results/t/runs.csv")] == [*labels[:3], "'-0.5+A1", "'-"]


def test_the_help_fits_one_screen_and_groups_every_command():
    lines = compacton("--help").stdout.splitlines()
    assert len(lines) < 24
    assert max(map(len, lines)) < 80
    assert lines[lines.index("To explain an instability:") + 1].startswith("  floquet ")
    names = [line.split()[0] for line in lines if line.startswith("  ")]
    assert len(names) == 13
    for name in names:
        assert f"compacton {name} [OPTIONS]" in compacton(name, "--help").stdout
    assert "\n".join(lines) in compacton("rnu", status=2).stderr


def test_other_snapshots_are_refused_with_a_time_that_differs():
    times = ",".join(f"{0.001 * k:.3f}" for k in range(30))
    compacton("run", "small.toml", f"output.snapshots={times}")
    refused = compacton("run", "small.toml", f"output.snapshots={times},0.05", status=2)
    assert "30 times without t = 0.05, and this case has 31 with it" in refused.stderr
