"""Crowded collisions, fronts and thin films, with their limits."""

import math
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import circulant, eigvalsh

from draws import KDV, Draws, Problem
from grades import formula, wave


def solitons_in(u: Any, length: float, count: int) -> Any:
    """Their wave numbers, from the Schroedinger operator. Overlap and ripple move them a little."""
    squares = (2 * np.pi * np.fft.rfftfreq(len(u), length / len(u))) ** 2
    operator = circulant(np.fft.irfft(squares, len(u))) - np.diag(u)
    return np.sqrt(-eigvalsh(operator, subset_by_index=(0, count - 1)))


def _overtaking(draw: Draws, count: int, gap: float, ripple: float = 0) -> Problem:
    """A soliton of KdV passes slower ones, which do not meet each other."""
    k, lead = draw.between(0.9, 1.1), draw.between(19, 26)
    slowest = draw.between(0.48, 0.52)
    slow = [round(slowest * (1 + 0.015 * i), 4) for i in range(count)]
    reach = lead + (count - 1) * gap
    t_end = round((reach + draw.between(12, 30)) / (4 * k * k - 4 * slow[-1] ** 2), 1)
    length = round(max(reach + 30, 30 + 4 * (k * k - slow[0] ** 2) * t_end))
    keys = {**KDV, "length": length, "t_end": t_end, "c0": 2.5, "rule": "esdirk4"}
    keys |= {"points": round(length / draw.between(0.2, 0.3)), "dt": draw.between(0.08, 0.16)}
    keys |= {"scheme": draw.pick("644", "446", "464"), **wave("fast", 4 * k * k, 10)}
    for i, q in enumerate(slow):
        keys |= wave(f"slow{i}", 4 * q * q, 10 + lead + i * gap)
    wave_number = 2 * math.pi * round(length / draw.between(3, 12)) / length
    if ripple > 0:
        keys |= formula(f"{ripple}*cos({wave_number}*x)")

    x = np.linspace(0, length, 4 * length, endpoint=False)
    u = ripple * np.cos(wave_number * x)
    for own, x0 in [(k, 10), *((q, 10 + lead + i * gap) for i, q in enumerate(slow))]:
        u += 2 * own**2 / np.cosh(own * ((x - x0 + length / 2) % length - length / 2)) ** 2
    k, *moved = solitons_in(u, length, count + 1)
    # The mass that they gain so is left as a shelf, which shifts as a very slow soliton would.
    shelf = 2 * (sum(slow) - sum(moved)) / k
    shift = (sum(math.log((k + q) / (k - q)) for q in moved) + shelf) / k
    return Problem(keys, {"peak1.phase_shift": shift})


def close_collisions(draw: Draws) -> Problem:
    """Half of them stand on a ripple."""
    ripple = draw.pick(0, draw.between(1e-5, 3e-4))
    return _overtaking(draw, draw.pick(2, 3), draw.between(14, 20), ripple)


def many_collisions(draw: Draws) -> Problem:
    return _overtaking(draw, draw.pick(5, 7, 9), draw.between(15, 22))


def front(draw: Draws) -> Problem:
    """Two exact fronts of Fisher's or of Nagumo's equation, which move apart."""
    t_end, half, a = draw.between(1, 6), draw.between(30, 36), draw.uniform(0.1, 0.4)
    reaction, u, area = draw.pick(
        ("6*u*(1 - u)", f"1/(1 + exp(abs(x) - {half}))^2", 2 * half - 2 + 10 * t_end),
        (
            f"u*(1 - u)*(u - {a})",
            f"1/(1 + exp((abs(x) - {half})/sqrt(2)))",
            2 * half + math.sqrt(2) * (1 - 2 * a) * t_end,
        ),
    )
    keys = {"equation": f"u_t = u_xx + {reaction}", "origin": -90, "length": 180, "t_end": t_end}
    keys |= formula(u) | draw.method((500, 1200), (0.02, 0.08))
    return Problem({**keys, "measure.area": "integral(u)"}, {"area": area})


def _levelled_film(level: float, t_end: float) -> Any:
    """u_t = -0.01 (u^3 u_xxx)_x from level + cos(pi x), on the Fourier modes of a ring of 2."""
    points = 128
    ik = 1j * np.pi * np.arange(points // 2 + 1) * (np.arange(points // 2 + 1) < points // 2)
    slope = np.fft.irfft(ik[:, None] * np.fft.rfft(np.eye(points), axis=0), points, axis=0)
    third = np.linalg.matrix_power(slope, 3)
    return solve_ivp(
        lambda _, u: -0.01 * slope @ (u**3 * (third @ u)),
        (0, t_end),
        level + np.cos(2 * np.pi * np.arange(points) / points),
        method="Radau",
        jac=lambda _, u: (
            -0.01 * slope @ (u[:, None] ** 3 * third + np.diag(3 * u**2 * (third @ u)))
        ),
        rtol=1e-8,
        atol=1e-8,
    ).y[:, -1]


def thin_film(draw: Draws) -> Problem:
    """A drop that spreads over dry ground and keeps its shape, or a film that levels out."""
    steps = {"rule": draw.pick("tr-bdf2", "esdirk4")}
    if draw.pick(True, False):
        radius, t_end = draw.between(2.5, 3.5), draw.between(3, 20)
        keys = {"equation": "u_t + (u*u_xxx)_x = 0", "origin": -8, "length": 16, "t_start": 1}
        keys |= formula(f"max({radius}^2 - x^2, 0)^2/120") | draw.method((60, 250), (0.05, 0.3))
        return Problem({**keys, **steps, "t_end": t_end}, {"u_max": radius**4 / 120 / t_end**0.2})
    level, t_end = 1 + draw.between(0.15, 0.5), draw.between(0.3, 2)
    keys = {"equation": "u_t = -0.01*(u^3*u_xxx)_x", "length": 2, "t_end": t_end}
    keys |= formula(f"{level} + cos(pi*x)") | draw.method((40, 200), (0.01, 0.05))
    u = _levelled_film(level, t_end)
    return Problem({**keys, **steps, "measure.gauge": "at(u, 1)"}, {"u_max": u[0], "gauge": u[64]})
