"""Holds `floquet` to a dense Fourier eigensolver, on seeded steady and travelling states.

The judge shares nothing with the engine. It finds each state by its own Newton's method, and
LAPACK gives every eigenvalue of the equation around it.
"""

import csv
import re
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import scipy.linalg
import scipy.signal
from numpy.random import Generator
from numpy.typing import NDArray

from timing import BUILD

Array = NDArray[Any]
CLEAR_GROWTH = 5e-3
MODES = 3


@dataclass
class Problem:
    """u_t - kappa u_xxt = `terms`, where D3(F) is the third derivative of F."""

    terms: str
    length: float
    guess: Callable[[Array], Array]
    neutral: int
    conservative: bool = False
    speed: float = 0
    kappa: float = 0
    judged_points: int = 65
    keys: dict[str, Any] = field(default_factory=dict)

    def typed(self) -> str:
        """The equation as a user of the engine writes it."""
        text = self.terms.replace("**", "^")
        innermost = r"D(\d)\(((?:[^()]|\([^()]*\))*)\)"
        text = re.sub(innermost, lambda found: f"({found[2]})_{'x' * int(found[1])}", text)
        return f"u_t{f' - {self.kappa}*u_xxt' if self.kappa else ''} = {text}"


def judge(problem: Problem) -> tuple[Array, Array] | None:
    """The state and its eigenvalues, fastest first, if Newton's method finds a resolved one."""
    size = problem.judged_points
    x = np.arange(size) * problem.length / size
    k = 2j * np.pi * np.fft.fftfreq(size, problem.length / size)
    one = np.eye(size)
    d = [np.fft.ifft(k[:, None] ** n * np.fft.fft(one, axis=0), axis=0).real for n in range(5)]
    names: dict[str, Any] = {f"D{n}": d[n].__matmul__ for n in range(1, 5)}
    names |= {"x": x[:, None], "sin": np.sin, "cos": np.cos, "abs": lambda u: u * np.sign(u.real)}
    inertia = one - problem.kappa * d[2]
    carried = inertia @ d[1]
    drifts = "x" not in problem.terms and not problem.conservative

    def rates(columns: Array, speed: float) -> Array:
        return np.asarray(eval(problem.terms, {**names, "u": columns}) + speed * carried @ columns)

    u, speed = problem.guess(x), problem.speed
    for _ in range(40):
        jacobian = rates(u[:, None] + 1e-30j * one, speed).imag * 1e30
        residual = rates(u[:, None], speed)[:, 0]
        if np.abs(residual).max() < 1e-9:
            spectrum = np.abs(np.fft.rfft(u))
            if spectrum[-3:].max() > 1e-5 * spectrum.max():
                return None
            values = scipy.linalg.eigvals(np.linalg.solve(inertia, jacobian))
            values = values[np.argsort(np.abs(values))][problem.neutral :]
            return u, values[np.argsort(-values.real)]
        matrix = np.c_[jacobian, carried @ u * drifts]
        update = scipy.linalg.lstsq(matrix, -residual, cond=1e-11, lapack_driver="gelsy")[0]
        update *= min(1, 0.5 / np.abs(update).max())
        u, speed = u + update[:-1], speed + update[-1]
    return None


def number(draw: Generator, low: float, high: float) -> float:
    return round(float(draw.uniform(low, high)), 3)


def ripples(draw: Generator, length: float, size: float) -> Callable[[Array], Array]:
    sizes, phases = size * draw.normal(size=4), draw.uniform(0, 2 * np.pi, 4)
    return lambda x: (
        sizes @ np.sin(np.outer([1, 2, 3, 4], 2 * np.pi * x / length) + phases[:, None])
    )


def soliton(draw: Generator) -> Problem:
    """Of KdV or BBM, with a power on either side of the threshold."""
    power, c, place = number(draw, 3, 6.5), number(draw, 0.7, 1.3), number(draw, 10, 20)
    kappa = int(draw.integers(3) == 0)
    flux = f"D1(u*abs(u)**{power - 1:.3f})"
    speed = 1 + c / 4 if kappa else c
    height, steep = (power + 1) * (speed - kappa) / 2, (power - 1) / 2
    steep *= np.sqrt((speed - 1) / speed if kappa else c)
    length = 60 if kappa else 30
    return Problem(
        f"-{flux} - D{1 if kappa else 3}(u)",
        length,
        lambda x: (
            (height / np.cosh(steep * ((x - place + length / 2) % length - length / 2)) ** 2)
            ** (1 / (power - 1))
        ),
        3,
        conservative=True,
        speed=speed,
        kappa=kappa,
        judged_points=201,
        keys={"points": draw.choice([256, 400]), "scheme": "446", "dt": 0.02},
    )


def wave_train(draw: Generator) -> Problem:
    """Of Gardner's equation, with one or two crests on the ring."""
    crests, size, square = draw.integers(1, 3), number(draw, 0.8, 2), number(draw, 0, 0.5)
    return Problem(
        f"-D1({square}*u**2 + u**3) - D3(u)",
        2 * np.pi * crests,
        lambda x: size * np.cos(x - 1),
        3,
        conservative=True,
        speed=0.75 * size**2 - 1,
        judged_points=81,
        keys={"points": draw.choice([127, 200]), "scheme": "446", "dt": 0.005},
    )


def forced_kdv(draw: Generator) -> Problem:
    wind, force = number(draw, -1, 5), number(draw, 0.2, 2)
    return Problem(
        f"-D1({wind}*u + u**2) - D3(u) + {force}*sin(x)",
        2 * np.pi * draw.integers(1, 3),
        lambda x: draw.normal() * np.cos(x),
        1,
        conservative=True,
        keys={"points": draw.choice([128, 201]), "scheme": "446", "dt": 0.01},
    )


def flame(draw: Generator) -> Problem:
    """Kuramoto-Sivashinsky, and with dispersion."""
    length, dispersion = number(draw, 8, 26), draw.choice([0, 0, number(draw, 0.1, 1)])
    terms = f"-D1(u**2/2) - D2(u) - {dispersion}*D3(u) - D4(u)"
    return Problem(terms, length, ripples(draw, length, 1), 2)


def pattern(draw: Generator) -> Problem:
    """Swift-Hohenberg, which may be carried along, or pinned."""
    cells, drive = draw.integers(1, 4), number(draw, 0.1, 0.6)
    terms = f"{drive - 1:.3f}*u - 2*D2(u) - D4(u) + {number(draw, 0, 0.5)}*u**2 - u**3"
    is_pinned = draw.integers(2) == 0
    k = number(draw, 0.85, 1.15)
    terms += f" + {number(draw, -0.03, 0.03)}*cos({k}*x)" if is_pinned else " - 0.4*D1(u)"
    size = np.sqrt(drive * 4 / 3)
    length = 2 * np.pi * cells / k
    speed = 0 if is_pinned else 0.4
    return Problem(terms, length, lambda x: size * np.cos(k * x), 1 - is_pinned, speed=speed)


def mixture(draw: Generator) -> Problem:
    """Cahn-Hilliard: a uniform state, whose eigenvalues repeat, or a pattern."""
    level, size = number(draw, -0.7, 0.7), draw.choice([0, 0.7])
    cells, k = draw.integers(1, 4), number(draw, 0.55, 0.9)
    return Problem(
        "D2(u**3 - u) - D4(u)",
        2 * np.pi * cells / k,
        lambda x: level * (1 - size) + size * np.cos(k * x),
        2 if size else 1,
        judged_points=97,
    )


def reaction(draw: Generator) -> Problem:
    """Nagumo's equation in an uneven medium, with a wind."""
    start, wind = number(draw, -0.2, 1.2), number(draw, -0.5, 0.5)
    threshold = f"{number(draw, 0.2, 0.6)} - {number(draw, 0, 0.2)}*cos(x)"
    terms = f"{number(draw, 0.2, 1)}*D2(u) + {wind}*D1(u) + 2*u*(1 - u)*(u - {threshold})"
    return Problem(terms, 2 * np.pi, lambda x: start + 0.3 * draw.normal() * np.cos(x), 0)


def forced_burgers(draw: Generator) -> Problem:
    terms = f"{number(draw, 0.5, 1.5)}*D2(u) - D1(u**2/2) + {number(draw, 0.2, 1)}*sin(x)"
    return Problem(terms, 2 * np.pi, ripples(draw, 2 * np.pi, 0.1), 1)


FAMILIES = [
    soliton,
    wave_train,
    forced_kdv,
    flame,
    flame,
    pattern,
    mixture,
    reaction,
    forced_burgers,
]


@dataclass
class Outcome:
    family: str
    arguments: list[str]
    expected: Array
    rates: Array
    warning: str

    @property
    def grows(self) -> bool:
        return bool(self.expected[0].real > CLEAR_GROWTH)

    @property
    def verdict(self) -> str:
        if len(self.rates) == 0:
            return "declines"
        expected = self.expected[: len(self.rates)]
        allowed = 0.02 * np.abs(expected.real) + CLEAR_GROWTH / 2
        if (np.abs(self.rates - expected.real) <= allowed).all():
            return "agrees"
        if self.grows and self.rates[0] < CLEAR_GROWTH / 10:
            return "misses growth"
        return "differs, and warns" if self.warning else "differs"


def ask_floquet(family: str, problem: Problem, u: Array, values: Array, draw: Generator) -> Outcome:
    keys = {
        "equation": problem.typed(),
        "length": problem.length,
        "points": draw.choice([128, 201, 300, 1200]),
        "scheme": "442",
        "dt": draw.choice([0.01, 0.05]),
        "rule": draw.choice(["esdirk4", "midpoint" if problem.conservative else "esdirk47"]),
        **problem.keys,
    }
    points = int(keys["points"])
    x = np.arange(points) * problem.length / points
    arguments = [f"{key}={value}" for key, value in keys.items()]
    with tempfile.TemporaryDirectory() as folder:
        state = Path(folder, "state.csv")
        samples = np.c_[x, scipy.signal.resample(u, points)]
        np.savetxt(state, samples, delimiter=",", header="x,u", comments="")
        case = Path(folder, "case.toml")
        case.write_text('initial.state = { shape = "file", path = "state.csv" }')
        options = ["--modes", str(MODES), "--threads", "1", "--out", f"{folder}/out"]
        command = [str(BUILD / "compacton"), "floquet", str(case), *arguments, *options]
        if (done := subprocess.run(command, capture_output=True, text=True)).returncode != 0:
            raise RuntimeError(f"{arguments}: {done.stderr}")
        with Path(folder, "out/floquet.csv").open(newline="") as file:
            rows = list(csv.DictReader(file))
    rates = np.array([float(row["growth_rate"]) for row in rows if row["growth_rate"]])
    return Outcome(family, arguments, values, rates, rows[0]["warning"])


def survey(count: int, seed: int) -> Iterator[Outcome]:
    for index in range(count):
        draw = np.random.default_rng([seed, index])
        family = FAMILIES[index % len(FAMILIES)]
        while True:
            problem = family(draw)
            found = judge(problem)
            # A pattern that Newton's method has flattened has fewer neutral modes than are listed.
            if found and (np.ptp(found[0]) > 0.01 or problem.neutral < 1 + (family is mixture)):
                break
        yield ask_floquet(family.__name__.replace("_", " "), problem, *found, draw)
