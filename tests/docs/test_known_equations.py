"""Each line that the page of equations offers for pasting, against a solution from the books."""

import re
from pathlib import Path

import pytest

from program import ROOT, compacton, rows

PEAKON = ("exp(-abs(x - t))", 0.03)  # A corner converges at first order.
# A solution at least until t = 2, and the error allowed, over its height.
SOLUTIONS = {
    "K(2,2), with the odd flux": ("abs(x - t) < 2*pi ? 4/3*cos((x - t)/4)^2 : 0", 1e-4),
    "K(3,3)": ("abs(x - t) < 1.5*pi ? sqrt(1.5)*cos((x - t)/3) : 0", 0.01),
    "Korteweg-de Vries (KdV)": ("sech((x - t)/2)^2/2", 1e-6),
    "Modified KdV": ("sech(x - t)", 1e-6),
    "Gardner": ("0.64/(1 + 0.6*cosh(0.8*(x - 0.64*t)))", 1e-6),
    "Schamel": ("(15/8)^2*sech((x - t)/4)^4", 1e-6),
    "Logarithmic KdV": ("exp(1.5 - (x - t)^2/4)", 1e-6),
    "Benjamin-Bona-Mahony (BBM)": ("3*sech((x - 2*t)/sqrt(8))^2", 1e-5),  # Its tails wrap.
    "Camassa-Holm": PEAKON,
    "Degasperis-Procesi": PEAKON,
    "Fornberg-Whitham": ("4/3*exp(-abs(x - 4*t/3)/2)", 0.03),
    "Burgers": ("0.1*exp(-t/40)*sin(x/2)/(1.5 + exp(-t/40)*cos(x/2))", 1e-6),
    "Porous medium": ("max(4 - x^2/(12*(t + 1)^(2/3)), 0)/(t + 1)^(1/3)", 0.003),
    "Thin film": ("max(9 - x^2/(t + 1)^0.4, 0)^2/(120*(t + 1)^0.2)", 1e-3),
    # These have no simple solution, but a small wave has a known speed or rate.
    "Harry Dym": ("2 + 1e-3*cos(x - 8*t)", 1e-5),
    "Kuramoto-Sivashinsky": ("1e-6*exp(3*t/16)*cos(x/2)", 1e-4),
    "Cahn-Hilliard": ("1e-6*exp(3*t/16)*cos(x/2)", 1e-4),
    "Swift-Hohenberg": ("1e-6*exp((0.2 - 9/16)*t)*cos(x/2)", 1e-4),
}


def offered():
    section = (ROOT / "docs/equations.md").read_text().split("## Well-known equations")[1]
    return dict(re.findall(r"^\| (.+?) \| `(equation = .+?)` \|", section, re.MULTILINE))


def test_every_line_has_a_solution():
    assert offered().keys() == SOLUTIONS.keys()


@pytest.mark.parametrize("name", SOLUTIONS)
def test_the_line_solves_the_equation_of_that_name(name):
    solution, allowed = SOLUTIONS[name]
    Path("known.toml").write_text(f"""{offered()[name]}
rule = "esdirk4"\norigin = "-8*pi"\nlength = "16*pi"\npoints = 4096\ndt = 0.001\nt_end = 2
exact = "{solution}"\ninitial.start = {{ shape = "formula", u = "{solution}" }}""")
    compacton("run", "known.toml")
    (run,) = rows("results/known/runs.csv")
    assert run["status"] == "completed"
    assert float(run["error_max"]) < allowed * float(run["u_max"])


@pytest.mark.parametrize("name", [*list(SOLUTIONS)[:6], "Benjamin-Bona-Mahony (BBM)"])
def test_the_shape_of_a_compacton_is_that_solution(name):
    speed = 0.64 if name == "Gardner" else 1
    Path("known.toml").write_text(f"""{offered()[name]}
origin = -60\nlength = 120\ndx = 0.1\ndt = 0.01\nt_end = 0.01\nexact = "{SOLUTIONS[name][0]}"
initial.wave = {{ shape = "compacton", c = {speed}, x0 = 0 }}""")
    compacton("run", "known.toml")
    assert float(rows("results/known/series.csv")[0]["error_max"]) < 1e-10
