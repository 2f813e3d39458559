"""Runs the examples of each page, in order, in one folder.

A toml or csv block is saved under the name in its first line. A sh block runs, and must print the
text block that follows it, if one does. A console block does not run: it installs, takes long or
needs a cluster, and has a test or a CI step of its own.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from documents import PAGES, anchors, blocks, commands_and_outputs, shows
from program import CASES, PROGRAM, ROOT, compacton, rows


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_print_what_is_shown(page):
    Path("cases").symlink_to(CASES)
    Path("tools").symlink_to(ROOT / "tools")
    for text in blocks(page, "csv") + blocks(page, "toml"):
        Path(text.split()[1]).write_text(text)
    for text in blocks(page, "toml"):
        assert "warning" not in compacton("run", text.split()[1], "--dry-run").stderr

    environment = {
        **os.environ,
        "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT / "build/python"),
    }
    for script, shown in commands_and_outputs(page):
        printed = subprocess.check_output(["bash", "-euc", script], env=environment, text=True)
        assert shown is None or shows(shown, printed), printed
    for script in blocks(page, "python"):
        subprocess.run([sys.executable, "-c", script], env=environment, check=True)


def test_the_readme_and_the_guide_leave_no_command_unchecked():
    readme, guide = ROOT / "README.md", ROOT / "docs/guide.md"
    assert blocks(readme, "console") + blocks(guide, "console") == ["tools/test\n"]
    assert "\ntools/test " in (ROOT / ".ci/run").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_block_escapes_the_tests(page):
    """Those of C++ and CMake are built in tests/packaging."""
    text = page.read_text()
    tested = {"toml", "csv", "sh", "text", "python", "console"}
    tested |= {"cpp", "cmake"} if page.name == "library.md" else set()
    assert set(re.findall(r"^```(.+)", text, re.MULTILINE)) <= tested
    assert [shown for _, shown in commands_and_outputs(page) if shown] == blocks(page, "text")
    assert not re.search(r'\n\n    [\w.]+ = ["{]', text), "keys of a case belong in a toml block"


def test_only_the_time_and_the_hardware_may_differ_from_what_is_shown():
    shown = "value 1.25(3)\n...\nComputed 9 in 0.3 s on 2 CPU threads (avx512).\n"
    assert shows(shown, "value 1.25(3)\n\nmore\nComputed 9 in 2 min on 8 CPU threads (avx2).\n")
    for old, new in (("1.25", "1.26"), ("Computed 9", "Computed 8"), ("value", "\nvalue")):
        assert not shows(shown, shown.replace(old, new))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    text = page.read_text()
    for file, anchor in re.findall(r'(?:\]\(|src=")([^)#:"]*)#?([^):"]*)[)"]', text):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"
    for path in re.findall(r"\b(?:cases|host|kernels|tests|tools)/[\w./-]*\w", text):
        assert (ROOT / path).exists() or (ROOT / "build" / path).exists(), path


def test_every_column_is_documented():
    compacton("run", "small.toml", "dx=0.2,0.1", "study.reference.dx=0.1")
    manual = "".join(page.read_text() for page in PAGES)
    for table in Path("results/small").glob("*.csv"):
        for column in rows(table)[0]:
            assert f"`{column}`" in manual or column.startswith("initial."), column


def test_the_gallery_has_every_case_with_a_command_that_the_program_takes():
    Path("cases").symlink_to(CASES)
    commands = re.findall(r"`compacton (.*?)`", (ROOT / "docs/gallery.md").read_text())
    assert sorted(command.split()[1] for command in commands) == sorted(
        f"cases/{case.name}" for case in CASES.glob("*.toml")
    )
    for command in commands:
        options = re.findall(r"--[a-z-]+", command)
        known = compacton(command.split()[0], "--help").stdout if options else ""
        assert all(option in known for option in options), command
