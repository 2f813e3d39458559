"""Only what we wrote is removed or replaced."""

import shutil
from pathlib import Path

import compacton as package
from program import ROOT, SMALL, compacton, rows

PLANTED = [
    "notes.txt",
    "report.html",
    "differences.csv",
    "convergence.csv",
    "autopsy.csv",
    "thresholds.csv",
    "runs.csv.partial-mine",
    "fields/mine.csv",
    "fields/r0123456789abcdef.csv",
    "fields/deep/er.npy",
    "figures/snapshots.png",
    "figures/crash.pdf",
    "figures/mine.png",
    "earlier/runs.csv",
    "earlier/mine.txt",
    "state/mine",
    "state/checkpoints/mine",
    "state/reruns/mine",
    "changed/runs.csv",
]


def test_planted_files_survive_every_command():
    compacton("run", "small.toml", "--out", "out")
    for name in PLANTED:
        Path("out", name).parent.mkdir(parents=True, exist_ok=True)
        Path("out", name).write_text(f"my {name}")
    for shard in (0, 1):
        compacton("run", "small.toml", "--shard", f"{shard}/2", "--out", f"part-{shard}")
    studies = ["dx=0.1,0.2", "study.reference.dx=0.1", "study.autopsy=true", "--verify"]
    for command in (
        ["report", "out"],
        ["report", "out"],
        ["run", "small.toml", "mu=0.1", "--out", "out", "--report"],
        ["merge", "part-0", "part-1", "--out", "out"],
        ["compare", "out", "out"],
        ["threshold", "small.toml", "--from", "0.01", "--to", "0.1", "--out", "out"],
        ["run", "small.toml", *studies, "--out", "out", "--recompute", "--report"],
    ):
        compacton(*command)
        for name in PLANTED:
            assert Path("out", name).read_text() == f"my {name}", command
    results = package.load("out")
    assert (len(results.differences), len(results.thresholds)) == (2, 0)
    assert "compacton report" in Path("out/report-compacton.html").read_text()
    assert len(list(Path("out/fields").glob("r*.csv"))) == 4 + 1


def test_our_files_are_set_aside_once_a_user_has_changed_them():
    compacton("run", "small.toml", "--out", "out", "--report")
    edited = [Path("out/runs.csv"), Path("out/report.html"), next(Path("out/fields").iterdir())]
    for file in edited:
        file.write_text(file.read_text() + "my note")
    compacton("run", "small.toml", "--out", "out", "--recompute")
    assert {file.name for file in Path("out/changed").iterdir()} == {file.name for file in edited}
    assert all(file.read_text().endswith("my note") for file in Path("out/changed").iterdir())
    assert len(rows("out/runs.csv")) == 2


def test_recompute_keeps_the_field_that_the_case_starts_from():
    compacton("run", "small.toml", "--out", "out")
    field = next(Path("out/fields").iterdir())
    Path("next.toml").write_text(SMALL.split("initial")[0] + "initial.saved.shape = 'file'")
    for _ in range(2):
        compacton("run", "next.toml", f"initial.saved.path={field}", "--out", "out", "--recompute")
    assert len(list(Path("out/fields").iterdir())) == 3


def test_a_report_lasts_as_long_as_its_results():
    compacton("run", "small.toml", "--out", "out", "--report")
    compacton("run", "small.toml", "--out", "out")
    assert Path("out/report.html").exists()
    compacton("run", "small.toml", "mu=0.1", "--out", "out")
    assert not Path("out/report.html").exists()
    assert not Path("out/figures").exists()


def test_a_released_folder_knows_its_own_files_and_gets_grades():
    shutil.copytree(ROOT / "tests/samples/2207d92", ".", dirs_exist_ok=True)
    page = "<title>case: compacton report</title> Saved as figures/crash.png and .pdf."
    Path("finished/figures").mkdir()
    for name in ("report.html", "figures/crash.png", "figures/mine.png", "autopsy.csv"):
        Path("finished", name).write_text(page)
    compacton("run", "case.toml", "--out", "finished")
    left = {str(file) for file in Path("finished").rglob("*") if file.suffix in (".png", ".html")}
    assert left == {"finished/figures/mine.png"}
    assert Path("finished/autopsy.csv").read_text() == page
    assert not list(Path("finished").glob("*-compacton.*"))
    assert [run["quality"] for run in rows("finished/runs.csv")] == [""] * 4
    compacton("run", "case.toml", "t_end=1", "--out", "finished", "--verify")
    assert [run["quality"] for run in rows("finished/runs.csv")] == ["good"] * 2
