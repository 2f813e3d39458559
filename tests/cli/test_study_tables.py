"""A study's tables and its manifest change together."""

import json
from pathlib import Path

import pytest

from program import CASES, compacton, with_faults

# Each study with its own tables, and an option that changes them.
STUDIES = {
    "floquet": (
        [CASES / "floquet.toml", "scheme=644", "dx=0.2"],
        ["floquet.csv", "floquet-modes.csv"],
        ["--modes", "2"],
    ),
    "lyapunov": (["small.toml"], ["lyapunov.csv"], ["--count", "2"]),
    "converge": (["small.toml", "--to", "0.1"], ["answers.csv", "ladders.csv"], ["mu=0.01"]),
    "threshold": (
        ["small.toml", "--from", "0.01", "--to", "0.1", "--scan", "2"],
        ["thresholds.csv"],
        ["--key", "nu"],
    ),
}


def status():
    return json.loads(Path("out/manifest.json").read_text())["status"]


@pytest.mark.parametrize("study", STUDIES)
def test_a_full_disk_never_leaves_old_tables_under_a_complete_manifest(study):
    arguments, tables, change = STUDIES[study]
    command = [study, *arguments, "--out", "out"]
    compacton(*command)
    old = Path("out", tables[0]).read_bytes()
    for table in tables:
        failed = compacton(*command, *change, env=with_faults(full=table), status=3)
        assert f"{table}: No space left" in failed.stderr
        assert status() == "running"
    compacton(*command, *change)
    assert status() == "complete"
    assert Path("out", tables[0]).read_bytes() != old
    assert not Path("out/changed").exists()


def test_a_folder_keeps_only_the_tables_of_its_last_command():
    compacton("lyapunov", "small.toml", "--out", "out")
    compacton("threshold", *STUDIES["threshold"][0], "--out", "out")
    assert not Path("out/lyapunov.csv").exists()
    Path("out/thresholds.csv").write_text("edited")
    compacton("run", "small.toml", "--out", "out")
    assert {file.stem for file in Path("out").glob("*.csv")} == {"runs", "series", "peaks"}
    assert Path("out/changed/thresholds.csv").read_text() == "edited"
    assert "Analysed 0 runs" in compacton("lyapunov", "small.toml", "--out", "out").stdout
