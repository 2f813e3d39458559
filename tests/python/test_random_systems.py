"""Manufactured solutions of random systems, with every rule that serves."""

import re
from pathlib import Path

import numpy as np
import pytest

from manufactured import RULE_ORDERS, toml_lines
from manufactured_systems import manufactured_system
from program import compacton, rows

GRIDS = (48, 96)
LONG_BACKWARDS = ("run", "case.toml", "points=96", "dt=1/64", "t_end=10", "rule=midpoint4")


def steps_for_rk4(first_message):
    """For the coarser grid. None if the system is too stiff to be worth it."""
    longest = re.search(r"stable on the initial state is (\S+)\. ", first_message)
    steps = int(0.25 / float(longest[1]) * 0.7) + 1 if longest else 0
    return max(steps, 8) if steps < 300 else None


@pytest.mark.parametrize("seeds", np.arange(100).reshape(10, 10), ids=lambda seeds: seeds[0])
def test_they_converge_at_the_order_that_the_dry_run_states(seeds):
    for seed in map(int, seeds):
        keys = manufactured_system(seed)
        keys |= {"t_end": 0.25, "output": {"every": 1, "fields": "none"}}
        Path("case.toml").write_text("".join(toml_lines(keys)))
        printed = compacton("run", "case.toml", "points=16", "dt=0.25", "--dry-run").stdout
        stated = re.search(r"converges at order (\d)", printed)
        orders = {**RULE_ORDERS, "rk4": 4}
        steps = dict.fromkeys(orders, 8)
        refusal = compacton(
            "run", "case.toml", f"points={GRIDS[1]}", "dt=1000", "t_end=1000", "rule=rk4", status=2
        ).stderr
        steps["rk4"] = steps_for_rk4(refusal)
        if "cannot keep the constraint" in refusal:
            steps |= dict.fromkeys(["midpoint", "midpoint4", "rk4"])
        elif "steps backwards" in compacton(*LONG_BACKWARDS, "--dry-run").stderr:
            steps["midpoint4"] = None  # It does not serve under such a viscosity.
        rules = [rule for rule in orders if steps[rule]]
        Path("runs.csv").write_text(
            "rule,points,dt\n"
            + "".join(
                f"{rule},{points},{0.25 / steps[rule] * GRIDS[0] / points}\n"
                for rule in rules
                for points in GRIDS
                if rule != "rk4"
            )
            + "".join(f"rk4,{n},{0.125 / steps['rk4']}\n" for n in GRIDS if steps["rk4"])
        )
        compacton("run", "case.toml", "table=runs.csv", "--recompute", "--threads", 1)
        runs = rows("results/case/runs.csv")
        for coarse, fine in zip(runs[::2], runs[1::2], strict=True):
            about = (seed, fine["rule"], keys["equation"], coarse["error"], fine["error"])
            assert (coarse["status"], fine["status"]) == ("completed", "completed"), about
            expected = min(orders[fine["rule"]], int(stated[1]) if stated else 8)
            observed = np.log2(float(coarse["error"]) / float(fine["error"]))
            assert observed > expected - 0.35 or float(fine["error"]) < 1e-9, about
            assert float(fine["error"]) < 2e-3, about
