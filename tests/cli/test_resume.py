import json
import random
import resource
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from program import (
    SYSTEM,
    checkpoints,
    compacton,
    outcome,
    rows,
    start,
    start_held,
    wait_for,
    with_faults,
)

OUT = Path("results/long")


def interrupt(number=signal.SIGINT):
    process = start_held("run", "long.toml", "--checkpoint-every", 0.02)
    wait_for(lambda: checkpoints(OUT))
    process.send_signal(number)
    assert "The same command continues" in process.communicate()[1]
    assert process.returncode == 128 + number


def test_sigkill_at_seeded_moments_loses_nothing(unbroken):
    moments = random.Random(1)
    kills = 0
    while kills < 25:
        shutil.rmtree(OUT, ignore_errors=True)
        for attempt in range(1, 1000):
            process = start("run", "long.toml", "--checkpoint-every", 0.005)
            try:
                process.communicate(timeout=moments.uniform(0, 0.06 + 0.004 * attempt))
                break
            except subprocess.TimeoutExpired:
                process.kill()
                process.communicate()
                kills += 1
        assert process.returncode == 0
        assert outcome(OUT) == unbroken


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_checkpoints_and_the_same_command_continues(unbroken, number):
    interrupt(number)
    assert checkpoints(OUT)
    assert json.loads((OUT / "manifest.json").read_text())["status"] == "interrupted"
    assert "damaged" not in compacton("run", "long.toml").stderr
    assert outcome(OUT) == unbroken
    assert not checkpoints(OUT)


def flip_a_bit(file, share):
    stored = bytearray(file.read_bytes())
    stored[int(share * len(stored))] ^= 1
    file.write_bytes(stored)


def cut_short(file, share):
    file.write_bytes(file.read_bytes()[: int(share * file.stat().st_size)])


@pytest.mark.parametrize("damage", [flip_a_bit, cut_short])
def test_a_damaged_checkpoint_is_named_and_its_run_starts_again(unbroken, damage):
    interrupt()
    damage(checkpoints(OUT)[0], 0.9)
    assert "is damaged, so that run starts again" in compacton("run", "long.toml").stderr
    assert outcome(OUT) == unbroken


@pytest.mark.parametrize("damage", [flip_a_bit, cut_short])
@pytest.mark.parametrize(("pattern", "share"), [("fields/*", 0.5), ("state/journal", 0.75)])
def test_a_torn_result_is_computed_again_and_the_others_are_kept(damage, pattern, share):
    compacton("run", "small.toml")
    whole = outcome("results/small")
    damage(next(Path("results/small").glob(pattern)), share)
    done = compacton("run", "small.toml")
    assert "Computed 1 in" in done.stdout
    assert "torn or changed" in done.stderr
    assert outcome("results/small") == whole


def test_damage_in_the_middle_of_the_journal_costs_one_run():
    compacton("run", "small.toml", "mu=1,2,3,4")
    flip_a_bit(Path("results/small/state/journal"), 0.3)
    assert "Computed 1 in" in compacton("run", "small.toml", "mu=1,2,3,4").stdout


@pytest.mark.parametrize("largest_file", [200, 50_000, 250_000])
def test_a_failing_write_exits_3_and_loses_nothing(unbroken, largest_file):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))

    assert "cannot write" in compacton("run", "long.toml", status=3, preexec_fn=limit).stderr
    assert not (OUT / "runs.csv").exists()
    compacton("run", "long.toml")
    assert outcome(OUT) == unbroken


def test_widening_computes_only_new_runs_and_narrowing_deletes_nothing():
    compacton("run", "small.toml")
    assert "Computed 1 in" in compacton("run", "small.toml", "mu=3e-3,2e-3,1e-3").stdout
    wide = outcome("results/small")
    assert "2 stored runs are not part" in compacton("run", "small.toml", "mu=2e-3").stderr
    assert len(rows("results/small/runs.csv")) == 1
    assert {run["mu"] for run in rows("results/small/earlier/runs.csv")} == {"0.001", "0.003"}
    assert "Computed 0 in" in compacton("run", "small.toml", "mu=3e-3,2e-3,1e-3").stdout
    assert outcome("results/small") == wide


def test_other_settings_or_cases_are_never_mixed_in():
    compacton("run", "small.toml", "--out", "out")
    before = outcome("out")

    def refusal(*arguments):
        return compacton("run", *arguments, "--out", "out", status=2).stderr

    assert "output.every set to the default, not 0.5" in refusal("small.toml", "output.every=0.5")
    assert 'another case, "small"' in refusal("long.toml")
    plan = Path("out/state/plan.json")
    stored = json.loads(plan.read_text())
    plan.write_text(json.dumps({**stored, "format": 99}))
    assert "has format 99" in refusal("small.toml")
    plan.write_text(json.dumps({**stored, "shard": [1e30, 1]}))
    assert "output.every set to the default" in refusal("small.toml", "output.every=0.5")
    assert "--recompute" in refusal("long.toml")
    assert outcome("out") == before
    assert "Computed 2 in" in compacton("run", "small.toml", "--out", "out", "--recompute").stdout


def test_a_folder_that_is_not_ours_is_left_alone():
    Path("runs.csv").write_text("mine")
    done = compacton("run", "small.toml", "--out", ".", "--recompute", status=2)
    assert "already holds runs.csv" in done.stderr
    assert Path("runs.csv").read_text() == "mine"


def test_two_processes_cannot_share_a_folder(unbroken):
    first = start("run", "long.toml", env=with_faults(hold="fields/", until="go"))
    wait_for((OUT / "manifest.json").exists)
    try:
        assert "in use by another" in compacton("run", "long.toml", "--recompute", status=2).stderr
    finally:
        Path("go").touch()
    first.communicate()
    assert outcome(OUT) == unbroken


@pytest.mark.parametrize("rule", ["trapezoidal", "esdirk4"])
def test_a_longer_run_goes_on_from_the_stored_end(rule):
    sweep = ["run", "long.toml", "mu=0.01", "scheme=644", "dt=0.01", f"rule={rule}"]
    compacton(*sweep, "t_end=40", "--out", "extended")
    assert "stored ends" in compacton(*sweep, "t_end=42", "--out", "extended").stderr
    compacton(*sweep, "t_end=42", "--out", "fresh")
    extended, fresh = outcome("extended"), outcome("fresh")
    assert fresh.items() <= extended.items()
    for t_end in (41, 42.005, 43):
        went_on = "stored ends" in compacton(*sweep, f"t_end={t_end}", "--out", "extended").stderr
        assert went_on == (t_end > 42)


def test_a_run_that_uses_its_end_starts_afresh():
    sweep = ["run", "small.toml", "output.every=0.1", "initial.f.shape=formula"]
    compacton(*sweep, "initial.f.u=t_end/100")
    assert "stored ends" not in compacton(*sweep, "initial.f.u=t_end/100", "t_end=2").stderr


def test_a_system_with_ends_resumes_to_the_same_bits():
    Path("long.toml").write_text(SYSTEM)
    compacton("run", "long.toml", "--out", "unbroken")
    interrupt()
    assert checkpoints(OUT)
    compacton("run", "long.toml")
    assert outcome(OUT) == outcome("unbroken")
