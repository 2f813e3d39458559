from pathlib import Path

import pytest

from program import LONG, SMALL, compacton, outcome


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("small.toml").write_text(SMALL)
    Path("long.toml").write_text(LONG)


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The outcome of long.toml in one process."""
    folder = tmp_path_factory.mktemp("unbroken")
    (folder / "long.toml").write_text(LONG)
    compacton("run", folder / "long.toml", "--out", folder / "out")
    return outcome(folder / "out")
