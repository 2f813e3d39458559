"""Power cuts, scarce threads, and damage to what a folder stores."""

import json
import re
import resource
from pathlib import Path

import pytest

import compacton as package
from program import checkpoints, compacton, outcome, rows, start, wait_for, with_faults

OUT = Path("results/small")


def test_a_checkpoint_is_removed_only_once_its_run_is_on_the_disk():
    compacton("run", "small.toml", "mu=1e-3", "--checkpoint-every", 0, env=with_faults(log="log"))
    events = Path("log").read_text()
    last_steps = r"sync \S*fields/r\S*\nsync \S*fields\nsync \S*journal\nremove \S*checkpoints/r"
    assert re.search(last_steps, events)
    assert not checkpoints(OUT)
