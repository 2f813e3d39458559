"""Includes point one way, in the order that docs/architecture.md gives."""

import re
import shutil
from pathlib import Path

from program import ROOT

MANUAL = (ROOT / "docs/architecture.md").read_text()
LAYERS = re.findall(r"^\| `(\w+)` \|", MANUAL.split("| In `host` |")[1].split("\n\n")[0], re.M)


def includes(folder):
    for file in sorted(folder.rglob("*")):
        if file.suffix in (".cpp", ".hpp", ".cu"):
            for target in re.findall(r'^\s*#\s*include\s*["<]([^">]+)', file.read_text(), re.M):
                yield file.relative_to(folder), Path(target)


def upward_includes(host):
    return [
        f"{file} includes {target}"
        for file, target in includes(host)
        if target.parts[0] in ("..", "tools", "tests")
        or (
            target.parts[0] == "host"
            and LAYERS.index(target.parts[1]) > LAYERS.index(file.parts[0])
        )
    ]


def test_every_folder_of_host_is_a_documented_layer():
    assert sorted(LAYERS) == sorted(f.name for f in (ROOT / "host").iterdir() if f.is_dir())


def test_no_layer_includes_a_later_one():
    assert upward_includes(ROOT / "host") == []


def test_an_include_of_a_later_layer_is_found():
    host = Path(shutil.copytree(ROOT / "host", "host"))
    (host / "model/planted.cpp").write_text('#include "host/cases/keys.hpp"\n')
    assert upward_includes(host) == ["model/planted.cpp includes host/cases/keys.hpp"]


def test_the_other_folders_include_only_what_they_may():
    barred = {
        "include": {"kernels", "host", "tools", "tests"},
        "kernels": {"host", "tools", "tests"},
        "tools/cli": {"kernels", "host", "tests"},
        "tools/python": {"kernels", "host", "tests"},
    }
    for folder, names in barred.items():
        for file, target in includes(ROOT / folder):
            assert target.parts[0] not in names, f"{folder}/{file} includes {target}"
