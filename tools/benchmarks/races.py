"""Error against time, for the engine and for a compiled spectral method."""

import csv
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from timing import BINARIES, run_engine

PEER = "ETDRK4 on FFTW"


class Trial(NamedTuple):
    seconds: float
    error: float
    settings: str


class Problem(NamedTuple):
    workload: str
    length: float
    t_end: float
    start: Callable[[Any], Any]
    terms: Sequence[float]  # As spectral_peer.cpp takes them.
    peer_settings: Sequence[tuple[int, int]]  # Points and steps.
    our_settings: dict[str, list[list[str]]]
    reference: Callable[["Problem"], Any]
    errors: Sequence[float]  # At which the table compares.


def run_peer(problem: Problem, points: int, steps: int) -> tuple[float, Any]:
    start = problem.start(np.arange(points) * problem.length / points)
    numbers = map(str, (problem.length, problem.t_end, steps, *problem.terms))
    output = subprocess.check_output([BINARIES / "spectral_peer", *numbers], input=start.tobytes())
    values = np.frombuffer(output)
    return float(values[-1]), values[:-1]


def run_ours(problem: Problem, settings: Sequence[str]) -> tuple[float, Any]:
    with tempfile.TemporaryDirectory() as scratch:
        timing = run_engine(problem.workload, Path(scratch), *settings)
        with Path(scratch, "runs.csv").open(newline="") as file:
            (run,) = csv.DictReader(file)
        return timing.seconds, np.load(Path(scratch, "fields", f"{run['run_id']}.npy"))[:, 2]


def _with_esdirk4(scheme: str, pairs: Sequence[tuple[int, float]]) -> list[list[str]]:
    return [
        [
            "rule=esdirk4",
            f"scheme={scheme}",
            f"points={points}",
            f"dt={dt:.4g}",
            f"newton.tolerance={allowed}",
        ]
        for (points, dt), allowed in product(pairs, (1e-9, 1e-7, 1e-5))
    ]


def _compactons(x: Any) -> Any:
    crests = ((2, 13), (1, 26))
    return sum(
        np.where(abs(x - x0) < 2 * np.pi, 4 * c / 3 * np.cos((x - x0) / 4) ** 2, 0)
        for c, x0 in crests
    )


def _extrapolated(problem: Problem) -> Any:
    """No spectral run is accurate enough to judge the compactons."""
    coarse, fine = (
        run_ours(problem, ["rule=esdirk4", "scheme=644", f"points={points}", "dt=0.01"])[1]
        for points in (8192, 16384)
    )
    return (4 * fine[::2] - coarse) / 3


_SOLITON_GRIDS = [round(150 * 1.2**k) for k in range(18)]
PROBLEMS = {
    "Two KdV solitons": Problem(
        "solitons",
        60,
        10,
        lambda x: 2 / np.cosh(x - 12) ** 2 + 0.5 / np.cosh((x - 30) / 2) ** 2,
        (3, 0, 0, 0, 1, 0),
        list(product((128, 160, 192, 256, 320), (round(400 * 1.25**k) for k in range(17)))),
        {
            "esdirk4": _with_esdirk4(
                "446", [(n, size / n) for n in _SOLITON_GRIDS for size in (16, 20)]
            ),
            **{
                rule: [
                    [f"rule={rule}", "scheme=446", f"points={n}", f"dt={size / n**power:.4g}"]
                    for n in (200, 400, 800)
                ]
                for rule, size, power in (("midpoint", 300, 2), ("midpoint4", 7, 1))
            },
        },
        lambda problem: run_peer(problem, 512, 40_000)[1],
        (1e-2, 1e-4, 1e-6),
    ),
    "Kuramoto-Sivashinsky": Problem(
        "patterns",
        32 * np.pi,
        30,
        lambda x: np.cos(x / 16) * (1 + np.sin(x / 16)),
        (0.5, 0, 0, -1, 0, 1),
        list(product((128, 160, 192, 256), (round(30 * 1.4**k) for k in range(13)))),
        {
            "esdirk4": _with_esdirk4(
                "442", [(n, size / n) for n in _SOLITON_GRIDS[:14] for size in (120, 200)]
            )
        },
        lambda problem: run_peer(problem, 512, 20_000)[1],
        (1e-2, 1e-4, 1e-6),
    ),
    "Two K(2,2) compactons": Problem(
        "compactons",
        40,
        16,
        _compactons,
        (1, 1, 1.5, 0, 0, 1e-3),
        # Steps at the limit of stability, which falls as the cube of the points.
        [
            (n, round(share * n**3))
            for n in (64, 128, 160, 192, 256, 320, 384)
            for share in (0.006, 0.007, 0.008)
        ],
        {
            "esdirk4": _with_esdirk4(
                "644", list(product((200, 300, 400, 600, 800, 1600, 3200), (0.2, 0.1, 0.05)))
            )
        },
        _extrapolated,
        (1e-2, 1e-3, 1e-4),
    ),
}


def error_against(reference: Any) -> Callable[[Any], float]:
    spectrum = np.fft.rfft(reference) / len(reference)

    def error(u: Any) -> float:
        finer = -(-len(reference) // len(u)) * len(u)
        return float(np.abs(u - finer * np.fft.irfft(spectrum, finer)[:: finer // len(u)]).max())

    return error


def _trials(problem: Problem, error: Callable[[Any], float]) -> Iterator[tuple[str, Trial]]:
    for points, steps in problem.peer_settings:
        seconds, u = run_peer(problem, points, steps)
        yield PEER, Trial(seconds, error(u), f"points={points} dt={problem.t_end / steps:.3g}")
    for name, all_settings in problem.our_settings.items():
        for settings in all_settings:
            try:
                seconds, u = run_ours(problem, settings)
            except SystemExit:
                continue  # Too coarse to reach the end.
            yield name, Trial(seconds, error(u), " ".join(settings))


def _frontier(trials: list[Trial]) -> list[Trial]:
    """Those that no quicker trial matches in error."""
    kept: list[Trial] = []
    for trial in sorted(trials):
        if trial.error < (kept[-1].error if kept else 1):
            kept.append(trial)
    return kept


def frontiers(problem: Problem, repeats: int) -> dict[str, list[Trial]]:
    error = error_against(problem.reference(problem))
    trials: dict[str, list[Trial]] = {}
    for _ in range(repeats):
        for name, trial in _trials(problem, error):
            trials.setdefault(name, []).append(trial)
    return {name: _frontier(own) for name, own in trials.items()}


def draw(races: dict[str, dict[str, list[Trial]]], file: Path) -> None:
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    for axes, (title, found) in zip(figure.subplots(1, len(races)), races.items(), strict=True):
        for name, trials in found.items():
            style: dict[str, Any] = {"color": "black", "linestyle": "--"} if name == PEER else {}
            seconds, errors, _ = zip(*trials, strict=True)
            axes.loglog(seconds, errors, marker="o", markersize=3, label=name, **style)
        axes.set(title=title, xlabel="seconds on one thread", ylabel="largest error at the end")
        axes.legend(frameon=False, fontsize=8)
    figure.savefig(file, dpi=110)
