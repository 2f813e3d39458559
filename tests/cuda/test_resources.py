import re
import shutil
import subprocess

import pytest

from program import ROOT


@pytest.mark.skipif(not shutil.which("nvcc"), reason="needs nvcc")
def test_the_kernel_for_p_2_keeps_16_warps_resident_on_sm_80():
    table = subprocess.check_output([ROOT / "tools/gpu-resources", "80"], text=True)
    (warps,) = re.findall(r"one flux \| 80 .* \| (\d+) and (\d+) \|", table)
    assert min(map(int, warps)) >= 16
