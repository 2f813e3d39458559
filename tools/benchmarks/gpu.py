"""Runs the GPU's checks and benchmarks, and writes all that they print into one file."""

import subprocess
import time
from pathlib import Path
from typing import NamedTuple

from timing import BINARIES, BUILD


class Part(NamedTuple):
    title: str
    command: list[str]
    seconds: float


# The limits add up to five minutes.
PARTS = [
    Part("The program", [str(BUILD / "compacton"), "--version"], 2),
    Part("The processor", ["lscpu"], 2),
    Part("The driver and the devices", ["nvidia-smi"], 6),
    Part("The self-test", [str(BUILD / "compacton"), "selftest"], 30),
    Part("The tests", [str(BUILD / "tests/gpu_tests"), "--gtest_brief=1"], 90),
    Part("Whole sweeps", [str(BINARIES / "time_gpu_sweeps")], 140),
    Part("The batched solve", [str(BINARIES / "time_gpu_solvers")], 30),
]


def outcome_of(part: Part) -> tuple[str, str]:
    """What went wrong, if anything, and what the part printed until then."""
    try:
        done = subprocess.run(
            part.command,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=part.seconds,
            check=False,
        )
    except subprocess.TimeoutExpired as late:
        fault, output = f"was stopped after {part.seconds:g} s", late.output or b""
    except OSError as error:
        fault, output = f"could not start: {error.strerror}", b""
    else:
        fault, output = f"exited with {done.returncode}" if done.returncode else "", done.stdout
    if not fault and b"[  SKIPPED ]" in output:
        fault = "skipped some of its tests"
    return fault, output.decode(errors="replace")


def write_report(file: Path, parts: list[Part]) -> int:
    """Each part is on disk before the next begins, in case a device takes the machine down."""
    faults = []
    file.write_text("# compacton on a GPU\n")
    for part in parts:
        print(f"{part.title} ...", flush=True)
        start = time.monotonic()
        fault, output = outcome_of(part)
        verdict = f"**It {fault}.**" if fault else f"It took {time.monotonic() - start:.0f} s."
        with file.open("a") as report:
            report.write(f"\n## {part.title}\n\n{verdict}\n\n```\n{output.rstrip()}\n```\n")
        if fault:
            faults.append(f"{part.title}: it {fault}.")
    print(*(faults or ["Every check passed."]), f"Please send us {file.absolute()}", sep="\n")
    return 3 if faults else 0
