"""The leading Floquet multiplier of the K(2,2) compacton, as a dense SciPy script finds it."""

from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse.linalg import splu

Array = NDArray[np.float64]


def leading_multiplier(dx: float, steps: int, length: float = 16) -> complex:
    """For scheme 644, the odd flux and the midpoint rule, with c = 1."""
    points, h = round(length / dx), dx / steps / 2
    rows = np.arange(points)

    def cyclic(weights: Array) -> Any:
        columns = (rows[:, None] + np.arange(-2, 3)) % points
        entries = (np.tile(weights, points), (np.repeat(rows, 5), columns.ravel()))
        return scipy.sparse.csc_matrix(entries)

    mass = cyclic(np.array([1, 26, 66, 26, 1]) / 120)
    odd = cyclic(
        h * (np.array([-1, -10, 0, 10, 1]) / 24 + np.array([-1, 2, 0, -2, 1]) / 2 / dx**2) / dx
    )

    def period(u: Array) -> tuple[Array, list[Any]]:
        factors = []
        for _ in range(steps):
            v = u.copy()
            for _ in range(4):
                factor = splu((mass + odd @ scipy.sparse.diags(2 * np.abs(v))).tocsc())
                v -= factor.solve(mass @ (v - u) + odd @ (np.abs(v) * v))
            factors.append(factor)
            u = 2 * v - u
        return np.roll(u, -1), factors

    def monodromy(factors: list[Any]) -> Array:
        matrix = np.eye(points)
        for factor in factors:
            matrix = 2 * factor.solve(mass @ matrix) - matrix
        return np.roll(matrix, -1, axis=0)

    z = (rows - points // 2 - 0.5) * dx
    u = np.where(np.abs(z) < 2 * np.pi, 4 / 3 * np.cos(z / 4) ** 2, 0)
    flank = points // 2 + round(np.pi / dx)
    end, factors = period(u)
    newton = monodromy(factors) - np.eye(points)
    newton[[0, flank]] = 0
    newton[0, 0] = newton[flank, flank] = 1
    newton[flank, 2 * (points // 2) + 1 - flank] = -1
    kept = scipy.linalg.lu_factor(newton)
    for _ in range(3):
        u = u - scipy.linalg.lu_solve(kept, np.where(np.isin(rows, [0, flank]), 0, end - u))
        end, factors = period(u)
    values = scipy.linalg.eigvals(monodromy(factors))
    return complex(max(values, key=abs))
