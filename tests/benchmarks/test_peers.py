"""A ratio is fair only if the peers may use the processor as fully as the engine does."""

import re
import subprocess
from pathlib import Path

import pytest

from main import check_gaps
from program import ROOT
from races import PROBLEMS, error_against, run_ours, run_peer
from scipy_peer import time_scipy
from systems import ON_LAPACK, Kinks, Setting, on_lapack
from timing import time_peer


@pytest.mark.skipif(" fma " not in Path("/proc/cpuinfo").read_text(), reason="needs x86 with FMA")
@pytest.mark.parametrize(
    "source",
    ["plain_loop.cpp", "system_peer.cpp", "leapfrog_peer.cpp", "scalar_solver.cpp", "fma_peak.cpp"],
)
def test_is_built_with_fused_multiply_adds(source):
    [compiled] = (ROOT / "build/tools/benchmarks").rglob(f"{source}.o")
    listing = subprocess.check_output(["objdump", "--disassemble", compiled], text=True)
    assert re.search(r"\tvfn?m(add|sub)", listing)


def test_the_benchmark_fails_if_a_peer_has_another_field():
    short = ("lapack", "fractional", "t_end=2")
    check_gaps("fractional", {"LAPACK": time_peer(*short)})
    with pytest.raises(SystemExit, match="from that of LAPACK"):
        check_gaps("fractional", {"LAPACK": time_peer(*short, "newton.tolerance=1e-3")})


def test_the_scipy_peer_keeps_its_digits_on_the_finest_grid():
    shorter = ("length=16", "points=80000", "initial.wave.x0=8", "t_end=0.004")
    assert time_scipy("large", *shorter).gap < 1e-9


@pytest.mark.parametrize(
    ("title", "peer", "ours", "allowed"),
    [
        ("Two KdV solitons", (256, 4000), ["scheme=446", "points=1000", "dt=0.02"], 1e-4),
        ("Kuramoto-Sivashinsky", (256, 600), ["scheme=442", "points=800", "dt=0.1"], 1e-4),
        ("Two K(2,2) compactons", (192, 57_000), ["points=1536", "dt=0.05"], 1e-3),
    ],
)
def test_the_spectral_peer_solves_the_same_problems(title, peer, ours, allowed):
    _, expected, _ = run_ours(PROBLEMS[title], ["rule=esdirk4", *ours])
    assert error_against(expected)(run_peer(PROBLEMS[title], *peer)[1]) < allowed


@pytest.mark.parametrize("name", ON_LAPACK)
def test_the_plain_systems_take_our_steps_with_as_few_iterations(name):
    peer = on_lapack(name, t_end=0.2)("lapack")
    assert peer.gap < 1e-10
    assert peer.point_iterations < 1.3 * peer.point_steps


@pytest.mark.parametrize(("width", "points"), [(3, 2000), (5, 1000)])
def test_leapfrog_converges_on_the_spectral_collision(width, points):
    kinks = Kinks()
    kinks.t_end = 35
    coarse, fine = (
        abs(kinks.by_leapfrog(width, setting, 0.5) - kinks.reference(0.5, setting.points)).max()
        for setting in (Setting(points, 1500), Setting(2 * points, 3000))
    )
    assert 3 < coarse / fine < 6
