"""Error against time, for the engine, its last release and a compiled spectral method."""

import csv
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from timing import BINARIES, PROGRAM, RELEASE, released_program, run_engine

PEER = "ETDRK4 on FFTW"
RELEASED = f"esdirk4 in {RELEASE}"
_COLOURS = {PEER: "black", RELEASED: "grey", "esdirk47": "C0", "esdirk4": "C1"}


class Trial(NamedTuple):
    seconds: float
    error: float
    settings: str
    run_seconds: float  # Without starting the program and writing its folder.


class Problem(NamedTuple):
    workload: str
    length: float
    t_end: float
    start: Callable[[Any], Any]
    terms: Sequence[float | str]  # As spectral_peer.cpp takes them.
    peer_settings: Sequence[tuple[int, int]]  # Points and steps.
    our_settings: dict[str, list[list[str]]]
    reference: Callable[["Problem"], Any]
    errors: Sequence[float]  # At which the table compares.


def run_peer(problem: Problem, points: int, steps: int, timed: bool = True) -> tuple[float, Any]:
    start = problem.start(np.arange(points) * problem.length / points)
    numbers = map(str, (problem.length, problem.t_end, steps, *problem.terms))
    output = subprocess.check_output(
        [BINARIES / "spectral_peer", *numbers],
        input=start.tobytes(),
        env=None if timed else os.environ | {"SPECTRAL_PEER_UNTIMED": "1"},
    )
    values = np.frombuffer(output)
    return float(values[-1]), values[:-1]


def run_ours(
    problem: Problem, settings: Sequence[str], program: Path = PROGRAM
) -> tuple[float, Any, float]:
    """The seconds of the whole command, the last field, and the seconds of the run alone."""
    with tempfile.TemporaryDirectory() as scratch:
        timing = run_engine(problem.workload, Path(scratch), *settings, program=program)
        with Path(scratch, "runs.csv").open(newline="") as file:
            (run,) = csv.DictReader(file)
        u = np.load(Path(scratch, "fields", f"{run['run_id']}.npy"))[:, 2]
        return timing.seconds, u, float(run["wall_seconds"])


def _settings(rule: str, scheme: str, pairs: Iterable[tuple[int, float]]) -> list[list[str]]:
    return [
        [
            f"rule={rule}",
            f"scheme={scheme}",
            f"points={points}",
            f"dt={dt:.4g}",
            f"newton.tolerance={allowed}",
        ]
        for (points, dt), allowed in product(pairs, (1e-8, 1e-6, 1e-5, 1e-4))
    ]


def _tied(grids: Sequence[int], sizes: Sequence[float]) -> list[tuple[int, float]]:
    return [(points, size / points) for points, size in product(grids, sizes)]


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


_GRIDS = [*(round(150 * 1.3**k) for k in range(10)), 2000, 2200, 2400, 2600]
_COMPACTON_STEPS = [
    *product((200, 400, 800), (0.4, 0.2, 0.1)),
    *product((1600, 3200, 4000, 5000, 6000), (0.08, 0.064, 0.057, 0.05, 0.044, 0.04)),
]
PROBLEMS = {
    "Two KdV solitons": Problem(
        "solitons",
        60,
        10,
        lambda x: 2 / np.cosh(x - 12) ** 2 + 0.5 / np.cosh((x - 30) / 2) ** 2,
        (3, 0, 0, 0, 1, 0),
        list(product((128, 160, 192, 256, 320), (round(400 * 1.25**k) for k in range(17)))),
        {
            "esdirk47": _settings("esdirk47", "446", _tied(_GRIDS, (36, 42))),
            RELEASED: _settings("esdirk4", "446", _tied(_GRIDS, (15, 18))),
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
        {"esdirk47": _settings("esdirk47", "442", _tied(_GRIDS[:10], (200, 400)))},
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
            "esdirk47": _settings("esdirk47", "644", _COMPACTON_STEPS),
            "esdirk4": _settings("esdirk4", "644", _COMPACTON_STEPS),
            RELEASED: _settings("esdirk4", "644", _COMPACTON_STEPS),
        },
        _extrapolated,
        (1e-2, 1e-3, 1e-4, 1e-6),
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
        used = f"points={points} dt={problem.t_end / steps:.3g}"
        yield PEER, Trial(seconds, error(u), used, seconds)
    # The two programs take turns, so that a noisy spell falls on both.
    for turn in zip(*problem.our_settings.values(), strict=True):
        for name, settings in zip(problem.our_settings, turn, strict=True):
            program = released_program() if name == RELEASED else PROGRAM
            try:
                seconds, u, alone = run_ours(problem, settings, program)
            except SystemExit:
                continue  # Too coarse to reach the end.
            yield name, Trial(seconds, error(u), " ".join(settings), alone)


def quickest(trials: Iterable[Trial], error: float) -> Trial | None:
    return min((trial for trial in trials if trial.error <= error), default=None)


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
            style = {"color": _COLOURS[name], "linestyle": "--" if name == PEER else "-"}
            seconds, errors, *_ = zip(*trials, strict=True)
            axes.loglog(seconds, errors, marker="o", markersize=3, label=name, **style)
        axes.set(title=title, xlabel="seconds on one thread", ylabel="largest error at the end")
        axes.legend(frameon=False, fontsize=8, loc="lower left")
    figure.savefig(file, dpi=110)
