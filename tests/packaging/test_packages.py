"""Installs each package as a user would. The Python ones build the engine again, and are slow."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from documents import blocks
from program import ROOT


def shell(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_documented_cmake_project_builds_against_the_installed_library():
    prefix = Path("prefix").absolute()
    shell("cmake", "--install", ROOT / "build", "--prefix", prefix)
    Path("CMakeLists.txt").write_text(blocks(ROOT / "docs/library.md", "cmake")[0])
    Path("main.cpp").write_text("".join(blocks(ROOT / "docs/library.md", "cpp")))
    shell("cmake", "-S", ".", "-B", "built", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    shell("cmake", "--build", "built")
    assert shell("built/example").count("completed") == 4

    shell(prefix / "bin/compacton", "run", "small.toml")
    python = f"COMPACTON_PYTHON={sys.executable}"
    assert "report.html" in shell(
        "env", python, prefix / "bin/compacton", "report", "results/small"
    )


def test_the_debian_package_holds_a_program_that_runs():
    shell("cpack", "--config", ROOT / "build/CPackConfig.cmake", "-B", Path.cwd())
    (package,) = Path().glob("compacton_*.deb")
    assert "libxxhash" in shell("dpkg-deb", "--field", package, "Depends")
    for reader in shell("dpkg-deb", "--field", package, "Recommends").strip().split(", ")[-2:]:
        assert shell("dpkg-query", "-W", "-f", "${db:Status-Status}", reader + "*").count(
            "installed"
        )
    shell("dpkg-deb", "--extract", package, "tree")
    assert "2 completed" in shell("tree/usr/bin/compacton", "run", "small.toml")
    assert Path("tree/usr/include/compacton/run.hpp").exists()


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_pip_install_runs_a_case_and_draws_its_report(source):
    shell(sys.executable, "-m", "venv", "venv")
    if source == "wheel":
        shell("venv/bin/pip", "wheel", "--no-deps", "--wheel-dir", "dist", ROOT)
    shell("venv/bin/pip", "install", next(Path().glob("dist/*.whl"), f"git+file://{ROOT}"))
    shell("venv/bin/compacton", "run", "small.toml")
    shell("venv/bin/compacton", "report", "results/small")
    assert Path("results/small/figures/snapshots.pdf").exists()
    script = "import compacton; print(len(compacton.run('small.toml').fields))"
    assert shell("venv/bin/python", "-c", script) == "2\n"


@pytest.mark.slow
@pytest.mark.skipif(os.geteuid() != 0, reason="chroot needs root")
def test_the_wheel_runs_in_a_bare_debian_root():
    shell(ROOT / "tools/wheel", "dist")
    (wheel,) = Path("dist").absolute().iterdir()
    mirrors = shell("apt-get", "indextargets", "--format", "$(REPO_URI)", "Origin: Debian").split()
    mirror = next(uri for uri in mirrors if "security" not in uri)
    shell("debootstrap", "--variant=minbase", "--include=python3", "bookworm", "root", mirror)
    shell(sys.executable, "-m", "pip", "install", "--quiet", "--target", "root/packages", wheel)
    assert not [*Path("root/usr").glob("lib/*/libfmt*"), *Path("root/usr/bin").glob("g++")]
    shutil.copy("small.toml", "root")
    Path("root/proc/self").mkdir(exist_ok=True)
    Path("root/proc/self/exe").symlink_to("/packages/compacton/bin/compacton")
    command = "from compacton.command import main; main()"
    inside = ["env", "PYTHONPATH=/packages", "chroot", "root", "/usr/bin/python3", "-c"]
    assert "report.html" in shell(*inside, command, "run", "small.toml", "--report")
    assert "2 runs" in shell(*inside, "import compacton; print(compacton.run('small.toml'))")
