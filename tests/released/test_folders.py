"""Folders that releases wrote open and continue, under today's numerics and under later ones."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

import compacton as package
from program import PROGRAM, ROOT, checkpoints, compacton, rows

SAMPLES = ROOT / "tests/samples"
LATER = ROOT / "build/tests/later_program"
SEARCH = ["threshold", "edge.toml", "--from", "1e-5", "--to", "0.1", "--scan", "3"]


RELEASES = {"2207d92": "1", "8323ad6": "2", "04079b1": "3"}  # With the version of their numerics.


@pytest.fixture(params=RELEASES)
def stored(request):
    """The folders of one release, of which the working folder gets a copy."""
    shutil.copytree(SAMPLES / request.param, ".", dirs_exist_ok=True)
    return SAMPLES / request.param


@pytest.fixture(params=[PROGRAM, LATER], ids=["today", "later"])
def release(request):
    """Runs a command, and returns its output. `numerics` is that program's version."""

    def run(*arguments):
        done = subprocess.run([request.param, *arguments], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        assert "damaged" not in done.stderr
        assert "torn" not in done.stderr
        return done.stdout

    run("run", "small.toml", "--out", "probe")
    run.numerics = str(json.loads(Path("probe/manifest.json").read_text())["program"]["numerics"])
    return run


def numerics(folder):
    return [run["numerics"] for run in rows(f"{folder}/runs.csv")]


def assert_kept(stored, folder):
    """Every cell and field that the release wrote is there, unchanged."""
    ids = {run["run_id"] for run in rows(stored / "runs.csv")}
    assert ids
    for table in ("runs.csv", "series.csv", "peaks.csv"):
        then = rows(stored / table)
        now = [row for row in rows(f"{folder}/{table}") if row["run_id"] in ids]
        assert len(now) == len(then)
        assert all(old.items() <= new.items() for old, new in zip(then, now, strict=True))
        assert all(None not in row and None not in row.values() for row in now)
    for field in stored.glob("fields/*"):
        assert Path(folder, "fields", field.name).read_bytes() == field.read_bytes()


def test_a_finished_folder_loads_and_reports_untouched(stored):
    results = package.load("finished")
    assert [field.shape for field in results.fields.values()] == [(3, 48)] * 4
    for folder in ("finished", "threshold", "shard-0"):
        assert "report.html" in compacton("report", folder).stdout


def test_a_finished_folder_is_kept_and_widened(stored, release):
    assert "Computed 0 in" in release("run", "case.toml", "--out", "finished")
    release("compare", stored / "finished", "finished")
    assert "Computed 2 in" in release("run", "case.toml", "scheme=644,444,464", "--out", "finished")
    assert numerics("finished") == [RELEASES[stored.name]] * 4 + [release.numerics] * 2
    assert_kept(stored / "finished", "finished")
    assert list(package.load("finished").runs["numerics"]) == numerics("finished")
    assert "report.html" in compacton("report", "finished").stdout


def test_recompute_gives_uniform_numerics(stored, release):
    assert "Computed 4 in" in release("run", "case.toml", "--out", "finished", "--recompute")
    assert numerics("finished") == [release.numerics] * 4
    release("compare", stored / "finished", "finished")


def test_a_checkpoint_continues(stored, release):
    assert len(checkpoints("interrupted")) == 2
    assert "Computed 2 in" in release("run", "case.toml", "--out", "interrupted")
    then = RELEASES[stored.name]
    continued = then if then == release.numerics else f"{then}+{release.numerics}"
    assert numerics("interrupted") == [then, continued] * 2
    assert_kept(stored / "interrupted", "interrupted")
    release("compare", "finished", "interrupted")


def test_shards_of_two_releases_merge(stored, release):
    release("run", "case.toml", "--shard", "1/2", "--out", "new-1")
    then = RELEASES[stored.name]
    for other, versions in (("shard-1", {then}), ("new-1", {then, release.numerics})):
        release("merge", "shard-0", other, "--out", f"with-{other}")
        assert set(numerics(f"with-{other}")) == versions
        assert_kept(stored / "shard-0", f"with-{other}")
        release("compare", "finished", f"with-{other}")
    assert "Computed 0 in" in release("run", "case.toml", "--out", "with-new-1")


def test_a_threshold_search_goes_on_to_a_finer_bracket(stored, release):
    (before,) = rows("threshold/thresholds.csv")
    release(*SEARCH, "--precision", "1", "--out", "threshold")
    assert before.items() <= rows("threshold/thresholds.csv")[0].items()
    release(*SEARCH, "--precision", "0.1", "--out", "threshold")
    (after,) = rows("threshold/thresholds.csv")
    assert float(before["unstable_at"]) <= float(after["unstable_at"])
    assert float(after["stable_at"]) <= float(before["stable_at"])
    assert int(after["runs"]) > int(before["runs"])
    assert_kept(stored / "threshold", "threshold")


def test_a_verified_folder_keeps_its_findings(release):
    shutil.copytree(SAMPLES / "8323ad6", ".", dirs_exist_ok=True)
    assert "Computed 0 in" in release("run", "verified.toml", "--out", "verified")
    assert_kept(SAMPLES / "8323ad6/verified", "verified")
    assert "report.html" in compacton("report", "verified").stdout


@pytest.fixture
def analysed():
    shutil.copytree(SAMPLES / "04079b1", ".", dirs_exist_ok=True)
    return SAMPLES / "04079b1"


def test_the_folders_of_studies_load_report_and_export_untouched(analysed):
    for folder, table in ("converge", "answers"), ("floquet", "floquet"), ("lyapunov", "lyapunov"):
        assert len(package.load(folder).table(table)) == len(rows(f"{folder}/{table}.csv")) > 0
        assert "report.html" in compacton("report", folder).stdout
        assert package.export(folder, f"{folder}.mat").exists()


def test_a_convergence_study_goes_on_to_a_finer_answer(analysed, release):
    (before,) = rows("converge/answers.csv")
    release("converge", "wave.toml", "--measure", "u_max", "--to", "1e-4", "--out", "converge")
    (after,) = rows("converge/answers.csv")
    assert abs(float(after["value"]) - float(before["value"])) < float(before["error"])
    assert float(after["error"]) < float(before["error"])
    for field in analysed.glob("converge/fields/*"):
        assert Path("converge/fields", field.name).read_bytes() == field.read_bytes()


def test_multipliers_from_before_their_checks_are_found_again(analysed, release):
    assert "Analysed 1 run" in release("floquet", "wave.toml", "--modes", "2", "--out", "floquet")
    assert rows("floquet/floquet.csv")[0]["neutral_modes"] != ""


def test_a_floquet_study_opens_and_is_widened(analysed, release):
    """A later release may correct an analysis, and so compute it again."""
    before = rows("floquet/floquet.csv")[0]
    release("floquet", "wave.toml", "l=6,7", "--modes", "2", "--out", "floquet")
    after = rows("floquet/floquet.csv")
    assert {row["l"] for row in after} == {"6", "7"}
    assert after[0]["run_id"] == before["run_id"]
    assert float(after[0]["growth_rate"]) == pytest.approx(float(before["growth_rate"]), rel=1e-3)
    assert_kept(analysed / "floquet", "floquet")


def test_exponents_are_kept_and_unfinished_ones_continue(analysed, release):
    study = ["lyapunov", "chaos.toml", "--count", "2", "--out"]
    assert "Analysed 0 runs" in release(*study, "lyapunov")
    assert "Analysed 2 runs" in release(*study, "lyapunov-interrupted")
    tables = analysed / "lyapunov", Path("lyapunov"), Path("lyapunov-interrupted")
    for then, kept, continued in zip(*(rows(t / "lyapunov.csv") for t in tables), strict=True):
        assert then.items() <= kept.items()
        exponent = pytest.approx(float(then["exponent"]), abs=2 * float(then["error"]))
        assert float(continued["exponent"]) == exponent
    assert_kept(analysed / "lyapunov-interrupted", "lyapunov-interrupted")


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("format-*")), ids=lambda path: path.name)
def test_a_folder_of_each_format_opens_and_resumes(release, sample):
    """A sample holds one finished run and one checkpoint."""
    shutil.copytree(sample, "sample")
    assert "Computed 1 in" in release("run", "sample/case.toml", "--out", "sample/results")
    release("run", "sample/case.toml", "--out", "fresh")
    release("compare", "fresh", "sample/results")
