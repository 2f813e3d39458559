"""What nvcc made of the kernels."""

import re
import shutil
import subprocess

import pytest
from program import ROOT

KERNELS = ROOT / "build/kernels/CMakeFiles/compacton_device.dir/cuda/step_kernels.cu.o"

pytestmark = pytest.mark.skipif(
    not shutil.which("cuobjdump")
    or "step_kernels.cu.o" not in (ROOT / "build/build.ninja").read_text(),
    reason="built without CUDA",
)


def dump(option):
    return subprocess.check_output(["cuobjdump", option, KERNELS], text=True)


def test_there_is_code_for_each_architecture_and_ptx_for_later_ones():
    newest = (
        {"100"}
        if "sm_100" in subprocess.check_output(["nvcc", "--list-gpu-code"], text=True)
        else set()
    )
    assert set(re.findall(r"sm_(\d+)", dump("--list-elf"))) == {"75", "80", "90"} | newest
    assert ".ptx" in dump("--list-ptx")


def test_no_stepping_kernel_spills():
    stacks = re.findall(r"step_runs.*\n.*STACK:(\d+)", dump("--dump-resource-usage"))
    assert len(stacks) >= 9
    assert set(stacks) == {"0"}
