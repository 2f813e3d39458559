"""Holds the grade against true errors, on seeded runs with exact or refined solutions."""

import csv
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from timing import PROGRAM

Keys = dict[str, Any]

RULES = ["trapezoidal", "midpoint", "tr-bdf2", "esdirk4", "midpoint4"]
SCHEMES = ["644", "464", "446", "444", "fd2", "fd4"]
BANDS = {"up to 0.1%": 1e-3, "0.1% to 1%": 1e-2, "1% to 10%": 0.1, "over 10%": np.inf}


class Problem(NamedTuple):
    name: str
    keys: Keys
    points: tuple[int, int]
    dt: tuple[float, float]
    is_exact: bool = False
    scheme: str = "644"  # The best for it.


class Graded(NamedTuple):
    problem: str
    error: float  # The largest at the end, over the height of the true solution.
    run: dict[str, str]


def wave(name: str, c: float, x0: float) -> Keys:
    return {f"initial.{name}.{k}": v for k, v in {"shape": "compacton", "c": c, "x0": x0}.items()}


def formula(u: str) -> Keys:
    return {"initial.start.shape": "formula", "initial.start.u": u}


def problems() -> list[Problem]:
    kdv = {"l": 2, "p": 1, "a": 3, "length": 60}
    ring = {"length": 40, "c0": 1, "t_end": 10}
    pair = {**wave("fast", 2, 8), **wave("slow", 1, 22), **ring, "t_end": 25, "flux": "odd"}
    cosine = {**kdv, "a": 0.5, "b": 0.022**2, "length": 2, "t_end": 1.1, **formula("cos(pi*x)")}
    lagrangian = {"equation": "lagrangian", "r": 3, "s": 1}
    pattern = {**kdv, "a": 0.5, "b": 0, "nu": -1, "mu": 1, "length": 32 * np.pi, "t_end": 60}
    pattern |= formula("cos(x/16)*(1 + sin(x/16))")
    blob = {**ring, "length": 50, "c0": 0.5, "t_end": 8, **wave("b", 0.5, 20)}
    blob |= {"initial.b.shape": "blob", "initial.b.width": 8}
    fine, coarse = ((200, 2400), (4e-4, 0.1)), ((80, 1600), (2e-3, 0.5))
    return [
        Problem("KdV soliton", {**kdv, "t_end": 5, **wave("w", 4, 15)}, *fine, True),
        Problem("slow soliton", {**kdv, "t_end": 60, **wave("w", 1, 15)}, *coarse, True),
        Problem("mKdV", {**kdv, "l": 3, "a": 2, "t_end": 8, **wave("w", -2, 15)}, *fine, True),
        Problem("K(2,2)", {**ring, **wave("w", 1, 20)}, *coarse, True),
        Problem("moving K(2,2)", {**ring, **wave("w", 2, 20), "flux": "odd"}, *coarse, True),
        Problem("K(5/3,5/3)", {**ring, "p": 5 / 3, **wave("w", 1.5, 20)}, *coarse, True),
        Problem("K(3,3)", {**ring, "p": 3, **wave("w", 1, 20)}, *coarse, True),
        Problem("L(3,1)", {**ring, **lagrangian, **wave("w", 1, 20)}, *coarse, True),
        Problem("BBM", {**kdv, "b": 0, "kappa": 1, "t_end": 30, **wave("w", 2, 20)}, *coarse, True),
        Problem("two solitons", {**kdv, "t_end": 6, **wave("a", 4, 9), **wave("b", 1, 20)}, *fine),
        Problem("Zabusky-Kruskal", cosine, (64, 1000), (1e-4, 0.02)),
        Problem("collision", {**pair, "mu": 3e-3}, (100, 1600), (2e-3, 0.4)),
        Problem("viscous pulse", {**kdv, "nu": 0.1, "t_end": 5, **formula("3*sech(x-20)")}, *fine),
        Problem("background", {**ring, **formula("1 + exp(-(x-20)^2/9)")}, (60, 1000), (1e-3, 0.3)),
        Problem("Kuramoto-Sivashinsky", pattern, (150, 3000), (0.01, 0.5), scheme="442"),
        Problem("pulse train", {**pattern, "b": 1}, (150, 3000), (0.01, 0.5), scheme="446"),
        Problem("blob", {**blob, "mu": 1e-3}, (300, 4000), (4e-3, 0.1)),
        Problem("odd blob", {**blob, "flux": "odd", "mu": 1e-3}, (100, 2000), (4e-3, 0.2)),
    ]


def _run(keys: Keys, table: list[Keys]) -> Iterator[tuple[dict[str, str], Any, Any]]:
    """Each completed run, with its x and its last u."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        with (folder / "table.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list(table[0]))
            writer.writeheader()
            writer.writerows(table)
        (folder / "case.toml").write_text('table = "table.csv"\noutput.fields = "npy"')
        overrides = [f"{key}={value}" for key, value in keys.items()]
        command = [str(PROGRAM), "run", "case.toml", *overrides, "--out", "out", "--backend=cpu"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        with (folder / "out/runs.csv").open(newline="") as file:
            for run in csv.DictReader(file):
                if run["status"] == "completed":
                    _, x, u = np.load(folder / "out/fields" / f"{run['run_id']}.npy").T
                    yield run, x, u


def graded_runs(problem: Problem, count: int, seed: int) -> Iterator[Graded]:
    random = np.random.default_rng(seed)

    def draw(low: float, high: float) -> float:
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    table = [
        {
            "points": round(draw(*problem.points)),
            "dt": f"{draw(*problem.dt):.3g}",
            "rule": random.choice(RULES),
            "scheme": random.choice([problem.scheme, *SCHEMES]),
        }
        for _ in range(count)
    ]
    if not problem.is_exact:
        refined = {
            "points": 2 * problem.points[1],
            "dt": problem.dt[0] * 2,
            "scheme": problem.scheme,
            "rule": "esdirk4",
        }
        ((_, x, u),) = _run(problem.keys, [refined])
        truth = CubicSpline([*x, problem.keys["length"]], [*u, u[0]], bc_type="periodic")
        height = min(np.ptp(u), np.abs(u).max())
    for run, x, u in _run(problem.keys, table):
        if problem.is_exact:
            with_height = {"l": 2.0, "p": 1.0, "a": 0.5}  # L(3,1) has the heights of this KdV.
            p, ell, a = (float(run.get(key, with_height[key])) for key in ("p", "l", "a"))
            c = abs(float(run["initial.w.c"]))
            error = float(run["error_max"]) / (c * (p + ell) / (a * (p + 1))) ** (1 / (ell - 1))
        else:
            error = np.abs(u - truth(x)).max() / height
        yield Graded(problem.name, error, run)


def survey(count: int, seed: int) -> list[Graded]:
    numbered = enumerate(problems(), 1000 * seed)
    return [graded for own, problem in numbered for graded in graded_runs(problem, count, own)]


def band_of(graded: Graded) -> str:
    return next(name for name, limit in BANDS.items() if graded.error <= limit)
