"""A Fourier method for u_t = L u - a (u^2)_x, as a peer and as a source of true solutions."""

from collections.abc import Callable
from typing import Any

import numpy as np


def etdrk4(
    u: Any, length: float, symbol: Callable[[Any], Any], a: float, t_end: float, steps: int
) -> Any:
    """Cox and Matthews' rule, with its weights from contour means, after Kassam and Trefethen."""
    points, dt = len(u), t_end / steps
    k = 2 * np.pi * np.fft.rfftfreq(points, length / points)
    linear = symbol(k) * dt
    z = linear[:, None] + np.exp(2j * np.pi * (np.arange(32) + 0.5) / 32)
    whole, half, convection = np.exp(linear), np.exp(linear / 2), -1j * a * k * dt
    to_half, first, middle, last = (
        convection * weight.mean(axis=1)
        for weight in (
            (np.exp(z / 2) - 1) / z,
            (-4 - z + np.exp(z) * (4 - 3 * z + z**2)) / z**3,
            2 * (2 + z + np.exp(z) * (z - 2)) / z**3,
            (-4 - 3 * z - z**2 + np.exp(z) * (4 - z)) / z**3,
        )
    )

    def square(spectrum: Any) -> Any:
        return np.fft.rfft(np.fft.irfft(spectrum, points) ** 2)

    v = np.fft.rfft(u)
    for _ in range(steps):
        start, of_v = half * v, square(v)
        early = start + to_half * of_v
        of_a = square(early)
        of_b = square(start + to_half * of_a)
        of_c = square(half * early + to_half * (2 * of_b - of_v))
        v = whole * v + first * of_v + middle * (of_a + of_b) + last * of_c
    return np.fft.irfft(v, points)


def interpolant(u: Any, length: float) -> Callable[[Any], Any]:
    spectrum = np.fft.rfft(u)[:-1] * 2 / len(u)
    spectrum[0] /= 2
    k = 2 * np.pi * np.arange(len(spectrum)) / length
    return lambda x: (np.exp(1j * np.multiply.outer(x, k)) @ spectrum).real


def kuramoto_sivashinsky(t_end: float) -> Callable[[Any], Any]:
    """From cos(x/16) (1 + sin(x/16)), on a ring of 32 pi."""
    x = np.arange(512) * 32 * np.pi / 512
    start = np.cos(x / 16) * (1 + np.sin(x / 16))
    u = etdrk4(start, 32 * np.pi, lambda k: k**2 - k**4, 0.5, t_end, round(100 * t_end))
    return interpolant(u, 32 * np.pi)
