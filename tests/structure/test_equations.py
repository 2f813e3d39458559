"""An equation answers for itself."""

import re
import subprocess
from pathlib import Path

import pytest

from program import ROOT, compacton, rows

THIRD = ROOT / "build/tests/third_equation_program"
SOLITON = """
equation = "mkdv"
g = [1, 4]
rule = "esdirk4"
length = 80
dx = 0.05
dt = 0.02
t_end = 2
initial.wave = { shape = "compacton", c = 1, x0 = 30 }
"""


def test_a_third_equation_needs_only_its_file_and_the_table():
    Path("third.toml").write_text(SOLITON)
    subprocess.run([THIRD, "run", "third.toml", "--verify"], check=True)
    runs = rows("results/third/runs.csv")
    assert "p" not in runs[0]
    for run, height in zip(runs, (1, 0.5), strict=True):
        assert run["quality"] == "good"
        assert float(run["error_max"]) < 1e-5
        assert float(run["energy"]) == pytest.approx(2 * height**2, rel=1e-6)
        peak = [row for row in rows("results/third/peaks.csv") if row["run_id"] == run["run_id"]][
            -1
        ]
        assert float(peak["height"]) == pytest.approx(height, rel=1e-4)
        assert float(peak["position"]) == pytest.approx(32, abs=1e-3)
    assert "report.html" in compacton("report", "results/third").stdout
    refusal = subprocess.run([THIRD, "run", "small.toml", "g=2"], capture_output=True, text=True)
    assert 'g belongs to equation = "mkdv"' in refusal.stderr


def test_only_its_own_file_and_the_tables_name_an_equation():
    files = [
        file
        for file in (ROOT / "host").rglob("*pp")
        if re.search("(?i)lagrangian", file.read_text())
    ]
    # The check of a GPU has a table of cases that between them reach every kernel.
    names = {"lagrangian_equation.cpp", "equation_families.cpp", "backend_choice.cpp"}
    # Typed terms are recognised as that family's, and a scheme picks its kernel.
    names |= {"lagrangian_equation.hpp", "recognition.hpp", "recognition.cpp", "text_family.cpp"}
    names |= {"hamiltonian_rows.cpp"}
    assert {file.name for file in files} == names
