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


def test_many_threads_under_a_limit_on_address_space():
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (1_024_000_000,) * 2)

    done = compacton(*MANY, preexec_fn=limit, timeout=100)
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
