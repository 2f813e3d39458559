"""Problems with a jump or a kink at a drawn place or time, and their limits in closed form."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import quad

from draws import Draws, Problem
from grades import Keys, formula

TURN = 2 * math.pi
MODES = np.arange(1, 400_000)


def _ring(draw: Draws, equation: str, u: str, t_end: float) -> Keys:
    keys = {"equation": equation, "length": "2*pi", "t_end": t_end, **formula(u)}
    return keys | draw.method((40, 300), (0.01, 0.1))


def _damped(draw: Draws, keys: Keys) -> Keys:
    """The other rules keep the short waves of a jump for ever."""
    return {**keys, "rule": draw.pick("tr-bdf2", "esdirk4")}


def _integral(f: Callable[[float], float], *edges: float) -> float:
    pieces = zip(edges, edges[1:], strict=False)
    return float(sum(quad(f, a, b, epsabs=1e-12, epsrel=1e-12)[0] for a, b in pieces))


def _spread(draw: Draws, shape: str, mean: float, weights: Any, centre: float) -> Problem:
    """The heat equation, from or forced by mean + the sum of weights cos k(x - centre)."""
    nu, t_end, place = draw.between(0.1, 1), draw.between(0.5, 2), draw.uniform(0, TURN)
    rates = nu * MODES**2.0
    if draw.pick(True, False):
        keys, left = _ring(draw, f"u_t = {nu}*u_xx", shape, t_end), np.exp(-rates * t_end)
    else:
        keys = _ring(draw, f"u_t = {nu}*u_xx + {shape}", "0", t_end)
        mean, left = mean * t_end, -np.expm1(-rates * t_end) / rates
    gauge = mean + (weights * left) @ np.cos(MODES * (place - centre))
    square = TURN * (mean**2 + ((weights * left) ** 2).sum() / 2)
    keys |= {"measure.gauge": f"at(u, {place})", "measure.square": "integral(u^2)"}
    return Problem(_damped(draw, keys), {"gauge": gauge, "square": square})


def _weighted(draw: Draws, text: str, weight: Callable[[float], float], *edges: float) -> Problem:
    t_end = draw.between(0.1, 2)
    keys = _ring(draw, "u_t + u_x = 0", "2 + sin(x)", t_end)
    limit = _integral(lambda x: weight(x) * (2 + math.sin(x - t_end)), 0, *edges, TURN)
    return Problem({**keys, "measure.part": f"integral({text}*u)"}, {"part": limit})


def _two_layers(draw: Draws, a: float, b: float) -> Problem:
    """The steady state, in which u and h u_x are continuous."""
    inner, place = 1 + draw.between(0.5, 8), draw.uniform(0, TURN)
    equation = f"u_t = ((({a} < x < {b}) ? {inner} : 1)*u_x)_x - u + cos(x)"

    def terms(x: float, layer: int) -> Any:
        """Of u and of its flux: four unknown multiples of exponentials, and the forced part."""
        h = (inner, 1)[layer]
        rising, found = math.exp(x / math.sqrt(h)), np.zeros((2, 5))
        found[:, 2 * layer] = rising, math.sqrt(h) * rising
        found[:, 2 * layer + 1] = 1 / rising, -math.sqrt(h) / rising
        found[:, 4] = math.cos(x) / (1 + h), -h * math.sin(x) / (1 + h)
        return found

    joints = np.vstack([terms(b, 0) - terms(b, 1), terms(a, 0) - terms(a + TURN, 1)])
    multiples = [*np.linalg.solve(joints[:, :4], -joints[:, 4]), 1]
    gauge = terms(place + TURN * (place < a), 0 if a <= place < b else 1)[0] @ multiples
    keys = {**_ring(draw, equation, "0", 30), "dt": 0.5, "measure.gauge": f"at(u, {place})"}
    return Problem(_damped(draw, keys), {"gauge": gauge})


def jump_in_x(draw: Draws) -> Problem:
    """In a measurement, the initial state, the forcing or a coefficient."""
    a, b = draw.uniform(0.5, 2.5), draw.uniform(3, 5.5)
    box, half = f"({a} < x < {b})", (b - a) / 2
    where = draw.pick("measurement", "level", "heat", "heat", "coefficient")
    if where == "level":  # The field itself decides where this one stands.
        level, keys = draw.uniform(-0.8, 0.8), _ring(draw, "u_t + u_x = 0", "sin(x)", a)
        keys["measure.width"] = f"integral(u > {level})"
        return Problem(keys, {"width": 2 * math.acos(level)})
    if where == "measurement":
        return _weighted(draw, box, lambda x: a < x < b, a, b)
    if where == "heat":
        weights = 2 * np.sin(MODES * half) / (math.pi * MODES)
        return _spread(draw, box, half / math.pi, weights, a + half)
    return _two_layers(draw, a, b)


def _in_time(draw: Draws, text: str, f: Callable[[float], float], *edges: float) -> Problem:
    """f is a speed or the strength of a forcing, until the last of the edges."""
    t_end, nu = edges[-1], draw.between(0.1, 1)
    if draw.pick(True, False):
        keys = _ring(draw, f"u_t + {text}*u_x = 0", "sin(x)", t_end)
        limit = math.sin(1 - _integral(f, 0, *edges))
    else:
        keys = _ring(draw, f"u_t = {nu}*u_xx + {text}*sin(x)", "sin(x)", t_end)
        fed = _integral(lambda t: f(t) * math.exp(nu * (t - t_end)), 0, *edges)
        limit = (math.exp(-nu * t_end) + fed) * math.sin(1)
    if draw.pick(True, False, False):
        keys = {**_damped(draw, keys), "dt_tolerance": draw.between(1e-6, 1e-3)}
    return Problem({**keys, "measure.gauge": "at(u, 1)"}, {"gauge": limit})


def jump_in_t(draw: Draws) -> Problem:
    """A switch, a kick that may be shorter than a step, or a square wave."""
    t_end, a, span = draw.uniform(2, 4), draw.uniform(0.2, 1.5), draw.between(0.01, 0.4)
    form = draw.pick("switch", "kick", "square wave")
    if form == "switch":
        return _in_time(draw, f"(t < {a} ? 1 : -0.5)", lambda t: 1 if t < a else -0.5, a, t_end)
    if form == "kick":
        text = f"({a} < t < {a} + {span})/{span}"
        return _in_time(draw, text, lambda t: (a < t < a + span) / span, a, a + span, t_end)
    w = draw.between(2, 12)
    flips = np.arange(math.pi / w, t_end, math.pi / w)
    return _in_time(draw, f"sign(sin({w}*t))", lambda t: np.sign(math.sin(w * t)), *flips, t_end)


def kink(draw: Draws) -> Problem:
    """In a measurement, the initial state or the forcing, in x or in t."""
    a, half = draw.uniform(2.2, 4), draw.uniform(0.5, 2)
    hat = f"max(1 - abs(x - {a})/{half}, 0)"
    where = draw.pick("measurement", "heat", "heat", "time")
    if where == "measurement":
        return _weighted(draw, hat, lambda x: max(1 - abs(x - a) / half, 0), a - half, a, a + half)
    if where == "heat":
        weights = 2 * (1 - np.cos(MODES * half)) / (math.pi * half * MODES**2.0)
        return _spread(draw, hat, half / TURN, weights, a)
    return _in_time(draw, f"abs(t - {half})", lambda t: abs(t - half), half, a)
