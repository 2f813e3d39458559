"""An optional tool that is there but cannot work costs one line, and not the build."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from program import ROOT


def script(name, text):
    file = Path("tools", name).absolute()
    file.parent.mkdir(exist_ok=True)
    file.write_text(f"#!/bin/sh\n{text}\n")
    file.chmod(0o755)
    return file


@pytest.fixture
def broken_machine():
    """Open MPI's wrapper without its headers, and a host compiler that is too new for nvcc."""
    if not shutil.which("nvcc"):
        pytest.skip("needs nvcc")
    script("mpiexec", "exit 0")
    answers = """case "$*" in
*showme:compile*) echo -I/absent/openmpi/include ;;
*showme:incdirs*) echo /absent/openmpi/include ;;
*showme:link*) echo -L/absent/openmpi/lib -lmpi ;;
*showme:libdirs*) echo /absent/openmpi/lib ;;
*) exit 1 ;;
esac"""
    wrapper = script("mpicxx", answers)
    too_new = script("g++-99", 'exec g++ -U__GNUC__ -D__GNUC__=99 "$@"')
    path = f"{wrapper.parent}:{os.environ['PATH']}"
    return {**os.environ, "PATH": path, "CUDAHOSTCXX": str(too_new)}


def configure(environment, *options):
    command = ["cmake", "-S", ROOT, "-B", "built", "-G", "Ninja", "--log-level=NOTICE", *options]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_each_gives_one_note_and_the_program_runs(broken_machine):
    # Nothing is optimised, since this only has to show that the program links and runs.
    done = configure(broken_machine, "-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_BUILD_TYPE=None")
    assert done.returncode == 0, done.stderr
    mpi, cuda = done.stderr.splitlines()
    assert "without MPI" in mpi
    assert "without CUDA" in cuda
    assert "unsupported GNU version" in cuda
    subprocess.run(["cmake", "--build", "built", "--target", "compacton_program"], check=True)
    assert "2 completed" in subprocess.check_output(
        ["built/compacton", "run", "small.toml"], text=True
    )


@pytest.mark.parametrize(("tool", "other"), [("MPI", "CUDA"), ("CUDA", "MPI")])
def test_insisting_on_one_is_an_error(broken_machine, tool, other):
    done = configure(broken_machine, f"-DCOMPACTON_{tool}=ON", f"-DCOMPACTON_{other}=OFF")
    assert done.returncode != 0
    assert tool in done.stderr
