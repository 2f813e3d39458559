"""The one command for an owner of a GPU."""

import subprocess
import sys

import gpu
from gpu import Part
from program import ROOT


def test_the_limits_add_up_to_five_minutes():
    assert sum(part.seconds for part in gpu.PARTS) <= 300


def test_a_part_that_hangs_or_fails_leaves_its_output_and_the_rest_go_on(tmp_path):
    parts = [
        Part("Hangs", ["sh", "-c", "echo so far; exec sleep 60"], 3),
        Part("Absent", [str(tmp_path / "none")], 5),
        Part("Fails", ["sh", "-c", "echo why >&2; exit 3"], 5),
        Part("Works", ["echo", "fine"], 5),
    ]
    assert gpu.write_report(tmp_path / "report.md", parts) == 3
    text = (tmp_path / "report.md").read_text()
    for words in (
        "stopped after 3 s",
        "so far",
        "could not start",
        "exited with 3",
        "why",
        "fine",
    ):
        assert words in text
    assert gpu.write_report(tmp_path / "report.md", parts[-1:]) == 0


def test_without_a_device_nothing_passes_for_a_check_of_one(tmp_path):
    done = subprocess.run(
        [sys.executable, ROOT / "tools/benchmarks/main.py", "gpu"],
        cwd=tmp_path,
        env={"PATH": "/usr/bin:/bin", "CUDA_VISIBLE_DEVICES": ""},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 3
    assert "The tests: it skipped" in done.stdout
    assert "Whole sweeps: it exited with 3" in done.stdout
    assert (tmp_path / "gpu-benchmark.md").read_text().count("\n## ") == len(gpu.PARTS)
