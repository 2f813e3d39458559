"""Systems against plain code: three on LAPACK, and phi^4 collisions by leapfrog.

Times here are CPU seconds. Ours are of the whole command, and a peer's of its time loop.
"""

import csv
import resource
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.signal import resample

from timing import BINARIES, PROGRAM, Timing, peer_environment, run_engine, workload

ON_LAPACK = {"kawahara": 1, "schrodinger": 2, "manakov": 4}  # With their real fields.
NEWTON_TOLERANCE = 1e-11
LARGEST_GAP = 1e-7  # That tolerance, over ten thousand steps.
KINK_ERROR = 1e-4


def _keys(name: str) -> dict[str, Any]:
    import tomllib  # Python 3.10 lacks it, and can still run the other benchmarks.

    return tomllib.loads(workload(name).read_text())


def time_ours(name: str, *arguments: str) -> Timing:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    with tempfile.TemporaryDirectory() as folder:
        before = spent()
        timing = run_engine(name, Path(folder), *arguments)
        return timing._replace(seconds=spent() - before)


def fields_of(name: str, *arguments: str) -> list[Any]:
    """Each run's rows of t, x and its fields. None for a run that was refused or failed."""
    with tempfile.TemporaryDirectory() as folder:
        options = ["output.fields=npy", "--quiet", "--threads=1", "--out", folder]
        command: list[str | Path] = [PROGRAM, "run", workload(name), *arguments, *options]
        if subprocess.run(command, capture_output=True, check=False).returncode != 0:
            return [None]
        with Path(folder, "runs.csv").open(newline="") as file:
            return [
                np.load(Path(folder, "fields", f"{run['run_id']}.npy"))
                if run["status"] == "completed"
                else None
                for run in csv.DictReader(file)
            ]


def on_lapack(name: str, t_end: float | None = None) -> Callable[[str], Timing]:
    """Times the peer with a given LAPACK. It starts from our first state, and must match."""
    keys = _keys(name)
    t_end = t_end or keys["t_end"]
    (rows,) = fields_of(name, f"t_end={t_end}", f"output.snapshots=0,{t_end}")
    first, last = np.split(rows[:, 2:], 2)
    steps = round(t_end / keys["dt"])

    def time_with(library: str) -> Timing:
        numbers = map(str, (keys["length"], keys["dt"], steps, NEWTON_TOLERANCE))
        command: list[str | Path] = [BINARIES / "system_peer", library, name, *numbers]
        values = np.frombuffer(
            subprocess.check_output(command, input=first.tobytes(), env=peer_environment())
        )
        gap = float(np.abs(values[:-2] - last.ravel()).max())
        return Timing(values[-1], len(first) * steps, len(first) * values[-2], gap)

    return time_with


def time_at_size(name: str, points: int) -> Timing:
    """The workload's dx and dt on a longer ring, for two million point-steps or twenty steps."""
    keys = _keys(name)
    t_end = keys["dt"] * max(20, 2_000_000 // points)
    length = keys["length"] * points / keys["points"]
    sizes = (f"points={points}", f"length={length}", f"t_end={t_end}", f"output.every={t_end}")
    return time_ours(name, *sizes)


class Setting(NamedTuple):
    points: int
    steps: int
    error: float = 0


class Kinks:
    """The sweep of collisions. Errors are the largest in the last u, at three of its speeds."""

    def __init__(self) -> None:
        keys = _keys("kinks")
        self.length, self.t_end = keys["length"], keys["t_end"]
        sweep = keys["define"]["v"]
        self.speeds = np.linspace(sweep["from"], sweep["to"], sweep["count"])
        self.checked = self.speeds[[0, len(self.speeds) // 2, -1]]
        self._references: dict[float, Any] = {}

    def start(self, speed: float, points: int) -> Any:
        x = self.length * (np.arange(points) / points - 0.5)
        width = np.sqrt(2 * (1 - speed**2))
        left, right = np.tanh((x + 12) / width), np.tanh((x - 12) / width)
        return np.concatenate([left - right - 1, -speed / width * (2 - left**2 - right**2)])

    def reference(self, speed: float, points: int) -> Any:
        """By Fourier's method on 512 points, and SciPy's rule of eighth order."""
        squares = (2 * np.pi * np.fft.rfftfreq(512, self.length / 512)) ** 2

        def rates(_: float, state: Any) -> Any:
            u, rate = state[:512], state[512:]
            return np.concatenate([rate, u - u * u * u - np.fft.irfft(squares * np.fft.rfft(u))])

        if speed not in self._references:
            start = self.start(speed, 512)
            path = solve_ivp(rates, (0, self.t_end), start, "DOP853", rtol=1e-10, atol=1e-10)
            self._references[speed] = path.y[:512, -1]
        return resample(self._references[speed], points)

    def leapfrog(self, width: int, setting: Setting, speeds: Sequence[float]) -> tuple[Any, float]:
        starts = np.concatenate([self.start(speed, setting.points) for speed in speeds])
        numbers = map(str, (width, setting.points, self.length, self.t_end, setting.steps))
        command: list[str | Path] = [BINARIES / "leapfrog_peer", *numbers]
        values = np.frombuffer(subprocess.check_output(command, input=starts.tobytes()))
        return values[:-1], float(values[-1])

    def by_leapfrog(self, width: int, setting: Setting, speed: float) -> Any:
        return self.leapfrog(width, setting, [speed])[0]

    def time_leapfrog(self, width: int, setting: Setting) -> Timing:
        """All runs cost the same, so on three points, which need far more, a twentieth is timed."""
        every = 20 if width == 3 else 1
        return Timing(every * self.leapfrog(width, setting, list(self.speeds[::every]))[1], 0, 0)

    def keys_for(self, scheme: str, setting: Setting) -> list[str]:
        return [f"scheme={scheme}", f"points={setting.points}", f"dt={self.t_end / setting.steps}"]

    def by_engine(self, scheme: str, setting: Setting, speed: float) -> Any:
        (rows,) = fields_of("kinks", *self.keys_for(scheme, setting), f"define.v={speed}")
        return np.nan if rows is None else rows[-setting.points :, 2]

    def error(self, solve: Callable[[Setting, float], Any], setting: Setting) -> float:
        """It stops at the first speed that misses."""
        worst = 0.0
        for speed in self.checked:
            error = float(
                np.abs(solve(setting, speed) - self.reference(speed, setting.points)).max()
            )
            if not error <= KINK_ERROR:
                return np.inf
            worst = max(worst, error)
        return worst

    def cheapest(
        self, solve: Callable[[Setting, float], Any], points: range, steps: range
    ) -> Setting:
        """The fewest point-steps that reach the error. The ranges count factors of 2^(1/4)."""
        settings = [
            Setting(8 * round(2 ** (j / 4) / 8), round(2 ** (k / 4)))
            for j, k in product(points, steps)
        ]
        for setting in sorted(settings, key=lambda one: one.points * one.steps):
            is_stable = self.t_end / setting.steps < 1.5 * self.length / setting.points
            if is_stable and (error := self.error(solve, setting)) <= KINK_ERROR:
                return setting._replace(error=error)
        raise SystemExit(f"no grid and step reach an error of {KINK_ERROR}")

    def sides(self) -> dict[str, tuple[Setting, Callable[[], Timing]]]:
        """Each side's cheapest setting, and the job that times its whole sweep."""
        found: dict[str, tuple[Setting, Callable[[], Timing]]] = {}
        for scheme, points in {
            "fd4": range(39, 45),
            "644": range(36, 43),
            "866": range(33, 39),
        }.items():
            setting = self.cheapest(partial(self.by_engine, scheme), points, range(39, 47))
            job = partial(time_ours, "kinks", *self.keys_for(scheme, setting))
            found[f"rk4 on {scheme}"] = setting, job
        for width, points in {3: range(48, 60), 5: range(37, 45)}.items():
            setting = self.cheapest(partial(self.by_leapfrog, width), points, range(50, 66))
            found[f"leapfrog on {width} points"] = (
                setting,
                partial(self.time_leapfrog, width, setting),
            )
        return found
