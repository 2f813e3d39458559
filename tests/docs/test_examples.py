"""Runs the examples of each page, in order, in one folder.

A toml or csv block is saved under the name in its first line. A sh block runs. A console block
does not: it builds, installs or needs a cluster, and has a test or a CI step of its own.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from documents import PAGES, blocks
from program import CASES, PROGRAM, ROOT, compacton, rows


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_the_links_lead_somewhere(page):
    Path("cases").symlink_to(CASES)
    for text in blocks(page, "csv") + blocks(page, "toml"):
        Path(text.split()[1]).write_text(text)
    for text in blocks(page, "toml"):
        assert "warning" not in compacton("run", text.split()[1], "--dry-run").stderr

    environment = {
        **os.environ,
        "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT / "build/python"),
    }
    for script in blocks(page, "sh"):
        subprocess.run(["bash", "-euc", script], env=environment, check=True)
    for script in blocks(page, "python"):
        subprocess.run([sys.executable, "-c", script], env=environment, check=True)

    text = page.read_text()
    for target in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / target).exists(), target
    for path in re.findall(r"\b(?:cases|host|kernels|tests|tools)/[\w./-]*\w", text):
        assert (ROOT / path).exists() or (ROOT / "build" / path).exists(), path


def test_every_column_is_documented():
    compacton("run", "small.toml", "dx=0.2,0.1", "study.reference.dx=0.1")
    manual = "".join(page.read_text() for page in PAGES)
    for table in Path("results/small").glob("*.csv"):
        for column in rows(table)[0]:
            assert f"`{column}`" in manual or column.startswith("initial."), column
