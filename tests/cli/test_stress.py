"""Power cuts, scarce threads, and damage to what a folder stores."""

import json
import re
import resource
import subprocess
from pathlib import Path

import pytest

import compacton as package
from program import (
    PROGRAM,
    ROOT,
    checkpoints,
    compacton,
    outcome,
    rows,
    start,
    wait_for,
    with_faults,
)

OUT = Path("results/small")


def test_a_checkpoint_is_removed_only_once_its_run_is_on_the_disk():
    compacton("run", "small.toml", "mu=1e-3", "--checkpoint-every", 0, env=with_faults(log="log"))
    events = Path("log").read_text()
    last_steps = r"sync \S*fields/r\S*\nsync \S*fields\nsync \S*journal\nremove \S*checkpoints/r"
    assert re.search(last_steps, events)
    assert not checkpoints(OUT)


MANY = ("run", "small.toml", "mu={from=1e-3,to=2e-3,count=80}", "--threads", 64)


def limit_to_a_gigabyte():
    resource.setrlimit(resource.RLIMIT_AS, (1_024_000_000,) * 2)


@pytest.mark.parametrize(
    ("overrides", "cure"),
    [(["t_end=50000", "output.every=0.01"], "larger output.every"), (["dx=4e-6"], "fewer points")],
)
def test_a_refusal_for_memory_names_its_cause(overrides, cure):
    done = compacton("run", "small.toml", *overrides, status=2, preexec_fn=limit_to_a_gigabyte)
    assert cure in done.stderr


def test_many_threads_under_a_limit_on_address_space():
    done = compacton(*MANY, preexec_fn=limit_to_a_gigabyte, timeout=100)
    assert "80 completed" in done.stdout
    assert "of 64 threads" in done.stderr


@pytest.mark.parametrize("program", [PROGRAM, ROOT / "build/tests/emulated_program"])
def test_a_sweep_goes_on_with_the_threads_that_start(program):
    command = [program, "run", "small.toml", "mu=1,2,3,4,5,6", "t_end=0.1", "--threads", "3"]
    for threads in (1, 2, 3, 4):
        done = subprocess.run(
            [*command, "--recompute"],
            env=with_faults(threads=threads),
            capture_output=True,
            text=True,
            timeout=100,
        )
        assert "6 completed" in done.stdout, done.stderr


def test_no_thread_at_all_is_an_error():
    done = compacton(*MANY, status=3, env=with_faults(threads=0), timeout=100)
    assert "no thread could be started" in done.stderr


def test_no_changed_digit_in_the_plan_passes():
    compacton("run", "small.toml", "--verify")
    whole = outcome(OUT)
    plan = OUT / "state/plan.json"
    stored = plan.read_text()
    for digit in list(re.finditer(r"\d", stored))[::7]:
        other = "2" if digit[0] == "1" else "1"
        plan.write_text(stored[: digit.start()] + other + stored[digit.end() :])
        assert "is damaged" in compacton("tables", OUT, "--out", "copy", status=2).stderr
    done = compacton("run", "small.toml", "--verify")
    assert "plan.json was damaged" in done.stderr
    assert "Computed 0 in" in done.stdout
    assert outcome(OUT) == whole


@pytest.mark.parametrize("lost", [["state/plan.json"], ["state/plan.json", "manifest.json"]])
def test_a_lost_plan_is_made_again_and_the_runs_are_kept(lost):
    compacton("run", "small.toml", "--partition", "device")
    whole = outcome(OUT)
    for name in lost:
        (OUT / name).unlink()
    assert "own command again" in compacton("tables", OUT, "--out", "copy", status=2).stderr
    done = compacton("run", "small.toml")
    assert "Computed 0 in" in done.stdout
    assert ("settings are unknown" in done.stderr) == ("manifest.json" in lost)
    assert outcome(OUT) == whole
    if "manifest.json" not in lost:
        assert json.loads((OUT / "manifest.json").read_text())["partition"] == "device"


def test_an_emptied_ledger_leaves_no_stale_table():
    compacton("run", "small.toml", "--out", "before")
    compacton("run", "small.toml")
    stale = (OUT / "runs.csv").read_bytes()
    (OUT / "state/own-files").write_text("")
    assert len(package.load(OUT).runs) == 2
    compacton("run", "small.toml", "mu=5e-3")
    assert [run["mu"] for run in rows(OUT / "runs.csv")] == ["0.005"]
    assert (OUT / "changed/runs.csv").read_bytes() == stale
    assert not list(OUT.glob("*-compacton*"))
    compacton("compare", "before", OUT, status=1)


def test_a_table_under_another_name_is_announced_and_compared():
    compacton("run", "small.toml", "--out", "before")
    compacton("run", "small.toml")
    (OUT / "state/own-files").write_text("")
    (OUT / "runs.csv").write_text("mine")
    assert "ours is results/small/runs-compacton.csv" in compacton("run", "small.toml").stderr
    assert (OUT / "runs.csv").read_text() == "mine"
    compacton("compare", "before", OUT)


@pytest.mark.parametrize("byte", [0, 10, 40, 2000])
def test_damage_early_in_the_journal_is_reported_until_it_is_mended(byte):
    compacton("run", "small.toml")
    stored = bytearray((OUT / "state/journal").read_bytes())
    stored[byte] ^= 1
    (OUT / "state/journal").write_bytes(stored)
    assert "1 stored run was torn" in compacton("tables", OUT, "--out", "copy").stderr
    assert "1 stored run was torn" in compacton("run", "small.toml", "--quiet").stderr
    assert "torn" not in compacton("run", "small.toml", "mu=1e-3,2e-3,3e-3").stderr


def test_tables_leaves_a_sweep_that_has_just_finished_complete():
    compacton("run", "small.toml")
    manifest = OUT / "manifest.json"
    complete = manifest.read_text()
    manifest.write_text(complete.replace('"complete"', '"running"'))
    gate = Path("gate")
    gate.touch()
    tables = start("tables", OUT, env=with_faults(gate=gate))
    wait_for(gate.read_text)
    manifest.write_text(complete)
    gate.unlink()
    assert "no killed sweep" in tables.communicate()[1]
    assert manifest.read_text() == complete
