import csv
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from program import CASES, ROOT, compacton, rows

SMOOTH = """
length = "2*pi"
points = 128
dt = 0.001
t_end = 0.2
initial.wave = { shape = "formula", u = "2 + 0.2*sin(x)" }
"""


def edit(file, row, **cells):
    table = rows(file)
    table[row].update(cells)
    with open(file, "w", newline="") as output:
        writer = csv.DictWriter(output, table[0])
        writer.writeheader()
        writer.writerows(table)


def test_differences_between_schemes_in_the_collision():
    compacton("run", CASES / "collision.toml", "output.snapshots=40")
    schemes = {run["run_id"]: run["scheme"] for run in rows("results/collision/runs.csv")}
    last = [row for row in rows("results/collision/differences.csv") if row["t"] == "80"]
    assert {schemes[row["reference_id"]] for row in last} == {"644"}
    found = {schemes[row["run_id"]]: float(row["difference_max"]) for row in last}
    assert found == pytest.approx({"464": 2.5e-6, "446": 7.6e-6, "444": 7.7e-5}, rel=0.03)
    assert [float(row["x_difference_max"]) for row in last] == pytest.approx([76] * 3, abs=0.5)


@pytest.mark.parametrize(
    ("sweep", "order"),
    [
        (["points=32,64,128"], 4),
        (["points=60,100,140", "scheme=fd2"], 2),
        (["dt=0.004,0.0025,0.001"], 2),
    ],
)
def test_convergence_observes_the_order(sweep, order):
    Path("smooth.toml").write_text(SMOOTH)
    compacton("run", "smooth.toml", *sweep)
    coarse, fine = rows("results/smooth/convergence.csv")
    assert (coarse["against"], coarse["order_max"]) == (fine["run_id"], "")
    assert float(fine["order_l2"]) == pytest.approx(order, abs=0.15)


def test_convergence_uses_the_exact_solution_where_there_is_one():
    compacton("run", "small.toml", "mu=0", "p=1", "l=2", "dx=0.4,0.2", "output.fields=none")
    row = rows("results/small/convergence.csv")[1]
    assert row["against"] == "exact"
    assert float(row["order_max"]) == pytest.approx(4, abs=0.2)


def test_an_autopsy_agrees_with_running_the_cures_by_hand():
    crashing = ["scheme=644", "t_end=0.5", "mu=1e-5,1e-3"]
    compacton("run", "long.toml", *crashing, "study.autopsy=true")
    compacton("run", "long.toml", *crashing, "dt=0.0005", "--out", "dt")
    compacton("run", "long.toml", *crashing, "dx=0.05", "--out", "dx")
    by_hand = {
        run["run_id"]: run["status"] for key in ("dt", "dx") for run in rows(f"{key}/runs.csv")
    }
    assert {row["rerun_id"]: row["status"] for row in rows("results/long/autopsy.csv")} == by_hand
    assert [run["cured_by"] for run in rows("results/long/runs.csv")] == ["neither", "dx"]


def test_threshold_says_when_the_range_holds_none():
    done = compacton("threshold", "small.toml", "--key", "mu", "--from", "0.01", "--to", "0.1")
    assert "every run survives" in done.stdout
    (row,) = rows("results/small/thresholds.csv")
    assert (row["finding"], row["unstable_at"], row["stable_at"]) == ("all_stable", "", "0.01")


def test_compare_names_verdicts_values_and_missing_runs():
    compacton("run", "small.toml", "mu=1,2,3", "--out", "old")
    compacton("run", "small.toml", "mu=1,2,3", "--out", "new")
    edit("new/runs.csv", 0, wall_seconds="99")
    assert "3 runs compared, 0 different" in compacton("compare", "old", "new").stdout

    mass = float(rows("new/series.csv")[50]["mass"])
    edit("new/series.csv", 50, mass=mass * 1.001)
    assert "series.csv: mass at t = 0.5 was" in compacton("compare", "old", "new", status=1).stdout
    compacton("compare", "--tolerance", "mass=2e-3", "old", "new")
    compacton("compare", "old", "new", "--ignore", "mass")
    assert "Did you mean" in compacton("compare", "old", "new", "--ignore", "mas", status=2).stderr

    compacton("run", "small.toml", "mu=2,3,4", "--out", "new")
    edit("new/runs.csv", 0, status="<unstable>")
    done = compacton("compare", "old", "new", "--junit", "junit.xml", status=1)
    for line in ("mu=1\n  missing from new", "mu=4\n  missing from old", "status was completed"):
        assert line in done.stdout
    suite = ElementTree.parse("junit.xml").getroot()
    assert (suite.get("tests"), len(suite.findall("testcase/failure"))) == ("4", 3)


def test_the_nightly_passes():
    compacton("run", CASES / "nightly.toml", "--backend=cpu")
    compacton("compare", CASES / "nightly-baseline", "results/nightly")


def test_the_nightly_fails_when_one_stencil_weight_is_perturbed():
    program = ROOT / "build/tests/perturbed_program"
    subprocess.run([program, "run", CASES / "nightly.toml", "--backend=cpu"], check=True)
    done = compacton("compare", CASES / "nightly-baseline", "results/nightly", status=1)
    assert "missing" not in done.stdout
    assert done.stdout.count("experiment=collision") == 4


def test_scheme_prints_the_derivation():
    printed = compacton("scheme", "(4,6,4)").stdout
    for part in ("tau = 180/7", "(7, 152, 402, 152, 7) / 720", "11/60480 dx^6 u^(8)", "4.286"):
        assert part in printed


def test_a_threshold_gives_the_time_at_which_its_unstable_run_fails():
    compacton("threshold", "long.toml", "t_end=1", "--from=1e-5", "--to=0.1", "--out=out")
    failures = {(run["scheme"], run["mu"]): run["t_failure"] for run in rows("out/runs.csv")}
    for found in rows("out/thresholds.csv"):
        assert found["t_failure"] == failures[found["scheme"], found["unstable_at"]] != ""
