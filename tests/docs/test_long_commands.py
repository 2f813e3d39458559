"""Runs the console blocks that take long or need a cluster, with overrides that make them quick."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from documents import PAGES, blocks
from program import CASES, PROGRAM, ROOT, compacton, outcome, rows

# The page of each block that runs here, and how the block starts.
THRESHOLD = ("paper.md", "compacton threshold ")
ENSEMBLE = ("paper.md", "compacton run ")
FLOQUET = ("paper.md", "compacton floquet ")
MPI = ("clusters.md", "mpirun ")
SLURM = ("clusters.md", "sbatch ")

# The other blocks install or build. Each has a test of what it leads to.
ELSEWHERE = {
    ("README.md", "tools/test\n"): (
        "docs/test_examples.py::test_the_readme_and_the_guide_leave_no_command_unchecked"
    ),
    ("gpu.md", "tools/benchmark gpu\n"): (
        "benchmarks/test_gpu_report.py::test_without_a_device_nothing_passes_for_a_check_of_one"
    ),
    ("library.md", "tools/setup\ncmake --preset release "): (
        "packaging/test_packages.py"
        "::test_the_documented_cmake_project_builds_against_the_installed_library"
    ),
    ("performance.md", "tools/benchmark "): (
        "benchmarks/test_peers.py::test_the_spectral_peer_solves_the_same_problems"
    ),
    ("python.md", "tools/setup "): (
        "packaging/test_packages.py::test_a_pip_install_runs_a_case_and_draws_its_report"
    ),
}

# The crash needs the page's dx and dt, but only the part of the ring around the blob.
AROUND_THE_BLOB = ["origin=125", "length=50", "scheme=644,444"]
# All 32 runs of hyperviscosity.toml, for 50 steps.
BRIEFLY = ["origin=140", "length=30", "t_end=0.05", "output.snapshots=0"]

# Stands in for Slurm, and runs the tasks of an array one after the other.
SBATCH = """#!/bin/bash
set -eu
[[ $1 =~ ^--array=0-([0-9]+)$ ]]
export SLURM_ARRAY_TASK_COUNT=$((BASH_REMATCH[1] + 1)) SLURM_CPUS_PER_TASK=1
for ((task = 0; task < SLURM_ARRAY_TASK_COUNT; task++)); do
  SLURM_ARRAY_TASK_ID=$task bash "${@:2}"
done
"""


def block(page, start):
    [found] = [text for text in blocks(ROOT / "docs" / page, "console") if text.startswith(start)]
    return found


def run(script, *overrides):
    """The overrides go at the end of the first line."""
    Path("cases").symlink_to(CASES)
    Path("tools").symlink_to(ROOT / "tools")
    environment = {
        **os.environ,
        "PATH": f"{Path.cwd()}:{PROGRAM.parent}:{os.environ['PATH']}",
        "COMPACTON_PYTHON": sys.executable,
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    }
    script = script.replace("\n", f" {' '.join(overrides)}\n", 1)
    done = subprocess.run(
        ["bash", "-euc", script], env=environment, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def table_after(script):
    """The cells of the paper's table that follows a block, by scheme."""
    section = (ROOT / "docs/paper.md").read_text().split(script)[1].split("\n## ")[0]
    found = re.findall(r"^\| (\d{3}) \| (.*) \|$", section, re.MULTILINE)
    return {scheme: cells.split(" | ") for scheme, cells in found}


def assert_the_sweep_matches_one_process():
    compacton("run", CASES / "hyperviscosity.toml", *BRIEFLY, "--out", "alone")
    found = outcome("results/hyperviscosity")
    assert len(found["runs.csv"]) == 32
    assert found == outcome("alone")


def test_the_search_finds_that_444_needs_the_most_hyperviscosity():
    script = block(*THRESHOLD)
    run(script, *AROUND_THE_BLOB, "t_end=16", "--scan=3", "--precision=0.1")
    found = rows("results/hyperviscosity.threshold-mu/thresholds.csv")
    assert [(row["scheme"], row["finding"]) for row in found] == [
        ("644", "threshold"),
        ("444", "threshold"),
    ]
    # With mu = 1e-4, 444 alone crashes so early.
    assert float(found[0]["stable_at"]) < 1e-4 < float(found[1]["stable_at"])
    for row in found:  # The page's runs are longer, and so need more.
        assert float(row["stable_at"]) < float(table_after(script)[row["scheme"]][0])


def test_the_perturbed_blob_crashes_early_with_444_alone():
    script = block(*ENSEMBLE)
    ripples = ["initial.ripple.amplitude=1e-3", "initial.ripple.seed=1,2"]
    run(script, *AROUND_THE_BLOB, *ripples, "t_end=18")
    runs = rows("results/perturbed-blob/runs.csv")
    assert [row["scheme"] for row in runs if row["t_failure"]] == ["444", "444"]
    times = [float(row["t_failure"]) for row in runs if row["t_failure"]]
    assert times[0] != times[1]
    assert times == pytest.approx([float(table_after(script)["444"][0])] * 2, abs=1.5)
    assert Path("results/perturbed-blob/figures/survival.png").exists()


def test_the_multipliers_of_the_coarsest_grid_are_those_of_the_table():
    script = block(*FLOQUET)
    run(script, "dx=0.1")
    found = {
        row["scheme"]: (round(float(row["growth_rate"]), 1), f"{float(row['critical_mu']):.1e}")
        for row in rows("results/floquet.floquet/floquet.csv")
    }
    assert found == {
        scheme: (float(cells[0]), f"{float(cells[4]):.1e}")
        for scheme, cells in table_after(script).items()
    }


@pytest.mark.skipif(
    b"libmpi" not in subprocess.check_output(["readelf", "-d", PROGRAM]), reason="built without MPI"
)
def test_the_ranks_share_one_sweep():
    # Both ranks are on this machine, and talk through shared memory.
    script, count = re.subn(r"-n \d+", "--oversubscribe --mca btl self,vader -n 2", block(*MPI))
    assert count == 1
    assert run(script, *BRIEFLY).count("32 runs:") == 1
    assert_the_sweep_matches_one_process()


def test_the_shards_of_the_job_array_merge_into_the_sweep():
    Path("sbatch").write_text(SBATCH)
    Path("sbatch").chmod(0o755)
    run(block(*SLURM), *BRIEFLY)
    assert_the_sweep_matches_one_process()


def test_every_console_block_has_a_test():
    known = [THRESHOLD, ENSEMBLE, FLOQUET, MPI, SLURM, *ELSEWHERE]
    found = [(page.name, text) for page in PAGES for text in blocks(page, "console")]
    for page, start in known:
        matches = [one for one in found if one[0] == page and one[1].startswith(start)]
        assert len(matches) == 1, f"{page} should have one block that starts with {start!r}"
        found.remove(matches[0])
    assert not found, "run these blocks here, or name their tests in ELSEWHERE"
    for test in ELSEWHERE.values():
        file, name = test.split("::")
        assert f"\ndef {name}(" in (ROOT / "tests" / file).read_text(), test
