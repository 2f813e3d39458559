"""Opens a folder whatever the state of its sweep."""

import json
import os
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from compacton.errors import InputError
from compacton.results import Results


def _program() -> str | Path:
    """The one that called us, or the one in the wheel, in the build folder or on the PATH."""
    package = Path(__file__).parent
    beside = [package / "bin/compacton", package.parents[1] / "compacton"]
    found = os.environ.get("COMPACTON_PROGRAM") or next(filter(Path.is_file, beside), None)
    return found or shutil.which("compacton") or "compacton"


def _is_running(folder: Path) -> bool:
    try:
        return bool(json.loads((folder / "manifest.json").read_bytes())["status"] == "running")
    except (OSError, ValueError, KeyError, TypeError):
        return False  # Results says what is wrong.


@contextmanager
def results_so_far(folder: str | os.PathLike[str]) -> Iterator[Results]:
    """The tables of a sweep that is running, or was killed, come from its journal."""
    with tempfile.TemporaryDirectory(prefix="compacton-") as scratch:
        tables = Path(scratch) if _is_running(Path(folder)) else None
        if tables:
            command = [_program(), "tables", "--out", tables, "--", folder]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            if done.returncode:
                raise InputError(done.stderr.strip().removeprefix("error: "))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # What is made from it says that it is partial.
            results = Results(folder, tables)
        if results.runs.empty:
            raise InputError(f"{folder}: has no finished run yet")
        yield results
