"""The Fourier scheme against ETDRK4 on FFTW, each with its best grid and step for an error."""

import csv
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from races import PROBLEMS, Problem, Trial, error_against, run_peer
from timing import run_engine, time_engine

ERRORS = (1e-4, 1e-6, 1e-8, 1e-10)
_GRIDS = (32, 48, 64, 80, 96, 112, 128, 160, 192, 224, 256, 288, 320, 384, 448, 512)


def _breather(x: Any, t: float) -> Any:
    rise = (2 * np.cosh(t) + 2j * np.sinh(t)) / (2 * np.cosh(t) - np.sqrt(2) * np.cos(x))
    return (rise - 1) * np.exp(1j * t)


def _two_solitons(x: Any) -> Any:
    """With the images of their tails, so that the ring has no kink."""
    return sum(PROBLEMS["Two KdV solitons"].start(x + turn) for turn in (-60, 0, 60))


class Race(NamedTuple):
    problem: Problem
    overrides: list[str]


_IMAGES = " + ".join(f"2*sech(x - 12 + {s})^2 + 0.5*sech((x - 30 + {s})/2)^2" for s in (-60, 0, 60))
RACES = {
    "Kuramoto-Sivashinsky": Race(PROBLEMS["Kuramoto-Sivashinsky"], []),
    "Two KdV solitons": Race(
        PROBLEMS["Two KdV solitons"]._replace(
            start=_two_solitons, reference=lambda problem: run_peer(problem, 768, 160_000)[1]
        ),
        [f"initial.pair.u={_IMAGES}"],
    ),
    "A Schrödinger breather": Race(
        Problem(
            "breather",
            2 * np.pi,
            6,
            lambda x: _breather(x, -3),
            ["--schrodinger"],
            [],
            {},
            lambda _: _breather(np.arange(512) * np.pi / 256, 3),
            (),
        ),
        [],
    ),
}


def _error_for(reference: Any) -> Callable[[Any], float]:
    if not np.iscomplexobj(reference):
        return error_against(reference)
    real, imaginary = error_against(reference.real), error_against(reference.imag)
    return lambda u: max(real(u[0::2]), imaginary(u[1::2]))


def best_settings(
    problem: Problem, error_of: Callable[[Any], float]
) -> Iterator[list[tuple[int, int]]]:
    """For each error, the three coarsest grids that reach it, each with its fewest steps.

    Both sides have one method, and so the same errors. Each then takes its quickest.
    """
    steps, first_grid = 20.0, 0
    for wanted in ERRORS:
        found: list[tuple[int, int]] = []
        while (
            not error_of(run_peer(problem, _GRIDS[-2], round(steps), timed=False)[1]) < 0.9 * wanted
        ):
            steps *= 1.15
        for index in range(first_grid, len(_GRIDS)):
            for count in (round(steps * share) for share in (0.8, 0.9, 1, 1.15, 1.4)):
                if (
                    error_of(run_peer(problem, _GRIDS[index], count, timed=False)[1])
                    < 0.95 * wanted
                ):
                    first_grid = first_grid if found else index
                    found.append((_GRIDS[index], count))
                    break
            if len(found) == 3:
                break
        yield found


def run_ours(
    race: Race, points: int, steps: int, instructions: str, repeats: int
) -> tuple[float, Any]:
    """The least seconds of the run with its grade, among so many, and its last field."""
    settings = [f"points={points}", f"dt={race.problem.t_end / steps!r}", "scheme=fourier"]
    copies = f"blowup_factor={{from=50,to={49 + max(2, repeats)},step=1}}"
    with tempfile.TemporaryDirectory() as scratch:
        arguments = [*race.overrides, *settings, copies, f"--instructions={instructions}"]
        run_engine(race.problem.workload, Path(scratch), *arguments)
        with Path(scratch, "runs.csv").open(newline="") as file:
            runs = list(csv.DictReader(file))
        u = np.load(Path(scratch, "fields", f"{runs[0]['run_id']}.npy"))[:, 2:].ravel()
    return min(float(run["wall_seconds"]) for run in runs), u


def race_results(
    race: Race, instruction_sets: list[str], repeats: int
) -> Iterator[tuple[float, dict[str, Trial]]]:
    error_of = _error_for(race.problem.reference(race.problem))
    for wanted, choices in zip(ERRORS, best_settings(race.problem, error_of), strict=True):
        trials: dict[str, list[Trial]] = {}
        for points, steps in choices:
            timed = {
                "peer": min(
                    (run_peer(race.problem, points, steps) for _ in range(repeats)),
                    key=lambda one: one[0],
                )
            }
            timed |= {
                name: run_ours(race, points, steps, name, repeats) for name in instruction_sets
            }
            for name, (seconds, u) in timed.items():
                trials.setdefault(name, []).append(
                    Trial(seconds, error_of(u), f"{points} × {steps}", seconds)
                )
        reached = {
            name: [one for one in own if one.error <= wanted] for name, own in trials.items()
        }
        yield wanted, {name: min(own) for name, own in reached.items() if own}


SWEEP = Problem(
    "patterns",
    32 * np.pi,
    150,
    PROBLEMS["Kuramoto-Sivashinsky"].start,
    (0.5, 0, 0, -1, 0, 1),
    [],
    {},
    lambda _: None,
    (),
)
SWEEP_RUNS, SWEEP_POINTS, SWEEP_STEPS = 1000, 256, 600


def time_sweep() -> float:
    """Kassam and Trefethen's run, from starts of slightly different heights."""
    keys = [f"points={SWEEP_POINTS}", f"t_end={SWEEP.t_end}", f"dt={SWEEP.t_end / SWEEP_STEPS}"]
    starts = [
        "initial.start.u=h*cos(x/16)*(1 + sin(x/16))",
        f"initial.start.h={{from=0.9,to=1.1,count={SWEEP_RUNS}}}",
    ]
    return time_engine("patterns", "scheme=fourier", *keys, *starts, "output.fields=none").seconds


def time_peers_sweep() -> float:
    return SWEEP_RUNS * min(run_peer(SWEEP, SWEEP_POINTS, SWEEP_STEPS)[0] for _ in range(20))


_EXPONAX = f"""
import os, time
os.sched_setaffinity(0, {{min(os.sched_getaffinity(0))}})
import jax
jax.config.update("jax_enable_x64", True)
import exponax, jax.numpy as jnp
stepper = exponax.stepper.KuramotoSivashinskyConservative(
    1, {SWEEP.length}, {SWEEP_POINTS}, {SWEEP.t_end / SWEEP_STEPS}, order=4)
x = exponax.make_grid(1, {SWEEP.length}, {SWEEP_POINTS})
heights = jnp.linspace(0.9, 1.1, {SWEEP_RUNS})[:, None, None]
starts = heights * jnp.cos(x / 16) * (1 + jnp.sin(x / 16))
batches = starts.reshape(-1, 20, 1, {SWEEP_POINTS})
sweep = jax.jit(jax.vmap(exponax.repeat(stepper, {SWEEP_STEPS})))
sweep(batches[0]).block_until_ready()
start = time.perf_counter()
for batch in batches:
    sweep(batch).block_until_ready()
print(time.perf_counter() - start)
"""


def time_exponax() -> float | None:
    """On one core, without compiling, in batches that fit the cache. None if it is absent."""
    done = subprocess.run(
        [sys.executable, "-c", _EXPONAX], capture_output=True, text=True, check=False
    )
    if "ModuleNotFoundError" in done.stderr:
        return None
    done.check_returncode()
    return float(done.stdout)


def nanoseconds_a_point(points: int, steps: int) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        ring = [
            f"points={points}",
            f"length={points // 256}*32*pi",
            "dt=0.25",
            f"t_end={steps / 4}",
        ]
        run_engine(
            "patterns",
            Path(scratch),
            "scheme=fourier",
            *ring,
            "output.fields=none",
            "output.every=1e9",
        )
        with Path(scratch, "runs.csv").open(newline="") as file:
            return 1e9 * float(next(csv.DictReader(file))["wall_seconds"]) / (points * steps)
