import contextlib
import fcntl
import json
import os
import re
import resource
import signal
import subprocess
from pathlib import Path

import pytest

from program import (
    CASES,
    PROGRAM,
    ROOT,
    SYSTEM,
    checkpoints,
    compacton,
    outcome,
    rows,
    start,
    wait_for,
    with_faults,
)

OUT = Path("results/long")

needs_mpi = pytest.mark.skipif(
    b"libmpi" not in subprocess.check_output(["readelf", "-d", PROGRAM]), reason="built without MPI"
)


def launch(ranks, *arguments, **options):
    # All ranks are on this machine, and talk through shared memory.
    launcher = ["mpirun", "--oversubscribe", "--mca", "btl", "self,vader", "-n", str(ranks)]
    return start(*arguments, launcher=launcher, **options)


def wait_for_tables():
    """If the ranks were killed, another process writes them, and has the folder until it ends."""
    wait_for(lambda: '"interrupted"' in (OUT / "manifest.json").read_text())
    with (OUT / "state/lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)


def mpirun(ranks, *arguments, status=0):
    process = launch(ranks, *arguments)
    output = "".join(process.communicate(timeout=120))
    assert process.returncode == status, output
    return output


@needs_mpi
def test_three_ranks_match_one_process(unbroken):
    assert mpirun(3, "run", "long.toml").count("12 runs:") == 1
    assert outcome(OUT) == unbroken


@needs_mpi
def test_ranks_share_a_sweep_of_systems():
    Path("long.toml").write_text(SYSTEM)
    compacton("run", "long.toml", "--out", "alone")
    mpirun(3, "run", "long.toml")
    assert outcome(OUT) == outcome("alone")


@needs_mpi
def test_a_killed_job_resumes_on_another_number_of_ranks(unbroken):
    held = with_faults(hold="checkpoints/", until="never")
    job = launch(3, "run", "long.toml", "--checkpoint-every", 0.01, "--threads", 1, env=held)
    wait_for(lambda: len(checkpoints(OUT)) >= 3)  # With one thread each, so every rank works.
    ranks = Path(f"/proc/{job.pid}/task/{job.pid}/children").read_text().split()
    assert len(ranks) == 3
    if len(os.sched_getaffinity(0)) > 1:
        assert len({frozenset(os.sched_getaffinity(int(rank))) for rank in ranks}) > 1
    for rank in ranks:
        with contextlib.suppress(ProcessLookupError):  # After one death, mpirun kills the rest.
            os.kill(int(rank), signal.SIGKILL)
    job.communicate()
    assert not (OUT / "runs.csv").exists()
    mpirun(2, "run", "long.toml")
    assert outcome(OUT) == unbroken


@needs_mpi
def test_ranks_share_a_threshold_search_and_read_profiles():
    Path("bump.csv").write_text("x,u\n" + "".join(f"{x},{1e-3 * (x % 2)}\n" for x in range(8)))
    search = ["threshold", "long.toml", "t_end=0.5", "--from", "1e-5", "--to", "0.1"]
    search += ["initial.bump.shape=file", "initial.bump.path=bump.csv"]
    compacton(*search, "--out", "alone")
    mpirun(3, *search, "--out", "together")
    assert outcome("together") == outcome("alone")


@needs_mpi
def test_an_error_is_told_once_and_ends_the_job():
    assert mpirun(3, "run", "long.toml", "dt=0", status=2).count("must be positive") == 1
    compacton("run", "small.toml")
    Path("results/small/fields").rename("away")
    Path("results/small/fields").symlink_to("/proc")  # Even root can make no file there.
    assert mpirun(3, "run", "small.toml", status=3).count("cannot open") == 1


@needs_mpi
def test_three_ranks_use_each_of_two_devices_once():
    sweep = ["run", "small.toml", "mu={from=0.01,to=0.1,count=12}", "t_end=0.1"]
    job = launch(3, *sweep, program=ROOT / "build/tests/emulated_program")
    assert sorted(re.findall(r"used device (\d)", job.communicate(timeout=120)[1])) == ["0", "1"]
    compacton(*sweep, "--partition", "device", "--out", "replay")
    together, replay = outcome("results/small"), outcome("replay")
    for run in together["runs.csv"]:
        run["backend"] = "cpu"
    assert together == replay


def shards(case, count, *overrides):
    for index in range(count):
        compacton("run", case, *overrides, "--shard", f"{index}/{count}")
    return [f"results/{Path(case).stem}.shard-{index}-of-{count}" for index in range(count)]


def test_three_merged_shards_match_one_process(unbroken):
    compacton("merge", *reversed(shards("long.toml", 3)), "--out", OUT)
    assert outcome(OUT) == unbroken
    assert "Computed 0 in" in compacton("run", "long.toml").stdout


def test_merging_makes_the_studies_that_span_shards():
    study = ["t_end=0.5", "study.reference.scheme=644", "study.autopsy=true"]
    compacton("merge", *shards("long.toml", 5, *study), "--out", "merged")
    compacton("run", "long.toml", *study, "--out", "alone")
    assert rows("merged/differences.csv")
    assert rows("merged/autopsy.csv")
    assert outcome("merged") == outcome("alone")


ANALYSES = {
    "waves": [CASES / "branch.toml", "l=3,4,6", "length=40", "origin=-20", "--modes", "2"],
    "floquet": [CASES / "floquet.toml", "dx=0.2,0.25", "--modes", "2", "--critical", "mu"],
    "lyapunov": [CASES / "lyapunov.toml", "t_end=100,150,200", "--count", "2", "--after", "0.1"],
}


@pytest.mark.parametrize("study", ANALYSES)
def test_merged_shards_of_an_analysis_match_one_process(study):
    command = [study, *ANALYSES[study]]
    compacton(*command, "--out", "alone")
    parts = [f"results/{command[1].stem}.{study}.shard-{index}-of-2" for index in (0, 1)]
    for index in (0, 1):
        compacton(*command, "--shard", f"{index}/2")
    assert 0 < len(rows(f"{parts[0]}/{study}.csv")) < len(rows(f"alone/{study}.csv"))
    compacton("merge", *parts, "--out", "merged")
    assert outcome("merged") == outcome("alone")
    assert "Analysed 0 runs" in compacton(*command, "--out", "merged").stdout

    next(Path(parts[1], "state/analyses").iterdir()).write_text("torn")
    assert "1/2 lacks 1 of" in compacton("merge", *parts, "--out", "again", status=2).stderr
    compacton(*command[:-2], "--shard", "1/2")
    assert "other options" in compacton("merge", *parts, "--out", "again", status=2).stderr


@needs_mpi
@pytest.mark.parametrize("study", ANALYSES)
def test_ranks_that_share_an_analysis_match_one_process(study):
    compacton(study, *ANALYSES[study], "--out", "alone")
    mpirun(3, study, *ANALYSES[study], "--out", "together")
    assert outcome("together") == outcome("alone")


@needs_mpi
@pytest.mark.parametrize("release", [{}, {"until": "never"}], ids=["in time", "killed first"])
def test_every_rank_analyses_and_stops_at_a_checkpoint(release):
    command = ["lyapunov", CASES / "lyapunov.toml", "t_end=2500,2501,2502", "--count", "8"]
    # mpirun passes a signal on only after a second, in which the analyses could end.
    held = with_faults(hold="analyses/", **release)
    job = launch(3, *command, "--out", OUT, "--threads", 1, "--checkpoint-every", 0.01, env=held)
    # With one thread each, three analyses that are unfinished together need three ranks.
    files = OUT / "state/analyses"
    wait_for(lambda: sum(b'"progress"' in f.read_bytes() for f in files.glob("r" + "?" * 16)) == 3)
    job.terminate()
    job.communicate()
    wait_for_tables()
    compacton(*command, "--out", OUT)
    compacton(*command, "--out", "alone")
    assert outcome(OUT) == outcome("alone")


def test_merge_names_missing_shards_and_refuses_conflicting_ones():
    parts = shards("small.toml", 3)

    def refusal(*folders):
        return compacton("merge", *folders, "--out", "merged", status=2).stderr

    assert "shard 0/3 is missing, shard 2/3 is missing" in refusal(parts[1])
    assert "both are shard 1" in refusal(*parts, parts[1])
    for change, cause in [("c0=2", "another sweep"), ("output.every=1", "output.every")]:
        compacton("run", "small.toml", change, "--shard", "0/3", "--out", "odd", "--recompute")
        assert cause in refusal(*parts[1:], "odd")
    Path(parts[0], "state/journal").write_bytes(b"")
    assert "shard 0/3 lacks 1 of its runs" in refusal(*parts)
    assert not Path("merged").exists()


def test_the_sbatch_example_survives_requeueing(unbroken):
    """A stand-in for scontrol notes the request, and the test plays Slurm."""
    Path("scontrol").write_text('#!/bin/sh\necho "$@" >> requeued\n')
    Path("scontrol").chmod(0o755)
    slurm = {"SLURM_ARRAY_TASK_COUNT": "2", "SLURM_ARRAY_JOB_ID": "7", "SLURM_CPUS_PER_TASK": "1"}
    slurm["PATH"] = f"{Path.cwd()}:{PROGRAM.parent}:{os.environ['PATH']}"

    def task(index, env=os.environ):
        script = ["bash", ROOT / "tools/slurm/sweep.sbatch", "long.toml", "--checkpoint-every=0.01"]
        return subprocess.Popen(script, env={**env, **slurm, "SLURM_ARRAY_TASK_ID": index})

    def has_set_its_traps():
        caught = re.search(r"SigCgt:\s*(\w+)", Path(f"/proc/{first.pid}/status").read_text())[1]
        return int(caught, 16) >> (signal.SIGUSR1 - 1) & 1

    first = task("0", with_faults(hold="checkpoints/"))
    wait_for(lambda: checkpoints("results/long.shard-0-of-2") and has_set_its_traps())
    first.send_signal(signal.SIGUSR1)
    first.wait()
    assert [task(index).wait() for index in "01"] == [0, 0]
    assert re.fullmatch("requeue 7_0\n", Path("requeued").read_text())
    compacton("merge", *Path("results").iterdir(), "--out", "merged")
    assert outcome("merged") == unbroken


@needs_mpi
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_to_mpirun_leaves_tables(number):
    job = launch(3, "run", "small.toml", "t_end=1,1e6", "--out", OUT, "--checkpoint-every", 0.05)
    wait_for(lambda: checkpoints(OUT) and (OUT / "state/journal").stat().st_size)
    job.send_signal(number)
    job.communicate()
    wait_for_tables()
    assert rows(OUT / "runs.csv")


@needs_mpi
def test_tables_are_written_even_if_mpirun_kills_the_ranks_first(unbroken):
    held = with_faults(hold="fields/", spare=1, until="never")
    job = launch(2, "run", "long.toml", "--threads", 1, env=held)
    wait_for(lambda: (OUT / "state/journal").exists() and (OUT / "state/journal").stat().st_size)
    job.terminate()
    assert "Interrupted" not in "".join(job.communicate())
    wait_for_tables()
    assert rows(OUT / "runs.csv")
    assert "holds no killed sweep" in compacton("tables", OUT, status=2).stderr
    compacton("run", "long.toml")
    assert outcome(OUT) == unbroken


@needs_mpi
@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
def test_a_binding_that_wastes_cores_is_named():
    for binding, is_named in (("hwthread", True), ("none", False)):
        job = start("run", "small.toml", launcher=["mpirun", "-n", "1", "--bind-to", binding])
        assert ("--bind-to none" in job.communicate()[1]) == is_named


def test_copies_that_srun_starts_without_pmi_do_not_each_run_the_sweep():
    step = {**os.environ, "SLURM_STEP_NUM_TASKS": "4"}
    assert "4 copies without PMI" in compacton("run", "small.toml", env=step, status=2).stderr
    assert "PMI" not in compacton("run", "small.toml", "--shard", "1/4", env=step).stderr


@pytest.mark.parametrize("body", ["errno = ENOSYS; return -1;", "return 0;"])
def test_a_flock_that_is_absent_or_local_still_keeps_writers_apart(unbroken, monkeypatch, body):
    Path("stub.c").write_text("#include <errno.h>\nint flock(int f, int o) {" + body + "}")
    subprocess.run(["cc", "-shared", "-fPIC", "stub.c", "-o", "stub.so"], check=True)
    monkeypatch.setenv("LD_PRELOAD", str(Path("stub.so").absolute()))
    held = with_faults(hold="fields/", until="never")
    held["LD_PRELOAD"] = f"{os.environ['LD_PRELOAD']} {held['LD_PRELOAD']}"
    first = start("run", "long.toml", env=held)
    wait_for((OUT / "manifest.json").exists)
    assert "state/owner" in compacton("run", "long.toml", status=2).stderr
    first.kill()
    first.communicate()
    compacton("run", "long.toml")
    assert outcome(OUT) == unbroken
    assert not (OUT / "state/owner").is_symlink()


def test_pivoted_steps_work_under_a_limit_on_address_space():
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (200 << 20, 200 << 20))

    crash = ["run", "long.toml", "t_end=1", "--threads=1", "--backend=cpu"]
    assert "2 unstable" in compacton(*crash, preexec_fn=limit, timeout=30).stdout


@pytest.mark.skipif(
    "COMPACTON_LAPACK_ARCHIVES_LINK:INTERNAL=TRUE"
    not in (ROOT / "build/CMakeCache.txt").read_text(),
    reason="this build links a shared LAPACK",
)
def test_pivoted_steps_pass_over_a_lapack_on_the_library_path(monkeypatch):
    Path("modules").mkdir()
    Path("modules/liblapack.so.3").write_text("Another LAPACK, which must not be loaded.")
    monkeypatch.setenv("LD_LIBRARY_PATH", str(Path("modules").absolute()))
    assert "2 unstable" in compacton("run", "long.toml", "t_end=1", "--backend=cpu").stdout


def on_emulated_gpus(*arguments):
    process = start(*arguments, program=ROOT / "build/tests/emulated_program")
    printed = process.communicate(timeout=120)[0]
    assert process.returncode == 0
    return printed


def backend_of(folder):
    manifest = json.loads(Path(folder, "manifest.json").read_text())
    assert ("GPU" in manifest["hardware"]["workers"]) == (manifest["backend"] == "cuda")
    return manifest["backend"]


def test_a_gpu_is_named_only_if_it_computed_a_run():
    brief = ["run", "small.toml", "t_end=0.05"]
    tiny = ["scheme=866", "dx=1"]
    assert "GPU" not in on_emulated_gpus(*brief, *tiny, "--backend", "cuda", "--out", "cpu")
    assert "on GPU 0" in on_emulated_gpus(*brief, "--backend", "cuda", "--out", "gpu")
    assert [backend_of("cpu"), backend_of("gpu")] == ["cpu", "cuda"]
    # Nothing is left to compute, so the manifests stay true.
    assert "GPU" not in on_emulated_gpus(*brief, *tiny, "--backend", "cuda", "--out", "cpu")
    assert "GPU" not in compacton(*brief, "--out", "gpu").stdout
    assert [backend_of("cpu"), backend_of("gpu")] == ["cpu", "cuda"]


def test_a_merge_names_a_gpu_in_any_shard_and_warns_of_mixed_partitions():
    brief = ["run", "small.toml", "t_end=0.05"]
    compacton(*brief, "--shard", "0/2", "--out", "plain")
    compacton(*brief, "--shard", "0/2", "--partition", "device", "--out", "alike")
    on_emulated_gpus(*brief, "--shard", "1/2", "--backend", "cuda", "--out", "gpu")
    assert not compacton("merge", "alike", "gpu", "--out", "whole").stderr
    assert backend_of("whole") == "cuda"
    assert "plain has the partition cpu" in compacton("merge", "plain", "gpu", "--out", "a").stderr
    compacton(*brief, "--out", "old")
    assert "old has the partition cpu" in compacton("merge", "alike", "gpu", "--out", "old").stderr
    assert backend_of("old") == "cpu"
    compacton("run", "small.toml", "t_end=0.05", "mu=0.123", "--out", "other")
    compacton("merge", "alike", "gpu", "--out", "other")
    assert backend_of("other") == "cuda"
