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
BANDS = {"up to 0.1%": 1e-3, "0.1% to 1%": 1e-2, "1% to 3%": 0.03, "3% to 10%": 0.1}
BANDS |= {"over 10%": np.inf}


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


def text_problems() -> list[Problem]:
    """Terms of each kind, coefficients in x and t, forcing, corners and unstable states."""

    def typed(equation: str, u: str, length: float, t_end: float, **keys: Any) -> Keys:
        return {"equation": equation, "length": length, "t_end": t_end, **formula(u), **keys}

    turn = 2 * np.pi
    film = "u_t = -0.01*(u^3*u_xxx)_x"
    camassa_holm = "u_t - u_xxt + 3*u*u_x = 2*u_x*u_xx + u*u_xxx"
    pulse, front = "2*sech(x - 12)^2", "1/(1 + exp(abs(x - 40) - 10))^2"
    cases = [
        ("thin film", typed(film, "1.1 - cos(pi*x)", 2, 6), (24, 600), (4e-3, 1)),
        ("nearly dry film", typed(film, "1.001 - cos(pi*x)", 2, 6), (60, 1600), (4e-3, 0.2)),
        (
            "porous medium",
            typed("u_t = (abs(u)*u)_xx", "exp(-(x - 6)^2)", 12, 2),
            (30, 1500),
            (2e-3, 0.5),
        ),
        (
            "varying diffusion",
            typed("u_t = ((1.05 + cos(x))*u_x)_x", "sin(2*x)", turn, 1),
            (16, 500),
            (2e-3, 0.5),
        ),
        (
            "varying dispersion",
            typed("u_t + 6*u*u_x + (1 + 0.3*sin(pi*x/15))*u_xxx = 0", pulse, 30, 2),
            (100, 1200),
            (5e-4, 0.05),
        ),
        (
            "forced KdV",
            typed("u_t + 6*u*u_x + u_xxx = 2*sin(2*x - 5*t)", "0.3*cos(x)", turn, 3),
            (20, 400),
            (1e-3, 0.2),
        ),
        (
            "shaken transport",
            typed("u_t + (1 + 2*cos(9*t))*u_x = 0", "exp(3*cos(x))", turn, 5),
            (20, 500),
            (1e-3, 0.3),
        ),
        (
            "Camassa-Holm",
            typed(camassa_holm, "0.5 + sech(x/2 - 7)", 30, 4),
            (60, 1500),
            (4e-3, 0.5),
        ),
        ("Harry Dym", typed("u_t = u^3*u_xxx", "1 + 0.3*cos(x)", turn, 3), (16, 400), (2e-3, 0.5)),
        (
            "growing surface",
            typed("u_t = 0.05*u_xx + u_x^2/2", "cos(x)", turn, 2),
            (24, 1000),
            (2e-3, 0.5),
        ),
        ("Fisher", typed("u_t = u_xx + 6*u*(1 - u)", front, 80, 3), (80, 1500), (2e-3, 0.2)),
        (
            "Allen-Cahn",
            typed("u_t = 0.01*u_xx + u - u^3", "0.01*(sin(x) + cos(3*x))", turn, 8),
            (32, 800),
            (5e-3, 1),
        ),
        (
            "Cahn-Hilliard",
            typed("u_t = (u^3 - u - u_xx)_xx", "0.1*cos(x/2) + 0.1*sin(3*x/4)", 4 * turn, 30),
            (24, 600),
            (0.02, 3),
        ),
        (
            "unstable pulse",
            typed("u_t = u_xx - u + u^3", "1.414*sech(x - 15)", 30, 2),
            (50, 1500),
            (2e-3, 0.3),
        ),
        (
            "front's height",
            typed("u_t = -u_xx - u_xxxx - u_x^2/2", "16*sin(x/16) + 8*sin(x/16)^2", 16 * turn, 30),
            (128, 2000),
            (0.01, 0.5),
        ),
    ]
    return [Problem(*case) for case in cases]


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
        height = np.clip(np.ptp(u), np.abs(u).max() / 5, np.abs(u).max())
    for run, x, u in _run(problem.keys, table):
        if problem.is_exact:
            with_height = {"l": 2.0, "p": 1.0, "a": 0.5}  # L(3,1) has the heights of this KdV.
            p, ell, a = (float(run.get(key, with_height[key])) for key in ("p", "l", "a"))
            c = abs(float(run["initial.w.c"]))
            error = float(run["error_max"]) / (c * (p + ell) / (a * (p + 1))) ** (1 / (ell - 1))
        else:
            error = np.abs(u - truth(x)).max() / height
        yield Graded(problem.name, error, run)


def survey(count: int, seed: int, drawn: list[Problem] | None = None) -> list[Graded]:
    numbered = enumerate(drawn or problems(), 1000 * seed)
    return [graded for own, problem in numbered for graded in graded_runs(problem, count, own)]


def band_of(graded: Graded) -> str:
    return next(name for name, limit in BANDS.items() if graded.error <= limit)
