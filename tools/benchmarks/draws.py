"""Seeded settings, and problems whose limits are known."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from grades import Keys

KDV = {"l": 2, "p": 1, "a": 3}
RULES = ["trapezoidal", "midpoint", "tr-bdf2", "esdirk4"]
SCHEMES = ["644", "644", "464", "446", "444", "fd2", "fd4"]


class Problem(NamedTuple):
    keys: Keys
    limits: dict[str, float]  # By quantity. NaN where there is none.
    options: tuple[str, ...] = ()


class Draws:
    def __init__(self, seed: int) -> None:
        self._random = np.random.default_rng(seed)

    def between(self, low: float, high: float) -> float:
        """Evenly in the logarithm, to three digits."""
        return float(f"{np.exp(self._random.uniform(np.log(low), np.log(high))):.3g}")

    def uniform(self, low: float, high: float) -> float:
        return round(float(self._random.uniform(low, high)), 3)

    def pick(self, *choices: Any) -> Any:
        return choices[self._random.integers(len(choices))]

    def method(self, points: tuple[int, int], dt: tuple[float, float]) -> Keys:
        grid = {"points": round(self.between(*points)), "dt": self.between(*dt)}
        return {**grid, "rule": self.pick(*RULES), "scheme": self.pick(*SCHEMES)}


def largest(u: Callable[[Any], Any], x: Any) -> float:
    best, step = x[u(x).argmax()], x[1] - x[0]
    near = (best - step, best + step)
    return -float(minimize_scalar(lambda y: -u(y), bounds=near, options={"xatol": 1e-10}).fun)
