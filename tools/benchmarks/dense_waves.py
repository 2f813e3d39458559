"""A branch of solitary waves of u_t + (u^l)_x + u_xxx = 0, as a dense SciPy script finds it."""

import numpy as np
import scipy.linalg


def growth_rates(powers: list[float], points: int = 1000, length: float = 80) -> list[float]:
    """The fastest on one grid for each power, with c = 1, by differences of fourth order."""
    dx = length / points
    x = dx * (np.arange(points) - points // 2)

    def cyclic(weights: list[float]) -> np.ndarray:
        column = np.zeros(points)
        column[np.arange(2, -3, -1)] = weights
        return np.asarray(scipy.linalg.circulant(column))

    first = cyclic([1, -8, 0, 8, -1]) / (12 * dx)
    linear = cyclic([-1, 16, -30, 16, -1]) / (12 * dx**2) - np.eye(points)
    slope_of_linear = first @ linear
    u = np.sqrt(2) / np.cosh(x)
    rates = []
    for power in powers:
        for _ in range(20):
            slope = first @ u
            newton = linear + np.diag(power * np.abs(u) ** (power - 1)) + np.outer(slope, slope)
            update = scipy.linalg.solve(newton, linear @ u + np.abs(u) ** power, assume_a="sym")
            u = u - update
            if np.abs(update).max() < 1e-8:
                break
        matrix = slope_of_linear + first * (power * np.abs(u) ** (power - 1))
        rates.append(float(scipy.linalg.eigvals(-matrix, check_finite=False).real.max()))
    return rates
