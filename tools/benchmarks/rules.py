"""Error against time for every rule, beside a spectral method, on a collision of KdV solitons."""

import csv
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from spectral import etdrk4
from timing import run_engine

LENGTH, T_END = 60, 10
PEER = "NumPy ETDRK4"


class Trial(NamedTuple):
    seconds: float
    error: float
    settings: str


def spectral_solitons(points: int, steps: int) -> Any:
    x = np.arange(points) * LENGTH / points
    start = 2 / np.cosh(x - 12) ** 2 + 0.5 / np.cosh((x - 30) / 2) ** 2
    return etdrk4(start, LENGTH, lambda k: 1j * k**3, 3, T_END, steps)


def _error_against(reference: Any) -> Callable[[Any], float]:
    spectrum = np.fft.rfft(reference) / len(reference)

    def error(u: Any) -> float:
        finer = -(-len(reference) // len(u)) * len(u)
        return float(np.abs(u - finer * np.fft.irfft(spectrum, finer)[:: finer // len(u)]).max())

    return error


def _peer_trials(error: Callable[[Any], float]) -> Iterator[Trial]:
    for points, steps in product(
        (256, 288, 320, 384), (500, 1000, 2000, 4000, 5600, 6200, 6800, 7500)
    ):
        start = time.perf_counter()
        u = spectral_solitons(points, steps)
        yield Trial(
            time.perf_counter() - start, error(u), f"points={points} dt={T_END / steps:.3g}"
        )


def _our_trials(rule: str, error: Callable[[Any], float]) -> Iterator[Trial]:
    grids = [400, 800, 2000]
    steps = ["dt=0.02", "dt=0.005", "dt=0.00125", "dt=0.0003"]
    if rule == "midpoint4":
        steps = ["dt=0.04", "dt=0.016", "dt=0.008", "dt=0.004", "dt=0.002"]
    elif rule == "esdirk4":
        grids += [1200, 1600, 1800]
        steps = [f"dt={dt}" for dt in (0.08, 0.04, 0.02, 0.0125, 0.0118, 0.011, 0.01)]
    elif "adaptive" in rule:
        steps = [f"dt_tolerance=1e-{digits}" for digits in range(4, 9)]
    for points, step in product(grids, steps):
        settings = ["scheme=446", f"points={points}", step]
        with tempfile.TemporaryDirectory() as scratch:
            timing = run_engine("solitons", Path(scratch), f"rule={rule.split()[-1]}", *settings)
            with Path(scratch, "runs.csv").open(newline="") as file:
                (run,) = csv.DictReader(file)
            u = np.load(Path(scratch, "fields", f"{run['run_id']}.npy"))[:, 2]
        yield Trial(timing.seconds, error(u), " ".join(settings))


def _frontier(trials: list[Trial]) -> list[Trial]:
    """Those that no quicker trial matches in error."""
    kept: list[Trial] = []
    for trial in sorted(trials):
        if not kept or trial.error < kept[-1].error:
            kept.append(trial)
    return kept


def frontiers(repeats: int) -> dict[str, list[Trial]]:
    error = _error_against(spectral_solitons(512, 30_000))
    rules = [
        "trapezoidal",
        "midpoint",
        "tr-bdf2",
        "avf",
        "midpoint4",
        "esdirk4",
        "adaptive esdirk4",
    ]
    trials: dict[str, list[Trial]] = {name: [] for name in (*rules, PEER)}
    for repeat in range(repeats):
        trials[PEER] += _peer_trials(error)
        for rule in rules if repeat == 0 else ["esdirk4"]:
            trials[rule] += _our_trials(rule, error)
    return {name: _frontier(own) for name, own in trials.items()}


def draw(found: dict[str, list[Trial]], file: Path) -> None:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for name, trials in found.items():
        style: dict[str, Any] = {"color": "black", "linestyle": "--"} if name == PEER else {}
        seconds, errors, _ = zip(*trials, strict=True)
        axes.loglog(seconds, errors, marker="o", markersize=3, label=name, **style)
    axes.axhline(1e-6, color="0.8", linewidth=0.8, zorder=0)
    axes.set(xlabel="seconds on one thread", ylabel="largest error at t = 10")
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(file, dpi=110)
