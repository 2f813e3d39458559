"""Runs the built program, and reads what it leaves."""

import csv
import os
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = ROOT / "build" / "compacton"
CASES = ROOT / "cases"

SMALL = """
length = 40
dx = 0.1
dt = 0.01
t_end = 1
c0 = 1
mu = [1e-3, 2e-3]
initial.wave = { shape = "compacton", c = 1, x0 = 20 }
"""

# About a second of work, in runs of unequal length. Half of them crash.
LONG = """
scheme = ["644", "444"]
mu = [1e-4, 0.01]
t_end = [10, 20, 40]
length = 100
dx = 0.1
dt = 0.001
c0 = 1
initial.blob = { shape = "blob", c = 1, x0 = 50, width = 10 }
output = { every = 0.25, snapshots = [0, 3, 7] }
"""

# A complex field, a rate and a constraint, between ends.
SYSTEM = """
equation = "i*E_t + E_xx = n*E; n_tt - n_xx = q_xx; q - 0.1*q_xx = abs(E)^2"
fields = "E n q"
ends = { left = "held", right = "held" }
rule = ["trapezoidal", "esdirk4"]
origin = -20
length = 40
dx = [0.2, 0.1]
dt = 0.01
t_end = 3
initial.start = { shape = "formula", E = "exp(i*x - x^2/4)", n = "-exp(-x^2/4)" }
output.snapshots = [0, 1]
"""


def compacton(*arguments, status=0, **options):
    done = subprocess.run(
        [PROGRAM, *map(str, arguments)], capture_output=True, text=True, **options
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def with_faults(**settings):
    """An environment for the program; see faults.cpp."""
    names = {f"FAULTS_{name.upper()}": str(value) for name, value in settings.items()}
    return {**os.environ, "LD_PRELOAD": str(ROOT / "build/tests/libfaults.so"), **names}


def start(*arguments, launcher=(), program=PROGRAM, env=os.environ):
    return subprocess.Popen(
        [*launcher, program, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        env={**env, "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"},
    )


def start_held(*arguments, hold="checkpoints/", **options):
    """Each thread waits at its first such file for a signal, so no machine is too fast."""
    return start(*arguments, env=with_faults(hold=hold), **options)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def checkpoints(folder):
    return [file for file in Path(folder).glob("state/checkpoints/*") if not file.suffix]


def rows(file):
    with open(file, newline="", encoding="utf-8") as table:
        return list(csv.DictReader(table))


def outcome(folder):
    """Everything that must be the same to the bit, which is all but the timings."""
    folder = Path(folder)
    files = [*folder.glob("*.csv"), *folder.glob("fields/*")]
    found = {str(file.relative_to(folder)): file.read_bytes() for file in files}
    found["runs.csv"] = [{**run, "wall_seconds": None} for run in rows(folder / "runs.csv")]
    return found
