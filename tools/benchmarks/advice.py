"""Follows the advice from seeded bad starts, and counts the rounds until it ends."""

import csv
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from draws import SCHEMES, Draws
from grades import RULES, Keys, formula, problems, wave
from timing import PROGRAM

MOST_ROUNDS = 7


class Followed(NamedTuple):
    problem: str
    advice: list[str]
    end: str  # "good", "no setting will help" or "endless"


def _start(seed: int) -> tuple[str, Keys]:
    """A problem on a grid or with a step from the coarse end of its range."""
    draw, ring = Draws(seed), {"length": 40, "t_end": 12}
    shock = {"l": 2, "p": 1, "a": 0.5, "b": 0, "length": "2*pi", "t_end": 2, **formula("sin(x)")}
    blow_up = {"l": 6, "p": 1, "length": 30, "t_end": 1, **formula("1.6*exp(-(x-15)^2)")}
    pair = {**ring, "c0": 1, **wave("a", 2, 8), **wave("b", 1, 22)}
    starts = [(one.name, one.keys, one.points[0], one.dt[1]) for one in problems()]
    starts += [("shock", shock, 64, 0.1), ("blow-up", blow_up, 150, 0.01)]
    starts += [("even flux", {**ring, **wave("w", 1, 15)}, 100, 0.1), ("no mu", pair, 200, 0.1)]
    starts += [("chaos", {**dict(starts[14][1]), "t_end": 400}, 150, 0.5)]
    name, keys, points, dt = starts[seed % len(starts)]
    grid = {"points": round(draw.between(points / 2, 3 * points)), "dt": draw.between(dt / 10, dt)}
    return name, {**keys, **grid, "rule": draw.pick(*RULES), "scheme": draw.pick(*SCHEMES)}


def follow(folder: Path, *arguments: str) -> tuple[list[str], str]:
    """The advice of each round, and how it ended. The case is the folder's case.toml."""
    taken: list[str] = []
    while len(taken) <= MOST_ROUNDS:
        command = [str(PROGRAM), "run", "case.toml", *arguments, *" ".join(taken).split()]
        command += ["output.fields=none", "--out", "out", "--backend=cpu", "--threads=1"]
        said = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
        with (folder / "out/runs.csv").open(newline="") as file:
            (run,) = csv.DictReader(file)
        if run["quality"] == "good":
            return taken, "good"
        if not run["advice"] and "No setting will help" in said.stdout:
            return taken, "no setting will help"
        taken.append(run["advice"])
    return taken, "endless"


def _followed(seed: int) -> Followed:
    name, keys = _start(seed)
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "case.toml").touch()
        return Followed(name, *follow(Path(scratch), *(f"{k}={v}" for k, v in keys.items())))


def survey(count: int, seed: int) -> list[Followed]:
    """Starts that turn out good at once are left out."""
    with ThreadPoolExecutor(2) as pool:
        found = pool.map(_followed, range(seed, seed + count))
        return [one for one in found if one.advice or one.end != "good"]
