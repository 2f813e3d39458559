"""Times the program and its peers on the workloads."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import scipy

BUILD = Path(__file__).resolve().parents[2] / "build"
PROGRAM = BUILD / "compacton"
BINARIES = BUILD / "tools" / "benchmarks"
RELEASE = "04079b1"


class Timing(NamedTuple):
    seconds: float
    point_steps: float
    point_iterations: float
    gap: float = 0  # A peer's largest difference from the engine's last field.
    peak_bytes: int = 0
    answer: float = 0

    @property
    def per_step(self) -> float:
        """Nanoseconds a point."""
        return 1e9 * self.seconds / self.point_steps

    @property
    def per_iteration(self) -> float:
        return 1e9 * self.seconds / self.point_iterations


def workload(name: str) -> Path:
    return Path(__file__).parent / "workloads" / f"{name}.toml"


def instruction_sets() -> list[str]:
    report = subprocess.run([PROGRAM, "selftest"], capture_output=True, text=True, check=False)
    return [name for name in ("avx512", "avx2") if f"CPU {name} " in report.stdout] or ["portable"]


def released_program() -> Path:
    """Builds the last release from this repository's history, once."""
    source = BUILD / f"release-{RELEASE}"
    if not (source / "build/compacton").exists():
        source.mkdir(exist_ok=True)
        tree = subprocess.check_output(["git", "archive", RELEASE], cwd=BUILD.parent)
        subprocess.run(["tar", "-x"], input=tree, cwd=source, check=True)
        subprocess.run([source / "tools/build"], check=True)
    return source / "build/compacton"


def time_command(*arguments: str | Path, program: Path = PROGRAM) -> Timing:
    start = time.perf_counter()
    # GNU time reports the program's own peak. A direct child would inherit this process's.
    command: list[str | Path] = ["time", "-f", "%M", program, *arguments]
    done = subprocess.run(command, capture_output=True, check=True)
    return Timing(time.perf_counter() - start, 0, 0, peak_bytes=1024 * int(done.stderr.split()[-1]))


def run_engine(
    name: str, folder: Path, *arguments: str, threads: int = 1, program: Path = PROGRAM
) -> Timing:
    """Times the whole command: start-up, diagnostics and tables too."""
    options = ["--quiet", "--backend", "cpu", "--threads", str(threads)]
    timing = time_command(
        "run", workload(name), *arguments, "--out", folder, *options, program=program
    )
    steps = iterations = 0.0
    with (folder / "runs.csv").open(newline="") as file:
        for run in csv.DictReader(file):
            # Published sweeps look for the edge of stability, and cross it.
            if run["status"] != "completed" and name != "published":
                raise SystemExit(f"a run of {name} {' '.join(arguments)} did not complete")
            steps += float(run["points"]) * float(run["steps"])
            iterations += float(run["points"]) * float(run["newton_iterations"])
    return timing._replace(point_steps=steps, point_iterations=iterations)


def time_engine(name: str, *arguments: str, threads: int = 1, program: Path = PROGRAM) -> Timing:
    with tempfile.TemporaryDirectory() as folder:
        return run_engine(name, Path(folder), *arguments, threads=threads, program=program)


def lapack_libraries() -> dict[str, str]:
    """Each LAPACK here, by name, as time_peer takes it."""
    netlib = next(Path("/usr/lib").glob("*/lapack/liblapack.so.3"), None)
    found = {"Netlib": f"{netlib}:dgbsv_"} if netlib else {"system LAPACK": "lapack"}
    for library in Path(scipy.__file__).parents[1].glob("scipy.libs/libscipy_openblas*"):
        found["OpenBLAS"] = f"{library}:scipy_dgbsv_"
    return found


def peer_environment() -> dict[str, str]:
    environment = {key: value for key, value in os.environ.items() if "OPENBLAS" not in key}
    # Debian's OpenBLAS, if installed, would otherwise stand in for Netlib's own BLAS.
    blas = ":".join(map(str, Path("/usr/lib").glob("*/blas")))
    return environment | ({"OPENBLAS_NUM_THREADS": "1", "LD_LIBRARY_PATH": blas} if blas else {})


def time_peer(solver: str, name: str, *arguments: str) -> Timing:
    command: list[str | Path] = [BINARIES / "time_peer", solver, workload(name), *arguments]
    return Timing(**json.loads(subprocess.check_output(command, env=peer_environment())))


def time_floquet(dx: float) -> Timing:
    """The whole command on one thread, and the leading multiplier's modulus."""
    with tempfile.TemporaryDirectory() as folder:
        options = ["scheme=644", f"dx={dx}", "--modes=1", "--threads=1", "--out", folder]
        timing = time_command("floquet", BUILD.parent / "cases/floquet.toml", *options)
        with Path(folder, "floquet.csv").open(newline="") as file:
            multiplier = float(next(csv.DictReader(file))["multiplier"])
    return timing._replace(answer=multiplier)


def time_script(call: str, module: str) -> Timing:
    """Seconds on one thread, without Python's start, and the number that it gives."""
    script = (
        f"import time, numpy, {module}; start = time.perf_counter(); found = {call};"
        "print(time.perf_counter() - start, found)"
    )
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", script]
    seconds, answer = subprocess.check_output(
        command, cwd=Path(__file__).parent, env=environment
    ).split()
    return Timing(float(seconds), 0, 0, answer=float(answer))


def time_dense_floquet(dx: float) -> Timing:
    return time_script(f"abs(dense_floquet.leading_multiplier({dx}, 10))", "dense_floquet")


def time_waves(*arguments: str) -> Timing:
    """The whole command on one thread, and the last wave's growth rate."""
    with tempfile.TemporaryDirectory() as folder:
        options = [*arguments, "--threads=1", "--quiet", "--out", folder]
        timing = time_command("waves", workload("branch"), *options)
        with Path(folder, "waves.csv").open(newline="") as file:
            *_, last = csv.DictReader(file)
    return timing._replace(answer=float(last["growth_rate"]))


def time_dense_waves(count: int) -> Timing:
    return time_script(
        f"dense_waves.growth_rates(numpy.linspace(3, 6, {count}))[-1]", "dense_waves"
    )
