"""Programs that were written against a release. They are never edited."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from program import PROGRAM, ROOT

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/commands.sh"))
ENVIRONMENT = {
    **os.environ,
    "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}",
    "PYTHONPATH": str(ROOT / "build/python"),
}
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def test_the_cpp_program_still_passes(release):
    subprocess.run([ROOT / f"build/tests/program_{release.name}"], check=True)


def test_the_python_script_still_passes(release):
    subprocess.run([sys.executable, release / "script.py"], env=ENVIRONMENT, check=True)


def test_the_command_lines_still_pass(release):
    subprocess.run(["bash", release / "commands.sh"], env=ENVIRONMENT, check=True)
