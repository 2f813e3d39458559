import os
import re
from pathlib import Path

import pytest

from program import CASES, compacton


def figures_of(folder):
    assert "report.html" in compacton("report", folder).stdout
    drawn = {file.stem for file in Path(folder).glob("figures/*.png")}
    assert drawn == {file.stem for file in Path(folder).glob("figures/*.pdf")}
    page = Path(folder, "report.html").read_text()
    assert page.count('src="data:image/png') == len(drawn)
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    return drawn


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (
            ["run", "small.toml", "mu=0", "scheme=644,444", "dx=0.1,0.05"],
            "snapshots radiation-trains radiation-criteria differences convergence",
        ),
        (
            ["run", CASES / "collision.toml", "scheme=644,444", "t_end=40", "dt=0.01", "mu=1e-3"],
            "snapshots space-time ripple-and-shock differences",
        ),
        (["run", "long.toml", "t_end=1"], "stability-map snapshots crash differences"),
        (
            [
                "threshold",
                "long.toml",
                "t_end=0.5",
                "output.fields=none",
                "--from=1e-5",
                "--to=0.1",
            ],
            "thresholds",
        ),
    ],
)
def test_the_figures_fit_the_sweep(arguments, expected):
    compacton(*arguments, "--out", "out")
    found = figures_of("out")
    assert found >= {"invariant-drift", *expected.split()}
    assert ("crash" in found) == ("crash" in expected)
    assert ("radiation-trains" in found) == ("radiation-trains" in expected)


def test_users_text_stays_text():
    Path("<b>$x_.toml").write_text(Path("small.toml").read_text())
    Path("$b^$.csv").write_text("x,u\n0,0\n1,0\n2,0.02\n3,0\n")
    Path("a.csv").write_text("x,u\n0,0\n1,0\n2,0.03\n3,0\n")
    Path("t.csv").write_text("initial.f.path,<i>\n$b^$.csv,<script>alert(1)</script>\na.csv,b\n")
    overrides = ["mu=0.1", "initial.f.shape=file", "table=t.csv", "labels=true"]
    compacton("run", "<b>$x_.toml", *overrides, "--out", "out")
    figures_of("out")
    page = Path("out/report.html").read_text()
    assert "&lt;script&gt;alert(1)" in page
    assert not re.search("<(script|b|i)>", page)


def test_a_thousand_runs_make_a_small_report():
    sweep = ["scheme=644,464,446,444", "mu={from=1e-5,to=1e-2,count=50,spacing='log'}"]
    compacton("run", "long.toml", *sweep, "points=160,200,250,320,400", "t_end=1", "dt=0.01")
    assert "stability-map" in figures_of("results/long")
    assert Path("results/long/report.html").stat().st_size < 3e6


def test_without_python_the_tables_are_still_written():
    done = compacton(
        "run", "small.toml", "--report", env={**os.environ, "COMPACTON_PYTHON": "none"}
    )
    assert "Install Python" in done.stderr
    assert Path("results/small/runs.csv").exists()


def test_without_matplotlib_it_says_what_to_install():
    Path("matplotlib.py").write_text("raise ModuleNotFoundError(name='matplotlib')")
    compacton("run", "small.toml")
    done = compacton("report", "results/small", status=3, env={**os.environ, "PYTHONPATH": "."})
    assert "pip install matplotlib pandas" in done.stderr
