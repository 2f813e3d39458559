"""Holds the error bars of `converge` against limits that are known, on seeded problems."""

import csv
import math
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import rough_limits
import wave_limits
from draws import KDV, Draws, Problem, largest
from grades import Keys, formula, wave
from spectral import kuramoto_sivashinsky
from timing import PROGRAM


class Checked(NamedTuple):
    kind: str
    finding: str
    error: float  # The true one. NaN if no value was given, and infinite if none should be.
    bar: float


def _lone(keys: Keys, c: float, x0: float, height: float) -> Problem:
    position = (x0 + (c - keys.get("c0", 0)) * keys["t_end"]) % keys["length"]
    return Problem({**keys, **wave("w", c, x0)}, {"u_max": height, "peak1.position": position})


def soliton(draw: Draws) -> Problem:
    c, keys = draw.between(1, 3), {**KDV, "length": 64, "t_end": draw.between(1, 4)}
    keys |= draw.method((150, 500), (0.01, 0.05))
    chosen: Problem = draw.pick(
        _lone(keys, c, 61, c / 2),
        _lone({**keys, "l": 3, "a": 2}, c, 20, math.sqrt(c)),
        _lone({**keys, "b": 0, "kappa": 0.5}, c, 20, c / 2),
    )
    return chosen


def adaptive_soliton(draw: Draws) -> Problem:
    keys, limits, _ = soliton(draw)
    steps = {"rule": draw.pick("esdirk4", "tr-bdf2"), "dt_tolerance": draw.between(1e-5, 1e-3)}
    return Problem({**keys, **steps}, limits)


def _compacton(draw: Draws, **changes: Any) -> Problem:
    c, p = draw.between(0.7, 1.5), changes.pop("p", None) or draw.pick(2, 2, 3, 5 / 3, 1.5)
    keys = {"p": p, "flux": "odd", "length": 32, "c0": draw.pick(0, 1), "t_end": draw.between(1, 4)}
    keys |= draw.method((100, 400), (0.02, 0.1))
    return _lone({**keys, **changes}, c, 14.3, (2 * c * p / (p + 1)) ** (1 / (p - 1)))


def compacton(draw: Draws) -> Problem:
    return _compacton(draw)


def tied_viscosity(draw: Draws) -> Problem:
    return _compacton(draw, mu=f"{draw.between(0.02, 0.3)}*dx^2", dt="dx/2")


def vanishing_viscosity(draw: Draws) -> Problem:
    return _compacton(draw, mu=draw.between(3e-4, 5e-3))._replace(options=("--limit", "mu"))


def coarse_crash(draw: Draws) -> Problem:
    """Newton's method fails on steps so long."""
    keys, limits, _ = soliton(draw)
    return Problem({**keys, "dt": draw.between(0.1, 0.3), "newton.max_iterations": 4}, limits)


def collision(draw: Draws) -> Problem:
    """Two solitons of KdV, which end far apart."""
    k, q = draw.between(0.9, 1.1), draw.between(0.45, 0.55)
    t_end, log = round(44 / (4 * k * k - 4 * q * q), 1), math.log((k + q) / (k - q))
    keys = {**KDV, "length": 100, "t_end": t_end, "c0": 2, **draw.method((400, 700), (0.02, 0.04))}
    keys |= {"rule": "esdirk4", "scheme": draw.pick("644", "446", "464")}
    keys |= wave("fast", 4 * k * k, 20) | wave("slow", 4 * q * q, 44)
    x = np.arange(600) / 6
    u = sum(
        2 * a * a / np.cosh(a * ((x - x0 + 50) % 100 - 50)) ** 2 for a, x0 in ((k, 20), (q, 44))
    )
    k, _ = wave_limits.solitons_in(u, 100, 2)  # The overlap changes its speed by up to 1e-9.
    position = (20 + (4 * k * k - 2) * t_end + log / k) % 100
    return Problem(keys, {"peak1.position": position, "peak1.phase_shift": log / k})


def burgers(draw: Draws) -> Problem:
    """Cole and Hopf's solution."""
    nu, size, t_end = draw.between(0.05, 0.5), draw.between(0.5, 0.95), draw.between(0.3, 2)
    keys = {"l": 2, "p": 1, "a": 0.5, "b": 0, "nu": nu, "length": "2*pi", "t_end": t_end}
    keys |= formula(f"2*nu*{size}*sin(x)/(1 + {size}*cos(x))") | draw.method((40, 300), (0.01, 0.1))
    left = size * math.exp(-nu * t_end)
    root = math.sqrt(1 - left**2)
    energy = 8 * math.pi * nu**2 * (1 / root - 1)
    return Problem(keys, {"u_max": 2 * nu * left / root, "energy": energy})


def _pattern(draw: Draws, t_end: float) -> Keys:
    keys = {"l": 2, "p": 1, "a": 0.5, "b": 0, "nu": -1, "mu": 1, "length": "32*pi", "t_end": t_end}
    keys |= formula("cos(x/16)*(1 + sin(x/16))") | draw.method((200, 500), (0.1, 0.4))
    return {**keys, "scheme": draw.pick("442", "644", "446")}


def pattern(draw: Draws) -> Problem:
    t_end = draw.between(10, 40)
    u = kuramoto_sivashinsky(t_end)
    return Problem(_pattern(draw, t_end), {"u_max": largest(u, np.linspace(0, 101, 2000))})


def chaos(draw: Draws) -> Problem:
    return Problem(_pattern(draw, round(draw.between(400, 600))), {"u_max": math.nan})


# By how often each is drawn.
KINDS = [soliton] * 3 + [compacton] * 3 + [tied_viscosity] * 2 + [burgers] * 2
KINDS += [vanishing_viscosity, adaptive_soliton, coarse_crash, collision, pattern, chaos]
KINDS += [rough_limits.jump_in_x, rough_limits.jump_in_t, rough_limits.kink] * 2
KINDS += [wave_limits.close_collisions, wave_limits.many_collisions]
KINDS += [wave_limits.front, wave_limits.thin_film]


def answers_to(problem: Problem, folder: Path, *options: str) -> list[dict[str, str]]:
    (folder / "case.toml").touch()
    command = [
        str(PROGRAM),
        "converge",
        "case.toml",
        *(f"{k}={v}" for k, v in problem.keys.items()),
    ]
    command += ["--out", "out", "--backend=cpu", "--threads=1", *problem.options, *options]
    subprocess.run(
        [*command, "--measure", *problem.limits], cwd=folder, check=True, capture_output=True
    )
    with (folder / "out/answers.csv").open(newline="") as file:
        return list(csv.DictReader(file))


Kind = Callable[[Draws], Problem]


def _checked(kind: Kind, seed: int) -> Iterator[Checked]:
    draw = Draws(seed)
    problem = kind(draw)
    # A limit on time would make the answers depend on the machine and its load.
    goal = f"--to={draw.between(1e-7, 1e-3)}", "--largest-run=3e7"
    with tempfile.TemporaryDirectory() as scratch:
        rows = answers_to(problem, Path(scratch), *goal)
    for row in rows:
        value, bar = (float(row[column] or "nan") for column in ("value", "error"))
        limit = problem.limits[row["quantity"]]
        error = math.inf if math.isnan(limit) and row["value"] else abs(value - limit)
        if row["quantity"].endswith(".position") and row["value"]:
            error = abs(math.remainder(error, problem.keys["length"]))
        yield Checked(kind.__name__.replace("_", " "), row["finding"], error, bar)


def survey(count: int, seed: int) -> list[Checked]:
    with ThreadPoolExecutor(2) as pool:
        seeds = range(seed, seed + count)
        found = pool.map(lambda own: list(_checked(KINDS[own % len(KINDS)], own)), seeds)
        return [one for own in found for one in own]
